"""An instance: one morning as the user states it."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, StrictBool, Tag, model_validator

from freesheet.model.clock import DAY, HOUR, Clock, clock_of, moment_of, seconds_of_day, whole_seconds
from freesheet.model.fields import (
    MOST_COPIES,
    Copies,
    Count,
    Date,
    Latitude,
    Location,
    Longitude,
    Minutes,
    Name,
    Schema,
    StationId,
    Text,
    Weight,
    omitted_at,
    refuse,
)
from freesheet.model.matrix import Matrix, Unit

_AFTER_READERS = 3 * HOUR  # how long after the last reader a time of day still belongs to this morning

Causes = Iterator[tuple[Location, str]]


def _not_all_zero(shares: list[float]) -> list[float]:
    if not any(shares):
        raise ValueError("at least one share must be above 0")
    return shares


Shares = Annotated[list[Weight], Field(min_length=1), AfterValidator(_not_all_zero)]


class Edition(Schema):
    copies_per_batch: Count | None = Field(None, description="Changes daily with the paper's thickness.")
    whole_batches: StrictBool = Field(False, description="Vans unload whole batches only.")


class Place(Schema):
    name: Name | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if (self.lat is None) != (self.lon is None):
            refuse([(("lat" if self.lat is None else "lon",), "is missing: lat and lon go together")])
        return self


class Depot(Place):
    opens: Clock = Field(description="The earliest departure.")
    closes: Clock | None = Field(None, description="The latest return.")
    loading_minutes: Minutes = 0


class Release(Schema):
    at: Clock
    copies: Copies


class ProductionRate(Schema):
    """Presses at an even pace, whose copies are released at the end of each interval."""

    starts: Clock
    ends: Clock
    copies_per_hour: Copies
    release_minutes: Annotated[Minutes, Field(ge=1)] = 60


def _production_form(value: Any) -> str:
    return "<rate>" if isinstance(value, dict | ProductionRate) else "<releases>"


Production = Annotated[
    Annotated[list[Release], Field(min_length=1), Tag("<releases>")]
    | Annotated[ProductionRate, Tag("<rate>")],
    Discriminator(_production_form),
]


class Consumption(Schema):
    starts: Clock
    period_minutes: Annotated[Minutes, Field(ge=1)]
    shares: Shares = Field(description="Each period's part of a station's demand, as weights.")
    model: Literal["periods", "steady"] = "periods"
    grace_minutes: Minutes = Field(0, description="A delivery this late still counts as on time.")

    @property
    def duration(self) -> int:
        return len(self.shares) * whole_seconds(self.period_minutes)

    @property
    def last_moment(self) -> int:
        """The end of the 24 hours in which all times of day lie."""
        return seconds_of_day(self.starts) + self.duration + _AFTER_READERS

    @model_validator(mode="after")
    def _fits_the_day(self) -> Self:
        if self.duration + _AFTER_READERS >= DAY:
            refuse([(("period_minutes",), "the periods together must last less than 21 hours")])
        return self


class Fleet(Schema):
    capacity: Count | None = Field(None, description="What one van holds, in copies.")
    capacity_batches: Count | None = Field(None, description="What one van holds, in batches.")
    vehicles: Count | None = Field(None, description="The most vans available.")

    @model_validator(mode="after")
    def _one_capacity(self) -> Self:
        if (self.capacity is None) == (self.capacity_batches is None):
            refuse([(("capacity",), "give exactly one of capacity and capacity_batches")])
        return self


class Costs(Schema):
    vehicle: Weight = 1000
    trip: Weight = 100
    driving_minute: Weight = 1

    def of(self, vehicles: int, trips: int, driving_seconds: int) -> float:
        return self.vehicle * vehicles + self.trip * trips + self.driving_minute * driving_seconds / 60


class Station(Place):
    id: StationId
    demand: Copies = Field(description="Copies that readers would take here over the morning.")
    capacity: Copies | None = Field(None, description="Room in copies; no limit if left out.")
    boxes: Annotated[list[Count], Field(min_length=1)] | None = Field(None, description="Sizes in batches.")
    opens: Clock | None = None
    closes: Clock | None = None
    service_minutes: Minutes | None = None
    shares: Shares | None = None
    address: Text | None = omitted_at(None, "For the driver.")
    note: Text | None = omitted_at(None, "For the driver, such as where to find the box.")

    @model_validator(mode="after")
    def _one_room(self) -> Self:
        if self.capacity is not None and self.boxes is not None:
            refuse([(("boxes",), "give capacity or boxes, not both")])
        return self


class Travel(Schema):
    # Declared before `seconds`, whose validator converts by it. Never written: a `Matrix` holds seconds.
    unit: Unit | None = Field(None, exclude=True, description="Of the matrix's entries; `seconds`.")
    seconds: Matrix | None = Field(None, description="Depot first, then the stations; null for no road.")
    source: Literal["estimate", "osrm"] | None = Field(None, description="Without a matrix; `estimate`.")
    speed_kmh: Annotated[float, Field(strict=True, ge=1, le=200)] = 30
    detour: Annotated[float, Field(strict=True, ge=1, le=10)] = 1.3

    @property
    def origin(self) -> Literal["matrix", "estimate", "osrm"]:
        return "matrix" if self.seconds is not None else self.source or "estimate"

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.seconds is not None and self.source is not None:
            refuse([(("source",), "give seconds or source, not both")])
        return self


class Instance(Schema):
    """One morning: the plant, the presses, the readers, the vans and the stations."""

    format: Literal[1] = 1
    name: Name | None = None
    date: Date | None = omitted_at(None, "The day of the edition, for the drivers' sheets.")
    edition: Edition = Edition()
    depot: Depot
    production: Production
    consumption: Consumption
    fleet: Fleet
    costs: Costs = Costs()
    service_minutes: Minutes = 1
    stations: Annotated[list[Station], Field(min_length=1)]
    travel: Travel = Travel()

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        checks = (_repeated_ids, _uneven_shares, _unsized_batches, _backward_production, _unknown_roads)
        refuse(cause for check in checks for cause in check(self))
        return self


def _repeated_ids(instance: Instance) -> Causes:
    first: dict[str, int] = {}
    for index, station in enumerate(instance.stations):
        if first.setdefault(station.id, index) != index:
            yield ("stations", index, "id"), f"duplicate id: stations[{first[station.id]}] has it too"


def _uneven_shares(instance: Instance) -> Causes:
    periods = len(instance.consumption.shares)
    for index, station in enumerate(instance.stations):
        if station.shares and len(station.shares) != periods:
            yield ("stations", index, "shares"), f"has {len(station.shares)} shares for {periods} periods"


def _unsized_batches(instance: Instance) -> Causes:
    edition, fleet = instance.edition, instance.fleet
    in_batches: list[tuple[Location, int]] = [
        (("stations", index, "boxes"), sum(s.boxes)) for index, s in enumerate(instance.stations) if s.boxes
    ]
    if fleet.capacity_batches:
        in_batches.append((("fleet", "capacity_batches"), fleet.capacity_batches))
    if edition.copies_per_batch is None:
        if edition.whole_batches:
            yield ("edition", "copies_per_batch"), "is required with whole_batches"
        elif in_batches:
            yield in_batches[0][0], "counts batches, so edition.copies_per_batch is required"
        return
    for location, batches in in_batches:
        if batches * edition.copies_per_batch > MOST_COPIES:
            yield location, f"comes to more than {MOST_COPIES:,} copies"
    if edition.whole_batches and fleet.capacity and fleet.capacity < edition.copies_per_batch:
        yield ("fleet", "capacity"), f"is less than one batch of {edition.copies_per_batch} copies"


def _backward_production(instance: Instance) -> Causes:
    rate, last = instance.production, instance.consumption.last_moment
    if isinstance(rate, ProductionRate) and moment_of(rate.ends, last) < moment_of(rate.starts, last):
        day = f"times lie in the 24 hours up to {clock_of(last)[:5]}"
        yield ("production", "ends"), f"{rate.ends} comes before {rate.starts} ({day})"


def _unknown_roads(instance: Instance) -> Causes:
    matrix, stations = instance.travel.seconds, instance.stations
    if matrix is not None:
        if len(matrix) != len(stations) + 1:
            needed = f"the depot and {len(stations)} stations need {len(stations) + 1}"
            yield ("travel", "seconds"), f"has {len(matrix)} rows, but {needed}"
        return
    cause = "lat and lon are required where travel.seconds is not given"
    if instance.depot.lat is None:
        yield ("depot", "lat"), cause
    yield from ((("stations", index, "lat"), cause) for index, s in enumerate(stations) if s.lat is None)

"""A published plan. It holds all that its exports and views need, so they work without the instance."""

import datetime
from collections.abc import Sequence
from typing import Literal, Self

from pydantic import BaseModel, Field, model_validator

from freesheet.model.clock import Clock, clock_of, seconds_of_day, whole_seconds
from freesheet.model.instance import Consumption, Depot, Edition, Release
from freesheet.model.options import I1Parameters, Method
from freesheet.model.outlook import Outlook
from freesheet.model.paths import LegPath
from freesheet.model.replan import Replan
from freesheet.model.schedule import Schedule, ScheduledStop, ScheduledTrip, ScheduledVehicle
from freesheet.model.verdict import Bounds, Notice, Shortfall, Summary


class Stop(ScheduledStop):
    arrives: Clock
    leaves: Clock


class Trip(ScheduledTrip):
    stops: Sequence[Stop]
    loads: Clock = Field(description="When loading must start at the latest.")
    returns: Clock
    copies: int
    driving_minutes: float


class Vehicle(ScheduledVehicle):
    id: str
    trips: Sequence[Trip]


class PlannedStation(BaseModel):
    id: str
    name: str | None
    address: str | None = None
    note: str | None = None
    lat: float | None
    lon: float | None
    demand: int
    capacity: int | None
    opens: Clock | None = None
    closes: Clock | None = None
    wanted: list[int] = Field(description="The demand through each period.")
    delivered: int
    missed: int
    stops: int
    runs_dry: Clock | None = Field(description="When a reader first finds the box empty, in any period.")


class Setting(BaseModel):
    """The parts of the instance that a reader of the plan needs."""

    depot: Depot
    edition: Edition
    releases: list[Release]
    consumption: Consumption
    guaranteed_periods: int
    van_capacity: int
    travel: Literal["matrix", "estimate", "osrm"]


class Cycle(BaseModel):
    """The trips that draw on one release."""

    starts: Clock
    trips: int
    copies: int
    fewest_trips: int = Field(description="The capacity bound: copies ÷ a van's capacity, rounded up.")


class StageResult(BaseModel):
    stage: str
    vehicles: int
    trips: int
    driving_minutes: float
    cost: float


class Figures(BaseModel):
    """The measures of Krenbek's thesis."""

    cycles: list[Cycle]
    waiting_minutes: float
    service_minutes: float
    tour_minutes: float = Field(description="Driving, service and waiting, over all trips.")
    least_load: int
    mean_load: float
    most_load: int
    stops_per_trip: float
    stages: list[StageResult] = Field([], description="The plan after each stage of the method.")
    i1: I1Parameters | None = Field(None, description="`two-phase`: the parameter set that was kept.")


class Plan(Schedule):
    name: str | None
    date: datetime.date | None = None
    method: Method | None = None
    seed: int | None = None
    summary: Summary
    bounds: Bounds
    shortfalls: list[Shortfall]
    warnings: list[Notice]
    vehicles: Sequence[Vehicle]
    stations: list[PlannedStation]
    setting: Setting
    figures: Figures
    outlook: Outlook | None = Field(None, description="Null only in plans of the first release.")
    replan: Replan | None = Field(None, description="For a morning under way that started from a plan.")
    paths: list[LegPath] = Field([], description="Only in a final plan whose times are from OSRM.")

    @model_validator(mode="after")
    def _complete_an_older_summary(self) -> Self:
        """The first release did not write these figures, but they follow from the rest of its plans."""
        summary, setting = self.summary, self.setting
        if summary.unmet is None:
            guaranteed = setting.guaranteed_periods * whole_seconds(setting.consumption.period_minutes)
            ends = seconds_of_day(setting.consumption.starts) + guaranteed
            summary.guaranteed_until = clock_of(ends) if guaranteed else None
            summary.unmet = sum(max(each.missed, each.demand - each.delivered) for each in self.stations)
            needed = sum(each.delivered for each in self.stations) + summary.undistributed
            summary.surplus = max(0, sum(release.copies for release in setting.releases) - needed)
        return self

    def __str__(self) -> str:
        summary = self.summary
        state = "complete" if summary.complete else f"{summary.rank[0]:,} copies short"
        effort = (
            f"{summary.vehicles} vans, {summary.trips} trips, {summary.driving_minutes:,.1f} driving minutes"
        )
        return f"{effort}, cost {summary.cost:,.1f}, {state}"

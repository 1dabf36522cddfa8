"""A plan's trips and stops with what the exports add to them: numbers, names, batches, copies aboard."""

from dataclasses import dataclass
from itertools import accumulate

from freesheet.model.clock import moment_of
from freesheet.model.errors import Fault, InputError
from freesheet.model.plan import Plan, PlannedStation, Stop, Trip

DRIVING_TIMES = {
    "matrix": "from the given matrix",
    "osrm": "from OSRM",
    "estimate": "estimated from straight lines, not from roads",
}


@dataclass(frozen=True)
class NumberedStop:
    number: int
    planned: Stop
    station: PlannedStation
    aboard: int  # after unloading


@dataclass(frozen=True)
class NumberedTrip:
    van: str
    number: int
    planned: Trip
    stops: list[NumberedStop]


def trips_of(plan: Plan) -> list[NumberedTrip]:
    """Van by van, in the order driven."""
    stations = {station.id: station for station in plan.stations}
    return [
        NumberedTrip(van.id, number, trip, _stops(trip, stations))
        for van in plan.vehicles
        for number, trip in enumerate(van.trips, start=1)
    ]


def _stops(trip: Trip, stations: dict[str, PlannedStation]) -> list[NumberedStop]:
    if unknown := [stop.station for stop in trip.stops if stop.station not in stations]:
        raise InputError([Fault(field="stations", station=unknown[0], message="is missing, yet has a stop")])
    unloaded = accumulate(stop.copies for stop in trip.stops)
    return [
        NumberedStop(number, stop, stations[stop.station], trip.copies - so_far)
        for number, (stop, so_far) in enumerate(zip(trip.stops, unloaded, strict=True), start=1)
    ]


def batches_of(plan: Plan, copies: int) -> tuple[int, int] | tuple[None, None]:
    """Whole batches and loose copies, if the size of a batch is known."""
    size = plan.setting.edition.copies_per_batch
    return divmod(copies, size) if size else (None, None)


def moment(plan: Plan, clock: str) -> int:
    """For sorting and subtracting times, of which 23:30 may come before 00:30."""
    return moment_of(clock, plan.setting.consumption.last_moment)

"""From routes with time windows to the times that drivers get.

Every stop is made as early as it can be, which leaves the most slack before its deadline. A van then leaves
as late as it can without returning later, so it waits at the depot and not at the kerb.
"""

from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from freesheet.model.clock import clock_of
from freesheet.model.morning import NEVER, Morning
from freesheet.model.schedule import Schedule
from freesheet.solver.compile.jit import Array, kernel, subroutine
from freesheet.solver.core.problem import DEPOT, Problem
from freesheet.solver.core.routes import Routes
from freesheet.solver.core.travel import arrival, latest_departure


class TimedTrip(NamedTuple):
    stops: Array  # the depot stop, then those at stations
    starts: Array  # when each of them starts: the loading, then the unloadings
    returns: int


class TimedVan(NamedTuple):
    trips: list[TimedTrip]
    id: str | None = None  # None for a van that has none yet


def timed(problem: Problem, stops: Array, van_back: int = -NEVER, leave_early: bool = False) -> TimedTrip:
    """Time one trip of a van that is at the depot from `van_back` on."""
    starts = np.zeros(len(stops), np.int64)
    return TimedTrip(stops, starts, _set_starts(problem.traffic, stops, starts, van_back, leave_early))


@kernel
def _set_starts(traffic: Array, stops: Array, starts: Array, van_back: int, leave_early: bool) -> int:
    earliest = max(stops[0].leaves, van_back + stops[0].service)
    moment = returns = _drive(traffic, stops, starts, earliest)
    if leave_early:
        return returns
    for position in range(len(stops) - 1, -1, -1):
        stop = stops[position]
        moment = min(latest_departure(traffic, moment, stop.leg) - stop.service, stop.latest)
    return _drive(traffic, stops, starts, max(earliest, moment + stops[0].service))


@subroutine
def _drive(traffic: Array, stops: Array, starts: Array, departs: int) -> int:
    """Make each stop as early as this departure allows. Returns when the van is back."""
    moment = departs - stops[0].service
    for position in range(len(stops)):
        stop = stops[position]
        starts[position] = max(moment, stop.opens)
        moment = arrival(traffic, starts[position] + stop.service, stop.leg)
    return int(moment)


def trips_of(problem: Problem, routes: Routes, van: int, leave_early: bool = False) -> list[TimedTrip]:
    row = routes.stops[van, : routes.vans[van]["length"]]
    depots = np.flatnonzero(row["node"] == DEPOT)
    return [timed(problem, row[start:end], leave_early=leave_early) for start, end in pairwise(depots)]


def vans_of(
    problem: Problem, routes: Routes, ids: Sequence[str], leave_early: bool = False
) -> list[TimedVan]:
    """The vans that go out. `ids` names them by their numbers, as far as it reaches."""
    rows, named = np.flatnonzero(routes.vans["trips"]), dict(enumerate(ids))
    return [
        TimedVan(trips_of(problem, routes, row, leave_early), named.get(routes.vans["number"][row]))
        for row in rows
    ]


def schedule_of(morning: Morning, vans: list[TimedVan]) -> Schedule:
    """Vans without an id get the lowest free numbers, in the order of their first departures."""
    taken = {van.id for van in vans}
    free_ids: Iterator[str] = (name for name in map(str, count(1)) if name not in taken)
    vehicles = [
        {"id": van.id or next(free_ids), "trips": [_written(morning, trip) for trip in van.trips]}
        for van in sorted(vans, key=lambda van: van.trips[0].starts[0])
    ]
    vehicles.sort(key=lambda van: (len(van["id"]), van["id"]))  # van 9 before van 10
    return Schedule.model_validate({"vehicles": vehicles})


def _written(morning: Morning, trip: TimedTrip) -> dict[str, object]:
    stations, stops = morning.instance.stations, trip.stops[1:]
    unloadings = zip(stops["node"].tolist(), trip.starts[1:].tolist(), stops["copies"].tolist(), strict=True)
    return {
        "departs": clock_of(trip.starts[0] + morning.loading),
        "stops": [
            {"station": stations[node - 1].id, "unloads": clock_of(at), "copies": copies}
            for node, at, copies in unloadings
        ],
    }

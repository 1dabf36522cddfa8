"""From routes with time windows to the times that drivers get.

Every stop is made as early as it can be, which leaves the most slack before its deadline. A van then leaves
as late as it can without returning later, so it waits at the depot and not at the kerb.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from freesheet.model.morning import NEVER
from freesheet.solver.compile.jit import Array, kernel, subroutine
from freesheet.solver.core.problem import ABOARD, DEPOT, Problem
from freesheet.solver.core.routes import Routes
from freesheet.solver.core.travel import arrival, latest_departure


class TimedTrip(NamedTuple):
    stops: Array  # the depot stop, then those at stations
    starts: Array  # when each of them starts: the loading, then the unloadings
    returns: int


class TimedVan(NamedTuple):
    trips: list[TimedTrip]
    id: str | None = None  # None for a van that has none yet
    kind: int = 0


def timed(problem: Problem, stops: Array, van_back: int = -NEVER, leave_early: bool = False) -> TimedTrip:
    """Time one trip of a van that is at the depot from `van_back` on."""
    starts = np.zeros(len(stops), np.int64)
    return TimedTrip(stops, starts, _set_starts(problem.traffic, stops, starts, van_back, leave_early))


@kernel
def _set_starts(traffic: Array, stops: Array, starts: Array, van_back: int, leave_early: bool) -> int:
    earliest = max(stops[0].leaves, van_back + stops[0].service)
    moment = returns = _drive(traffic, stops, starts, earliest)
    if leave_early or stops[0].release == ABOARD:
        return returns
    for position in range(len(stops) - 1, 0, -1):
        stop = stops[position]
        moment = min(latest_departure(traffic, moment, stop.leg) - stop.service, stop.latest)
    return _drive(traffic, stops, starts, max(earliest, latest_departure(traffic, moment, stops[0].leg)))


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
    named = dict(enumerate(ids))
    return [
        TimedVan(trips_of(problem, routes, row, leave_early), named.get(van["number"]), van["kind"])
        for row in np.flatnonzero(routes.vans["trips"]).tolist()
        for van in [routes.vans[row]]
    ]

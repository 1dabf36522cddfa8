"""From routes with time windows to the times that drivers get.

Every stop is made as early as it can be, which leaves the most slack before its deadline. A van then leaves
as late as it can without returning later, so it waits at the depot and not at the kerb.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from freesheet.model.clock import clock_of
from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule
from freesheet.solver.jit import Array
from freesheet.solver.problem import DEPOT
from freesheet.solver.routes import Routes


@dataclass(frozen=True)
class TimedTrip:
    visits: Array  # the depot visit and the stops
    starts: Array  # when each of them starts: the loading, then the unloadings
    returns: int

    @property
    def latest_loading(self) -> int:
        return int(self.visits["latest"][0])


def timed(visits: Array, van_free: int) -> TimedTrip:
    """Time one trip, for a van that is at the depot from `van_free` on."""
    busy = np.cumsum(visits["service"] + visits["leg"], dtype=np.int64)
    since_loading = np.concatenate([[0], busy[:-1]])
    unhurried = visits["opens"] - since_loading  # the loading time that meets each window just as it opens
    loading = max(van_free, min(int(unhurried.max()), int(visits["latest"][0])))
    starts = np.maximum.accumulate(np.maximum(unhurried, loading)) + since_loading
    return TimedTrip(visits, starts, int(starts[-1] + busy[-1] - since_loading[-1]))


def trips_of(routes: Routes, van: int) -> list[TimedTrip]:
    row = routes.visits[van, : routes.vans[van]["length"]]
    depots = np.flatnonzero(row["node"] == DEPOT)
    return [timed(row[start:end], int(row["earliest"][start])) for start, end in pairwise(depots)]


def schedule_of(morning: Morning, vans: Iterable[list[TimedTrip]]) -> Schedule:
    in_order = sorted((trips for trips in vans if trips), key=lambda trips: trips[0].starts[0])
    return Schedule.model_validate(
        {"vehicles": [{"trips": [_written(morning, trip) for trip in trips]} for trips in in_order]}
    )


def _written(morning: Morning, trip: TimedTrip) -> dict[str, object]:
    stations, stops = morning.instance.stations, trip.visits[1:]
    calls = zip(stops["node"].tolist(), trip.starts[1:].tolist(), stops["copies"].tolist(), strict=True)
    return {
        "departs": clock_of(trip.starts[0] + morning.loading),
        "stops": [
            {"station": stations[node - 1].id, "unloads": clock_of(at), "copies": copies}
            for node, at, copies in calls
        ],
    }

"""When a van can be at a station at all. A detour may beat the direct road, or be the only way."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from freesheet.check.cache import per_morning
from freesheet.check.readers import Integers
from freesheet.check.supply import first_departure
from freesheet.model.matrix import NO_ROAD
from freesheet.model.morning import Morning


@dataclass(frozen=True)
class Reach:
    """Seconds and moments by station; `NO_ROAD` seconds where there is no way."""

    out: Integers  # from the depot, with the service at stops on the way
    back: Integers
    earliest: Integers  # the first moment at which an unloading can start
    latest: Integers


@per_morning
def reach_of(morning: Morning) -> Reach:
    stay = np.where(morning.demand > 0, morning.service, NO_ROAD)  # a stop on the way must unload
    out, back = shortest_ways(morning.driving, stay), shortest_ways(morning.driving.T, stay)
    departs = first_departure(morning)
    earliest = departs + shortest_ways(morning.driving, stay, morning.opens - departs)
    in_time_home = morning.depot_closes - back - morning.service
    latest = np.minimum(np.minimum(morning.closes, in_time_home), morning.last_moment)
    return Reach(out, back, earliest, latest)


def shortest_ways(legs: NDArray[np.int32], stay: Integers, not_before: Integers | int = 0) -> Integers:
    """Dijkstra's algorithm from the depot, on the dense matrix: SciPy's would copy it at thrice the size."""
    seconds = np.maximum(legs[0, 1:].astype(np.int64), not_before)
    settled = np.zeros(len(seconds), np.int64)
    for _ in range(len(seconds)):
        station = int((seconds + settled).argmin())
        settled[station] = 2 * NO_ROAD
        onward = legs[station + 1, 1:] + (seconds[station] + stay[station])
        np.minimum(seconds, np.maximum(onward, not_before), out=seconds)
    return seconds

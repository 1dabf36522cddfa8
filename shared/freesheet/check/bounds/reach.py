"""When a van can be at a station at all. A way with a stop on it may beat the direct road."""

from dataclasses import dataclass

import numpy as np

from freesheet.check.cache import per_morning
from freesheet.check.rules.demand import Integers
from freesheet.check.rules.supply import first_departure
from freesheet.model.matrix import NO_ROAD
from freesheet.model.morning import Morning
from freesheet.model.roads import quickest_ways


@dataclass(frozen=True)
class Reach:
    """Seconds and moments by station; `NO_ROAD` seconds where there is no way."""

    out: Integers  # from the depot, with the service at stops on the way
    back: Integers
    earliest: Integers  # the first moment at which an unloading can start
    latest: Integers


@per_morning
def reach_of(morning: Morning) -> Reach:
    stay = np.append(NO_ROAD, np.where(morning.demand > 0, morning.service, NO_ROAD))  # a stop must unload
    out, back = (quickest_ways(legs, 0, stay)[1:] for legs in (morning.driving, morning.driving.T))
    earliest = np.maximum(first_departure(morning) + out, morning.opens)
    in_time_home = morning.depot_closes - back - morning.service
    latest = np.minimum(morning.closes, in_time_home)
    return Reach(out, back, earliest, latest)

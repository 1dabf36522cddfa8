"""What a van can carry, when it is available and what it costs."""

import numpy as np

from freesheet.model.morning import Morning
from freesheet.solver.compile.jit import Array, record
from freesheet.solver.core.pricing import PRICES

VAN_TYPE = record(capacity=np.int64, first_departure=np.int64, last_return=np.int64)


def van_types_of(morning: Morning) -> Array:
    capacity = morning.van_capacity - morning.van_capacity % morning.unit
    return np.array([(capacity, morning.depot_opens, morning.depot_closes)], VAN_TYPE)


def costs_of(morning: Morning) -> Array:
    costs = morning.costs
    return np.array([(costs.vehicle, costs.trip, costs.driving_minute / 60)], PRICES)

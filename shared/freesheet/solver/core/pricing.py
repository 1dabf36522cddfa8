"""Prices a plan: at the user's costs to rank it, or at the search's own prices to steer by."""

import numpy as np

from freesheet.solver.compile.jit import Array, inlined, record

USAGE = record(vans=np.int64, trips=np.int64, driving=np.int64)
PRICES = record(van=np.float64, trip=np.float64, second=np.float64)


@inlined
def price(prices: Array, usage: Array) -> float:
    """Both arrays have a record for each van type."""
    total = 0.0
    for kind in range(len(prices)):
        each, used = prices[kind], usage[kind]
        total += each.van * used.vans + each.trip * used.trips + each.second * used.driving
    return total

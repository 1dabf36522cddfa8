"""The vans that could drive the first wave, in the order in which it takes them."""

import numpy as np

from freesheet.solver.compile.jit import Array, record
from freesheet.solver.core.problem import Problem

WAVE_VAN = record(kind=np.int64, capacity=np.int64, departs=np.int64, release=np.int64)


def wave_vans(problem: Problem, kinds: Array, release: int, count: int) -> Array:
    """Up to `count` vans of these types, cheapest first. Where docks are few, later vans queue."""
    types, rules = problem.fleet.types, problem.rules[0]
    kinds = kinds[np.argsort(problem.fleet.costs["van"][kinds], kind="stable")]
    kinds = np.repeat(kinds, np.minimum(types["most_vans"][kinds], count))[:count]
    place_in_queue = np.arange(len(kinds)) // (rules["docks"] or count)
    loaded_after = (place_in_queue + 1) * rules["loading"]
    vans = np.zeros(len(kinds), WAVE_VAN)
    vans["kind"], vans["capacity"] = kinds, types["capacity"][kinds]
    vans["departs"] = np.maximum(
        problem.releases["loads"][release] + loaded_after, types["first_departure"][kinds]
    )
    # The last release that does not delay the van leaves the earlier ones to others.
    vans["release"] = np.searchsorted(problem.releases["loads"], vans["departs"] - loaded_after, "right") - 1
    return vans

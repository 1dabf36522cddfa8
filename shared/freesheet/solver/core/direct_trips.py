"""When a trip that serves one station alone can unload there."""

import numpy as np

from freesheet.solver.compile.jit import Array, inlined, kernel
from freesheet.solver.compile.struct_reference import refer
from freesheet.solver.core.problem import DEPOT, Problem
from freesheet.solver.core.travel import arrival, latest_departure


@inlined
def direct_window(problem: Problem, node: int, kind: int, loads: int, back_by: int) -> tuple[int, int]:
    """The first and last start of the unloading, for a van of this type that starts loading at `loads`."""
    station, van_type = problem.stations[node], problem.fleet.types[kind]
    departs = max(max(loads, van_type.first_loading) + problem.rules[0].loading, van_type.first_departure)
    arrives = arrival(problem.traffic, departs, problem.driving_to[node, DEPOT])
    leaves = latest_departure(
        problem.traffic, min(back_by, van_type.last_return), problem.driving[node, DEPOT]
    )
    return max(arrives, station.opens), min(leaves - station.service, station.closes)


def direct_windows(problem: Problem, release: int, kind: int = 0) -> tuple[Array, Array]:
    """`direct_window` of every node, for a trip that is loaded as soon as this release is ready."""
    first, last = np.zeros((2, len(problem.stations)), np.int64)
    _fill_windows(problem, kind, problem.releases["loads"][release], first, last)
    return first, last


@kernel
def _fill_windows(problem: Problem, kind: int, loads: int, first: Array, last: Array) -> None:
    problem = refer(problem)
    for node in range(1, len(first)):
        first[node], last[node] = direct_window(
            problem, node, kind, loads, problem.fleet.types[kind].last_return
        )

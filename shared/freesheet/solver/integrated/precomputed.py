"""What the search works out about each station once, before it starts."""

from typing import NamedTuple

import numpy as np

from freesheet.check.cache import per_morning
from freesheet.model.morning import Morning
from freesheet.solver.compile.jit import Array, kernel
from freesheet.solver.compile.struct_reference import refer
from freesheet.solver.core.direct_trips import direct_window
from freesheet.solver.core.inventory import deadline, need, units_up
from freesheet.solver.core.problem import Problem, problem_of


class Precomputed(NamedTuple):
    due: Array  # [node]: the last moment for its first stop
    least_drawn: Array  # [node, release]: the copies it needs until those of the next release can arrive


@per_morning
def precompute(morning: Morning) -> Precomputed:
    problem = problem_of(morning)
    nodes = len(problem.stations)
    due, least_drawn = np.zeros(nodes, np.int64), np.zeros((nodes, len(problem.releases)), np.int64)
    _fill_needs(problem, due, least_drawn)
    return Precomputed(due, least_drawn)


@kernel
def _fill_needs(problem: Problem, due: Array, least_drawn: Array) -> None:
    problem = refer(problem)
    for node in range(1, len(due)):
        station = problem.stations[node]
        due[node] = min(station.closes, deadline(problem, node, 0))
        for release in range(len(problem.releases)):
            least = station.promised
            if release + 1 < len(problem.releases):
                arrives, _ = direct_window(problem, node, 0, problem.releases[release + 1].loads, 0)
                least = least if arrives > station.closes else min(least, need(problem, node, arrives))
            least_drawn[node, release] = units_up(problem, least)

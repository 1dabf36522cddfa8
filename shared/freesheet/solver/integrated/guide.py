"""What the search works out about each station once, before it starts."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

from freesheet.check.cache import per_morning
from freesheet.model.matrix import NO_ROAD
from freesheet.model.morning import Morning
from freesheet.solver.jit import Array, kernel
from freesheet.solver.levels import deadline, need, units_up
from freesheet.solver.problem import DEPOT, Problem, problem_of
from freesheet.solver.reference import refer


class Guide(NamedTuple):
    due: Array  # [node]: the last moment for its first stop
    least_drawn: Array  # [node, release]: what it needs before the next release could reach it
    hidden: Array  # [node]: no trip of its own would be in time, so it needs a way through other stations
    way_in: Array  # [node]: the place before it on the fastest way from the depot; negative if there is none
    way_out: Array  # [node]: the place after it on the fastest way back


@per_morning
def guide_of(morning: Morning) -> Guide:
    problem = problem_of(morning)
    nodes, stations, rules = len(problem.stations), problem.stations, problem.rules[0]
    due, least_drawn = np.zeros(nodes, np.int64), np.zeros((nodes, len(problem.releases)), np.int64)
    _fill_needs(problem, due, least_drawn)
    arrives = problem.releases["loads"][0] + rules["loading"] + problem.driving[DEPOT].astype(np.int64)
    returns = np.maximum(arrives, stations["opens"]) + stations["service"] + problem.driving_to[DEPOT]
    hidden = (arrives > due) | (returns > rules["depot_closes"])
    hidden[DEPOT] = False
    way_in, way_out = (
        _fastest_ways(problem, driving) if hidden.any() else np.full(nodes, -1, np.int32)
        for driving in (problem.driving, problem.driving_to)
    )
    hidden &= (way_in >= 0) & (way_out >= 0) & (way_in + way_out > 0)
    return Guide(due, least_drawn, hidden, way_in, way_out)


@kernel
def _fill_needs(problem: Problem, due: Array, least_drawn: Array) -> None:
    problem = refer(problem)
    for node in range(1, len(due)):
        station = problem.stations[node]
        due[node] = min(station.closes, deadline(problem, node, 0))
        for release in range(len(problem.releases)):
            least = station.promised
            if release + 1 < len(problem.releases):
                arrives = (
                    problem.releases[release + 1].loads
                    + problem.rules[0].loading
                    + problem.driving[DEPOT, node]
                )
                least = least if arrives > station.closes else min(least, need(problem, node, arrives))
            least_drawn[node, release] = units_up(problem, least)


def _fastest_ways(problem: Problem, driving: Array) -> Array:
    """Each node's predecessor from the depot. A van passes a station only by unloading there."""
    seconds = np.where(driving < NO_ROAD, driving + problem.stations["service"][:, None], np.inf)
    impassable = problem.wanted[:, -1] == 0
    impassable[DEPOT] = False
    seconds[impassable] = np.inf
    _, predecessors = dijkstra(
        csgraph_from_dense(seconds, null_value=np.inf), indices=DEPOT, return_predecessors=True
    )
    return np.asarray(predecessors, np.int32)

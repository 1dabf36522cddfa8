"""Drives segments of consecutive stops in a new order, to see whether a move keeps every time window."""

from typing import NamedTuple

from freesheet.model.morning import NEVER
from freesheet.solver.compile.jit import Array, Record, inlined, subroutine
from freesheet.solver.core.problem import Problem
from freesheet.solver.core.travel import arrival


class Departure(NamedTuple):
    node: int
    moment: int  # NEVER once a time window has been missed


@inlined
def departure_from(stop: Record) -> Departure:
    return Departure(stop.node + 0, stop.leaves + 0)  # the sums widen the 32-bit fields to the tuple's type


@subroutine
def drive_through(problem: Problem, start: Departure, segment: Array) -> Departure:
    node, moment = start
    for stop in segment:
        unloads = max(arrival(problem.traffic, moment, problem.driving[node, stop.node]), stop.opens)
        if unloads > stop.closes:
            return Departure(node, NEVER)
        node, moment = stop.node, unloads + stop.service
    return Departure(node, moment)


@inlined
def reaches(problem: Problem, start: Departure, stop: Record) -> bool:
    """Whether the van gets to this stop in time for it and for all after it."""
    return bool(arrival(problem.traffic, start.moment, problem.driving[start.node, stop.node]) <= stop.latest)

"""Consecutive visits summed up, so that any splice of them is checked in constant time."""

from typing import NamedTuple

from freesheet.model.morning import NEVER
from freesheet.solver.jit import Array, Record, inlined, routine
from freesheet.solver.problem import Problem


class Stretch(NamedTuple):
    first: int  # nodes
    last: int
    busy: int  # seconds of service and driving
    done: int  # the earliest moment at which it can end
    latest: int  # the latest moment at which it can start; -NEVER if its windows clash
    copies: int


@inlined
def single(visit: Record) -> Stretch:
    node, service = visit.node + 0, visit.service + 0  # sums widen the 32-bit fields to the tuple's type
    return Stretch(node, node, service, visit.opens + service, visit.closes + 0, visit.copies + 0)


@inlined
def joined(problem: Problem, head: Stretch, tail: Stretch) -> Stretch:
    leg = problem.driving[head.last, tail.first]
    latest = min(head.latest, tail.latest - leg - head.busy) if head.done + leg <= tail.latest else -NEVER
    done = max(head.done + leg + tail.busy, tail.done)
    return Stretch(
        head.first, tail.last, head.busy + leg + tail.busy, done, latest, head.copies + tail.copies
    )


@routine
def run_of(problem: Problem, row: Array, start: int, count: int) -> Stretch:
    stretch = single(row[start])
    for position in range(start + 1, start + count):
        stretch = joined(problem, stretch, single(row[position]))
    return stretch


@inlined
def fits_between(problem: Problem, before: Record, stretch: Stretch, after: Record) -> bool:
    arrives = before.earliest + before.service + problem.driving[before.node, stretch.first]
    done = max(arrives + stretch.busy, stretch.done)
    return bool(
        arrives <= stretch.latest and done + problem.driving[stretch.last, after.node] <= after.latest
    )

"""Finds the ways to give a station a trip of its own: in a pause of a nearby van, or with a new van."""

from typing import NamedTuple

from freesheet.model.morning import NEVER
from freesheet.solver.compile.jit import inlined, subroutine
from freesheet.solver.core.direct_trips import direct_window
from freesheet.solver.core.problem import DEPOT, Problem
from freesheet.solver.core.travel import arrival
from freesheet.solver.integrated.edits import idle_van
from freesheet.solver.integrated.recreate.insertions import keep_insertion
from freesheet.solver.integrated.state import NEW_TRIP, Draft, Scratch


class Pause(NamedTuple):
    """A van's time at the depot, before the depot stop at `position`."""

    van: int
    position: int
    begins: int
    ends: int
    price: float  # beyond that of the trip


@inlined
def new_trip_cost(problem: Problem, draft: Draft, node: int) -> float:
    return float(draft.prices[0].trip + problem.driving_to[node, DEPOT] + problem.driving[node, DEPOT])


@subroutine
def find_new_trips(problem: Problem, draft: Draft, scratch: Scratch, node: int) -> bool:
    """List new trips for each release that has copies left. Returns whether there are any."""
    totals, counters, insertions = draft.routes.totals[0], draft.counters[0], draft.counters[0].insertions
    if totals.trips >= counters.most_trips:
        return False
    idle = idle_van(draft) if totals.vans < counters.most_vans else -1
    whole_morning = Pause(idle, 0, -NEVER, NEVER, draft.prices[0].van)
    for release in range(len(problem.releases)):
        if draft.supply[release].slack <= 0:
            continue
        rivals = counters.insertions
        if idle >= 0:
            _add_new_trip(problem, draft, scratch, node, release, whole_morning, rivals)
        for van in scratch.nearby[: counters.nearby]:
            row, length = draft.routes.stops[van], draft.routes.vans[van].length
            position = length - 1 if 1 < length < len(row) - 3 else -1
            while position >= 0 and row[position].latest > problem.releases[release].loads:
                _add_new_trip(
                    problem, draft, scratch, node, release, _pause(problem, draft, van, position), rivals
                )
                position = row[position - 1].trip if position else -1
    return bool(counters.insertions > insertions)


@inlined
def _pause(problem: Problem, draft: Draft, van: int, position: int) -> Pause:
    row, begins = draft.routes.stops[van], -NEVER
    if position:
        begins = arrival(problem.traffic, row[position - 1].leaves, row[position - 1].leg)
    return Pause(van, position, begins, min(row[position].latest, NEVER), 0.0)


@inlined
def _add_new_trip(
    problem: Problem, draft: Draft, scratch: Scratch, node: int, release: int, pause: Pause, rivals: int
) -> None:
    """List one, unless it does not fit or one from index `rivals` on is as cheap with as wide a window."""
    kind, count = draft.routes.vans[pause.van].kind, draft.counters[0].insertions
    first, last = direct_window(
        problem, node, kind, max(pause.begins, problem.releases[release].loads), pause.ends
    )
    if first > last or count == len(scratch.insertions):
        return
    cost = new_trip_cost(problem, draft, node) + pause.price
    for rival in scratch.insertions[rivals:count]:
        if rival.first <= first and rival.last >= last and rival.cost <= cost:
            return
    insertion = scratch.insertions[count]
    insertion.van, insertion.position, insertion.trip, insertion.release = (
        pause.van,
        pause.position,
        NEW_TRIP,
        release,
    )
    insertion.cost, insertion.first, insertion.last, insertion.space = (
        cost,
        first,
        last,
        problem.van_types[kind].capacity,
    )
    keep_insertion(problem, draft, scratch, node)

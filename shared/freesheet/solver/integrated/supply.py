"""The copies at the depot, and the spare ones among them.

Stops hold only the copies that their station was planned for. Whatever else is printed is *spare*: it rides
along where a van has space and a station's last stop has room. Each trip knows how much it could place, so
the total follows from a pass over the releases. Spare copies are written into stops only for the final plan.
"""

from freesheet.solver.integrated.state import Draft
from freesheet.solver.jit import Record, inlined, routine
from freesheet.solver.levels import room, units_down
from freesheet.solver.problem import DEPOT, Problem
from freesheet.solver.routes import Routes


@routine
def count_slack(problem: Problem, draft: Draft) -> None:
    """A release's slack is what more could be loaded from it without leaving any later trip short."""
    loaded = 0
    for release in range(len(draft.supply)):
        loaded += draft.routes.draws[release].loaded
        draft.supply[release].slack = problem.releases[release].through - loaded
    for release in range(len(draft.supply) - 2, -1, -1):
        draft.supply[release].slack = min(draft.supply[release].slack, draft.supply[release + 1].slack)


@inlined
def reserve(draft: Draft, node: int, reserving: bool) -> None:
    """Hold back the copies that a picked station cannot do without, or free them when its turn has come."""
    if draft.standing[node].reserving != reserving:
        draft.standing[node].reserving = reserving
        for release in range(len(draft.supply)):
            least = draft.guide.least_drawn[node, release]
            draft.supply[release].reserved += least if reserving else -least


@routine
def count_at_hand(problem: Problem, draft: Draft, node: int, level: int, eager: bool) -> None:
    """What this station may draw from each release: what is not reserved, and in any case its own least.

    An `eager` station gains nothing by taking spare copies that others have room for.
    """
    count_slack(problem, draft)
    supply, loaded = draft.supply, 0
    for release in range(len(supply)):
        loaded += draft.routes.draws[release].loaded
        supply[release].at_hand = problem.releases[release].through - loaded - supply[release].reserved
        if eager:
            supply[release].at_hand = min(supply[release].at_hand, supply[release].unwanted)
    free = problem.rules[0].target
    for release in range(len(supply) - 1, -1, -1):
        free = min(free, max(supply[release].at_hand, draft.guide.least_drawn[node, release] - level))
        supply[release].at_hand = min(free, supply[release].slack)


@routine
def count_undistributed(problem: Problem, draft: Draft) -> int:
    """Also sets each release's `unwanted`: its slack after all spare copies that can be placed are."""
    for van in draft.touched[: draft.tally[0].touched]:
        _count_spare(problem, draft.routes, van)
    count_slack(problem, draft)
    supply, placed = draft.supply, 0
    for release in range(len(supply)):
        placed = min(placed + draft.routes.draws[release].spare, supply[release].slack)
        supply[release].unwanted = supply[release].slack - placed
    for release in range(len(supply) - 2, -1, -1):
        supply[release].unwanted = min(supply[release].unwanted, supply[release + 1].unwanted)
    return int(supply[-1].unwanted)


@inlined
def headroom_at(problem: Problem, stop: Record, moment: int) -> int:
    return units_down(problem, max(0, room(problem, stop.node, moment) - stop.level)) if stop.level else 0


@inlined
def _count_spare(problem: Problem, routes: Routes, van: int) -> None:
    headroom = 0
    for position in range(routes.vans[van].length - 2, -1, -1):
        visit = routes.visits[van, position]
        if visit.node == DEPOT:
            spare = min(headroom, problem.rules[0].van_capacity - visit.copies)
            routes.draws[visit.release].spare += spare - visit.spare
            visit.spare, headroom = spare, 0
        elif visit.level < problem.stations[visit.node].top:
            headroom += headroom_at(problem, visit, visit.latest)

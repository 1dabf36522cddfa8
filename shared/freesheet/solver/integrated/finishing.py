"""Makes a copy of the best routes fit to publish: spare copies written into stops, repeated stops merged."""

from freesheet.solver.integrated.supply import headroom_at
from freesheet.solver.jit import kernel, routine
from freesheet.solver.levels import first_room
from freesheet.solver.problem import DEPOT, Problem
from freesheet.solver.reference import refer
from freesheet.solver.routes import Routes, make_space, retime


@kernel
def finish(problem: Problem, routes: Routes) -> None:
    """Spare copies go latest release first, and first where no stop has to wait for room."""
    problem, routes = refer(problem), refer(routes)
    for release in range(len(problem.releases) - 1, -1, -1):
        for may_wait in (False, True):
            left = _slack(problem, routes, release)
            for van in range(len(routes.vans)):
                left = _top_up(problem, routes, van, release, left, may_wait)
    for van in range(len(routes.vans)):
        _merge_repeats(problem, routes, van)


@routine
def _slack(problem: Problem, routes: Routes, release: int) -> int:
    loaded, slack = 0, problem.rules[0].target
    for each in range(len(problem.releases)):
        loaded += routes.draws[each].loaded
        if each >= release:
            slack = min(slack, problem.releases[each].through - loaded)
    return int(slack)


@routine
def _top_up(problem: Problem, routes: Routes, van: int, release: int, left: int, may_wait: bool) -> int:
    row = routes.visits[van]
    for position in range(routes.vans[van].length):
        stop = row[position]
        if stop.node != DEPOT and row[stop.trip].release == release:
            headroom = headroom_at(problem, stop, stop.latest if may_wait else stop.earliest)
            copies = min(left, headroom, problem.rules[0].van_capacity - row[stop.trip].copies)
            if copies > 0:
                left, stop.copies, stop.level = left - copies, stop.copies + copies, stop.level + copies
                stop.opens = max(stop.opens, first_room(problem, stop.node, stop.level))
                retime(problem, routes, van)
    return left


@routine
def _merge_repeats(problem: Problem, routes: Routes, van: int) -> None:
    """Two stops in a row at one station become one, where a moment suits both."""
    row = routes.visits[van]
    for position in range(routes.vans[van].length - 2, 1, -1):
        one, other = row[position - 1], row[position]
        if one.node == other.node != DEPOT and max(one.earliest, other.opens) <= min(
            one.closes, other.latest
        ):
            one.opens, one.closes = max(one.opens, other.opens), min(one.closes, other.closes)
            one.copies += other.copies
            make_space(routes, van, position, -1)
            retime(problem, routes, van)

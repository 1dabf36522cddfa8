"""Or-opt: move runs of one, two and three stops within a trip while that shortens it."""

from freesheet.solver.jit import Array, kernel, routine
from freesheet.solver.problem import Problem
from freesheet.solver.reference import refer
from freesheet.solver.routes import Routes, retime
from freesheet.solver.two_phase.stretch import fits_between, joined, run_of, single

_LONGEST_RUN = 3


@kernel
def or_opt_all(problem: Problem, routes: Routes) -> None:
    problem, routes = refer(problem), refer(routes)
    for trip in range(len(routes.vans)):
        or_opt(problem, routes, trip)


@routine
def or_opt(problem: Problem, routes: Routes, trip: int) -> None:
    row, home = routes.visits[trip], routes.vans[trip].length - 1
    improved = True
    while improved:
        improved = False
        for count in range(1, _LONGEST_RUN + 1):
            for start in range(1, home - count + 1):
                if _move_later(problem, row, start, count, home) or _move_earlier(problem, row, start, count):
                    retime(problem, routes, trip)
                    improved = True


@routine
def _move_later(problem: Problem, row: Array, start: int, count: int, home: int) -> bool:
    end, run = start + count, run_of(problem, row, start, count)
    passed = single(row[end])
    for behind in range(end, home):
        if behind > end:
            passed = joined(problem, passed, single(row[behind]))
        if _saving(problem, row, start, end, behind + 1) > 0 and fits_between(
            problem, row[start - 1], joined(problem, passed, run), row[behind + 1]
        ):
            _exchange(row, start, end, behind + 1)
            return True
    return False


@routine
def _move_earlier(problem: Problem, row: Array, start: int, count: int) -> bool:
    end, run = start + count, run_of(problem, row, start, count)
    passed = single(row[start - 1])
    for ahead in range(start - 1, 0, -1):
        if ahead < start - 1:
            passed = joined(problem, single(row[ahead]), passed)
        if _saving(problem, row, ahead, start, end) > 0 and fits_between(
            problem, row[ahead - 1], joined(problem, run, passed), row[end]
        ):
            _exchange(row, ahead, start, end)
            return True
    return False


@routine
def _saving(problem: Problem, row: Array, start: int, middle: int, end: int) -> int:
    """The driving saved when the visits before and from `middle` change places."""
    driving = problem.driving
    old = row[start - 1].leg + row[middle - 1].leg + row[end - 1].leg
    new = driving[row[start - 1].node, row[middle].node] + driving[row[end - 1].node, row[start].node]
    return int(old - new - driving[row[middle - 1].node, row[end].node])


@routine
def _exchange(row: Array, start: int, middle: int, end: int) -> None:
    """Rotate by single steps through the row's last place, which `TwoPhase` keeps free for this."""
    for _ in range(middle - start):
        row[-1] = row[start]
        for position in range(start, end - 1):
            row[position] = row[position + 1]
        row[end - 1] = row[-1]

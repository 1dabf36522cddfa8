"""One method's run on one morning."""

from typing import NamedTuple

from freesheet.model.morning import Morning
from freesheet.model.options import Method, Options
from freesheet.model.schedule import Schedule
from freesheet.solver.search import Search

_LOOKS = 120  # at the best plan; they are not search time


class Run(NamedTuple):
    schedule: Schedule
    costs: list[tuple[float, float]]  # (seconds, cost) of each better complete plan


def run_own(method: Method, morning: Morning, seconds: float, seed: int) -> Run:
    search = Search.start(morning, Options(method=method, time_limit=seconds, seed=seed))
    costs, seen = [], None
    while True:
        if search.gains != seen:
            plan, seen = search.plan(), search.gains
            if plan.summary.complete:
                costs.append((search.elapsed, plan.summary.cost))
        if search.stop_reason:
            return Run(plan, costs)
        search.advance(seconds / _LOOKS)

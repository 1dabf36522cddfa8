import pytest

from freesheet import Options
from freesheet.solver.cycles import Cycle
from freesheet.solver.search import Search
from tests.builders import morning_from
from tests.unit.solver.runs import city, plan_for


def ends_of(cycle, iterations, progress_at):
    """The iterations at which the cycles end, in rounds of 10."""
    ends = []
    for done in range(0, iterations, 10):
        if cycle.spent(progress_at(done)) == 1:
            ends, cycle = [*ends, done], cycle.next()
            cycle.spent(progress_at(done))
        cycle.iterations += 10
    return ends, cycle.spent(progress_at(iterations))


def test_cycles_end_at_a_ninth_and_a_third_of_the_limit_and_the_last_ends_with_it():
    ends, last = ends_of(Cycle(shortest=500, longest=10**9), 9000, lambda done: done / 9000)
    assert ends == pytest.approx([1000, 3000], abs=10)
    assert last == 1


def test_a_limit_too_short_for_two_cycles_gets_one():
    assert ends_of(Cycle(shortest=500, longest=10**9), 1200, lambda done: done / 1200) == ([], 1)


def test_without_a_limit_cycles_grow_up_to_the_patience():
    ends, _ = ends_of(Cycle.first(stations=10, patience=2000), 7000, lambda done: 0)
    assert ends == [600, 1800, 3800, 5800]


def test_a_long_run_has_a_cooled_plan_as_soon_as_a_short_run_ends():
    raw = city(40)
    search = Search.start(morning_from(raw), Options(iterations=729_000))
    while search.iterations < 10_000:
        search.advance(0)
    assert search.plan().summary.cost <= 1.01 * plan_for(raw, iterations=5000).summary.cost

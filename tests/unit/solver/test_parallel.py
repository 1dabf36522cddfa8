import time

import pytest

import freesheet
from freesheet import Options
from freesheet.example import generate
from freesheet.solver.parallel import ParallelSearch, start_search
from freesheet.solver.search import Search
from tests.builders import morning_from
from tests.unit.solver.runs import city


def in_turns(morning, options):
    """The searches run one after another in this thread, from each exchange to the next."""
    searches = [Search.start(morning, options, number) for number in range(options.searches)]
    while live := [search for search in searches if not search.stop_reason]:
        for search in live:
            search.advance(1e9)
        if paused := [search for search in live if search.exchange]:
            leader = min(paused, key=lambda search: search.standing)
            checkpoint = leader.checkpoint()
            for search in paused:
                search.follow(None if search is leader else checkpoint)
    return [search.plan() for search in searches]


@pytest.mark.parametrize("method", ["integrated", "two-phase"])
def test_threads_give_the_best_plan_of_searches_that_take_turns_however_the_run_is_sliced(method):
    morning, options = morning_from(city(30)), Options(method=method, iterations=1200, searches=3, seed=4)
    search = start_search(morning, options)
    while not search.stop_reason:
        search.advance(0.001)

    assert search.plan() == min(in_turns(morning, options), key=lambda plan: plan.rank)
    assert (search.stop_reason, search.iterations, search.progress) == ("iterations", 3600, 1)


def test_a_search_follows_only_a_leader_that_is_ahead_of_it():
    morning, options = morning_from(city(30)), Options(iterations=3000, searches=2)
    searches = [Search.start(morning, options, number) for number in range(2)]
    for search in searches:
        search.advance(1e9)
    ahead, behind = sorted(searches, key=lambda search: search.standing)
    lead, lagging = ahead.standing, behind.checkpoint()
    assert lead < behind.standing

    behind.follow(ahead.checkpoint())
    ahead.follow(lagging)
    assert ahead.standing == behind.standing == lead


def test_a_time_limit_counts_the_time_in_which_no_search_runs(monkeypatch):
    search = ParallelSearch(morning_from(city(10)), Options(time_limit=3600, searches=2))
    plan, clock = Search.plan, time.perf_counter

    def plan_for_an_hour(*arguments):
        monkeypatch.setattr(time, "perf_counter", lambda: clock() + 3600)
        return plan(*arguments)

    monkeypatch.setattr(Search, "plan", plan_for_an_hour)
    search.interim_plan()
    assert not search.has_time_for_plan
    search.advance(0)
    assert search.stop_reason == "time_limit"


def test_the_library_tells_of_ever_better_plans_and_returns_the_best():
    instance, told = generate(20), []
    plan = freesheet.solve(instance, Options(time_limit=1, searches=2), on_plan=told.append)

    ranks = [each.rank for each in told]
    assert ranks and ranks == sorted(set(ranks), reverse=True)
    assert freesheet.judge(instance, plan).complete

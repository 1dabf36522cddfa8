import copy
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from freesheet.check import diagnose, report
from freesheet.model.clock import clock_of
from tests.builders import REFERENCE, morning_from, needs_reference
from tests.strategies import raw_instances, seeded
from tests.unit.check.plans import grown_plans, referee, schedule, trips_of, verdict

pytestmark = needs_reference

NAMES = sorted(path.name.removesuffix(".best.json") for path in REFERENCE.glob("instances/*.best.json"))


def known(name):
    return [
        json.loads((REFERENCE / "instances" / f"{name}{ending}").read_bytes())
        for ending in (".json", ".best.json")
    ]


def assert_agreement(raw, morning, raw_plan):
    theirs = referee().judge(raw, raw_plan)
    del theirs["faults"]
    assert verdict(morning, raw_plan).model_dump(include=set(theirs)) == theirs


def nudged(morning, raw_plan, random):
    """One small change, which may or may not break a rule."""
    changed = copy.deepcopy(raw_plan)
    trip = random.choice(trips_of(changed))
    stop = random.choice(trip["stops"])
    seconds = random.choice([-1, 1, -60, 600, morning.period, -morning.period])
    match random.randrange(6):
        case 0:
            trip["departs"] = clock_of(morning.moment(trip["departs"]) + seconds)
        case 1:
            stop["unloads"] = clock_of(morning.moment(stop["unloads"]) + seconds)
        case 2:
            stop["copies"] += random.choice([-1, 1, morning.unit, -morning.unit, -2 * stop["copies"]])
        case 3:
            stop["station"] = random.choice(morning.instance.stations).id
        case 4:
            trip["stops"].remove(stop)
        case 5:
            random.choice(changed["vehicles"])["trips"].append(trip)
    return changed


@seeded(150)
@given(raw_instances(4), st.randoms(use_true_random=True))
def test_the_judge_agrees_with_the_referee_on_good_and_broken_plans(raw, random):
    morning = morning_from(raw)
    for raw_plan in grown_plans(morning, random, attempts=8):
        assert_agreement(raw, morning, raw_plan)
        for _ in range(5 if raw_plan["vehicles"] else 0):
            assert_agreement(raw, morning, nudged(morning, raw_plan, random))


@pytest.mark.parametrize("name", NAMES)
@seeded(1)
@given(random=st.randoms(use_true_random=True))
def test_the_judge_agrees_with_the_referee_on_and_around_the_best_known_plan(name, random):
    raw, best = known(name)
    morning = morning_from(raw)
    for raw_plan in [best, *(nudged(morning, best, random) for _ in range(3))]:
        assert_agreement(raw, morning, raw_plan)


@pytest.mark.parametrize("name", NAMES)
def test_a_benchmark_instance_raises_no_alarm_and_its_bounds_lie_below_the_best_known_plan(name):
    raw, best = known(name)
    morning = morning_from(raw)
    diagnosis, plan = diagnose(morning), report(morning, schedule(best))
    assert diagnosis.shortfalls == diagnosis.warnings == []
    assert plan.bounds == diagnosis.bounds
    for figure in ("vehicles", "trips", "driving_minutes", "cost"):
        assert 0.25 <= getattr(plan.bounds, figure) / getattr(plan.summary, figure) <= 1


def test_the_best_vienna_plan_has_38_stops_at_risk_and_needs_at_least_14_vans():
    raw, best = known("vienna-212")
    plan = report(morning_from(raw), schedule(best))
    assert "38 of 393 stops" in plan.warnings[0].message
    assert plan.bounds.vehicles >= 14

import pytest

from freesheet.jobs.record import Job, ScenarioRecord, StudyRecord
from freesheet.model.verdict import Summary
from freesheet_api.studies.comparison import compare


def job(state="done", vans=None):
    figures = {"missed": 0, "undistributed": 0, "trips": 1, "stops": 1, "driving_minutes": 1, "cost": 1}
    best = vans and Summary(complete=True, vehicles=vans, **figures)
    return Job(stations=1, method="integrated", seed=0, state=state, best=best)


def compared(*groups):
    scenarios = [
        ScenarioRecord(name=str(at), jobs=[each.id for each in jobs]) for at, jobs in enumerate(groups)
    ]
    study = StudyRecord(label=None, name=None, priority="low", seeds=[0], scenarios=scenarios)
    return compare(study, [each for jobs in groups for each in jobs])


def test_each_scenario_is_set_against_the_first():
    study = compared([job(vans=19), job(vans=21)], [job(vans=18), job(vans=13), job(vans=14), job("failed")])
    results = study.scenarios[1].results
    assert dict(results.vehicles) == {
        "best": 13,
        "mean": 15,
        "worst": 18,
        "change": -5,
        "change_percent": -25,
    }
    assert (results.shortfall.change, results.shortfall.change_percent) == (0, None)


def test_without_a_plan_for_the_first_scenario_there_is_no_change():
    first, second = compared([job("queued")], [job(vans=3)]).scenarios
    assert first.results is None and second.results.vehicles.change is None


@pytest.mark.parametrize(
    ("states", "state"),
    [
        ("queued queued", "queued"),
        ("done queued", "running"),
        ("failed running", "running"),
        ("done done", "done"),
        ("done failed", "failed"),
    ],
)
def test_a_study_ends_when_all_its_jobs_have(states, state):
    assert compared([job(each) for each in states.split()]).state == state

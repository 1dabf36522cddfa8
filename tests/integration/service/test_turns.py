"""The test takes the worker's place, so that it can end a job at an exact moment of a turn."""

import pytest

from freesheet.jobs.store import GoneError
from freesheet_worker.turn import SupersededError, Turn

READS = {
    "checkpoint": Turn.checkpoint,
    "best plan": Turn.best_plan,
    "instance": lambda turn: turn.blob(turn.record.instance),
}
ENDS = {"deleted": ("DELETE", ""), "stopped": ("POST", "/stop")}


@pytest.fixture(scope="module")
def layout():
    return {"workers": 0}


@pytest.fixture
def turn(cluster):
    record = cluster.store.job(cluster.submit())
    with Turn(cluster.store, record.ticket, record.step) as turn:
        yield turn


@pytest.mark.parametrize("read", READS)
@pytest.mark.parametrize("end", ENDS)
def test_what_went_with_its_job_ends_the_turn_and_is_no_fault(cluster, turn, read, end):
    method, route = ENDS[end]
    cluster.client.request(method, f"/v1/jobs/{turn.record.job.id}{route}").raise_for_status()
    with pytest.raises(SupersededError):
        READS[read](turn)


def test_what_an_open_job_lacks_does_not_end_the_turn(turn):
    assert turn.checkpoint() == b""
    assert turn.best_plan() is None
    with pytest.raises(GoneError):
        turn.blob("no such digest")

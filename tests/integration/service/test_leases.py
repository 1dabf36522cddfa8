"""The test takes the worker's place, so that it can end a job at an exact moment of a lease."""

import pytest

from freesheet.jobs.store import GoneError
from freesheet_worker.lease import Lease, LeaseLostError

READS = {
    "checkpoint": Lease.checkpoint,
    "best plan": Lease.best_plan,
    "instance": Lease.instance,
}
ENDS = {"deleted": ("DELETE", ""), "stopped": ("POST", "/stop")}


@pytest.fixture(scope="module")
def layout():
    return {"workers": 0}


@pytest.fixture
def lease(cluster):
    record = cluster.store.job(cluster.submit())
    with Lease(cluster.store, record.ticket, record.step) as lease:
        yield lease


@pytest.mark.parametrize(
    ("end", "read"),
    [*(("deleted", read) for read in READS), ("stopped", "checkpoint"), ("stopped", "best plan")],
)
def test_what_went_with_its_job_ends_the_lease_and_is_no_fault(cluster, lease, read, end):
    method, route = ENDS[end]
    cluster.client.request(method, f"/v1/jobs/{lease.record.job.id}{route}").raise_for_status()
    with pytest.raises(LeaseLostError):
        READS[read](lease)


def test_what_an_open_job_lacks_does_not_end_the_lease(lease):
    assert lease.checkpoint() == b""
    assert lease.best_plan() is None
    with pytest.raises(GoneError):
        lease.blob("no such digest")

"""`freesheet submit` with a deadline, on a night when no worker runs."""

import socket
import time
from datetime import datetime, timedelta

import pytest

from freesheet.example import generate
from tests.stack import freesheet, wait_for


@pytest.fixture(scope="module")
def layout():
    return {"workers": 0}


@pytest.fixture
def morning(tmp_path):
    (tmp_path / "morning.json").write_text(generate(10).model_dump_json())
    return tmp_path / "morning.json"


def soon(seconds):
    return (datetime.now() + timedelta(seconds=seconds)).replace(microsecond=0)


def test_it_says_why_it_waits_gives_up_and_finds_its_first_try_when_run_again(cluster, morning):
    def nightly(due, *more):
        flags = ["--url", cluster.api.url, "--wait", "--time-limit", 0, "--idempotency-key", "tonight"]
        return freesheet("submit", morning, *flags, "--finish-by", f"{due:%H:%M:%S}", *more)

    due = soon(8)
    first = nightly(due, "--grace", 0.5)
    assert first.returncode == 1 and datetime.now() > due
    assert "Waiting: No worker is alive" in first.stderr and "no plan by the deadline" in first.stderr

    cluster.add_worker()
    [job] = cluster.client.get("/v1/jobs").json()["jobs"]
    wait_for(lambda: cluster.job(job["id"])["best"])
    again = nightly(due)
    assert again.returncode == 0 and job["id"] in again.stderr
    another_deadline = nightly(due + timedelta(hours=1))
    assert another_deadline.returncode == 2 and "Idempotency-Key" in another_deadline.stderr


def test_the_deadline_also_ends_the_wait_for_a_service_that_is_away(morning):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        began, url = time.monotonic(), f"http://127.0.0.1:{deaf.getsockname()[1]}"
        run = freesheet("submit", morning, "--url", url, "--wait", "--finish-by", soon(1), "--grace", 0)
    assert run.returncode == 1 and "cannot be reached" in run.stderr
    assert time.monotonic() - began < 100, "it would otherwise keep trying for ten minutes"

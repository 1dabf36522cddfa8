"""The first release, installed from the repository's history, and this one work on one Redis."""

import os
import subprocess
import sys

import pytest

from tests.builders import raw_instance
from tests.integration.service.cluster import ENDLESS, Cluster, rank
from tests.stack import ROOT, Api, Worker

RELEASE = "fcbe492"
OPTIONS = {"time_limit": 0.2, "seed": 3}


def git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True)


pytestmark = pytest.mark.skipif(
    not (ROOT / ".git").exists() or git("cat-file", "-e", RELEASE).returncode != 0,
    reason="the first release is not in this checkout's history",
)


@pytest.fixture(scope="module")
def old_path(tmp_path_factory):
    """Where it is installed. It shares this environment's libraries."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("installed")
    archive = git("archive", RELEASE, "pyproject.toml", "README.md", "shared", "services").stdout
    subprocess.run(["tar", "-x", "-C", source], input=archive, check=True)
    offline = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation", "--no-compile"]
    subprocess.run([sys.executable, "-m", "pip", "install", *offline, "--target", target, source], check=True)
    return target


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        yield cluster


@pytest.fixture(scope="module")
def old(cluster, old_path):
    """A client of the old API."""
    with Api(["api"], cluster.folder / "old-api.log", cluster.env | {"PYTHONPATH": old_path}) as api:
        assert "/v1/jobs/{id}/instance" not in api.client.get("/openapi.json").json()["paths"]
        yield api.client


def post(client, options=OPTIONS, **headers):
    answer = client.post("/v1/jobs", json={"instance": raw_instance(), "options": options}, headers=headers)
    return answer.raise_for_status().json()["id"]


def assert_both_apis_agree(cluster, old, job_id):
    job, seen = cluster.ended(job_id), old.get(f"/v1/jobs/{job_id}").raise_for_status().json()
    assert (seen["state"], rank(seen["best"])) == ("done", rank(job["best"]))
    for client in (old, cluster.client):
        assert rank(client.get(f"/v1/jobs/{job_id}/plan").json()["summary"]) == rank(job["best"])
        assert job_id in [each["id"] for each in client.get("/v1/jobs").json()["jobs"]]
        assert client.get(f"/v1/jobs/{job_id}/plan?format=csv").is_success
    return job


def test_a_new_worker_runs_the_jobs_of_both_apis_and_both_read_them(cluster, old):
    key = {"Idempotency-Key": "monday"}
    jobs = [post(old, **key), post(cluster.client)]
    for job_id in jobs:
        assert assert_both_apis_agree(cluster, old, job_id)["outlook"]
        assert cluster.client.get(f"/v1/jobs/{job_id}/instance").json()["name"] == "monday"
    assert post(cluster.client, **key) == jobs[0]


def test_the_old_api_stops_a_new_job_and_keeps_the_fields_that_it_does_not_know(cluster, old):
    job_id = cluster.submit({"time_limit": ENDLESS}, parent="0" * 32)
    cluster.searched(job_id, 0)
    assert old.post(f"/v1/jobs/{job_id}/stop").json()["stop_reason"] == "stopped"
    job = cluster.job(job_id)
    assert job["parent"] == "0" * 32 and job["outlook"]


@pytest.mark.skipif(
    not os.environ.get("FREESHEET_SLOW_TESTS"), reason="compiles the old solver; set FREESHEET_SLOW_TESTS=1"
)
def test_an_old_worker_runs_new_jobs_and_hands_them_over_but_never_ignores_a_new_field(
    cluster, old, old_path
):
    new_worker = cluster.workers[0]
    handed_over = cluster.submit({"time_limit": ENDLESS}, priority="low")
    before = cluster.searched(handed_over, 0.6)
    new_worker.stop()

    # Quicker to compile, and kept out of the user's cache, as its key does not cover the optimisation.
    quick = {"NUMBA_BOUNDSCHECK": 0, "NUMBA_OPT": 0, "FREESHEET_CACHE_DIR": cluster.folder / "old-cache"}
    env = cluster.env | {"PYTHONPATH": old_path} | quick
    with Worker(cluster.folder / "old-worker.log", env) as old_worker:
        old_worker.wait_until_ready(seconds=280)
        assert assert_both_apis_agree(cluster, old, post(cluster.client))["outlook"] is None
        refused = cluster.ended(cluster.submit(instance=raw_instance(uncertainty={"leg": 0.2})))
        assert (refused["state"], refused["best"]) == ("failed", None) and "uncertainty" in refused["error"]
        cluster.searched(handed_over, before["elapsed"] + 1)
        old_worker.stop()

    new_worker.start()
    cluster.searched(handed_over, cluster.job(handed_over)["elapsed"] + 1)
    cluster.client.post(f"/v1/jobs/{handed_over}/stop")
    assert rank(assert_both_apis_agree(cluster, old, handed_over)["best"]) <= rank(before["best"])

"""Every release must open what format 1 stored. format-1.json is never regenerated.

It holds the Redis commands that restore a job that is done, one that was cut off in a slice, a study
that is still queued, and an Idempotency-Key. Moments of expiry were moved far ahead.
"""

import base64
import json
from pathlib import Path

import pytest

from tests.integration.service.cluster import Cluster, rank

STORED = json.loads(Path(__file__).with_name("format-1.json").read_text())


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        restore = cluster.store.redis.pipeline()
        for command in STORED["commands"]:
            words = (base64.b64decode(word["base64"]) if isinstance(word, dict) else word for word in command)
            restore.execute_command(*words)
        restore.execute()
        yield cluster


def test_a_finished_job_reads_as_it_did_with_its_plan_history_and_events(cluster):
    then = STORED["done"]
    job = cluster.job(then["id"])
    assert job.pop("best").items() >= then["best"].items(), "a summary may have gained fields"
    assert job.items() >= {name: value for name, value in then.items() if name != "best"}.items()
    assert cluster.plan(then["id"])["summary"] == then["best"]
    assert cluster.client.get(f"/v1/jobs/{then['id']}/plan?format=csv").is_success
    assert len(cluster.client.get(f"/v1/jobs/{then['id']}/history").json()["plans"]) == then["plans"]
    assert cluster.events(then["id"])[-1][1] == "end"


def test_its_idempotency_key_still_finds_it(cluster):
    answer = cluster.client.post("/v1/jobs", json=STORED["request"], headers={"Idempotency-Key": "monday"})
    assert answer.json()["id"] == STORED["done"]["id"]


def test_a_job_that_was_cut_off_is_finished(cluster):
    then = STORED["running"]
    job = cluster.ended(then["id"])
    assert job["state"] == "done" and rank(job["best"]) <= rank(then["best"])


def test_a_queued_study_is_run(cluster):
    study = cluster.client.get(f"/v1/studies/{STORED['study']}?wait=60").json()
    assert study["state"] == "done" and all(scenario["results"] for scenario in study["scenarios"])
    assert len(cluster.client.get("/v1/jobs").json()["jobs"]) == 4

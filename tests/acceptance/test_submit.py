"""`freesheet submit` as cron runs it, and the demo."""

import json
import socket
import subprocess
import sys

import pytest

from freesheet.example import generate
from tests.builders import REFERENCE, needs_reference, raw_instance
from tests.stack import FREESHEET, ROOT, Process, Serve, environment, freesheet, wait_for

KEY = {"FREESHEET_API_KEY": "k3y"}


@pytest.fixture(scope="module")
def serve(tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("serve"), {"FREESHEET_API_KEYS": "k3y"}) as serve:
        yield serve


@pytest.fixture
def morning(tmp_path):
    path = tmp_path / "morning.json"
    path.write_text(generate(30).model_dump_json())
    return path


def submit(serve, *arguments, env=KEY):
    return freesheet("submit", *arguments, "--url", serve.url, env=env)


def test_waiting_rides_out_a_restart_and_a_crash_of_the_service(serve, morning, tmp_path):
    serve.stop()
    arguments = [
        morning,
        "--url",
        serve.url,
        "--wait",
        "--time-limit",
        2,
        "--label",
        "night",
        "-o",
        tmp_path / "plan.json",
    ]
    with Process([*FREESHEET, "submit", *arguments], tmp_path / "submit.log", KEY) as client:
        wait_for(lambda: "Trying again" in client.log.read_text())
        serve.start()
        wait_for(lambda: any(job["best"] for job in serve.client.get("/v1/jobs?label=night").json()["jobs"]))
        serve.kill()
        serve.start()
        assert client.popen.wait(90) == 0

    [job] = serve.client.get("/v1/jobs?label=night").json()["jobs"]
    assert json.loads((tmp_path / "plan.json").read_text())["summary"] == job["best"]


def test_without_waiting_it_prints_the_id_that_the_next_night_can_start_from(serve, morning):
    first = submit(
        serve, morning, "--iterations", 2000, "--priority", "high", "--finish-by", "2999-01-01T03:30Z"
    )
    job = serve.client.get(f"/v1/jobs/{first.stdout.strip()}?wait=60").json()
    assert (first.returncode, job["priority"], job["finish_by"]) == (0, "high", "2999-01-01T03:30:00Z")

    second = submit(serve, morning, "--wait", "--iterations", 0, "--start-from", job["id"])
    assert json.loads(second.stdout)["summary"]["cost"] <= job["best"]["cost"]


def test_the_next_night_can_keep_the_rounds_of_a_plan_or_a_job(serve, morning, tmp_path):
    first = submit(serve, morning, "--iterations", 0, "--label", "rounds", "-o", tmp_path / "yesterday.json")
    [job] = serve.client.get("/v1/jobs?label=rounds").json()["jobs"]
    assert first.returncode == 0
    for start in (tmp_path / "yesterday.json", job["id"]):
        job_id = submit(
            serve, morning, "--iterations", 0, "--start-from", start, "--keep-rounds"
        ).stdout.strip()
        assert (
            len(serve.client.get(f"/v1/jobs/{job_id}/instance").json()["rounds"]) == job["best"]["vehicles"]
        )


def test_a_shortfall_exits_with_3(serve, tmp_path):
    (tmp_path / "late.json").write_text(
        json.dumps(raw_instance(production=[{"at": "07:00", "copies": 3300}]))
    )
    run = submit(serve, tmp_path / "late.json", "--wait", "--time-limit", 0)
    assert run.returncode == 3 and json.loads(run.stdout)["shortfalls"]


def test_what_the_service_refuses_exits_with_2_and_a_wrong_key_with_1(serve, morning):
    refused = submit(serve, morning, "--time-limit", 10**6)
    assert refused.returncode == 2 and "FREESHEET_MAX_TIME_LIMIT" in refused.stderr
    stranger = submit(serve, morning, env={"FREESHEET_API_KEY": "wrong"})
    assert stranger.returncode == 1 and "FREESHEET_API_KEY" in stranger.stderr


def test_a_service_that_stays_away_exits_with_1(morning):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        run = freesheet(
            "submit", morning, "--url", f"http://127.0.0.1:{deaf.getsockname()[1]}", "--retry-for", 0.3
        )
    assert (run.returncode, run.stdout) == (1, "") and "cannot be reached" in run.stderr


@needs_reference
def test_the_referee_calls_the_services_plan_for_vienna_complete(serve, tmp_path):
    instance, plan = REFERENCE / "instances" / "vienna-212.json", tmp_path / "plan.json"
    assert submit(serve, instance, "--time-limit", 1, "-o", plan).returncode == 0
    referee = subprocess.run([sys.executable, REFERENCE / "referee.py", instance, plan], capture_output=True)
    assert json.loads(referee.stdout)["complete"]


def test_the_demo_writes_a_complete_plan_and_stops_what_it_started(tmp_path):
    command = [sys.executable, ROOT / "examples" / "demo.py", "--seconds", "1", "--out", tmp_path / "out"]
    (tmp_path / "temp").mkdir()
    # Its output is a pipe that every process it starts inherits, so this returns only when all have ended.
    run = subprocess.run(
        command, env=environment({"TMPDIR": tmp_path / "temp"}), capture_output=True, text=True
    )

    assert (run.returncode, run.stderr) == (0, "")
    summary = json.loads((tmp_path / "out" / "plan.json").read_text())["summary"]
    assert summary["complete"] and f"complete: {summary['vehicles']} vans" in run.stdout
    assert "a usual morning loses" in run.stdout
    assert list((tmp_path / "temp").iterdir()) == []

"""`freesheet serve`, `api` and `worker` as an operator meets them."""

import os
import signal
import stat

import psutil
import pytest

from tests.integration.service.cluster import ENDLESS, city, rank
from tests.integration.service.servers import redis_server
from tests.stack import Serve, free_port, freesheet, is_gone, wait_for


@pytest.fixture(scope="module")
def module_serve(tmp_path_factory):
    with Serve(tmp_path_factory.mktemp("serve")) as serve:
        yield serve


@pytest.fixture
def serve(module_serve):
    return module_serve if module_serve.running else module_serve.start()


def submit(serve, time_limit):
    request = {"instance": city(), "options": {"time_limit": time_limit}}
    return serve.client.post("/v1/jobs", json=request).raise_for_status().headers["Location"]


def once(serve, path, holds):
    return wait_for(lambda: (job := serve.client.get(path).json()).get("best") and holds(job) and job)


def listening(serve):
    sockets = (each for process in serve.family() for each in process.net_connections("inet"))
    return {tuple(each.laddr) for each in sockets if each.status == psutil.CONN_LISTEN}


def test_it_listens_on_loopback_alone_and_its_redis_is_private(serve):
    assert listening(serve) == {("127.0.0.1", serve.port)}
    for path in (serve.data, serve.data / "valkey.sock"):
        assert stat.S_IMODE(path.stat().st_mode) == 0o700


def test_a_second_serve_is_refused_the_same_folder_or_port(serve, tmp_path):
    same_folder = freesheet("serve", "--port", 0, "--data-dir", serve.data)
    assert same_folder.returncode == 1 and "in use by another" in same_folder.stderr
    same_port = freesheet("serve", "--port", serve.port, "--data-dir", tmp_path)
    assert same_port.returncode == 1 and "--port" in same_port.stderr
    assert serve.client.get("/readyz").is_success


def test_each_child_that_dies_is_started_again(serve):
    path = submit(serve, 2)
    once(serve, path, lambda job: job["elapsed"] > 0.5)
    supervisor, *others = serve.family()
    for child in supervisor.children():
        child.kill()

    once(serve, path, lambda job: job["state"] == "done")
    assert len(supervisor.children()) == 4
    wait_for(lambda: all(map(is_gone, others)))


def test_a_frozen_worker_is_replaced(serve):
    [worker] = [child for child in serve.family()[0].children() if "worker" in child.cmdline()]
    once(serve, submit(serve, 1.5), lambda job: job["state"] == "done")
    frozen = [worker, *worker.children()]
    for process in frozen:
        process.suspend()
    once(serve, submit(serve, 0), lambda job: job["state"] == "done")
    assert all(map(is_gone, frozen)) and "The worker is frozen" in serve.log.read_text()


def test_jobs_survive_kill_9_of_everything_at_once(serve):
    running = submit(serve, 2)
    before = once(serve, running, lambda job: job["elapsed"] > 0.5)
    just_accepted = submit(serve, 0)
    serve.kill()

    serve.start()
    after = once(serve, running, lambda job: job["state"] == "done")
    assert rank(after["best"]) <= rank(before["best"]) and after["stop_reason"] == "time_limit"
    once(serve, just_accepted, lambda job: job["state"] == "done")
    assert serve.client.get(f"{running}/events").text.count("event: end") == 1


def test_kill_9_of_serve_alone_leaves_no_orphan(serve):
    family = serve.family()
    serve.popen.kill()
    serve.popen.wait()
    assert len(family) > 5
    wait_for(lambda: all(map(is_gone, family)))


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_ends_everything_and_the_job_goes_on_at_the_next_start(tmp_path, number):
    # Too long for a socket's path, and unfit for a URL.
    with Serve(tmp_path / ("a folder ?#" * 10)) as serve:
        path = submit(serve, ENDLESS)
        before, family = once(serve, path, lambda job: job["elapsed"] > 0.2), serve.family()
        with serve.client.stream("GET", f"{path}/events"):  # an open stream must not hold it up
            os.kill(serve.popen.pid, number)
            assert serve.popen.wait(60) == 0
        wait_for(lambda: all(map(is_gone, family)))
        assert [entry for entry in serve.entries() if entry["level"] != "INFO"] == []

        if number == signal.SIGTERM:
            serve.start()
            assert once(serve, path, lambda job: job["elapsed"] > before["elapsed"] + 1)["attempts"] == 0
            serve.stop()


def test_with_a_redis_url_it_starts_no_server_of_its_own(tmp_path):
    redis = redis_server(tmp_path)
    redis.start()
    try:
        with Serve(tmp_path, {"FREESHEET_REDIS_URL": redis.url}) as serve:
            job = once(serve, submit(serve, 0), lambda job: job["state"] == "done")
            assert redis.client.keys(f"*{job['id']}") and not serve.data.exists()
    finally:
        redis.close()


@pytest.mark.parametrize("command", ["api", "worker"])
def test_api_and_worker_never_guess_where_redis_is(command):
    run = freesheet(command)
    assert run.returncode == 2 and "FREESHEET_REDIS_URL: is not set" in run.stderr


def test_listening_elsewhere_without_keys_is_refused(tmp_path):
    run = freesheet("serve", "--host", "0.0.0.0", "--port", free_port(), "--data-dir", tmp_path)
    assert run.returncode == 2 and "FREESHEET_API_KEYS" in run.stderr


def test_a_setting_that_a_child_refuses_ends_serve(tmp_path):
    run = freesheet("serve", "--port", 0, "--data-dir", tmp_path, env={"FREESHEET_TILE_URL": "nonsense"})
    assert run.returncode == 2 and "FREESHEET_TILE_URL" in run.stderr

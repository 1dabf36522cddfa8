"""Redis dies or fills up, and the service recovers by itself."""

from freesheet.jobs import keys
from tests.integration.service.cluster import ENDLESS
from tests.integration.service.servers import PASSWORD
from tests.stack import wait_for


def assert_unavailable(answer):
    assert (answer.status_code, answer.headers["Content-Type"]) == (503, "application/problem+json")
    assert int(answer.headers["Retry-After"]) > 0


def test_jobs_survive_kill_9_of_redis_while_the_api_answers_503(cluster):
    running = cluster.submit({"time_limit": 2}, priority="high")
    before = cluster.searched(running, 0.5)
    queued = cluster.submit()
    cluster.redis.kill()

    for path in (f"/v1/jobs/{running}", f"/v1/jobs/{running}/plan", f"/v1/jobs/{running}/events", "/readyz"):
        assert_unavailable(cluster.client.get(path))
    assert_unavailable(cluster.post())
    assert cluster.client.get("/healthz").status_code == 200
    assert cluster.metric("freesheet_redis_up") == 0
    wait_for(lambda: "waits for Redis" in cluster.workers[0].log.read_text())

    cluster.redis.start()
    cluster.assert_ends_once(running, before)
    cluster.assert_ends_once(queued)
    assert cluster.client.get("/readyz").status_code == 200


def test_an_idle_worker_consumes_and_the_api_listens_again_after_redis_restarts(cluster):
    cluster.redis.kill()
    cluster.redis.start()
    cluster.assert_ends_once(cluster.submit())
    wait_for(lambda: cluster.store.redis.pubsub_channels() == [keys.CHANGES.encode()])


def test_jobs_survive_the_loss_of_all_messages(cluster):
    cluster.workers[0].stop()
    jobs = [cluster.submit() for _ in range(3)]
    assert cluster.store.redis.delete(*cluster.store.redis.keys("freesheet:lane:*"))
    cluster.workers[0].start()
    for job_id in jobs:
        cluster.assert_ends_once(job_id)


def test_a_nearly_full_redis_refuses_new_jobs_and_finishes_the_accepted_ones(cluster):
    redis = cluster.store.redis
    redis.set("ballast", bytes(40_000_000))
    job_id = cluster.submit({"time_limit": 1})
    redis.config_set("maxmemory", int(redis.info("memory")["used_memory"] * 1.08))
    try:
        assert_unavailable(cluster.post())
        assert_unavailable(cluster.client.get("/readyz"))
        cluster.assert_ends_once(job_id)
        redis.delete("ballast")
        wait_for(lambda: cluster.post().status_code == 202)
    finally:
        redis.config_set("maxmemory", 0)


def test_a_full_redis_still_gives_out_plans_and_deletes_jobs(cluster):
    done = cluster.ended(cluster.submit())
    running = cluster.submit({"time_limit": ENDLESS})
    before = cluster.searched(running, 0.1)
    cluster.store.redis.config_set("maxmemory", 1)
    try:
        assert_unavailable(cluster.post())
        assert cluster.plan(done["id"])["summary"] == done["best"]
        assert cluster.client.delete(f"/v1/jobs/{done['id']}").status_code == 204
        assert not cluster.store.redis.exists(keys.plan(done["id"]))
        wait_for(lambda: any("maxmemory" in entry["message"] for entry in cluster.workers[0].entries()))
    finally:
        cluster.store.redis.config_set("maxmemory", 0)
    cluster.searched(running, before["elapsed"] + 1.5)


def test_the_password_of_redis_reaches_no_log(cluster):
    cluster.redis.kill()
    worker = cluster.workers[0]
    wait_for(lambda: "Cannot connect to redis://" in worker.log.read_text())
    cluster.redis.start()
    assert PASSWORD not in worker.log.read_text() + cluster.api.log.read_text()


def test_a_worker_warns_of_a_redis_that_could_forget(cluster):
    assert "can be lost" not in cluster.workers[0].log.read_text()
    cluster.store.redis.config_set("appendonly", "no", "maxmemory-policy", "allkeys-lru")
    log = cluster.add_worker().log.read_text()
    assert "appendonly off" in log and "not noeviction" in log

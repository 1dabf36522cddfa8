"""Runs many short jobs under kills and faults, and finds the longest time that any of them stood still."""

import json
import math
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

import httpx

from benchmarks.service.faults import Faults, faulty_service
from benchmarks.service.measures import Figure
from freesheet.example import generate
from freesheet.model.instance import Instance

JOBS = 1000
_JOBS_PER_FAULT = 45
_AT_ONCE = 8  # few, so that waiting for a turn is a small part of standing still
_GIVE_UP_SECONDS = 300
_TARGET_SECONDS = 60


class _Soak:
    def __init__(self, faults: Faults, jobs: int) -> None:
        self._faults, self._jobs = faults, jobs
        self._http = httpx.Client(base_url=faults.cluster.api.url, timeout=10, trust_env=False)
        self._begun = 0
        self._over = threading.Event()
        self.injected = 0

    def run(self) -> list[tuple[dict[str, Any], float]]:
        """Each job as it ended, with its longest standstill."""
        with ThreadPoolExecutor(_AT_ONCE + 1) as threads:
            injecting = threads.submit(self._inject)
            try:
                results = list(threads.map(self._follow, range(self._jobs)))
            finally:
                self._over.set()
            injecting.result()
        return results

    def undelivered(self, job_ids: list[str]) -> int:
        """How many of these jobs' webhooks have not arrived after a minute."""
        gives_up = time.monotonic() + _TARGET_SECONDS
        while job_ids and time.monotonic() < gives_up:
            jobs = {job_id: self._ask("GET", f"/v1/jobs/{job_id}") for job_id in job_ids}
            job_ids = [job_id for job_id, job in jobs.items() if job.get("webhook") != "delivered"]
            time.sleep(0.5)
        return len(job_ids)

    def _inject(self) -> None:
        """Spread over the jobs: every kind of fault at least once, unless the jobs run out first."""
        rounds = max(1, round(self._jobs / _JOBS_PER_FAULT / len(self._faults.shuffled())))
        faults = [fault for _ in range(rounds) for fault in self._faults.shuffled()]
        for number, fault in enumerate(faults, 1):
            while self._begun < self._jobs * number / (len(faults) + 2):
                if self._over.wait(0.05):
                    return
            print(f"Job {self._begun}: {fault.__name__}", file=sys.stderr)
            fault()
            self.injected += 1

    def _follow(self, number: int) -> tuple[dict[str, Any], float]:
        """As a client sees it: the time until the job is accepted counts as standing still, too."""
        self._begun = max(self._begun, number)
        request = {
            "instance": json.loads(generate(20, number).model_dump_json()),
            "options": {"time_limit": 1} if number % 20 == 0 else {"iterations": 200},
            "webhook": self._faults.webhook + ("/slow" if _has_slow_receiver(number) else "/"),
        }
        job: dict[str, Any] = {}
        seen, moved, longest = None, time.monotonic(), 0.0
        while job.get("state") not in ("done", "failed") and longest < _GIVE_UP_SECONDS:
            if job:
                job = self._ask("GET", f"/v1/jobs/{job['id']}?wait=0.5") or job
            else:
                job = self._ask("POST", "/v1/jobs", json=request, headers={"Idempotency-Key": str(number)})
            longest = max(longest, time.monotonic() - moved)
            if job and (now := (job["stage"], job["elapsed"], job["plans"])) != seen:
                seen, moved = now, time.monotonic()
        return job, longest

    def _ask(self, method: str, path: str, **arguments: Any) -> dict[str, Any]:
        """Empty, after a pause, if the service does not answer with success."""
        with suppress(httpx.HTTPError):
            return dict(self._http.request(method, path, **arguments).raise_for_status().json())
        time.sleep(0.25)
        return {}


def _has_slow_receiver(number: int) -> bool:
    return number % 25 == 1


def soak(_: Instance, scale: float) -> Iterator[Figure]:
    jobs = math.ceil(JOBS * scale)
    with (
        tempfile.TemporaryDirectory(prefix="freesheet-soak-") as folder,
        faulty_service(Path(folder)) as faults,
    ):
        began, run = time.monotonic(), _Soak(faults, jobs)
        results = run.run()
        seconds = time.monotonic() - began
        prompt = [
            job["id"] for number, (job, _) in enumerate(results) if job and not _has_slow_receiver(number)
        ]
        missing = run.undelivered(prompt)
    done = sum(job.get("state") == "done" and bool(job["best"]) for job, _ in results)
    longest = max(standstill for _, standstill in results)
    yield Figure(
        f"Jobs that end with a plan, under {run.injected} faults",
        f"{done} of {jobs}, in {seconds:.0f} s",
        "all",
        done == jobs,
    )
    yield Figure(
        "The longest that one stood still",
        f"{longest:.1f} s",
        f"{_TARGET_SECONDS} s",
        longest < _TARGET_SECONDS,
    )
    yield Figure(
        "Webhooks delivered beside a receiver that never finishes",
        f"{len(prompt) - missing} of {len(prompt)}",
        "all",
        not missing,
    )

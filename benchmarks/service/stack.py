"""A `freesheet serve` with its default settings, for one measurement."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import httpx
import psutil

LONGEST_WAIT = 900  # seconds, for anything: a benchmark must end


@dataclass
class Service:
    client: httpx.Client
    process: psutil.Process

    def submit(self, route: str, **request: Any) -> str:
        return self.client.post(f"/v1/{route}", json=request).raise_for_status().headers["Location"]

    def ended(self, path: str) -> Any:
        for _ in range(LONGEST_WAIT // 60):
            found = self.client.get(path, params={"wait": 60}).raise_for_status().json()
            if found["state"] in ("done", "failed"):
                return found
        raise TimeoutError(path)

    def search_megabytes(self) -> float:
        """The resident memory of the worker's largest pool child."""
        [worker] = [child for child in self.process.children() if "worker" in child.cmdline()]
        return max(child.memory_info().rss for child in worker.children()) / 2**20

    def api_megabytes(self) -> float:
        """The resident memory of the API with its pool processes."""
        [api] = [child for child in self.process.children() if "api" in child.cmdline()]
        return sum(each.memory_info().rss for each in (api, *api.children())) / 2**20


@contextmanager
def serving(workers: int) -> Iterator[Service]:
    env = {name: value for name, value in os.environ.items() if not name.startswith("FREESHEET_")}
    env.update(FREESHEET_LOG_LEVEL="WARNING", FREESHEET_CACHE_DIR=os.environ.get("FREESHEET_CACHE_DIR", ""))
    with tempfile.TemporaryDirectory(prefix="freesheet-benchmark-") as folder:
        arguments = ["serve", "--port=0", f"--workers={workers}", f"--data-dir={folder}"]
        process = subprocess.Popen(
            [sys.executable, "-m", "freesheet_cli", *arguments], env=env, stdout=subprocess.PIPE
        )
        try:
            assert process.stdout
            url = process.stdout.readline().split()[-1].decode()
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
                _await_workers(client)
                yield Service(client, psutil.Process(process.pid))
        finally:
            process.terminate()
            process.communicate()


def _await_workers(client: httpx.Client) -> None:
    for _ in range(LONGEST_WAIT * 5):
        if client.get("/readyz").is_success:
            return
        time.sleep(0.2)
    raise TimeoutError("no worker came up")

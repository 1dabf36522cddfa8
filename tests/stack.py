"""Real processes for tests: `freesheet serve`, or the API, the workers and a Redis each on its own."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import httpx
import psutil

from freesheet.solver.search import compile_kernels

FREESHEET = (sys.executable, "-m", "freesheet_cli")
ROOT = Path(__file__).resolve().parents[1]

#: Short, so that a test sees many slices and a quick recovery; long enough for a busy machine.
QUICK = {"FREESHEET_SLICE_SECONDS": "0.5", "FREESHEET_LEASE_SECONDS": "3", "FREESHEET_SWEEP_SECONDS": "0.2"}


def wait_for(condition, seconds=60):
    """The condition's first true value. A service that is not answering yet counts as false."""
    gives_up = time.monotonic() + seconds
    while True:
        with suppress(httpx.TransportError):
            if found := condition():
                return found
        assert time.monotonic() < gives_up, f"not within {seconds} s"
        time.sleep(0.03)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def environment(settings):
    """None of the developer's own settings, which could point at a real service."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("FREESHEET_") or name == "FREESHEET_CACHE_DIR"
    }
    return inherited | {name: str(value) for name, value in settings.items()}


def freesheet(*arguments, env=None, **options):
    """Run a command to its end."""
    command = [*FREESHEET, *map(str, arguments)]
    return subprocess.run(command, env=environment(env or {}), capture_output=True, text=True, **options)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@cache
def _compiled():
    """Here and once, so that no worker spends a test's patience on it."""
    compile_kernels()


class Process:
    """A command that runs in the background and can be started again. Its output goes to `log`."""

    def __init__(self, command, log, env=None, folder=ROOT):
        self.command, self.log, self.env, self.folder = list(map(str, command)), Path(log), env or {}, folder
        self.popen = None

    def __enter__(self):
        try:
            return self.start()
        except BaseException:
            self.kill()
            raise

    def __exit__(self, kind, *_):
        self.kill()
        if kind:
            print(self.log.read_text()[-5000:])

    def start(self):
        with self.log.open("ab") as output:
            self.popen = subprocess.Popen(
                self.command,
                env=environment(self.env),
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        return self

    @property
    def running(self):
        return self.popen is not None and self.popen.poll() is None

    def family(self):
        """The process and all below it."""
        if not self.running:
            return []
        own = psutil.Process(self.popen.pid)
        return [own, *own.children(recursive=True)]

    def signal_all(self, number):
        family = self.family()
        for process in family:
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)
        return family

    def stop(self):
        """SIGTERM; returns the exit code."""
        self.popen.terminate()
        return self.popen.wait(60)

    def kill(self):
        """kill -9 of the process and all below it."""
        family = self.signal_all(signal.SIGKILL)
        if self.popen:
            self.popen.wait()
        wait_for(lambda: all(map(is_gone, family)))

    def restart(self):
        self.stop()
        return self.start()

    def entries(self):
        """What it has logged so far."""
        lines = self.log.read_text().splitlines()
        return [json.loads(line) for line in lines if line.startswith("{") and line.endswith("}")]


class Api(Process):
    """Something that answers HTTP. `client` carries the first of its keys."""

    ready_at = "/healthz"

    def __init__(self, arguments, log, env=None, launcher=FREESHEET):
        self.port = free_port()
        super().__init__([*launcher, *arguments, "--port", self.port], log, env)
        self.url = f"http://127.0.0.1:{self.port}"
        key = self.env.get("FREESHEET_API_KEYS", "").split(",")[0]
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        self.client = httpx.Client(base_url=self.url, headers=headers, timeout=90, trust_env=False)

    def start(self):
        super().start()
        wait_for(lambda: not self.running or self.client.get(self.ready_at).is_success, 120)
        assert self.running, self.log.read_text()
        return self


class Serve(Api):
    """`freesheet serve`, ready for jobs. `start` after `stop` or `kill` keeps its port and its data."""

    ready_at = "/readyz"

    def __init__(self, folder, env=None, workers=1):
        _compiled()
        self.data = Path(folder) / "data"
        Path(folder).mkdir(parents=True, exist_ok=True)
        arguments = ["serve", "--workers", workers, "--data-dir", self.data]
        super().__init__(arguments, Path(folder) / "serve.log", QUICK | (env or {}))


class Worker(Process):
    def __init__(self, log, env, concurrency=1, launcher=FREESHEET):
        _compiled()
        super().__init__([*launcher, "worker", "--concurrency", concurrency], log, env)

    def wait_until_ready(self, seconds=120):
        def is_ready():
            assert self.running, self.log.read_text()
            own = (entry for entry in self.entries() if entry["process"] == self.popen.pid)
            return any(entry["message"].startswith("Ready") for entry in own)

        wait_for(is_ready, seconds)
        return self

"""Keeps child processes running, and lets none of them outlive this one."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

log = logging.getLogger(__name__)

# The children share a process group with this script, whose input is a pipe from us. However we end, even
# by kill -9, the pipe closes and it kills the group. The group also keeps Ctrl-C from them: we stop them
# in order.
_WATCHDOG = ("/bin/sh", "-c", "trap '' INT TERM HUP; read -r _; kill -KILL 0")

_SETTLED_SECONDS = 10  # a child that lived this long is started again at once
_LONGEST_PAUSE = 10


@dataclass
class Child:
    name: str
    command: Sequence[str]
    env: Mapping[str, str] | None = None
    folder: Path | None = None
    inherits: Sequence[int] = ()  # file descriptors
    stop_seconds: float = 10

    process: subprocess.Popen[bytes] | None = None
    started: float = 0
    pause: float = 0
    restart_at: float | None = None

    @property
    def exit_code(self) -> int | None:
        return self.process.poll() if self.process else None

    @property
    def alive(self) -> bool:
        return self.process is not None and self.exit_code is None


class Supervisor:
    def __init__(self) -> None:
        self._watchdog = Child("watchdog", _WATCHDOG)
        self._children: list[Child] = []
        self._group = 0

    def __enter__(self) -> Self:
        self.start(self._watchdog)
        return self

    def __exit__(self, *_: object) -> None:
        """Last started, first stopped: Redis stays until the workers have handed their jobs back."""
        for child in reversed(self._children[1:]):
            _stop(child)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._group, signal.SIGKILL)  # the watchdog, and whatever a killed child left behind
        _stop(self._watchdog)

    def start(self, child: Child) -> None:
        self._children.append(child)
        self._spawn(child)

    def revive(self) -> None:
        """Start again each child that has died, more slowly if it keeps dying."""
        now = time.monotonic()
        for child in self._children:
            if child.process is None or child.alive:
                continue
            if child.restart_at is None:
                settled = now - child.started > _SETTLED_SECONDS
                child.pause = 0 if settled else min(2 * child.pause + 0.25, _LONGEST_PAUSE)
                child.restart_at = now + child.pause
                log.error("The %s ended with %d; starting it again", child.name, child.process.returncode)
            if now >= child.restart_at:
                self._spawn(child)

    def _spawn(self, child: Child) -> None:
        if not any(each.alive for each in self._children):
            self._group = 0  # it went with its last member
        child.process = subprocess.Popen(
            child.command,
            stdin=subprocess.PIPE if child is self._watchdog else subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            env=child.env,
            cwd=child.folder,
            pass_fds=child.inherits,
            process_group=self._group,
        )
        self._group = self._group or child.process.pid
        child.started, child.restart_at = time.monotonic(), None


def _stop(child: Child) -> None:
    if child.process is None:
        return
    child.process.terminate()
    try:
        child.process.wait(child.stop_seconds)
    except subprocess.TimeoutExpired:
        log.warning("The %s did not stop within %d s; killing it", child.name, child.stop_seconds)
        child.process.kill()
        child.process.wait()

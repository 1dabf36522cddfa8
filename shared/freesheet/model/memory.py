"""Refuses a morning that cannot fit in memory, before the work on it begins."""

import os
import resource
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from freesheet.model.errors import Fault, InputError

_BYTES_PER_LEG = 20  # the matrix of driving times, and the copies of it that the bounds and the search hold
_PROGRAM_BYTES = 700_000_000  # the address space of Python, its libraries and the compiled solver
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def require_memory(stations: int) -> None:
    """Raise `InputError` if the driving times among so many stations are too much for this process."""
    limit = min(_limits())
    program = min(_PROGRAM_BYTES, limit // 2)  # a small limit must still admit a small morning
    needed = program + _BYTES_PER_LEG * (stations + 1) ** 2
    if needed > limit:
        most = int(((limit - program) / _BYTES_PER_LEG) ** 0.5) - 1
        message = (
            f"{stations:,} stations need about {needed / 1e9:,.1f} GB of memory, but this process may use "
            f"{limit / 1e9:,.1f} GB, which is enough for {most:,}; allow more memory or split the morning"
        )
        raise InputError([Fault(field="stations", message=message)])


def _limits() -> Iterator[int]:
    """In bytes: the machine's memory, and whatever `ulimit` or a container allows of it."""
    yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            yield limit
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):  # no such file, or it says "max"
            yield int(Path(path).read_text())

"""Repairs the embedded server's append-only file, whose end a power cut can leave as zeros or garbage."""

import logging
import re
import shutil
import subprocess
from datetime import UTC, datetime
from pathlib import Path

log = logging.getLogger(__name__)

_END_OF_TRANSACTION = b"\r\nEXEC\r\n"


class DamagedError(Exception):
    """Cutting off the damage would lose work that the service has acknowledged, so a person must decide."""


def repair(folder: Path, server: str) -> bool:
    """Cut a damaged end off the newest append-only file, after copying it. Returns whether there was one."""
    files = (folder / "appendonlydir").glob("*.incr.aof")
    newest = max(files, key=lambda path: int(path.name.split(".")[-3]), default=None)
    if newest is None or (sound := _sound_bytes(newest, server)) is None:
        return False
    with newest.open("rb") as file:
        file.seek(sound)
        rest = file.read()
    # Every write is on disk before it is answered, so a power cut can tear the last transaction only.
    if rest.count(_END_OF_TRANSACTION) > 1:
        raise DamagedError(
            f"{newest} is damaged at byte {sound:,}, before its end. Restore a backup; or copy the file and "
            f"give up all that was stored after that place, with: truncate -s {sound} '{newest}'"
        )
    copy = folder / f"{newest.name}.damaged-{datetime.now(UTC):%Y%m%dT%H%M%S.%f}"
    try:
        shutil.copyfile(newest, copy)
    except OSError as error:
        copy.unlink(missing_ok=True)
        raise DamagedError(f"{newest} has a damaged end, and no copy can be kept: {error.strerror}") from None
    with newest.open("r+b") as file:
        file.truncate(sound)
    log.warning(
        "Cut %d damaged bytes, as from a power cut, off the end of the append-only file. Its copy is %s",
        len(rest),
        copy,
    )
    return True


def _sound_bytes(path: Path, server: str) -> int | None:
    """How far the file can be read, or None if all of it can. Under this name the server checks files."""
    check = subprocess.run(["valkey-check-aof", path], executable=server, capture_output=True, check=False)
    found = re.search(rb"ok_up_to=(\d+)", check.stdout)
    return int(found[1]) if check.returncode and found else None

"""Where things are kept that can be made again: compiled kernels and road times."""

import os
import tempfile
from functools import cache
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """`FREESHEET_CACHE_DIR` or the user's cache folder; a temporary one where that cannot be written."""
    folder = Path(os.environ.get("FREESHEET_CACHE_DIR") or platformdirs.user_cache_dir("freesheet"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            return folder
    except OSError:
        return Path(_temporary_folder().name)


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    # Never a fixed name under /tmp: numba runs what it finds in its cache, and another user could fill it.
    return tempfile.TemporaryDirectory(prefix="freesheet-")

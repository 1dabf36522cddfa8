"""How kernels are compiled and cached.

Kernels run without numba's reference counting, which would otherwise cost more than the work itself whenever
a tuple of arrays is passed on. So a kernel cannot allocate: it works in the arrays that it is given.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from freesheet.model.folders import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

Array = NDArray[Any]
Record = Any  # one element of a structured array; kernels reach its fields as attributes


def _build_stamp() -> str:
    sources = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        sources.update(path.read_bytes())
    return sources.hexdigest()[:16]


#: Names this build. numba's own cache misses an edit to a callee in another file; this does not.
BUILD = _build_stamp()
KERNEL_FOLDER = cache_folder() / "kernels" / (f"{BUILD}-checked" if numba.config.BOUNDSCHECK else BUILD)

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It is cached on disk with all that it calls."""
    hosts_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(KERNEL_FOLDER)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = hosts_folder


def routine(function: Function) -> Function:
    """A compiled function that only compiled code may call."""
    return cast(Function, _internal(function))


def inlined(function: Function) -> Function:
    """A small routine on a hot path."""
    return cast(Function, _internal(function, forceinline=True))


def _internal(function: Callable[..., Any], **options: bool) -> Any:
    # With `njit`, a routine would be compiled once more for each constant that it is called with.
    return numba.extending.register_jitable(no_cpython_wrapper=True, **_OPTIONS, **options)(function)


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)

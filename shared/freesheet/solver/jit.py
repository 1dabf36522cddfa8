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
from numba.core.registry import CPUDispatcher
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

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True, "no_rewrites": True}


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It is cached on disk with all that it calls."""
    hosts_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(KERNEL_FOLDER)
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = hosts_folder


class _Routine(CPUDispatcher):  # type: ignore[misc]
    """Takes every whole number as 64 bits. `njit` compiles a variant for each width and each constant."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        plain = (numba.types.unliteral(kind) for kind in arguments)
        wide = tuple(numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in plain)
        return super().get_call_template(wide, keywords)


def routine(function: Function, **inlining: bool | str) -> Function:
    """A compiled function that only compiled code may call."""
    options = _OPTIONS | {"nopython": True, "no_cpython_wrapper": True, "forceinline": False} | inlining
    return cast(Function, _Routine(function, targetoptions=options))


def inlined(function: Function) -> Function:
    """A small routine on a hot path."""
    return routine(function, forceinline=True)


def spliced(function: Function) -> Function:
    """A large routine with one caller. On its own, all that it calls would be optimised once more."""
    return routine(function, inline="always")


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)

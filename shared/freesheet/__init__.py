"""Plans the morning delivery of a free newspaper.

The names in `__all__` are the library. Everything else in this package is private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from freesheet._library import judge, read_instance, solve
    from freesheet.model.errors import InputError
    from freesheet.model.instance import Instance
    from freesheet.model.options import Options
    from freesheet.model.plan import Plan
    from freesheet.model.verdict import Verdict

__all__ = ["InputError", "Instance", "Options", "Plan", "Verdict", "judge", "read_instance", "solve"]

_SCHEMAS = {
    "InputError": "errors",
    "Instance": "instance",
    "Options": "options",
    "Plan": "plan",
    "Verdict": "verdict",
}


def __getattr__(name: str) -> object:
    """Import on first use: the API and `--help` must not wait for the solver."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = f"freesheet.model.{_SCHEMAS[name]}" if name in _SCHEMAS else "freesheet._library"
    return getattr(import_module(module), name)

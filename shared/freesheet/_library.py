"""The three library calls."""

import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from freesheet import check
from freesheet.files.read import read_morning_files, read_schedule
from freesheet.model.errors import parse
from freesheet.model.instance import Instance
from freesheet.model.options import Options
from freesheet.model.plan import Plan
from freesheet.model.schedule import Schedule
from freesheet.model.verdict import Verdict
from freesheet.travel import morning_of

_PUBLISH_SECONDS = 0.5


def read_instance(
    path: str | PathLike[str],
    *,
    stations: str | PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
) -> Instance:
    """Read a JSON, YAML or TOML instance, or raise `InputError` with every fault.

    `stations` is a CSV, TSV or XLSX table; `columns` maps a field to its header there.
    Columns and rows that are passed over are reported as Python warnings.
    """
    reading = read_morning_files(Path(path), None if stations is None else Path(stations), columns)
    for notice in reading.warnings:
        warnings.warn(notice.message, stacklevel=2)
    return reading.instance


def solve(
    instance: Instance, options: Options | None = None, *, on_plan: Callable[[Plan], object] | None = None
) -> Plan:
    """Return the best plan found. `on_plan` gets the first plan, and better ones up to twice a second."""
    from freesheet.solver.search import Search  # numba is slow to import, and the other calls do without

    search = Search.start(morning_of(instance), options or Options())
    published, gains = None, None
    while True:
        if on_plan and search.gains != gains:
            plan, gains = search.plan(), search.gains
            if published is None or plan.summary.rank < published:
                published = plan.summary.rank
                on_plan(plan)
        if search.stop_reason:
            return search.plan()
        search.advance(_PUBLISH_SECONDS)


def judge(instance: Instance, plan: Schedule | Mapping[str, Any] | str | PathLike[str]) -> Verdict:
    """Check a plan against the rules. It may be a `Plan`, its decoded JSON or the path of its file."""
    schedule = read_schedule(Path(plan)) if isinstance(plan, str | PathLike) else parse(Schedule, plan)
    return check.judge(morning_of(instance), schedule)

"""The library's functions."""

import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from freesheet import check
from freesheet.files.read import read_morning_files, read_schedule
from freesheet.model.errors import parse
from freesheet.model.instance import Instance
from freesheet.model.options import Options, instance_for
from freesheet.model.plan import Plan
from freesheet.model.schedule import Schedule
from freesheet.model.verdict import Verdict
from freesheet.travel import morning_of, with_paths

_PUBLISH_SECONDS = 0.5


def read_instance(
    path: str | PathLike[str],
    *,
    stations: str | PathLike[str] | None = None,
    columns: Mapping[str, str] | None = None,
) -> Instance:
    """Read an instance from its files. Columns and rows that are passed over become Python warnings.

    Args:
        path: The instance, as JSON, YAML or TOML.
        stations: A table of stations, such as CSV or XLSX, in place of the instance's own.
        columns: For each field of a station, its header in that table, where it is not recognised.

    Raises:
        InputError: A file cannot be read or used. Its `faults` list every reason.
    """
    reading = read_morning_files(Path(path), None if stations is None else Path(stations), columns)
    for notice in reading.warnings:
        warnings.warn(notice.message, stacklevel=2)
    return reading.instance


def solve(
    instance: Instance, options: Options | None = None, *, on_plan: Callable[[Plan], object] | None = None
) -> Plan:
    """Search for a plan and return the best one found. It is always valid, but may have a shortfall.

    Args:
        instance: The morning to plan.
        options: The method and the limits of the search; by default `integrated` for 60 seconds.
        on_plan: Called with the first plan, and with better ones up to twice a second.

    Raises:
        TravelError: The instance takes its driving times from OSRM, and they could not be fetched.
    """
    from freesheet.solver.search import Search  # numba is slow to import, and the other calls do without

    options = options or Options()
    search = Search.start(morning_of(instance_for(instance, options)), options)
    published, gains = None, None
    while True:
        if on_plan and search.gains != gains:
            plan, gains = search.plan(), search.gains
            if published is None or plan.summary.rank < published:
                published = plan.summary.rank
                on_plan(plan)
        if search.stop_reason:
            return with_paths(search.plan())
        search.advance(_PUBLISH_SECONDS)


def judge(instance: Instance, plan: Schedule | Mapping[str, Any] | str | PathLike[str]) -> Verdict:
    """Check a plan against the rules. A broken rule raises nothing: the verdict lists it.

    Args:
        instance: The morning that the plan is for.
        plan: A `Plan`, its decoded JSON or the path of its file.

    Raises:
        InputError: The plan cannot be read.
        TravelError: As for `solve`.
    """
    schedule = read_schedule(Path(plan)) if isinstance(plan, str | PathLike) else parse(Schedule, plan)
    return check.judge(morning_of(instance), schedule)

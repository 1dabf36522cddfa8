"""The operator's limits on a morning and its search."""

from collections.abc import Iterator
from typing import Any

from freesheet.jobs.settings import Settings
from freesheet.model.errors import Fault, InputError


def require_limits(raw: Any, settings: Settings) -> None:
    """Refuse a decoded request that is over a limit, before time is spent on validating it."""
    if faults := list(_excesses(raw, settings)):
        raise InputError(faults)


def excess(field: str, amount: float, most: float, unit: str, setting: str) -> Iterator[Fault]:
    if amount > most:
        yield Fault(field=field, message=f"is over the limit of {most:,g} {unit} (FREESHEET_{setting})")


def _excesses(raw: Any, settings: Settings) -> Iterator[Fault]:
    if isinstance(stations := _at(raw, "instance", "stations"), list):
        yield from excess(
            "instance.stations", len(stations), settings.max_stations, "stations", "MAX_STATIONS"
        )
    if isinstance(shares := _at(raw, "instance", "consumption", "shares"), list):
        field = "instance.consumption.shares"
        yield from excess(field, len(shares), settings.max_periods, "periods", "MAX_PERIODS")
    if isinstance(seconds := _at(raw, "options", "time_limit"), int | float):
        yield from excess("options.time_limit", seconds, settings.max_time_limit, "seconds", "MAX_TIME_LIMIT")
    if isinstance(searches := _at(raw, "options", "searches"), int | float):
        yield from excess(
            "options.searches", searches, settings.max_queue_depth, "searches", "MAX_QUEUE_DEPTH"
        )


def _at(raw: Any, *names: str) -> Any:
    for name in names:
        raw = raw.get(name) if isinstance(raw, dict) else None
    return raw

"""A job's morning and options, put together from its blobs."""

import json
from collections import OrderedDict

from freesheet.jobs.record import Record
from freesheet.model.instance import Instance
from freesheet.model.morning import Morning
from freesheet.model.options import Options
from freesheet.model.schedule import Schedule
from freesheet.travel import morning_of
from freesheet_worker.turn import Turn

_MOST_MORNINGS = 32
_MOST_CELLS = 12_000_000  # of their matrices together: one morning of 3,000 stations and some small ones

# A slice resumes much faster on a Morning that this process has searched before. Least recently used first.
_mornings: OrderedDict[tuple[str, str | None], Morning] = OrderedDict()


def instance_of(turn: Turn) -> Instance:
    raw = json.loads(turn.blob(turn.record.instance).content)
    if turn.record.matrix and raw["travel"].get("source") != "osrm":
        raw["travel"]["seconds"] = turn.blob(turn.record.matrix).matrix()
    return Instance.model_validate(raw)


def needs_road_times(turn: Turn) -> Instance | None:
    """The job's instance, if its driving times have yet to be fetched."""
    if turn.record.matrix or _key(turn.record) in _mornings:
        return None
    instance = instance_of(turn)
    return instance if instance.travel.origin == "osrm" else None


def morning_for(turn: Turn) -> Morning:
    key = _key(turn.record)
    if key not in _mornings:
        _mornings[key] = _build_morning(turn)
    _mornings.move_to_end(key)
    while len(_mornings) > 1 and _is_crowded():
        _mornings.popitem(last=False)
    return _mornings[key]


def options_for(turn: Turn) -> Options:
    record = turn.record
    if record.start_from is None:
        return record.options
    schedule = Schedule.model_validate_json(turn.blob(record.start_from).content)
    return record.options.model_copy(update={"start_from": schedule})


def _key(record: Record) -> tuple[str, str | None]:
    return record.instance, record.matrix


def _is_crowded() -> bool:
    return len(_mornings) > _MOST_MORNINGS or sum(m.driving.size for m in _mornings.values()) > _MOST_CELLS


def _build_morning(turn: Turn) -> Morning:
    instance, record = instance_of(turn), turn.record
    if instance.travel.origin == "osrm" and record.matrix:
        return Morning(instance, turn.blob(record.matrix).matrix().seconds, record.travel_notices)
    return morning_of(instance)

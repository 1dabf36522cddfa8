"""Reads a morning from the files that a planner has, and plans from theirs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from freesheet.files.documents import parse_document
from freesheet.files.sources import Role, Upload, load, refusal
from freesheet.model.errors import InputError, Model, parse
from freesheet.model.instance import Instance
from freesheet.model.plan import Plan
from freesheet.model.schedule import Schedule
from freesheet.model.verdict import Notice

__all__ = [
    "Reading",
    "Role",
    "Upload",
    "instance_from_document",
    "read_document",
    "read_morning_files",
    "read_plan",
    "read_schedule",
    "read_uploads",
]


@dataclass(frozen=True)
class Reading:
    instance: Instance
    warnings: list[Notice]


def read_morning_files(
    path: str | Path, stations: str | Path | None = None, columns: Mapping[str, str] | None = None
) -> Reading:
    return instance_from_document(read_document(path), Path(path).parent, stations, columns, name=str(path))


def instance_from_document(
    raw: Any,
    folder: Path | None,
    stations: str | Path | None = None,
    columns: Mapping[str, str] | None = None,
    *,
    name: str | None = None,
) -> Reading:
    if stations is not None or columns:
        raise refusal(str(stations), "tables cannot be read yet")
    return Reading(_parsed(Instance, raw, name), [])


def read_uploads(uploads: Sequence[Upload], columns: Mapping[str, str] | None = None) -> Reading:
    if len(uploads) != 1:
        raise refusal("", "give one JSON instance")
    return instance_from_document(parse_document(uploads[0]), None, None, columns, name=uploads[0].name)


def read_document(path: str | Path) -> Any:
    return parse_document(load(path))


def read_schedule(path: str | Path) -> Schedule:
    return _parsed(Schedule, read_document(path), str(path))


def read_plan(path: str | Path) -> Plan:
    return _parsed(Plan, read_document(path), str(path))


def _parsed(schema: type[Model], raw: Any, file: str | None) -> Model:
    try:
        return parse(schema, raw)
    except InputError as error:
        raise InputError(fault.model_copy(update={"file": file}) for fault in error.faults) from None

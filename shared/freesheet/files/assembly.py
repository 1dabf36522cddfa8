"""Puts an instance together from the settings and the tables that go with them."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from freesheet.files.findings import Findings, listed, quoted
from freesheet.files.sources import Upload
from freesheet.files.tables.grid import tidy
from freesheet.files.tables.headers import FIELDS
from freesheet.files.tables.layout import Layout, MatrixLayout, StationsLayout
from freesheet.files.tables.matrix import read_matrix
from freesheet.files.tables.stations import StationTable
from freesheet.model.errors import Fault, InputError, parse
from freesheet.model.fields import StationId
from freesheet.model.instance import Instance, Travel
from freesheet.model.matrix import Matrix

_STATION_FIELD = re.compile(r"stations\[(\d+)\]\.(\w+)")

AnyLayout = TypeVar("AnyLayout", bound=Layout)


@dataclass(frozen=True)
class Tables:
    """The tables given beside the settings, which replace what the settings hold or name."""

    fetch: Callable[[str], Upload]  # a table that the settings name
    stations: Upload | None = None
    matrix: Upload | None = None
    columns: Mapping[str, str] | None = None


class _Identified(BaseModel):
    id: StationId


class _OwnStations(BaseModel):
    stations: list[_Identified]


def assemble(raw: Any, tables: Tables, findings: Findings) -> Instance:
    """`findings` speak for the settings file. Raises every fault of every file at once."""
    if not isinstance(raw, dict):
        raise InputError([Fault(file=findings.file, message="must hold the morning's settings by name")])
    settings = dict(raw)
    travel = {} if raw.get("travel") is None else raw["travel"]
    seconds = travel.get("seconds") if isinstance(travel, dict) else None
    table = None
    if tables.stations or isinstance(raw.get("stations"), str | dict):
        table = station_table(raw.get("stations"), tables, seconds is None and not tables.matrix, findings)
        settings["stations"] = table.stations if table else [{"id": "1", "demand": 0, "lat": 0, "lon": 0}]
        ids = table.ids if table else None
    else:
        ids = _own_ids(raw)
        if tables.columns:
            findings.fault("columns are named, but the stations do not come from a table")
    if isinstance(travel, dict) and isinstance(settings.get("stations"), list):
        replaced = settings["stations"] is not raw.get("stations")
        if tables.matrix or isinstance(seconds, str | dict) or (replaced and seconds is not None):
            settings["travel"] = _with_matrix(raw, travel, ids, len(settings["stations"]), tables, findings)
    return _validated(settings, table, findings)


def station_table(given: Any, tables: Tables, located: bool, findings: Findings) -> StationTable | None:
    """None if it cannot be read at all. `given` is what the settings hold under `stations`."""
    with _gathering(findings):
        layout = layout_of(StationsLayout, given, "stations")
        columns = {
            name.lower(): header for name, header in {**layout.columns, **(tables.columns or {})}.items()
        }
        if unknown := [quoted(name) for name in columns if name not in FIELDS]:
            cause = f"a station has no field {listed(unknown)}; its fields are {', '.join(FIELDS)}"
            raise InputError([Fault(field="stations.columns", message=cause)])
        source = tables.stations or _named_table(layout, tables, "stations")
        if isinstance(given, list) and given:
            findings.notice("replaced", f"its own {len(given):,} stations were replaced by {source.name}")
        return StationTable(source, layout.model_copy(update={"columns": columns}), located, findings)
    return None


def layout_of(schema: type[AnyLayout], given: Any, key: str) -> AnyLayout:
    try:
        return parse(
            schema, {"file": given} if isinstance(given, str) else given if isinstance(given, dict) else {}
        )
    except InputError as error:
        raise InputError(
            each.model_copy(update={"field": f"{key}.{each.field}"}) for each in error.faults
        ) from None


def _named_table(layout: Layout, tables: Tables, key: str) -> Upload:
    if layout.file is None:
        raise InputError(
            [Fault(field=f"{key}.file", message="is required where no table is given beside it")]
        )
    return tables.fetch(layout.file)


def _own_ids(raw: dict[str, Any]) -> list[str] | None:
    try:
        ids = [tidy(station.id) for station in parse(_OwnStations, raw).stations]
    except InputError:
        return None
    return ids if ids and len(set(ids)) == len(ids) else None


def _with_matrix(
    raw: dict[str, Any],
    travel: dict[str, Any],
    ids: list[str] | None,
    count: int,
    tables: Tables,
    findings: Findings,
) -> dict[str, Any]:
    given = travel.get("seconds")
    if tables.matrix and (isinstance(given, list) or travel.get("source")):
        findings.notice("replaced", f"its own driving times were replaced by {tables.matrix.name}")
        travel = travel | {"source": None}
    with _gathering(findings):
        if tables.matrix or isinstance(given, str | dict):
            layout = layout_of(MatrixLayout, given, "travel.seconds")
            source = tables.matrix or _named_table(layout, tables, "travel.seconds")
            if ids:
                return travel | {"seconds": read_matrix(source, layout, ids, _depot_name(raw), findings)}
            if not findings.faults and count:
                findings.fault("the stations need distinct ids for a matrix table to be matched to them")
        elif ids:
            return travel | {"seconds": _for_new_stations(raw, given, ids, findings)}
    # The faults are noted. This stand-in, which takes no memory, lets the other checks run.
    return travel | {"seconds": Matrix(np.broadcast_to(np.int32(0), (count + 1, count + 1)))}


def _depot_name(raw: dict[str, Any]) -> str:
    depot = raw.get("depot")
    return str(depot.get("name") or "") if isinstance(depot, dict) else ""


def _for_new_stations(raw: dict[str, Any], rows: Any, ids: list[str], findings: Findings) -> Any:
    """The settings' own matrix follows their own stations, and a table may list those in another order."""
    if not isinstance(raw.get("stations"), list) or not raw["stations"]:
        findings.notice("matrix_order", "travel.seconds has no ids, so it was taken in the table's order")
        return rows
    try:
        matrix = parse(Travel, {"seconds": rows}).seconds
    except InputError:
        return rows  # and the instance's own checks name the faults
    own = _own_ids(raw)
    if own is None or matrix is None or len(matrix) != len(own) + 1:
        cause = "does not match the stations listed beside it, so it cannot be matched to the table"
        raise InputError([Fault(field="travel.seconds", message=cause)])
    node_of = {station: node for node, station in enumerate(own, start=1)}
    if new := [quoted(station) for station in ids if station not in node_of]:
        cause = f"has no driving times for {listed(new)}; give a matrix that has, or none to use coordinates"
        raise InputError([Fault(field="travel.seconds", message=cause)])
    nodes = [0, *(node_of[station] for station in ids)]
    return Matrix(matrix.seconds[np.ix_(nodes, nodes)])


def _validated(settings: dict[str, Any], table: StationTable | None, findings: Findings) -> Instance:
    try:
        instance = parse(Instance, settings)
    except InputError as error:
        for fault in error.faults:
            if table and (place := _STATION_FIELD.match(fault.field or "")):
                table.report(int(place[1]), place[2], fault.message)
            else:
                findings.faults.append(fault.model_copy(update={"file": findings.file}))
    findings.raise_faults()
    return instance


@contextmanager
def _gathering(findings: Findings) -> Iterator[None]:
    """Note what ends the reading of one file, and go on to the next."""
    try:
        yield
    except InputError as error:
        findings.faults.extend(
            each.model_copy(update={"file": each.file or findings.file}) for each in error.faults
        )

"""A station list."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from freesheet.files.read.findings import Findings, listed, quoted
from freesheet.files.read.tables.cells import CellReader
from freesheet.files.read.tables.detection import open_table
from freesheet.files.read.tables.grid import Grid, Row, letter
from freesheet.files.read.tables.headers import CONVINCING, find_columns, header_fit
from freesheet.files.read.tables.layout import StationsLayout
from freesheet.files.read.tables.non_data_rows import station_rows
from freesheet.files.read.tables.numbers import CellError
from freesheet.files.sources import Upload, refusal
from freesheet.model.errors import Fault, InputError, parse
from freesheet.model.instance import Station

_MOST_CELLS = 1_000_000
_FEW_BOXES = 3


class StationTable:
    """The stations as decoded JSON, and the row and column that each value came from.

    A value at fault is reported and replaced by a harmless one, so that the instance's own checks still run
    and all faults are found in one go.
    """

    def __init__(self, source: Upload, layout: StationsLayout, located: bool, findings: Findings) -> None:
        self._findings = findings = findings.about(source.name)
        fit = partial(header_fit, layout.columns)
        grid = open_table(source, layout, fit, CONVINCING, findings)
        rows = list(grid.rows(_MOST_CELLS))
        needed = ["id", "demand", *(["lat", "lon"] if located else [])]
        self._columns = find_columns(grid.header(fit), layout.columns, needed, findings)
        if not self._columns.of:
            raise InputError([])  # each needed column is reported, and no row can be read without one
        self._rows = list(station_rows(rows, self._columns, findings))
        if not self._rows:
            raise refusal(source.name, "has no stations under its header", self._columns.header.number)
        self._cells = CellReader(self._columns, self._rows, layout.decimal)
        self._first_rows: dict[str, int] = {}
        shifted = self._shifted_rows(grid)
        self.stations = [self._station(row, row.number in shifted) for row in self._rows]
        self._report_oddities(grid)

    @property
    def ids(self) -> list[str] | None:
        """None if the columns or any id are at fault, when a comparison would only add false faults."""
        sound = not self._columns.unsettled and len(self._first_rows) == len(self._rows)
        return list(self._first_rows) if sound else None

    def report(self, index: int, name: str, message: str) -> None:
        self._fault(self._rows[index], name, message)

    def _station(self, row: Row, shifted: bool) -> dict[str, Any]:
        if shifted:
            return _stand_in(row, {}, {"id", "demand", "lat"})
        station, failed = {}, set(self._columns.unsettled)
        for name in self._columns.of:
            try:
                if (value := self._cells.read(name, self._columns.cell(row, name))) is not None:
                    station[name] = value
            except CellError as error:
                self._fault(row, name, str(error))
                failed.add(name)
        for fault in _schema_faults(_stand_in(row, station, failed)):
            name = (fault.field or "").partition("[")[0]
            self._fault(row, name, "is empty" if fault.message == "is required" else fault.message)
            failed.add(name)
        if "id" not in failed and self._first_rows.setdefault(station["id"], row.number) != row.number:
            self._fault(row, "id", f"duplicate id: row {self._first_rows[station['id']]} has it too")
            failed.add("id")
        return _stand_in(row, station, failed)

    def _fault(self, row: Row, name: str, message: str) -> None:
        columns = self._columns
        if name not in columns.of:
            message = f"{name} {message}"
        label = columns.label(columns.of[name]) if name in columns.of else None
        self._findings.fault(message, row.number, label, columns.cell(row, "id")[:100] or None)

    def _shifted_rows(self, grid: Grid) -> set[int]:
        """The rows in which a separator without quotes has pushed cells under the wrong headers."""
        if grid.separator is None:
            return set()
        width = len(self._columns.header.cells)
        # An empty last cell may be harmless, or have been pushed out by the comma in 1,200.
        usual = max(width, min(len(row.cells) for row in self._rows))
        shifted = [
            row
            for row in self._rows
            if "".join(row.cells[width:]).strip() or (grid.separator == "," and len(row.cells) > usual)
        ]
        for row in shifted:
            fix = f"a cell that holds {quoted(grid.separator)} needs quotes around it"
            cause = f"has {len(row.cells)} cells, but the header has {width}; {fix}"
            self._findings.fault(cause, row.number, letter(width))
        return {row.number for row in shifted}

    def _report_oddities(self, grid: Grid) -> None:
        columns, notice = self._columns, self._findings.notice
        filled = {column for row in self._rows for column, cell in enumerate(row.cells) if cell.strip()}
        if ignored := sorted({*filled, *columns.named()} - set(columns.of.values())):
            notice("ignored_columns", f"ignored the columns {columns.describe(ignored)}")
        last = max(columns.of.values())
        if short := [row for row in self._rows if grid.separator and len(row.cells) <= last]:
            notice("short_rows", f"rows that end early were filled with empty cells: {_numbers(short)}")
        if grid.separator == "," and len(self._rows[0].cells) > len(columns.header.cells):
            notice(
                "long_rows", "its rows have a comma more than its header; a number such as 1,200 needs quotes"
            )
        if hidden := [row for row in self._rows if row.hidden]:
            notice("hidden_rows", f"rows that are hidden or filtered out were read too: {_numbers(hidden)}")
        boxes = [station["boxes"] for station in self.stations if "boxes" in station]
        if boxes and all(len(sizes) == 1 and sizes[0] <= _FEW_BOXES for sizes in boxes):
            column = columns.describe([columns.of["boxes"]])
            notice("box_sizes", f"{column} was read as each box's size in batches, not as a number of boxes")


def _schema_faults(station: Mapping[str, Any]) -> list[Fault]:
    try:
        parse(Station, station)
    except InputError as error:
        return error.faults
    return []


def _stand_in(row: Row, station: dict[str, Any], failed: set[str]) -> dict[str, Any]:
    harmless: dict[str, Any] = {"id": f"\0{row.number}", "demand": 0}
    kept = {name: value for name, value in station.items() if name not in failed}
    if failed & {"lat", "lon"}:
        kept = {"lat": 0, "lon": 0} | kept
    return kept | {name: value for name, value in harmless.items() if name in failed}


def _numbers(rows: Sequence[Row]) -> str:
    return listed([str(row.number) for row in rows])

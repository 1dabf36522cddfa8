"""The value that a station list's cell gives to its field."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any

from freesheet.files.read.findings import quoted
from freesheet.files.read.tables.grid import Date, Formula, Merged, Number, Row
from freesheet.files.read.tables.headers import Columns
from freesheet.files.read.tables.numbers import CellError, ambiguity, marks_shown, only, readings, unreadable
from freesheet.files.read.times import clock_from

_COUNTS = ("demand", "capacity")
_MEASURES = ("lat", "lon", "service_minutes")

_TEXT_FORMULA = re.compile(r'="(.*)"')  # how exports keep Excel from dropping leading zeros
_SHORTENED_NUMBER = re.compile(r"\d[.,]\d+E\+\d+")
_ERROR = re.compile(r"#(N/A|NV|(REF|BEZUG|VALUE|WERT|DIV/0|NUM|ZAHL|NULL)!|NAME\?)")


class CellReader:
    """Reads `1.200` by the decimal mark that the user set, or that its column shows, or else the file."""

    def __init__(self, columns: Columns, rows: Sequence[Row], decimal: str | None) -> None:
        cells = {name: [columns.cell(row, name) for row in rows] for name in (*_COUNTS, *_MEASURES)}
        shown = {
            name: marks_shown(readings(cell, grouped=name in _COUNTS) for cell in cells[name])
            for name in cells
        }
        in_file = only(set().union(*shown.values()))
        self._marks = {name: decimal or only(shown[name]) or in_file for name in _COUNTS}
        # Little is needed to believe that 2.000 is two thousand, but much that it is two: coordinates are
        # often pasted in with a point among counts that a German spreadsheet wrote.
        self._with_decimals = {
            name
            for name in _COUNTS
            if decimal
            or (shown[name] and all(cell[-4:-3] == self._marks[name] for cell in cells[name] if cell))
        }

    def read(self, name: str, cell: str) -> Any:
        """None for an empty cell."""
        if isinstance(cell, Merged):
            raise unreadable(cell, name)
        if not cell:
            return None
        return self._count(name, cell) if name in _COUNTS else _READERS[name](cell)

    def _count(self, name: str, cell: str) -> int:
        values = readings(cell)
        if not values.marks:
            raise unreadable(cell, "a number")
        if not values.ambiguous:
            return _whole(cell, values.under(values.marks[0]))
        mark = self._marks[name]
        if mark and (mark not in cell or name in self._with_decimals):
            return _whole(cell, values.under(mark))
        raise ambiguity(cell, "stations")


def _whole(cell: str, value: float) -> int:
    if not math.isfinite(value) or abs(value - round(value)) > 1e-6:  # a formula's result may be a hair off
        raise CellError(f"{quoted(cell)} is not a whole number")
    return round(value)


def station_id(cell: str) -> str:
    if match := _TEXT_FORMULA.fullmatch(cell):
        return match[1]
    if isinstance(cell, Date | Formula) or _ERROR.fullmatch(cell):
        raise unreadable(cell, "an id")
    if _SHORTENED_NUMBER.fullmatch(cell):
        raise CellError(
            f"{quoted(cell)} is an id that a spreadsheet has cut short; format the column as text"
        )
    return str(cell)


def _measure(cell: str) -> float:
    values = readings(cell.removesuffix("°") if cell.endswith("°") else cell, grouped=False)
    if not values.marks:
        raise unreadable(cell, "a number")
    return values.under(values.marks[0])


def _time(cell: str) -> str:
    if clock := clock_from(cell):
        return clock
    raise unreadable(cell, "a time of day, such as 04:30")


def _boxes(cell: str) -> list[int]:
    parts = [cell] if isinstance(cell, Number) else re.split(r"[\s+;|/,]+", cell.strip("[] "))
    if not all(part.isdecimal() and len(part) < 10 for part in parts):
        raise unreadable(cell, "a list of box sizes in batches, such as 4 + 10")
    return [int(part) for part in parts]


def _shares(cell: str) -> list[float]:
    text = re.sub(r" ?%", "", cell).strip("[] ")
    parts = re.split(r" ?[;|/] ?|,? ", text)
    try:
        return [_measure(part) for part in (parts if len(parts) > 1 else text.split(","))]
    except CellError:
        raise unreadable(cell, "a list of shares, such as 10; 30; 40; 20") from None


_READERS: dict[str, Callable[[str], Any]] = {
    "id": station_id,
    "name": str,
    "boxes": _boxes,
    "opens": _time,
    "closes": _time,
    "shares": _shares,
    **dict.fromkeys(_MEASURES, _measure),
}

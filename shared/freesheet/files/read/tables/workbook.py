"""XLSX workbooks.

This uses openpyxl's sheet parser directly. Its read-only mode tells nothing of merged cells, hidden rows or
formulas without a result, each of which would be misread; its full mode builds a cell for every place in a
merged range, however vast.
"""

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from freesheet.files.read.tables.archive import MOST_SHEET_BYTES, lean, too_large, unpacked
from freesheet.files.read.tables.grid import MOST_COLUMNS, MOST_ROWS, Date, Formula, Grid, Merged, Number, Row
from freesheet.files.sources import Upload, refusal
from freesheet.model.clock import DAY, HOUR, clock_of
from freesheet.model.errors import InputError

_MOST_SHEETS = 100
_MOST_MERGED = 200_000
_LONGEST_ROW = 2_000_000  # bytes of XML
_LONGEST_TEXT = 2_000
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}):([A-Z]{1,3}\d{1,7})"')
_FIXED_DIGITS = re.compile(r'(?P<prefix>(?:"[^"]*"|\\.)*)(?P<digits>0+(?:\.(?P<decimals>0+))?)')


def workbook_grids(source: Upload, wanted: str | None) -> list[Grid]:
    """The visible sheets, and the one that is `wanted` even if it is hidden."""
    with _readable(source.name):
        reader: Any = ExcelReader(unpacked(source), read_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        paths = {
            sheet.name: link.target
            for sheet, link in reader.parser.find_sheets()
            if link.Type.endswith("/worksheet") and (sheet.state == "visible" or sheet.name == wanted)
        }
        if len(paths) > _MOST_SHEETS:
            raise refusal(source.name, f"is too large: it has more than {_MOST_SHEETS} sheets")
        if sum(reader.archive.getinfo(path).file_size for path in paths.values()) > MOST_SHEET_BYTES:
            raise too_large(source.name)  # many sheets may name one part
    return [Grid(source.name, partial(_rows, source.name, reader, paths[name]), sheet=name) for name in paths]


@contextmanager
def _readable(file: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # openpyxl has no error of its own: a damaged part raises whatever it happens to
        raise refusal(file, "is damaged, or not an XLSX workbook; save it again as XLSX or CSV") from None


# openpyxl warns of each feature that it would drop on saving, which a reader has no use for.
warnings.filterwarnings("ignore", category=UserWarning, module=r"openpyxl\.")


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        if cell["value"] is None and cell["data_type"] == "n":
            formula = element.find(FORMULA_TAG)
            cell["value"] = None if formula is None else Formula(f"={formula.text or ''}")
        return cell


class _Rationed(io.BytesIO):
    """The parser holds a whole row in memory, so it is handed only so much between two rows."""

    ration = _LONGEST_ROW

    def read(self, size: int | None = -1) -> bytes:
        chunk = super().read(size)
        self.ration -= len(chunk)
        if self.ration < 0:
            raise ValueError("a row is too long")
        return chunk


def _rows(file: str, reader: Any, path: str) -> Iterator[Row]:
    book = reader.wb
    with _readable(file):
        xml = _Rationed(lean(file, reader.archive.read(path)))
        merged = _merged_columns(file, xml.getvalue())
        parser = _Parser(
            xml, reader.shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
        )
        for number, cells in parser.parse():
            xml.ration = _LONGEST_ROW
            hidden = parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true")
            texts = {cell["column"] - 1: _text(cell, book) for cell in cells if cell["value"] is not None}
            if not texts:
                continue
            texts |= dict.fromkeys(merged.get(number, ()), Merged())
            if max(texts) >= MOST_COLUMNS:
                raise refusal(file, f"is too large: it has more than {MOST_COLUMNS:,} columns", number)
            yield Row(number, [texts.get(column, "") for column in range(max(texts) + 1)], hidden)


def _merged_columns(file: str, xml: bytes) -> dict[int, list[int]]:
    """By row, the columns that continue a cell from above. A sheet lists them only after its rows."""
    columns: dict[int, list[int]] = {}
    count = 0
    for match in _MERGE.finditer(xml):
        (top, left), (bottom, _) = (coordinate_to_tuple(corner.decode()) for corner in match.groups())
        rows = range(top + 1, min(bottom, top + MOST_ROWS) + 1)
        count += len(rows) + 1
        if count > _MOST_MERGED:
            raise refusal(file, f"is too large: it has more than {_MOST_MERGED:,} merged cells")
        for row in rows:
            columns.setdefault(row, []).append(left - 1)
    return columns


def _text(cell: dict[str, Any], book: Any) -> str:
    match value := cell["value"]:
        case Formula():
            return value
        case bool():
            return str(value).upper()
        case int() | float():
            return _number(value, _format(cell["style_id"], book))
        case datetime.time():
            return _duration(value.hour * HOUR + value.minute * 60 + value.second + value.microsecond / 1e6)
        case datetime.timedelta():
            return _duration(value.total_seconds())
        case datetime.datetime():
            return Date((value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds"))
    return _unescaped(str(value)[:_LONGEST_TEXT])


@lru_cache(maxsize=10_000)  # any number of cells may share one text, and so share one copy of it
def _unescaped(text: str) -> str:
    return unescape(text).encode(errors="replace").decode()


def _duration(seconds: float) -> str:
    return clock_of(round(seconds)) if 0 <= seconds < 2 * DAY else f"{seconds / HOUR:g} hours"


def _format(style: int, book: Any) -> str:
    code = book._cell_styles[style].numFmtId if style else 0
    if code < BUILTIN_FORMATS_MAX_SIZE:
        return BUILTIN_FORMATS.get(code, "General")
    return str(book._number_formats[code - BUILTIN_FORMATS_MAX_SIZE])


def _number(value: float, format: str) -> Number:
    """Shown with its format's fixed digits, so that the id 7 under `000` is 007; but never rounded."""
    text = str(value) if isinstance(value, int) else f"{value:.15g}"
    fixed = _FIXED_DIGITS.fullmatch(format) if len(format) < 40 else None
    if fixed and round(value, decimals := len(fixed["decimals"] or "")) == value:
        text = re.sub(r'["\\]', "", fixed["prefix"]) + f"{value:0{len(fixed['digits'])}.{decimals}f}"
    number = Number(text)
    number.value = float(value)
    return number

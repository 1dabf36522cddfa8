"""A table as rows of text, whichever kind of file it came from."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from freesheet.files.sources import refusal

MOST_ROWS = 20_000
MOST_COLUMNS = 5_000

_HEAD = 30  # the header is among this many rows that hold anything
_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\u200b\u200e\u200f\u2060\ufeff\xad]")
_GAP = re.compile(r"[\s\x00-\x1f\x7f-\x9f]+")

#: How much a row's cells look like the header that a reader is looking for.
Fit = Callable[[Sequence[str]], int]


class Number(str):
    """A workbook's number: the text that its cell shows, and the value, which no separator can blur."""

    value: float


class Date(str):
    """A workbook's date, with its time of day."""


class Formula(str):
    """A formula that was saved without its result."""


class Merged(str):
    """A cell that is empty only because it is merged with one above it."""


class Row(NamedTuple):
    number: int
    cells: Sequence[str]
    hidden: bool = False

    def at(self, column: int) -> str:
        return tidy(self.cells[column]) if column < len(self.cells) else ""


class Grid:
    """Rows are read anew on each pass, so that a large matrix is never held as text."""

    def __init__(
        self, file: str, read: Callable[[], Iterator[Row]], *, sheet: str = "", separator: str | None = None
    ) -> None:
        self.file = file
        self.sheet = sheet
        self.separator = separator
        self._read = read

    def rows(self, most_cells: int) -> Iterator[Row]:
        """The rows that hold anything."""
        rows = cells = 0
        for row in self._read():
            if not "".join(row.cells).strip(" \t\n\xa0\x00"):
                continue
            rows, cells = rows + 1, cells + len(row.cells)
            if rows > MOST_ROWS or cells > most_cells:
                limits = f"{MOST_ROWS:,} rows and {most_cells:,} cells"
                raise refusal(self.file, f"is too large: the limits are {limits}", row.number)
            yield row

    @cached_property
    def head(self) -> list[Row]:
        return list(islice(self.rows(_HEAD * 20_000), _HEAD))

    def header(self, fit: Fit) -> Row:
        """The first of the rows that fit best; if none fits, the first of the fullest."""
        fitting = max(self.head, key=lambda row: fit(row.cells))
        return fitting if fit(fitting.cells) else max(self.head, key=lambda row: sum(map(bool, row.cells)))

    def best_fit(self, fit: Fit) -> int:
        return max((fit(row.cells) for row in self.head), default=0)


def tidy(cell: str) -> str:
    """One line without stray spaces, and with accents in the one form that compares equal."""
    if type(cell) is not str or (cell.isascii() and cell.isalnum()):
        return cell
    return _GAP.sub(" ", _INVISIBLE.sub("", unicodedata.normalize("NFC", cell))).strip()


def letter(column: int) -> str:
    """A column's name in a spreadsheet: A, B, … AA."""
    before, last = divmod(column, 26)
    return (letter(before - 1) if before else "") + chr(ord("A") + last)

"""The cells of a matrix table, as seconds."""

import math
from functools import lru_cache
from itertools import chain, islice

import numpy as np

from freesheet.files.read.findings import Findings, shortened
from freesheet.files.read.tables.grid import Row
from freesheet.files.read.tables.layout import MatrixLayout
from freesheet.files.read.tables.numbers import CellError, Readings, ambiguity, only, readings, unreadable
from freesheet.files.sources import refusal
from freesheet.model.matrix import NO_ROAD, Matrix

_MOST_FAULTS = 50  # of one kind: a matrix in the wrong format has millions
_NO_ROAD_WORDS = {"", "-", "–", "x", "null", "none", "inf"}


class Legs:
    """The seconds under both decimal marks, until the whole table has shown which it uses."""

    def __init__(self, places: list[str], columns: list[int], findings: Findings) -> None:
        self._places = places
        self._columns = columns
        self._findings = findings
        self._point, self._comma = np.zeros((2, len(places), len(places)), np.int32)
        self._marks: set[str] = set()
        self._doubts: list[tuple[str, int, int]] = []
        self._faults = 0
        self._blanks = 0

    def read(self, origin: int, row: Row) -> None:
        padded = [*row.cells, *[""] * (max(self._columns) + 1 - len(row.cells))]
        cells = [padded[column] for column in self._columns]
        values = np.fromiter(chain.from_iterable(map(_leg, cells)), np.float64).reshape(-1, 2)
        point, comma = values[:, 0], values[:, 1]
        if (np.isnan(comma) > np.isnan(point)).any():
            self._marks.add(".")
        if (np.isnan(point) > np.isnan(comma)).any():
            self._marks.add(",")
        np.copyto(values, values[:, ::-1], where=np.isnan(values))  # one reading holds under either mark
        self._blanks += [*map(str.strip, cells)].count("") - (not cells[origin].strip())
        if math.isinf(point[origin]):
            values[origin] = 0
        for node in np.flatnonzero(~(point >= 0)):
            values[node] = 0
            self._bad_leg(cells[node], row.number, int(node))
        doubts = islice(np.flatnonzero(point != comma), _MOST_FAULTS - len(self._doubts))
        self._doubts += [(cells[node], row.number, int(node)) for node in doubts]
        self._point[origin], self._comma[origin] = np.minimum(np.ceil(values.T), NO_ROAD)

    def _bad_leg(self, cell: str, row: int, node: int) -> None:
        self._faults += 1
        if self._faults > _MOST_FAULTS:
            cause = f"more than {_MOST_FAULTS} cells are not seconds; the rest was not read"
            raise refusal(self._findings.file, cause, row)
        self._fault(unreadable(cell, "a number of seconds, 0 or more, or - for no road"), row, node)

    def _fault(self, error: CellError, row: int, node: int) -> None:
        self._findings.fault(str(error), row, shortened(self._places[node]))

    def matrix(self, decimal: str | None) -> Matrix:
        mark = decimal or only(self._marks)
        for cell, row, node in [] if mark else self._doubts:
            self._fault(ambiguity(cell, MatrixLayout.KEY), row, node)
        seconds = (self._comma if mark == "," else self._point).copy()
        if self._blanks >= len(seconds) * (len(seconds) - 1) / 2:
            self._findings.fault("is at least half empty; fill in both directions, with - for no road")
        elif self._blanks:
            self._findings.notice("matrix_gaps", f"took {self._blanks:,} empty cells to mean: no road")
        return Matrix(seconds)


def _leg(cell: str) -> Readings:
    return _text_leg(cell) if type(cell) is str else readings(cell)


@lru_cache(maxsize=50_000)
def _text_leg(text: str) -> Readings:
    return Readings(math.inf, math.inf) if text.strip().lower() in _NO_ROAD_WORDS else readings(text)

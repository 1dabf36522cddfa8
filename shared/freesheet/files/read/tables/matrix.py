"""A matrix of driving seconds whose rows (from) and columns (to) are labelled with station ids."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

from freesheet.files.read.findings import Findings, listed, quoted
from freesheet.files.read.tables.cells import station_id
from freesheet.files.read.tables.detection import open_table
from freesheet.files.read.tables.grid import MOST_COLUMNS, Grid, Row, letter, tidy
from freesheet.files.read.tables.headers import plain
from freesheet.files.read.tables.layout import MatrixLayout
from freesheet.files.read.tables.matrix_cells import Legs
from freesheet.files.read.tables.non_data_rows import report_ignored
from freesheet.files.read.tables.numbers import CellError
from freesheet.files.sources import Upload, refusal
from freesheet.model.matrix import Matrix

_MOST_CELLS = MOST_COLUMNS**2
_QUOTED_CELLS = 6

_DEPOT_WORDS = {"depot", "plant", "printingplant", "druckerei", "lager", "0"}
_TRANSPOSED = re.compile(r"(to|nach)\W+(from|von)\W*", re.IGNORECASE)


def read_matrix(
    source: Upload, layout: MatrixLayout, ids: Sequence[str], depot_name: str, findings: Findings
) -> Matrix:
    """In the order of `ids`, depot first. Faults in its cells go to `findings`."""
    findings = findings.about(source.name)
    labels = _Labels(ids)
    grid = open_table(source, layout, labels.fit, max(len(ids), 2), findings)
    if not grid.best_fit(labels.fit):
        raise refusal(source.name, "is not a matrix of these stations: no row has their ids as headers")
    table = _Table(grid, labels, findings)
    depot = labels.of(layout.depot) if layout.depot else table.depot(depot_name)
    if depot in labels.ids:
        raise refusal(source.name, f"{quoted(depot)} is a station's id, so it cannot label the depot")
    return table.legs([depot, *labels.ids]).matrix(layout.decimal)


class _Labels:
    """A label in another case stands for an id, unless case is all that tells two ids apart."""

    def __init__(self, ids: Sequence[str]) -> None:
        self.ids = dict.fromkeys(map(tidy, ids))
        folded = {each.casefold(): each for each in self.ids}
        self._by_folded = folded if len(folded) == len(self.ids) else None

    def of(self, cell: str) -> str:
        label = tidy(cell)
        with suppress(CellError):
            label = station_id(label)
        if self._by_folded is None or not label:
            return label
        return self._by_folded.get(label.casefold(), label.casefold())

    def fit(self, cells: Sequence[str]) -> int:
        return len(self.ids.keys() & {self.of(cell) for cell in cells if cell})


class _Table:
    def __init__(self, grid: Grid, labels: _Labels, findings: Findings) -> None:
        self._grid, self._labels, self._findings = grid, labels, findings
        self._header = header = grid.header(labels.fit)
        below = [row for row in grid.head if row.number > header.number]
        if not below:
            raise refusal(grid.file, "has no rows under its header", header.number)
        if grid.separator and all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in below):
            self._header = header._replace(cells=["", *header.cells])  # R writes no cell in the corner
        self._side = self._find_side(below)
        self._columns = self._find_columns()

    def _find_side(self, below: list[Row]) -> int:
        """The column of the rows' labels. Seconds may look like ids, but stand under one."""
        header, labels = self._header, self._labels
        known = {labels.of(cell) for cell in header.cells} - {""}
        side = max(
            range(len(header.cells)),
            key=lambda column: (
                len(known & {labels.of(row.at(column)) for row in below}),
                labels.of(header.at(column)) not in labels.ids,
            ),
        )
        if _TRANSPOSED.fullmatch(header.at(side)):
            cause = f"its corner says {quoted(header.at(side))}, but rows must be from and columns to"
            raise refusal(self._grid.file, cause, header.number)
        return side

    def _find_columns(self) -> dict[str, int]:
        columns: dict[str, int] = {}
        for column, cell in enumerate(self._header.cells):
            label = self._labels.of(cell) if column != self._side else ""
            if label and columns.setdefault(label, column) != column:
                cause = f"duplicate id: column {letter(columns[label])} has {quoted(label)} too"
                self._findings.fault(cause, self._header.number, letter(column))
        return columns

    def depot(self, name: str) -> str:
        spare = [label for label in self._columns if label not in self._labels.ids]
        named = [label for label in spare if plain(label) in {*_DEPOT_WORDS, plain(name)} - {""}]
        if len(named) == 1:
            return named[0]
        if len(spare) == 1 and len(self._columns) == len(self._labels.ids) + 1:
            self._findings.notice("matrix_depot", f"took {self._listed(spare)} for the depot")
            return spare[0]
        doubt = f"any of {self._listed(named or spare)} could be" if spare else "no column is"
        fix = f"label it depot, or give its label as {MatrixLayout.KEY}.depot in the settings"
        raise refusal(self._grid.file, f"{doubt} the depot; {fix}", self._header.number)

    def _listed(self, labels: Sequence[str]) -> str:
        return listed([quoted(self._header.at(self._columns[label])) for label in labels])

    def legs(self, places: list[str]) -> Legs:
        if missing := [quoted(place) for place in places if place not in self._columns]:
            raise refusal(self._grid.file, f"has no column for {listed(missing)}", self._header.number)
        nodes = {place: node for node, place in enumerate(places)}
        if unused := [label for label in self._columns if label not in nodes]:
            self._findings.notice("ignored_columns", f"ignored the columns {self._listed(unused)}")
        legs = Legs(places, [self._columns[place] for place in places], self._findings)
        for label, row in self._rows_of(nodes):
            if self._is_whole(row):
                legs.read(nodes[label], row)
        return legs

    def _rows_of(self, places: Collection[str]) -> Iterator[tuple[str, Row]]:
        first_rows: dict[str, int] = {}
        ignored = []
        for row in self._grid.rows(_MOST_CELLS):
            label = self._labels.of(row.at(self._side))
            if row.number == self._header.number:
                continue
            if row.number < self._header.number or label not in places:
                ignored.append((row._replace(cells=row.cells[:_QUOTED_CELLS]), "which is no station's"))
            elif first_rows.setdefault(label, row.number) != row.number:
                cause = f"duplicate id: row {first_rows[label]} has it too"
                self._findings.fault(cause, row.number, letter(self._side), label)
            else:
                yield label, row
        report_ignored(ignored, self._findings)
        if missing := [quoted(place) for place in places if place not in first_rows]:
            self._findings.fault(f"has no row for {listed(missing)}")

    def _is_whole(self, row: Row) -> bool:
        """In a text file, a cell too few or too many puts all that follow it under the wrong ids."""
        width = max(self._columns.values()) + 1
        spilt = "".join(row.cells[max(width, self._side + 1) :]).strip()
        if self._grid.separator and (len(row.cells) < width or spilt):
            self._findings.fault(f"has {len(row.cells)} cells, but the header has {width}", row.number)
            return False
        return True

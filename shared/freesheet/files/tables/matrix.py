"""A matrix of driving seconds whose rows (from) and columns (to) are labelled with station ids."""

import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from freesheet.files.findings import Findings, listed, quoted, shortened
from freesheet.files.sources import Upload, refusal
from freesheet.files.tables.asides import report_ignored
from freesheet.files.tables.cells import station_id
from freesheet.files.tables.grid import MOST_COLUMNS, Grid, Row, tidy
from freesheet.files.tables.headers import plain
from freesheet.files.tables.layout import MatrixLayout
from freesheet.files.tables.legs import KEY, Legs
from freesheet.files.tables.numbers import CellError
from freesheet.files.tables.opening import open_table
from freesheet.model.matrix import Matrix

_MOST_CELLS = MOST_COLUMNS**2

_DEPOT_WORDS = {"depot", "plant", "printingplant", "druckerei", "lager", "0"}
_TRANSPOSED = re.compile(r"(to|nach)\W+(from|von)\W*", re.IGNORECASE)


def read_matrix(
    source: Upload, layout: MatrixLayout, ids: Sequence[str], depot_name: str, findings: Findings
) -> Matrix:
    """In the order of `ids`, depot first. Faults in its cells go to `findings`."""
    findings = findings.about(source.name)
    ids = [tidy(each) for each in ids]
    fit = partial(_labels_among, set(ids))
    grid = open_table(source, layout, fit, max(len(ids), 2), findings, KEY)
    if not grid.best_fit(fit):
        raise refusal(source.name, "is not a matrix of these stations: no row has their ids as headers")
    header, side = _header_and_side(grid, grid.header(fit))
    columns = _columns(header, side, findings)
    places = [_depot_label(source.name, list(columns), ids, layout.depot, depot_name, findings), *ids]
    if missing := [quoted(place) for place in places if place not in columns]:
        raise refusal(source.name, f"has no column for {listed(missing)}", header.number)
    if unused := [quoted(label) for label in sorted(columns.keys() - places, key=columns.__getitem__)]:
        findings.notice("ignored_columns", f"ignored the columns {listed(unused)}, which are no stations")
    legs = Legs(places, [columns[place] for place in places], findings)
    _read_rows(grid, header, side, legs, findings)
    return legs.matrix(layout.decimal)


def _label(cell: str) -> str:
    with suppress(CellError):
        return station_id(tidy(cell))
    return tidy(cell)


def _labels_among(ids: set[str], cells: Sequence[str]) -> int:
    return len(ids.intersection(map(_label, cells)))


def _header_and_side(grid: Grid, header: Row) -> tuple[Row, int]:
    """The header, and the column that holds the rows' labels."""
    below = [row for row in grid.head if row.number > header.number]
    if not below:
        raise refusal(grid.file, "has no rows under its header", header.number)
    side = next(column for column, cell in enumerate(below[0].cells) if cell)
    if _TRANSPOSED.fullmatch(header.at(side)):
        cause = f"its corner says {quoted(header.at(side))}, but rows must be from and columns to"
        raise refusal(grid.file, cause, header.number)
    # R writes no cell in the corner.
    if (
        grid.separator
        and header.at(0)
        and len(below[0].cells) == len(header.cells) + 1
        and below[0].cells[-1]
    ):
        return header._replace(cells=["", *header.cells]), side
    return header, side


def _columns(header: Row, side: int, findings: Findings) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column in range(side + 1, len(header.cells)):
        if (label := _label(header.cells[column])) and columns.setdefault(label, column) != column:
            findings.fault("duplicate id: an earlier column has it too", header.number, shortened(label))
    return columns


def _depot_label(
    file: str, labels: list[str], ids: Sequence[str], chosen: str | None, name: str, findings: Findings
) -> str:
    stations = set(ids)
    if chosen:
        return tidy(chosen)
    spare = [label for label in labels if label not in stations]
    named = [label for label in spare if plain(label) and plain(label) in {*_DEPOT_WORDS, plain(name)}]
    if len(named) == 1:
        return named[0]
    if len(spare) == 1 and len(labels) == len(ids) + 1:
        findings.notice("matrix_depot", f"took {quoted(spare[0])}, the one id of no station, for the depot")
        return spare[0]
    doubt = (
        f"any of {listed([quoted(label) for label in named or spare])} could be" if spare else "no column is"
    )
    raise refusal(
        file, f"{doubt} the depot; label it depot, or give its label as {KEY}.depot in the settings"
    )


def _read_rows(grid: Grid, header: Row, side: int, legs: Legs, findings: Findings) -> None:
    nodes = {place: node for node, place in enumerate(legs.places)}
    width = max(column for column, cell in enumerate(header.cells) if cell.strip()) + 1
    first_rows: dict[str, int] = {}
    ignored = []
    for row in grid.rows(_MOST_CELLS):
        label = _label(row.at(side))
        if row.number < header.number:
            ignored.append((row, "above the header"))
        elif row.number == header.number:
            continue
        elif label not in nodes:
            ignored.append((row._replace(cells=row.cells[: side + 3]), "which is no station's"))
        elif first_rows.setdefault(label, row.number) != row.number:
            findings.fault(f"duplicate id: row {first_rows[label]} has it too", row.number, station=label)
        elif grid.separator and (len(row.cells) < width or "".join(row.cells[len(header.cells) :]).strip()):
            findings.fault(f"has {len(row.cells)} cells, but the header has {width}", row.number, None, label)
        else:
            legs.read(nodes[label], row)
    report_ignored(ignored, findings)
    if missing := [quoted(place) for place in legs.places if place not in first_rows]:
        findings.fault(f"has no row for {listed(missing)}")

"""The rows under a header that are no stations: units, notes, totals and the header again.

A row that could be an unfinished station is none of these. It is read, so that its gaps are faults.
"""

import re
from collections.abc import Iterator, Sequence

from freesheet.files.read.findings import Findings, quoted
from freesheet.files.read.tables.grid import Row, tidy
from freesheet.files.read.tables.headers import UNITS, Columns, plain
from freesheet.files.read.tables.numbers import readings

_TOTAL = re.compile(
    r"\b((grand |sub)?totals?|sum|(gesamt|zwischen|end)?(summe|ergebnis)|(ins)?gesamt|σ)\b:?|∑",  # noqa: RUF001
    re.IGNORECASE,
)
_MOST_REPORTED = 20


def station_rows(rows: Sequence[Row], columns: Columns, findings: Findings) -> Iterator[Row]:
    header = columns.header
    ignored = [(row, "above the header") for row in rows if row.number < header.number]
    stations, overall, section = 0, 0.0, 0.0
    for row in rows:
        if row.number <= header.number:
            continue
        demand = _rough_demand(row, columns)
        adds_up = stations > 1 and demand > 0 and demand in (overall, section)
        if _is_total(row, columns, adds_up):
            differs = demand and demand not in (overall, section)
            sums = f" of {demand:,.0f}, though the stations above it come to {overall:,.0f}"
            ignored.append((row, f"a total{sums if differs else ''}"))
            section = 0
        elif kind := _non_data_kind(row, columns):
            ignored.append((row, kind))
        else:
            stations, overall, section = stations + 1, overall + demand, section + demand
            yield row
    report_ignored(ignored, findings)


def report_ignored(rows: Sequence[tuple[Row, str]], findings: Findings) -> None:
    for row, reason in rows[:_MOST_REPORTED]:
        text = quoted(" | ".join(tidy(cell) for cell in row.cells if cell.strip()))
        findings.notice("ignored_row", f"ignored row {row.number}, {reason}: {text}")
    if rest := rows[_MOST_REPORTED:]:
        span = f"from row {rest[0][0].number} to row {rest[-1][0].number}"
        findings.notice("ignored_row", f"ignored {len(rest):,} more rows that are no stations, {span}")


def _rough_demand(row: Row, columns: Columns) -> float:
    """Good enough to tell a total by: `1.200` counts as 1200."""
    values = readings(columns.cell(row, "demand"))
    return max((values.under(mark) for mark in values.marks), default=0)


def _is_total(row: Row, columns: Columns, adds_up: bool) -> bool:
    labels = [label for name in ("id", "name") if (label := columns.cell(row, name))]
    located = bool(columns.cell(row, "lat") or columns.cell(row, "lon"))
    if all(map(_TOTAL.fullmatch, labels)) and any(_TOTAL.fullmatch(cell.strip()) for cell in row.cells):
        return adds_up or not located or not columns.cell(row, "name")
    return adds_up and not located and (not labels or any(map(_TOTAL.search, labels)))


def _non_data_kind(row: Row, columns: Columns) -> str | None:
    cells = {name: cell for name in columns.of if (cell := columns.cell(row, name))}
    if not cells:
        return "with nothing in the columns that are read"
    if all(cell == columns.cell(columns.header, name) for name, cell in cells.items()):
        return "the header again"
    if all(name in UNITS and plain(cell) in {"", *UNITS[name]} for name, cell in cells.items()):
        return "units"
    return "a note" if _is_note(row, cells) else None


def _is_note(row: Row, cells: dict[str, str]) -> bool:
    first, *others = [text for cell in row.cells if (text := tidy(cell))]
    if any(readings(cells.get(name, "")).marks for name in ("demand", "lat", "lon")):
        return False
    if re.search(r"^[#*`]|:( |$)", first) and not first[1:2].isdigit():
        return True
    return not others and "name" not in cells and " " in first

"""Finds a station list's header, which may take two rows: groups over weekdays, or names over units."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

from freesheet.files.read.tables.grid import Grid, Row, tidy
from freesheet.files.read.tables.numbers import is_number
from freesheet.files.read.tables.vocabulary import UNITS, is_unit, meaning, mentions_a_unit, plain

CONVINCING = 100  # the fit of a header with a demand and one more field


class Header(NamedTuple):
    rows: list[Row]  # as in the file
    joined: Row  # as if they were one row: `Bedarf` over `Mo` is `Bedarf (Mo)`


def header_fit(chosen: Mapping[str, str], cells: Sequence[str]) -> int:
    """How many fields the cells name as headers, with those that the user has `chosen` a header for."""
    headers = [tidy(cell[:200]) for cell in cells if cell]
    present = set(map(plain, headers))
    fields = {meaning(header).field for header in headers} - {None, "address_part"}
    fields |= {name for name, header in chosen.items() if header and plain(header) in present}
    return len(fields) + (CONVINCING if "demand" in fields and len(fields) > 1 else 0)


def find_header(grid: Grid, chosen: Mapping[str, str]) -> Header:
    best = grid.header(partial(header_fit, chosen))
    nearby = [] if grid.of_features else grid.head
    above = next((row for row in nearby if row.number == best.number - 1), None)
    below = next((row for row in nearby if row.number > best.number), None)
    if below and _continues(best, below):
        return Header([best, below], _joined(best, below))
    if above and _fills_gaps(above, best):
        return Header([above, best], _joined(above, best))
    return Header([best], best)


def _continues(header: Row, row: Row) -> bool:
    """Whether a row without numbers, right under the header, belongs to it and is no station."""
    cells = {column: text for column in range(len(row.cells)) if (text := row.at(column))}
    if any(map(is_number, cells.values())) or all(text == header.at(at) for at, text in cells.items()):
        return False
    fields = {column: meaning(header.at(column)).field for column in cells}
    has_label = any(name in ("id", "name", "station") for name in fields.values())
    has_unit = any(name in UNITS and mentions_a_unit(cells[column]) for column, name in fields.items())
    is_heading = (
        len(cells) == 1 and (0 in cells or row.look.like_a_heading) and not {*fields.values()} & {*UNITS}
    )
    return has_unit or not (has_label or is_heading) or header_fit({}, row.cells) > 1


def _fills_gaps(row: Row, header: Row) -> bool:
    """Whether the row above the header names fields in columns that the header leaves empty."""
    filled = [column for column in range(len(row.cells)) if row.at(column)]
    return len(filled) > 1 and any(meaning(row.at(at)).field and not header.at(at) for at in filled)


def _joined(upper: Row, lower: Row) -> Row:
    cells, group = [], ""
    for column in range(max(len(upper.cells), len(lower.cells))):
        detail = lower.at(column)
        # A group's name stands only over its first column.
        name = upper.at(column) or (group if detail else "")
        group = name if detail else ""
        is_group = not upper.at(column) or (lower.at(column + 1) and not upper.at(column + 1))
        stands_alone = meaning(detail).field and not is_unit(detail) and (is_group or not meaning(name).field)
        if stands_alone or not (name and plain(detail)):
            cells.append(detail if stands_alone else name or detail)
        else:
            cells.append(f"{name} ({detail.strip('()[]')})")
    return Row(upper.number, cells, upper.look)

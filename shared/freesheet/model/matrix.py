"""The matrix of driving times. It is held as one array: as lists, 3,000 stations would take 350 MB."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic_core import CoreSchema, core_schema

from freesheet.model.fields import Location, refuse

NO_ROAD = 10_000_000  # seconds: longer than any morning, yet a few of them add up within 32 bits

_MOST_FAULTS = 20
_CELL_TYPES = {int, float, type(None)}


class Matrix:
    """Whole seconds from each place to each other, depot first; `NO_ROAD` where there is none."""

    def __init__(self, seconds: NDArray[np.int32]) -> None:
        self.seconds = seconds

    def __len__(self) -> int:
        return len(self.seconds)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Matrix) and np.array_equal(self.seconds, other.seconds)

    def __repr__(self) -> str:
        return f"Matrix({len(self)} places)"

    def rows(self) -> list[list[int | None]]:
        return [[None if leg == NO_ROAD else leg for leg in row.tolist()] for row in self.seconds]

    @classmethod
    def from_rows(cls, rows: Any) -> "Matrix":
        """Fractions of a second are rounded up, so that a plan never counts on time it lacks."""
        if isinstance(rows, Matrix):
            return rows
        if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
            raise ValueError("must be a list of rows, each a list of seconds")
        refuse(islice(_ragged_rows(rows), _MOST_FAULTS))
        seconds = np.empty((len(rows), len(rows)), np.int32)
        for origin, row in enumerate(rows):
            if not _fill(seconds[origin], row):
                refuse(islice(_bad_cells(rows), _MOST_FAULTS))
        return cls(seconds)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> CoreSchema:
        cell = core_schema.nullable_schema(core_schema.float_schema(ge=0))
        return core_schema.no_info_plain_validator_function(
            cls.from_rows,
            json_schema_input_schema=core_schema.list_schema(core_schema.list_schema(cell)),
            serialization=core_schema.plain_serializer_function_ser_schema(
                cls.rows, return_schema=core_schema.list_schema()
            ),
        )


def _fill(seconds: NDArray[np.int32], row: list[Any]) -> bool:
    """Copy a row in, unless a cell of it is bad."""
    if not set(map(type, row)) <= _CELL_TYPES:
        return False
    try:
        legs = np.array(row, np.float64)
    except OverflowError:
        return False
    known = np.isfinite(legs)
    if len(row) - np.count_nonzero(known) != row.count(None) or (legs < 0).any():
        return False
    seconds[:] = np.where(known, np.minimum(np.ceil(legs), NO_ROAD), NO_ROAD)
    return True


def _ragged_rows(rows: list[list[Any]]) -> Iterator[tuple[Location, str]]:
    for origin, row in enumerate(rows):
        if len(row) != len(rows):
            yield (origin,), f"has {len(row)} entries, but the matrix has {len(rows)} rows and must be square"


def _bad_cells(rows: list[list[Any]]) -> Iterator[tuple[Location, str]]:
    for origin, row in enumerate(rows):
        for destination, leg in enumerate(row):
            if leg is not None and not (type(leg) in _CELL_TYPES and 0 <= leg < math.ldexp(1, 1023)):
                yield (origin, destination), "must be a number of seconds, 0 or more, or null for no road"

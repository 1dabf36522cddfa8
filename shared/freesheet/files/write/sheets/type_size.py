"""Chooses the type size at which a van's sheet still fits one printed page."""

import math

from freesheet.files.write.itinerary import Itinerary, NumberedStop, waiting_at
from freesheet.model.plan import Plan

# All lengths are in points, or in ems where the name says so. They mirror sheets.css.
_SIZES = [half / 2 for half in range(24, 13, -1)]
_SIZE_ON_SEVERAL_PAGES = 10
_PAGE_HEIGHT = 640  # what both A4 and Letter leave below the heading
_STATION_WIDTH = 265
_LINE_EMS = 1.25
_ROW_EMS = 0.39  # a row's padding and rule
_TRIP_EMS = 4.2  # the rows for loading and for the return
_LETTER_EMS = 0.5
_SMALL = 0.85  # the size of addresses and notes against that of names


def type_size(plan: Plan, itinerary: Itinerary) -> float:
    """The largest size that fits. If even the smallest does not, the van gets more pages at a usual size."""
    has_small_print = any(stop.station.address or stop.station.note for stop in itinerary.stops)
    for size in _SIZES:
        if has_small_print and _SMALL * size < _SIZES[-1]:
            break
        rows = sum(_row_ems(plan, stop, size) for stop in itinerary.stops)
        if size * (rows + len(itinerary.trips) * _TRIP_EMS) <= _PAGE_HEIGHT:
            return size
    return _SIZE_ON_SEVERAL_PAGES


def _row_ems(plan: Plan, stop: NumberedStop, size: float) -> float:
    station = stop.station
    lines = _lines(f"{station.name or ''} {station.id} {waiting_at(plan, stop)}", size)
    small_lines = sum(_lines(text or "", _SMALL * size) for text in (station.address, station.note))
    return _ROW_EMS + _LINE_EMS * (lines + _SMALL * small_lines)


def _lines(text: str, size: float) -> int:
    return sum(math.ceil(len(line) * _LETTER_EMS * size / _STATION_WIDTH) for line in text.splitlines())

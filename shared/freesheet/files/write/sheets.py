"""Driver sheets: one HTML file that prints as a page for each van."""

import math
from functools import partial
from itertools import groupby

import jinja2

from freesheet.files.write.itinerary import NumberedStop, NumberedTrip, batches_of, moment, trips_of
from freesheet.model.plan import Plan

# The type shrinks until a van's stops fit one page. If even the smallest is too large, the van gets two.
_SIZES = [half / 2 for half in range(24, 13, -1)]  # points
_SIZE_ON_TWO_PAGES = 10
_PAGE_POINTS = 655  # the height that both A4 and Letter leave below the heading
_STATION_POINTS = 265  # the width of the station's column
_LINE_EMS, _ROW_EMS, _TRIP_EMS = 1.25, 0.39, 4.2  # a line, what its row adds to it, and a trip's own rows
_LETTER_EMS = 0.5

_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader(__name__.rpartition(".")[0], ""),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["thousands"] = "{:,}".format
# Rounded down, so that a driver who keeps to the sheet is never late.
_TEMPLATES.filters["minute"] = lambda clock: clock[:5]


def render(plan: Plan) -> bytes:
    vans = [list(trips) for _, trips in groupby(trips_of(plan), key=lambda trip: trip.van)]
    page = _TEMPLATES.get_template("sheets.html.jinja").render(
        plan=plan,
        vans=[(trips, _type_size(plan, trips)) for trips in vans],
        batches=partial(batches_of, plan),
        wait=partial(_wait, plan),
    )
    return page.encode(errors="replace")


def _wait(plan: Plan, stop: NumberedStop) -> str:
    waits = moment(plan, stop.planned.unloads) - moment(plan, stop.planned.arrives) >= 60
    return f"arrive {stop.planned.arrives[:5]} and wait" if waits else ""


def _type_size(plan: Plan, trips: list[NumberedTrip]) -> float:
    stops = [stop for trip in trips for stop in trip.stops]
    letters = [len(f"{stop.station.name or ''} {stop.station.id} {_wait(plan, stop)}") for stop in stops]
    for size in _SIZES:
        lines = sum(math.ceil(count * _LETTER_EMS * size / _STATION_POINTS) for count in letters)
        if size * (lines * _LINE_EMS + len(stops) * _ROW_EMS + len(trips) * _TRIP_EMS) <= _PAGE_POINTS:
            return size
    return _SIZE_ON_TWO_PAGES

"""A plan as a workbook: its summary, the stops, the stations, and the loading list for the dock."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from freesheet.files.write import spreadsheet
from freesheet.files.write.itinerary import DRIVING_TIMES, NumberedTrip, batches_of, moment, trips_of
from freesheet.files.write.spreadsheet import (
    ANY,
    BOLD,
    COUNT,
    DECIMAL,
    MINUTE,
    TEXT,
    TIME,
    Column,
    add_sheet,
    add_table,
    put,
)
from freesheet.model.plan import Plan

_SUMMARY_WIDTHS = (34, 14, 14, 40)
_CHARACTERS_A_LINE = 100

_STATION = [Column("Station", TEXT, 14), Column("Name", TEXT, 34)]
_TRIP = [Column("Van", ANY, 7), Column("Trip", COUNT, 7)]


def render(plan: Plan) -> bytes:
    book, trips = spreadsheet.new_workbook(), trips_of(plan)
    _add_summary(book, plan)
    _add_stops(book, plan, trips)
    _add_stations(book, plan)
    _add_loading_list(book, plan, trips)
    return spreadsheet.content_of(book)


def _add_summary(book: Workbook, plan: Plan) -> None:
    sheet = add_sheet(book, "Summary", _SUMMARY_WIDTHS)
    sheet.sheet_view.showGridLines = False
    put(sheet, 1, 1, plan.name or "Plan", TEXT).font = Font(name="Calibri", size=16, bold=True)
    short = f"Incomplete: {plan.summary.rank[0]:,} copies short. The shortfalls are listed below."
    put(sheet, 2, 1, "Complete: no shortfall." if plan.summary.complete else short, TEXT).font = BOLD
    put(sheet, 3, 1, f"Driving times are {DRIVING_TIMES[plan.setting.travel]}.", TEXT)
    for column, header in ((2, "This plan"), (3, "Lower bound")):
        cell = put(sheet, 5, column, header, TEXT)
        cell.font, cell.alignment = BOLD, Alignment("right")
    for row, (label, format, *values) in enumerate(_figures(plan), start=6):
        put(sheet, row, 1, label, TEXT)
        for column, value in enumerate(values, start=2):
            put(sheet, row, column, value, format)
    row = sheet.max_row
    for heading, remarks in (("Shortfalls", plan.shortfalls), ("Warnings", plan.warnings)):
        if remarks:
            put(sheet, row := row + 2, 1, heading, TEXT).font = BOLD
        for remark in remarks:
            put(sheet, row := row + 1, 1, remark.message, ANY).alignment = Alignment(
                "left", "top", wrap_text=True
            )
            sheet.merge_cells(start_row=row, end_row=row, start_column=1, end_column=len(_SUMMARY_WIDTHS))
            # A merged cell does not grow with its text.
            sheet.row_dimensions[row].height = 15 * (len(remark.message) // _CHARACTERS_A_LINE + 1) + 3


def _figures(plan: Plan) -> Iterator[tuple[Any, ...]]:
    summary, bounds, setting = plan.summary, plan.bounds, plan.setting
    yield "Vans", COUNT, summary.vehicles, bounds.vehicles
    yield "Trips", COUNT, summary.trips, bounds.trips
    yield "Stops", COUNT, summary.stops
    yield "Driving minutes", DECIMAL, summary.driving_minutes, bounds.driving_minutes
    yield "Cost", DECIMAL, summary.cost, bounds.cost
    yield "Demand", COUNT, sum(station.demand for station in plan.stations)
    yield "Copies printed", COUNT, sum(release.copies for release in setting.releases)
    yield "Copies delivered", COUNT, sum(station.delivered for station in plan.stations)
    yield "Copies undistributed", COUNT, summary.undistributed
    yield "Readers missed", COUNT, summary.missed
    yield "Copies a van holds", COUNT, setting.van_capacity
    if setting.edition.copies_per_batch:
        yield "Copies in a batch", COUNT, setting.edition.copies_per_batch


def _amount_columns(plan: Plan) -> list[Column]:
    """Batches where their size is known, and loose copies where batches may be opened."""
    edition = plan.setting.edition
    count = 1 if not edition.copies_per_batch else 2 if edition.whole_batches else 3
    return [Column("Copies", COUNT, 9), Column("Batches", COUNT, 9), Column("Loose copies", COUNT, 9)][:count]


def _amount(plan: Plan, copies: int) -> list[int | None]:
    return [copies, *batches_of(plan, copies)][: len(_amount_columns(plan))]


def _trip(trip: NumberedTrip) -> list[int | str]:
    """A van's number as a number, so that 10 sorts after 9."""
    return [int(trip.van) if trip.van.isdecimal() and len(trip.van) < 10 else trip.van, trip.number]


def _add_stops(book: Workbook, plan: Plan, trips: list[NumberedTrip]) -> None:
    times = [Column(header, TIME, 10) for header in ("Arrives", "Unloads", "Leaves")]
    columns = [*_TRIP, Column("Stop", COUNT, 7), *_STATION, *times, *_amount_columns(plan)]
    rows = (
        [
            *(*_trip(trip), stop.number, stop.station.id, stop.station.name),
            *(stop.planned.arrives, stop.planned.unloads, stop.planned.leaves),
            *(*_amount(plan, stop.planned.copies), stop.aboard),
        ]
        for trip in trips
        for stop in trip.stops
    )
    sheet = add_table(book, "Stops", [*columns, Column("Left in van", COUNT, 9)], rows)
    spreadsheet.rule_under(sheet, accumulate((len(trip.stops) for trip in trips), initial=1))


def _add_stations(book: Workbook, plan: Plan) -> None:
    figures = {
        "demand": Column("Demand", COUNT),
        "capacity": Column("Capacity", COUNT),
        "delivered": Column("Delivered", COUNT),
        "stops": Column("Stops", COUNT, 8),
        "missed": Column("Readers missed", COUNT),
        "runs_dry": Column("Runs dry", TIME),
        "lat": Column("Lat", "0.00000"),
        "lon": Column("Lon", "0.00000"),
    }
    rows = ([getattr(station, name) for name in ("id", "name", *figures)] for station in plan.stations)
    add_table(book, "Stations", [*_STATION, *figures.values()], rows)


def _add_loading_list(book: Workbook, plan: Plan, trips: list[NumberedTrip]) -> None:
    trips = sorted(trips, key=lambda trip: moment(plan, trip.planned.loads))
    releases = [(moment(plan, release.at), release.copies) for release in plan.setting.releases]
    columns = [
        *(Column("Load at", MINUTE, 10), Column("Leave at", MINUTE, 10), *_TRIP, *_amount_columns(plan)),
        *(Column("Stops", COUNT, 7), Column("Back at", MINUTE, 10)),
        *(Column("Loaded so far", COUNT, 9), Column("Printed so far", COUNT, 9), Column("Done", TEXT, 9)),
    ]
    rows = (
        [
            *(
                trip.planned.loads[:5],
                trip.planned.departs[:5],
                *_trip(trip),
                *_amount(plan, trip.planned.copies),
            ),
            *(len(trip.stops), trip.planned.returns[:5], loaded),
            *(sum(copies for at, copies in releases if at <= moment(plan, trip.planned.loads)), "☐"),
        ]
        for trip, loaded in zip(trips, accumulate(trip.planned.copies for trip in trips), strict=True)
    )
    sheet = add_table(book, "Loading list", columns, rows)
    for row in range(2, len(trips) + 2):
        sheet.row_dimensions[row].height = 19
        for column in (1, 3, 5):  # when, which van, how much
            sheet.cell(row, column).font = BOLD

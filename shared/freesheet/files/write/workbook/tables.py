"""The workbook's tables. A column for something that the plan does not use is left out."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import Any

from openpyxl import Workbook
from openpyxl.worksheet.worksheet import Worksheet

from freesheet.files.write.itinerary import (
    NumberedStop,
    NumberedTrip,
    batches_of,
    loading_starts,
    moment,
    trips_of,
    waiting_at,
)
from freesheet.files.write.spreadsheet import (
    ANY,
    BOLD,
    COUNT,
    MINUTE,
    TEXT,
    TIME,
    Column,
    add_table,
    rule_under,
)
from freesheet.model.plan import Plan, PlannedStation, Vehicle

Row = dict[str, Any]  # by header

# Every table's columns, each with its format and width.
_COLUMNS = {
    header: Column(header, format, width)
    for format, width, headers in (
        (ANY, 7, ["Van"]),
        (COUNT, 7, ["Trip", "Stop", "Stops"]),
        (COUNT, 9, ["Copies", "Batches", "Loose copies", "Left in van", "Loaded so far", "Printed so far"]),
        (COUNT, 11, ["Demand", "Capacity", "Delivered", "Readers missed"]),
        (TIME, 10, ["Arrives", "Unloads", "Leaves", "Runs dry"]),
        (MINUTE, 10, ["Load at", "Leave at", "Back at"]),
        ("0.00000", 11, ["Lat", "Lon"]),
        (TEXT, 9, ["Done"]),
        (TEXT, 14, ["Station"]),
        (TEXT, 34, ["Name", "Address", "Note", "Wait"]),
    )
    for header in headers
}
# These stay even when they are empty, as formulas that refer to the first columns rely on their places.
_ALWAYS_SHOWN = {"Name", "Capacity", "Runs dry", "Lat", "Lon"}


def add_stops(book: Workbook, plan: Plan) -> None:
    trips = trips_of(plan)
    sheet = _add(book, "Stops", [_stop_row(plan, trip, stop) for trip in trips for stop in trip.stops])
    rule_under(sheet, accumulate((len(trip.stops) for trip in trips), initial=1))


def _stop_row(plan: Plan, trip: NumberedTrip, stop: NumberedStop) -> Row:
    return {
        "Van": _van(trip.van),
        "Trip": trip.number,
        "Stop": stop.number,
        "Station": stop.station.id,
        "Name": stop.station.name,
        "Arrives": stop.first.arrives,
        "Unloads": stop.first.unloads,
        "Leaves": stop.unloadings[-1].leaves,
        **_amount(plan, stop.copies),
        "Left in van": stop.aboard,
        "Wait": waiting_at(plan, stop) if len(stop.unloadings) > 1 else None,
        "Address": stop.station.address,
        "Note": stop.station.note,
    }


def add_stations(book: Workbook, plan: Plan) -> None:
    _add(book, "Stations", [_station_row(station) for station in plan.stations])


def _station_row(station: PlannedStation) -> Row:
    return {
        "Station": station.id,
        "Name": station.name,
        "Demand": station.demand,
        "Capacity": station.capacity,
        "Delivered": station.delivered,
        "Stops": station.stops,
        "Readers missed": station.missed,
        "Runs dry": station.runs_dry,
        "Lat": station.lat,
        "Lon": station.lon,
        "Address": station.address,
        "Note": station.note,
    }


def add_loading_list(book: Workbook, plan: Plan) -> None:
    sheet = _add(book, "Loading list", list(_loading_rows(plan)))
    bold = [cell.column for cell in sheet[1] if cell.value in ("Load at", "Van", "Copies")]
    for row in range(2, sheet.max_row + 1):
        sheet.row_dimensions[row].height = 19
        for column in bold:
            sheet.cell(row, column).font = BOLD


def _loading_rows(plan: Plan) -> Iterator[Row]:
    releases = [(moment(plan, release.at), release.copies) for release in plan.setting.releases]
    loaded = 0
    for trip in sorted(trips_of(plan), key=lambda trip: loading_starts(plan, trip.planned)):
        planned = trip.planned
        loaded += planned.copies
        yield {
            "Load at": planned.loads[:5],
            "Leave at": planned.departs[:5],
            "Van": _van(trip.van),
            "Trip": trip.number,
            **_amount(plan, planned.copies),
            "Stops": len(trip.stops),
            "Back at": planned.returns[:5],
            "Loaded so far": loaded,
            "Printed so far": sum(copies for at, copies in releases if at <= loading_starts(plan, planned)),
            "Done": "☐",
        }


def _add(book: Workbook, title: str, rows: Sequence[Row]) -> Worksheet:
    headers = [
        header
        for header in (rows[0] if rows else ["Van", "Trip"])
        if not rows or header in _ALWAYS_SHOWN or any(row[header] is not None for row in rows)
    ]
    columns = [_COLUMNS[header] for header in headers]
    return add_table(book, title, columns, ([row[header] for header in headers] for row in rows))


def _amount(plan: Plan, copies: int) -> Row:
    """Batches where their size is known, and loose copies where batches may be opened."""
    batches, loose = batches_of(plan, copies)
    whole = plan.setting.edition.whole_batches
    return {"Copies": copies, "Batches": batches, "Loose copies": None if whole else loose}


def _van(van: Vehicle) -> int | str:
    """An id such as 10 becomes a number, so that it sorts after 9. One such as 007 stays as it is."""
    is_number = van.id.isdecimal() and len(van.id) < 10 and str(int(van.id)) == van.id
    return int(van.id) if is_number else van.id

"""A plan as a workbook: its summary, the stops, the stations, and the loading list for the dock."""

from freesheet.files.write.spreadsheet import content_of, new_workbook
from freesheet.files.write.workbook import summary, tables
from freesheet.model.plan import Plan


def render(plan: Plan) -> bytes:
    book = new_workbook()
    for add in (summary.add_summary, tables.add_stops, tables.add_stations, tables.add_loading_list):
        add(book, plan)
    return content_of(book)

import datetime
import io
import re
import struct
import zipfile

import pytest
from openpyxl.styles import Font

from tests.unit.files.read.samples import (
    STATIONS,
    codes,
    faults_of,
    places,
    read,
    stations_of,
    told,
    values,
    workbook,
)

HEADER = ["Nr", "Haltestelle", "Breite", "Länge", "Bedarf", "Kapazität", "Öffnet"]
ROWS = [
    HEADER,
    [(7, "000"), "Währinger Straße", 48.2012, 16.3711, (2900, "#,##0"), 1600, (datetime.time(4, 30), "h:mm")],
    ["012", "Ölzeltgasse", "48,2255", "16,4123", 399.9999999999],
    [(3, '"K"0'), "Prater", (48.1834, "0.00"), 16.2871, "1.200", 1000.0, "5:00 AM"],
]
SHEET = "xl/worksheets/sheet1.xml"


def with_cell(column, cell):
    row = ["A", "Prater", 48.2, 16.3, 5, None, None]
    row[HEADER.index(column)] = cell
    return workbook([HEADER, row])


def repacked(content, name, change, compression=zipfile.ZIP_DEFLATED):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(result, "w", compression) as new:
        for each in sorted(old.namelist(), key=lambda each: each == name):
            new.writestr(each, change(old.read(each)) if each == name else old.read(each))
    return result.getvalue()


def test_a_workbook_gives_the_stations_of_a_clean_file():
    offset = [
        ["Verteilung"],
        [],
        *([None, *row] for row in ROWS),
        [None, "Summe", None, None, None, "=SUM(F:F)"],
    ]
    assert stations_of(read(workbook(offset))) == STATIONS


@pytest.mark.parametrize(
    "cell",
    [
        (0.1875, "hh:mm"),
        (0.18749999, "h:mm AM/PM"),
        (0.1875, "[h]:mm"),
        (1.1875, "[h]:mm"),
        (1.1875, "hh:mm"),
        (datetime.datetime(2024, 5, 1, 4, 30), "hh:mm"),
        (4.3, "00.00"),
        0.1875,
    ],
    ids=str,
)
def test_a_spreadsheets_own_time_cell_is_a_time(cell):
    assert values("opens", with_cell("Öffnet", cell)) == ["04:30"]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("Öffnet", (datetime.date(1930, 4, 1), "mmm yy"), "holds the date 1930-04-01"),
        ("Öffnet", 47.3, "not a time"),
        ("Nr", (datetime.date(2024, 2, 1), "d-m"), "holds the date"),
        ("Kapazität", "=2*800", "formula without a result"),
        ("Bedarf", "#DIV/0!", "not a number"),
        ("Bedarf", True, "not a number"),
        ("Bedarf", (412.5, "0.0"), "not a whole number"),
        ("Bedarf", (0.5, "0%"), "not a whole number"),
        ("Bedarf", "1.200", "ambiguous"),
    ],
)
def test_what_a_spreadsheet_has_spoilt_is_a_fault(column, cell, cause):
    [fault] = faults_of(read, with_cell(column, cell))
    assert (fault.file, fault.row, fault.column) == ("stations.xlsx", 2, column)
    assert cause in fault.message


def test_a_formula_gives_its_saved_result():
    def computed(xml):
        return xml.replace(b"<v />", b"<v>1600</v>").replace(b"<v></v>", b"<v>1600</v>")

    assert values("capacity", repacked(with_cell("Kapazität", "=2*800"), SHEET, computed)) == [1600]


def test_a_name_that_looks_like_a_formula_is_a_name():
    assert values("name", with_cell("Haltestelle", "=1+1")) == ["=1+1"]


def test_a_cell_merged_over_two_stations_is_not_taken_as_empty():
    content = workbook(ROWS, change=lambda book: book["S1"].merge_cells("G2:G3"))
    assert places(faults_of(read, content)) == [(3, "Öffnet")]


def test_hidden_rows_are_read_and_reported():
    reading = read(workbook(ROWS, change=lambda book: book["S1"].row_dimensions.group(3, hidden=True)))
    assert stations_of(reading) == STATIONS
    assert "were read too: 3" in told(reading)


def test_the_sheet_with_stations_is_found_among_others():
    reading = read(workbook([["Notes"], ["Name", "Nr"]], ROWS, []))
    assert stations_of(reading) == STATIONS
    assert "read the sheet 'S2' and ignored 'S1'" in told(reading)


def test_two_sheets_with_stations_are_refused_until_one_is_named():
    content = workbook(ROWS, ROWS[:2])
    assert "stations.sheet" in faults_of(read, content)[0].message
    assert values("id", content, stations={"sheet": "s2"}) == ["007"]
    assert "only 'S1', 'S2'" in faults_of(read, content, stations={"sheet": "Mo"})[0].message


def before_the_end(addition):
    return lambda xml: xml.replace(b"</sheetData>", addition + b"</sheetData>")


HOSTILE = {
    "a zip bomb": (SHEET, before_the_end(b" " * 15_000_000), zipfile.ZIP_DEFLATED, "unpacks to too much"),
    "a huge sheet": (SHEET, before_the_end(b" " * 21_000_000), zipfile.ZIP_STORED, "unpacks to too much"),
    "huge styles": ("xl/styles.xml", lambda xml: xml + b" " * 9_000_000, zipfile.ZIP_STORED, "too much"),
    "an endless row": (
        SHEET,
        before_the_end(b"<row>" + b" " * 3_000_000 + b"</row>"),
        zipfile.ZIP_STORED,
        "damaged",
    ),
    "a far column": (
        SHEET,
        before_the_end(b'<row><c r="XFD9"><v>1</v></c></row>'),
        zipfile.ZIP_STORED,
        "columns",
    ),
    "endless cells": (SHEET, before_the_end(b"<row><c/></row>" * 250_000), zipfile.ZIP_STORED, "many cells"),
    "entities": (SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY e "ee">]>' + xml, zipfile.ZIP_STORED, "damaged"),
    "a sheet cut short": (SHEET, lambda xml: xml[:-200], zipfile.ZIP_STORED, "damaged"),
    "another compression": (SHEET, bytes, zipfile.ZIP_BZIP2, "damaged"),
}


@pytest.mark.parametrize("case", HOSTILE)
def test_a_hostile_workbook_is_refused(case):
    *change, cause = HOSTILE[case]
    [fault] = faults_of(read, repacked(workbook(ROWS), *change))
    assert cause in fault.message


def test_a_part_that_lies_about_its_size_is_refused():
    content = bytearray(repacked(workbook(ROWS), SHEET, before_the_end(b" " * 5_000_000)))
    struct.pack_into("<I", content, content.rindex(b"PK\x01\x02") + 24, 1000)
    assert "damaged" in faults_of(read, bytes(content))[0].message


def test_a_sheets_claimed_extent_is_neither_believed_nor_built():
    def stretched(xml):
        merged = b'</sheetData><mergeCells><mergeCell ref="J9:XFD1048576"/></mergeCells>'
        return xml.replace(b'ref="A1:G4"', b'ref="A1:A1"').replace(
            b"</sheetData>", b'<row r="1048576"/>' + merged
        )

    assert stations_of(read(repacked(workbook(ROWS), SHEET, stretched))) == STATIONS


def test_cells_that_hold_only_a_format_do_not_count_against_the_limits():
    rows = b"".join(b'<row r="%d" s="0"/>' % number for number in range(5, 250_000))
    assert stations_of(read(repacked(workbook(ROWS), SHEET, before_the_end(rows)))) == STATIONS


def with_results(content, *results):
    """The workbook as a spreadsheet saves it, with a result for each formula in turn."""
    values = iter(results)
    return repacked(
        content, SHEET, lambda xml: re.sub(rb"<v ?/>|<v></v>", lambda _: b"<v>%g</v>" % next(values), xml)
    )


@pytest.mark.parametrize("format", ["0", "#,##0", '#,##0 "Stk";[Red]-#,##0', '_-* #,##0_-;_-* "-"_-'])
def test_a_count_is_rounded_as_the_sheet_shows_it(format):
    reading = read(with_results(with_cell("Bedarf", ("=A1*1.05", format)), 412.5))
    assert reading.instance.stations[0].demand == 413
    assert codes(reading) == ["rounded"]


def test_formulas_filled_down_past_the_last_station_are_passed_over():
    rest = [["=ROW()", None, None, None, "=X5+50"], [None, "=X6", "=Y6", "=Z6", "=X6*2"]]
    reading = read(with_results(workbook(ROWS + rest), 5, 50, 0, 0, 0, 0))
    assert stations_of(reading) == STATIONS
    assert told(reading).count("holds only formulas") == 2


def test_a_station_that_is_all_formulas_is_a_station():
    content = with_results(workbook([HEADER, ["=S2!A1", None, "=S2!B1", "=S2!C1", "=S2!D1"]]), 9, 48, 16, 0)
    assert stations_of(read(content)) == [{"id": "9", "lat": 48, "lon": 16, "demand": 0}]


def test_a_hidden_column_is_reported_if_it_is_read():
    def hide(first, last):
        return lambda book: book["S1"].column_dimensions.group(first, last, hidden=True)

    assert "hidden were read too: 'Bedarf' (E), 'Kapazität' (F)" in told(
        read(workbook(ROWS, change=hide("E", "F")))
    )
    assert codes(read(workbook(ROWS, change=hide("J", "XFD")))) == []


def test_a_struck_cell_is_read_and_reported():
    def strike(book):
        book["S1"]["B3"].font = Font(strike=True)

    reading = read(workbook(ROWS, change=strike))
    assert stations_of(reading) == STATIONS
    assert "struck through were read too: 3" in told(reading)


@pytest.mark.parametrize(
    "cell", ["#REF!", "#NV", "#¡VALOR!", (datetime.date(2025, 5, 8), "d-mmm"), "08.05.2025", "8-May"]
)
def test_an_error_or_a_date_as_a_name_is_reported(cell):
    assert codes(read(with_cell("Haltestelle", cell))) == ["spoilt_text"]


@pytest.mark.parametrize("name", ["8. Mai", "#1 Market", "Pier 7-9"])
def test_a_name_with_a_number_is_not_reported(name):
    assert codes(read(with_cell("Haltestelle", name))) == []


def test_a_heading_is_known_by_its_merged_cells_or_bold_type():
    def format_headings(book):
        book["S1"].merge_cells("A4:G4")
        book["S1"]["B6"].font = Font(bold=True)

    rows = [*ROWS[:3], ["K2"], ROWS[3], [None, "Vororte"]]
    assert stations_of(read(workbook(rows, change=format_headings))) == STATIONS


@pytest.mark.parametrize("cell", [(1, "hh:mm"), (1, "[h]:mm")])
def test_the_end_of_the_day_in_a_time_cell_is_24_00(cell):
    assert values("closes", workbook([["id", "lat", "lon", "demand", "closes"], [1, 48, 16, 5, cell]])) == [
        "24:00"
    ]


def test_a_van_or_a_note_merged_over_two_stations_holds_for_both():
    def merge(book):
        for cells in ("E2:E3", "F2:F3"):
            book["S1"].merge_cells(cells)

    rows = [["id", "lat", "lon", "demand", "usual van", "note"], [1, 48, 16, 5, 7.0, "Gate"], [2, 48, 16, 5]]
    instance = read(workbook([*rows, [3, 48, 16, 5]], change=merge)).instance
    assert [(each.vehicle, each.stations) for each in instance.rounds] == [("7", ["1", "2"])]
    assert [station.note for station in instance.stations] == ["Gate", "Gate", None]

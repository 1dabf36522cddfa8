import datetime

import pytest

from tests.unit.files.read.samples import codes, column, faults_of, read, values, workbook


def sheet(header, *cells):
    rows = [[number, 48.2, 16.3, 5, cell] for number, cell in enumerate(cells, start=1)]
    return workbook([["id", "lat", "lon", "demand", header], *rows])


COLUMNS = [
    (["0.25", "0.2083333"], ["06:00", "05:00"]),
    (["0,25", "0,1875", "1"], ["06:00", "04:30", "24:00"]),
    (["0.25", "4.30"], ["00:25", "04:30"]),
    (["0.30", "0.45"], ["00:30", "00:45"]),
    (["4.3", "4.5", "5"], ["04:30", "04:50", "05:00"]),
    (["4,5", "4,25", "5,75"], ["04:30", "04:15", "05:45"]),
    (["4.25", "5.50"], ["04:25", "05:50"]),
    (["430", "2200", "30"], ["04:30", "22:00", "00:30"]),
    (["4:30", "5"], ["04:30", "05:00"]),
]


@pytest.mark.parametrize(("cells", "clocks"), COLUMNS, ids=str)
def test_a_column_of_numbers_is_read_in_one_notation(cells, clocks):
    assert values("opens", column("opens", *cells)) == clocks


@pytest.mark.parametrize("cells", [[0.25], [0.25, 0.25], [0.25, (datetime.time(6), "h:mm")]], ids=str)
def test_a_workbooks_fraction_is_a_part_of_the_day_and_is_reported(cells):
    reading = read(sheet("opens", *cells))
    assert {station.opens for station in reading.instance.stations} == {"06:00"}
    assert codes(reading) == ["times_as_numbers"]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        (["4.5", "5.5"], "'4.5' could be 04:30 or 04:50"),
        (["0.25", "0.25"], "could be 00:15 or 00:25 or 06:00"),
        (["0,19", "0,25"], "may be a rounded part of a day"),
        (["0.1875", "4.3"], "mixes ways of writing a time"),
    ],
)
def test_a_column_that_could_be_read_in_two_ways_is_one_fault(cells, cause):
    [fault] = faults_of(read, column("opens", *cells))
    assert (fault.row, fault.column) == (1, "opens")
    assert cause in fault.message


@pytest.mark.parametrize("header", ["Opening hours", "Öffnungszeit"])
def test_a_span_gives_both_ends(header):
    stations = read(column(header, "5:00–22:00", "5 - 24 Uhr", "24/7", "")).instance.stations
    hours = [("05:00", "22:00"), ("05:00", "24:00"), ("00:00", "24:00"), (None, None)]
    assert [(station.opens, station.closes) for station in stations] == hours


def test_a_bad_span_is_one_fault():
    [fault] = faults_of(read, column("hours", "5:00-22:00", "5:00-23:00", "mornings"))
    assert (fault.row, "not opening hours" in fault.message) == (4, True)


def test_a_duration_reads_in_any_usual_form():
    cells = ["1,5", "1.5 min", "90 s", "0:01:30", (datetime.time(0, 1, 30), "mm:ss"), 90 / 86400]
    assert values("service_minutes", sheet("service", *cells)) == [1.5] * 6


@pytest.mark.parametrize("cell", ["1:30", "0:45", (datetime.time(2), "h:mm")])
def test_a_duration_that_could_be_minutes_and_seconds_is_not_guessed(cell):
    [fault] = faults_of(read, sheet("service", cell))
    assert "or minutes and seconds" in fault.message

import pytest

from freesheet.files.read.times import clock_from

READ_AS = {
    "04:30": ["4:30", "04.30", "4.30", "4:30 AM", "4:30am", "4:30:00 a.m.", "4:30 Uhr", "4h30", "0,1875"],
    "04:45": ["0445", "4 h 45", "4 Uhr 45", "4u45", "0445 hrs"],
    "04:30:15": ["4:30:15", "04.30.15", "1899-12-30 04:30:15"],
    "04:00": ["4 AM", "4 Uhr", "04:00:00"],
    "00:15": ["12:15 AM", "0:15", "0.15"],
    "12:15": ["12:15 PM"],
    "23:00": ["11 pm"],
    "00:00": ["0:00"],
    "24:00": ["24:00", "2400"],
}


@pytest.mark.parametrize(("text", "clock"), [(text, clock) for clock in READ_AS for text in READ_AS[clock]])
def test_times_read_as_people_mean_them(text, clock):
    assert clock_from(text) == clock


@pytest.mark.parametrize(
    "text",
    ["4", "4.5", "4,30", "430", "4:60", "25:00", "13:00 AM", "0.123", "1930-04-01 00:00:00", "früh", ""],
)
def test_what_could_be_anything_is_no_time(text):
    assert clock_from(text) is None

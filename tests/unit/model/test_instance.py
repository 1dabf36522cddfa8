import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from freesheet.model.errors import parse
from freesheet.model.instance import Instance
from tests.builders import faults_of, raw_instance
from tests.strategies import seeded
from tests.unit.check.plans import random_morning


def changed(path, value):
    raw = part = raw_instance()
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return raw


@pytest.mark.parametrize(
    ("path", "value", "field", "station", "cause"),
    [
        (("colour",), "red", "colour", None, "unknown field"),
        (("stations", 1, "colour"), "red", "stations[1].colour", "K2", "unknown field"),
        (("stations", 1, "id"), "K1", "stations[1].id", "K1", "duplicate id"),
        (("stations", 0, "demand"), -1, "stations[0].demand", "K1", "greater than or equal to 0"),
        (("stations", 0, "demand"), math.nan, "stations[0].demand", "K1", "integer"),
        (("stations", 0, "demand"), 1.5, "stations[0].demand", "K1", "integer"),
        (("stations", 0, "demand"), "400", "stations[0].demand", "K1", "integer"),
        (("stations", 0, "demand"), True, "stations[0].demand", "K1", "integer"),
        (("stations", 0, "lat"), math.nan, "stations[0].lat", "K1", "finite"),
        (("stations", 0, "lon"), None, "stations[0].lon", "K1", "go together"),
        (("stations", 0, "boxes"), [4], "stations[0].boxes", "K1", "not both"),
        (("stations", 1, "boxes"), [4], "stations[1].boxes", "K2", "copies_per_batch is required"),
        (("stations", 1, "shares"), [1, 2], "stations[1].shares", "K2", "2 shares for 8 periods"),
        (("date",), 20270301, "date", None, "YYYY-MM-DD"),
        (("travel", "unit"), "metres", "travel.unit", None, "'minutes'"),
        (("stations", 1, "opens"), "24:01", "stations[1].opens", "K2", "HH:MM"),
        (("stations", 1, "opens"), 270, "stations[1].opens", "K2", "HH:MM"),
        (("travel", "seconds", 2), [1, 2], "travel.seconds[2]", "K2", "must be square"),
        (("travel", "seconds", 1, 2), math.nan, "travel.seconds[1][2]", "K1 to K2", "number of seconds"),
        (("travel", "seconds", 1, 2), math.inf, "travel.seconds[1][2]", "K1 to K2", "number of seconds"),
        (("travel", "seconds", 1, 2), 10**400, "travel.seconds[1][2]", "K1 to K2", "number of seconds"),
        (("travel", "seconds", 0, 1), -5, "travel.seconds[0][1]", "depot to K1", "number of seconds"),
        (("travel", "seconds", 0, 1), "5", "travel.seconds[0][1]", "depot to K1", "number of seconds"),
        (("travel", "seconds"), [[0, 1], [1, 0]], "travel.seconds", None, "need 3"),
        (("travel", "source"), "osrm", "travel.source", None, "not both"),
        (("production", 1, "copies"), -1, "production[1].copies", None, "greater than or equal to 0"),
        (
            ("production",),
            {"starts": "01:00", "ends": "07:00"},
            "production.copies_per_hour",
            None,
            "required",
        ),
        (("consumption", "shares"), [0, 0], "consumption.shares", None, "above 0"),
        (("consumption", "period_minutes"), 180, "consumption.period_minutes", None, "21 hours"),
        (("fleet",), {}, "fleet.capacity", None, "exactly one"),
        (("edition",), {"whole_batches": True}, "edition.copies_per_batch", None, "required"),
    ],
)
def test_a_fault_names_its_field_its_station_and_its_cause(path, value, field, station, cause):
    (fault,) = faults_of(changed(path, value))
    assert (fault.field, fault.station) == (field, station)
    assert cause in fault.message


def test_coordinates_are_required_only_without_a_matrix():
    stations = [{"id": "A", "demand": 1}, {"id": "B", "demand": 1}]
    assert parse(Instance, raw_instance(stations=stations)).stations[0].lat is None
    assert [fault.station for fault in faults_of(raw_instance(stations=stations, travel={}))] == ["A", "B"]


def test_a_numeric_id_is_read_as_its_text():
    assert parse(Instance, changed(("stations", 0, "id"), 17)).stations[0].id == "17"


def test_a_matrix_in_minutes_is_converted_once_and_before_it_is_rounded():
    minutes = {"unit": "minutes", "seconds": [[0, 1.1, 0.51], [9, 0, 1440], [None, 1439, 0]]}
    written = json.loads(parse(Instance, raw_instance(travel=minutes)).model_dump_json())
    assert parse(Instance, written).travel.seconds.rows() == [[0, 66, 31], [540, 0, None], [None, 86340, 0]]


def test_an_instance_survives_being_written_and_read():
    instance = parse(Instance, changed(("travel", "seconds", 1), [560.2, 0, None]))
    written = json.loads(instance.model_dump_json())
    assert written["travel"]["seconds"][1] == [561, 0, None]
    assert parse(Instance, written) == instance


def test_an_instance_is_written_without_the_later_fields_that_it_does_not_use():
    written = parse(Instance, raw_instance()).model_dump_json()
    later = "date address note vehicle docks types unit traffic uncertainty rounds progress"
    later += " new_station missed_reader"
    assert [name for name in later.split() if f'"{name}"' in written.replace('{"vehicle":1000', "")] == []


@seeded(20)
@given(st.randoms(use_true_random=True))
def test_every_later_field_survives_being_written_and_read(random):
    instance = random_morning(random, ("progress",), most_stations=2)[1].instance
    for leave_out in ({}, {"exclude_defaults": True}, {"exclude_none": True}):
        assert parse(Instance, json.loads(instance.model_dump_json(**leave_out))) == instance

import pytest

from freesheet.model.errors import parse
from freesheet.model.instance import Instance
from tests.builders import faults_of, raw_instance
from tests.unit.check.plans import trip, van

OWN = {"name": "own", "capacity": 500}
ROUND = {"vehicle": "7", "stations": ["K1"]}


def traffic(*entries):
    steps = [{"from": at, "factor": factor} for at, factor in entries]
    return {"travel": raw_instance()["travel"] | {"traffic": steps}}


def past(*trips, **state):
    return {"progress": {"now": "05:00", "vehicles": [van("1", *trips, **state)]}}


def loaded(*stops, departs="04:00", **more):
    return trip(departs, *stops) | {"copies": 100, **more}


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        (traffic(("06:00", 0)), "travel.traffic[0].factor", "0.01"),
        (traffic(("06:00", 2), ("05:00", 1)), "travel.traffic[1].from", "05:00 comes before 06:00"),
        (traffic(("06:00", 2), ("17:00", 1)), "travel.traffic[1].from", "24 hours up to 12:00"),
        (traffic(("06:00", 2), ("06:00:00", 1)), "travel.traffic[1].from", "has a factor already"),
        ({"uncertainty": {"leg": 1.1}}, "uncertainty.leg", "less than or equal to 1"),
        ({"costs": {"missed_reader": -1}}, "costs.missed_reader", "greater than or equal to 0"),
        ({"depot": {"opens": "04:00", "docks": 0}}, "depot.docks", "greater than or equal to 1"),
        ({"fleet": {"types": [OWN], "capacity": 5}}, "fleet.capacity", "not both"),
        ({"fleet": {"types": []}}, "fleet.types", "at least 1"),
        ({"fleet": {"types": [OWN, OWN]}}, "fleet.types[1].name", "duplicate name own"),
        ({"fleet": {"types": [{"name": "own"}]}}, "fleet.types[0].capacity", "exactly one"),
        (
            {"fleet": {"types": [{"name": "a", "capacity_batches": 5}]}},
            "fleet.types[0].capacity_batches",
            "copies_per",
        ),
        ({"rounds": [ROUND, ROUND | {"vehicle": 7}]}, "rounds[1].vehicle", "van 7 has two rounds"),
        ({"rounds": [ROUND | {"type": "own"}]}, "rounds[0].type", "it has no types"),
        (
            {"rounds": [ROUND | {"type": "big"}], "fleet": {"types": [OWN]}},
            "rounds[0].type",
            "its types are own",
        ),
        ({"progress": {"now": "05:00", "closed": ["K9"]}}, "progress.closed[0]", "no station K9"),
        (
            {"progress": {"now": "05:00", "vehicles": [{"id": 1}] * 2}},
            "progress.vehicles[1].id",
            "listed twice",
        ),
    ],
)
def test_a_fault_in_a_real_mornings_field_names_it_and_the_cause(changes, field, cause):
    (fault,) = faults_of(raw_instance(**changes))
    assert fault.field == field
    assert cause in fault.message


@pytest.mark.parametrize(
    ("changes", "field", "cause"),
    [
        (past(at="K9"), "at", "no station K9"),
        (past(type="own"), "type", "unknown type"),
        (past() | {"fleet": {"types": [OWN]}}, "type", "is required"),
        (past(loaded(("K9", "04:10", 1))), "trips[0].stops[0].station", "no station K9"),
        (past(loaded(("K1", "04:10", 101))), "trips[0].copies", "100 were loaded, but the stops unload 101"),
        (past(loaded(("K1", "04:10", 0))), "trips[0].stops[0].copies", "1 or more"),
        (past(loaded(("K1", "05:00:01", 1))), "trips[0].stops[0].unloads", "after now"),
        (past(loaded(("K1", "03:59", 1))), "trips[0].stops[0].unloads", "comes before 04:00"),
        (past(loaded(("K1", "04:10", 1), returns="04:05")), "trips[0].returns", "comes before 04:10"),
        (past(loaded(), loaded()), "trips[0].returns", "has begun another trip"),
        (past(loaded(departs="05:01")), "trips[0].departs", "loading has not begun"),
    ],
)
def test_a_past_that_contradicts_itself_is_refused(changes, field, cause):
    (fault,) = faults_of(raw_instance(**changes))
    assert fault.field == f"progress.vehicles[0].{field}"
    assert cause in fault.message


def test_a_trip_that_is_loaded_may_depart_after_now():
    instance = parse(Instance, raw_instance(**past(loaded(departs="05:30", loads="04:50"))))
    assert instance.progress.vehicles[0].trips[0].departs == "05:30"

import copy
from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from freesheet.model.errors import InputError
from tests.builders import faults_of, morning_from, raw_instance
from tests.strategies import seeded
from tests.unit.check.plans import random_morning


def test_faults_of_single_fields_of_the_matrix_and_between_fields_are_listed_together():
    raw = raw_instance(fleet={"capacity_batches": 5, "vehicles": "many"}, travel={"seconds": [[0, -1], [1]]})
    raw["stations"][0].update(demand=-1, lon=None)
    raw["stations"][1].update(id="K1", shares=[1, 2])
    assert {fault.field for fault in faults_of(raw)} == {
        "fleet.vehicles",
        "fleet.capacity_batches",
        "stations[0].demand",
        "stations[0].lon",
        "stations[1].id",
        "stations[1].shares",
        "travel.seconds",
        "travel.seconds[0][1]",
        "travel.seconds[1]",
    }


def test_an_invalid_value_is_not_reported_again_as_missing():
    raw = raw_instance(edition={"copies_per_batch": "forty"}, fleet={"capacity_batches": 5}, travel={})
    raw["stations"][0]["lat"] = "north"
    assert [fault.field for fault in faults_of(raw)] == ["edition.copies_per_batch", "stations[0].lat"]


def slots(value):
    """Every place in decoded JSON, as its container and key."""
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


@seeded(10)
@given(st.randoms(use_true_random=True))
def test_whatever_is_spoilt_the_only_error_is_an_input_error(random):
    raw, _ = random_morning(random, ("progress",), most_stations=2)
    for _ in range(60):
        spoilt = copy.deepcopy(raw)
        for container, key in random.sample(list(slots(spoilt)), 2):
            container[key] = random.choice(
                [None, -1, 0, 1.5, True, "x", "23:00", [], [1], [{}], {}, {"a": 1}]
            )
        with suppress(InputError):
            assert morning_from(spoilt).van_types

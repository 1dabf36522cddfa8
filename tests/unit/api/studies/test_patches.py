"""What a scenario does to the study's instance."""

from copy import deepcopy

import pytest

from freesheet.model.errors import InputError, parse
from freesheet.model.instance import Instance
from freesheet.model.matrix import Matrix
from freesheet_api.studies.patches import merge_patch, patched
from tests.builders import raw_instance


def scenario(patch, **changes):
    raw = raw_instance(**changes)
    raw["travel"] = {"seconds": Matrix.from_rows(raw["travel"]["seconds"])}
    base = {"instance": raw, "options": {}}
    before = deepcopy(base)
    result = patched(base, {"instance": patch, "options": {}})
    assert base == before, "the next scenario starts from the same instance"
    return result["instance"]


def test_a_merge_patch_merges_objects_replaces_lists_removes_nulls_and_spares_its_target():
    target = {"fleet": {"capacity": 1, "vehicles": 2}, "shares": [1, 2], "name": "x"}
    patch = {"fleet": {"vehicles": None}, "shares": [3], "name": {"a": None, "b": 1}, "absent": None}
    assert merge_patch(target, patch) == {"fleet": {"capacity": 1}, "shares": [3], "name": {"b": 1}}
    assert target == {"fleet": {"capacity": 1, "vehicles": 2}, "shares": [1, 2], "name": "x"}


def test_one_station_is_changed_by_its_id_and_keeps_its_place_and_its_other_fields():
    first, second = raw_instance()["stations"]

    stations = scenario({"stations": {"K2": {"capacity": 250, "opens": None}}})["stations"]

    del second["opens"]
    assert stations == [first, second | {"capacity": 250}]


def test_a_list_of_stations_still_replaces_the_list():
    assert scenario({"stations": [{"id": "K2", "demand": 1}]})["stations"] == [{"id": "K2", "demand": 1}]


def test_an_id_that_is_written_as_a_number_is_found_by_its_text():
    stations = [{"id": 7, "demand": 1}, {"id": "07", "demand": 2}]
    changed = scenario({"stations": {"7": {"demand": 9}}}, stations=stations)["stations"]
    assert [station["demand"] for station in changed] == [9, 2]


def test_a_removed_station_leaves_the_matrix_too():
    instance = parse(Instance, scenario({"stations": {"K1": None}}))
    assert [station.id for station in instance.stations] == ["K2"]
    assert instance.travel.seconds.rows() == [[0, 720], [700, 0]]


def test_a_scenario_with_its_own_matrix_keeps_it_when_it_removes_a_station():
    own = [[0, 5], [6, 0]]
    assert scenario({"stations": {"K1": None}, "travel": {"seconds": own}})["travel"]["seconds"] == own


def test_van_types_and_rounds_are_changed_by_name():
    types = [{"name": "own", "capacity": 8000}, {"name": "hired", "capacity": 4000, "vehicles": 2}]
    rounds = [{"vehicle": 7, "stations": ["K1"]}, {"vehicle": "North", "stations": ["K2"]}]
    patch = {"fleet": {"types": {"hired": {"vehicles": 0}}}, "rounds": {"7": None}}

    instance = scenario(patch, fleet={"types": types}, rounds=rounds)

    assert instance["fleet"]["types"] == [types[0], types[1] | {"vehicles": 0}]
    assert instance["rounds"] == rounds[1:]


@pytest.mark.parametrize(
    ("patch", "fault"),
    [
        ({"stations": {"K9": {"demand": 1}}}, 'instance.stations: has no entry with the id "K9"'),
        ({"stations": {"K9": None}}, 'instance.stations: has no entry with the id "K9"'),
        ({"stations": {"K1": 5}}, 'instance.stations: the change to "K1" must be an object'),
        ({"fleet": {"types": {"own": {}}}}, 'instance.fleet.types: has no entry with the name "own"'),
    ],
)
def test_a_change_that_fits_no_entry_is_refused(patch, fault):
    with pytest.raises(InputError, match=fault):
        scenario(patch)

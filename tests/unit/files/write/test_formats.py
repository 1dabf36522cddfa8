import csv
import io
import json
import os
from datetime import date, datetime

import pytest

from freesheet.files.read import read_plan, read_schedule
from freesheet.files.write import FORMATS, export, format_of
from freesheet.files.write.saving import save
from tests.unit.files.read.samples import faults_of
from tests.unit.files.write.plans import (
    FIRST_RELEASE,
    plan_along_roads,
    plan_of,
    plan_with_a_fleet,
    plan_with_a_wait,
    random_plans,
    replanned,
    small_plan,
)


def csv_rows(plan, **dialect):
    return list(csv.reader(io.StringIO(export(plan, "csv").content.decode("utf-8-sig")), **dialect))


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("make", [small_plan, plan_with_a_fleet, replanned, lambda: plan_of([])])
def test_a_saved_plan_exports_as_the_plan_itself_does(tmp_path, format, make):
    plan = make()
    save(tmp_path / "plan.json", export(plan, "json").content)
    exported = export(plan, format)
    path = tmp_path / "new" / exported.file_name.upper()
    save(path, export(read_plan(tmp_path / "plan.json"), format).content)
    assert (format_of(path), path.read_bytes()) == (format, exported.content)


@pytest.mark.parametrize("format", ["csv", "geojson", "sheets"])
def test_an_export_says_when_times_are_estimated(format):
    assert b"estimate" in export(small_plan(travel={"speed_kmh": 60}), format).content
    assert b"estimate" not in export(small_plan(), format).content


@pytest.mark.parametrize("format", FORMATS)
def test_a_plan_of_the_first_release_still_exports(format):
    content = export(read_plan(FIRST_RELEASE), format).content
    assert content.startswith(b"PK") if format == "xlsx" else "Währinger Straße".encode() in content


@pytest.mark.parametrize(
    ("changes", "vehicle", "name"),
    [
        ({}, None, "monday-2030-03-05.sheets.html"),
        ({"name": None, "date": date(2030, 3, 6)}, "2", "plan-2030-03-06-van-2.sheets.html"),
        ({"name": '../Süd "2030-03-05"\r\n'}, None, "Süd-2030-03-05.sheets.html"),
    ],
)
def test_a_download_is_named_by_plan_date_and_van(changes, vehicle, name):
    plan = small_plan().model_copy(update=changes)
    assert export(plan, "sheets", vehicle, made=datetime(2030, 3, 5)).file_name == name


@pytest.mark.parametrize("seed", range(6))
def test_random_plans_and_replans_export_in_every_format_with_all_their_copies(seed):
    for plan in random_plans(seed):
        assert all(export(plan, format).content for format in FORMATS)
        assert sum(int(row[8]) for row in csv_rows(plan)[1:]) == sum(each.delivered for each in plan.stations)


def test_an_unknown_format_or_ending_lists_the_known_ones():
    assert "geojson" in faults_of(export, small_plan(), "pdf")[0].message
    assert ".sheets.html" in faults_of(format_of, "plan.pdf")[0].message


def test_a_bare_schedule_reads_as_one_but_is_no_plan(tmp_path):
    (path := tmp_path / "bare.json").write_text('{"vehicles": []}')
    assert not read_schedule(path).vehicles
    assert {fault.file for fault in faults_of(read_plan, path)} == {str(path)}


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError("no space left")

    (path := tmp_path / "plan.json").write_text("yesterday")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="no space"):
        save(path, b"today")
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "yesterday")


def test_the_csv_has_a_row_for_each_stop_and_a_mark_for_excel():
    assert export(small_plan(), "csv").content.startswith(b"\xef\xbb\xbfvan,trip,stop,station,name,arrives,")
    assert [",".join(row[:11]) for row in csv_rows(small_plan())[1:]] == [
        "1,1,1,007,Währinger Straße,04:09:00,04:09:00,04:10:00,1000,25,0",
        "1,1,2,K2,,04:20:10,04:30:40,04:31:40,130,3,10",
        "1,2,3,007,Währinger Straße,05:09:00,05:09:00,05:10:00,400,10,0",
        "2,1,1,K2,,00:07:00,00:07:00,00:08:00,80,2,0",
    ]


def test_in_the_csv_the_unloadings_of_one_stop_share_its_number():
    assert [(row[2], row[8]) for row in csv_rows(plan_with_a_wait())[1:]] == [
        ("1", "1600"),
        ("1", "120"),
        ("2", "200"),
    ]


@pytest.mark.parametrize("name", ["=1+1", "+1+1", "-1+1", "@A1+1", "\t=1+1", "a;=1+1;", "a\n=1+1", 'a;"=1+1'])
@pytest.mark.parametrize("separator", ",;")
def test_no_cell_of_the_csv_starts_a_formula(name, separator):
    plan = small_plan(name, station={"address": name, "note": name})
    cells = [cell for row in csv_rows(plan, delimiter=separator) for cell in row]
    assert any("1+1" in cell for cell in cells)
    assert not any(cell.lstrip().startswith(("=", "+", "-", "@")) for cell in cells)


def test_geojson_has_longitude_first_and_trips_from_depot_to_depot():
    features = json.loads(export(small_plan("<b>"), "geojson").content)["features"]
    assert [each["properties"]["kind"] for each in features] == ["depot", *["station"] * 2, *["trip"] * 3]
    assert features[1]["geometry"] == {"type": "Point", "coordinates": [16.37, 48.2]}
    assert features[1]["properties"].items() >= {"id": "007", "name": "<b>", "delivered": 1400}.items()
    assert features[3]["geometry"]["coordinates"] == [
        [16.39, 48.18],
        [16.37, 48.2],
        [16.41, 48.22],
        [16.39, 48.18],
    ]
    assert (
        features[3]["properties"].items() >= {"van": "1", "copies": 1130, "stations": ["007", "K2"]}.items()
    )


def test_geojson_without_coordinates_keeps_its_features():
    features = json.loads(export(small_plan(located=False), "geojson").content)["features"]
    assert [each["geometry"] for each in features[1:]] == [None] * 5


def test_geojson_follows_the_roads_on_the_legs_whose_paths_are_known():
    features = json.loads(export(plan_along_roads(), "geojson").content)["features"]
    depot, bend, station = [16.39, 48.18], [[16.39, 48.181], [-0.25, 48.5], [16.371, 48.2]], [16.37, 48.2]
    assert features[4]["geometry"]["coordinates"] == [depot, *bend, station, depot]


def test_the_csv_and_geojson_carry_van_ids_types_new_stations_and_the_past():
    header, *rows = csv_rows(plan_with_a_fleet())
    columns = [header.index(name) for name in ("van", "van_type", "trip_loads", "new", "not_before", "due")]
    assert [rows[1][index] for index in columns] == ["North", "own", "03:45:00", "1", "04:30:00", "05:00:00"]
    assert [row[header.index("done")] for row in csv_rows(replanned())[1:]] == ["1", "1", "0", "0"]
    broken_down = json.loads(export(replanned(), "geojson").content)["features"][3]
    assert broken_down["geometry"]["coordinates"] == [[16.39, 48.18], [16.37, 48.2]]

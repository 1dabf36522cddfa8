import json

import pytest

from freesheet.files.read import read_morning_files, read_uploads
from tests.unit.files.read.samples import STATIONS, faults_of, settings, stations_of, table, told

LINE = {
    "type": "Feature",
    "properties": {"name": "U1"},
    "geometry": {"type": "LineString", "coordinates": []},
}


def feature(station, number=0):
    properties = {name: value for name, value in station.items() if name not in ("lat", "lon")}
    point = {"type": "Point", "coordinates": [station["lon"], station["lat"], 171]}
    return {"type": "Feature", "id": number, "properties": properties, "geometry": point}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


def read(content, name="map.geojson"):
    return read_uploads([table(content, name), settings()])


@pytest.mark.parametrize("name", ["map.geojson", "map.json", "blob"])
def test_points_give_the_stations_as_an_upload_and_from_a_path(tmp_path, name):
    content = collection(*map(feature, STATIONS))
    assert (stations_of(read(content, name)), read(content, name).warnings) == (STATIONS, [])
    (tmp_path / name).write_text(content)
    (tmp_path / "morning.json").write_bytes(settings(stations=name).content)
    assert stations_of(read_morning_files(tmp_path / "morning.json")) == STATIONS


def test_points_in_utf_16_are_not_taken_for_settings():
    assert stations_of(read(collection(*map(feature, STATIONS)).encode("utf-16"), "map.json")) == STATIONS


def test_properties_are_headers_and_a_features_own_id_serves_where_they_have_none():
    station = {"Haltestelle": "Kai", "Bedarf": "1.200,0", "Hinweis": None, "lat": 48.2, "lon": 16.3}
    expected = {"id": "17", "name": "Kai", "demand": 1200, "lat": 48.2, "lon": 16.3}
    assert stations_of(read(collection(feature(station, 17)))) == [expected]


def test_a_line_is_passed_over_unless_it_has_a_demand():
    reading = read(collection(*map(feature, STATIONS), LINE))
    assert stations_of(reading) == STATIONS
    assert "ignored row 4, which is no point" in told(reading)
    [fault] = faults_of(read, collection(feature(STATIONS[0]), LINE | {"properties": {"id": 1, "demand": 5}}))
    assert (fault.row, fault.message) == (2, "is a LineString, but a station must be a single point")


KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark><name>Kai</name>
{}<Point><coordinates> 16.3,48.2,0 </coordinates></Point></Placemark></Folder></kml>"""


def test_kml_placemarks_give_stations():
    data = '<ExtendedData><Data name="Copies"><value>400</value></Data></ExtendedData>'
    expected = {"id": "Kai", "name": "Kai", "demand": 400, "lat": 48.2, "lon": 16.3}
    assert stations_of(read(KML.format(data), "map.kml")) == [expected]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("map.kml", KML.format(""), "has no demand"),
        ("map.kml", KML[:-9], "no valid KML"),
        ("map.kmz", "PK", "zipped KML"),
        ("list.xls", "<html><table></table></html>", "XML or HTML"),
        ("map.geojson", collection(), "holds no points"),
        ("map.geojson", '{"type": "Topology"}', "no GeoJSON FeatureCollection"),
        ("map.geojson", '{"type": ', "not valid JSON"),
        ("map.geojson", collection(feature(STATIONS[0] | {"lat": 5340123, "lon": 601234})), "projected"),
    ],
)
def test_a_map_that_gives_no_stations_is_one_fault(name, content, cause):
    [fault] = faults_of(read, content, name)
    assert (fault.file, cause in fault.message) == (name, True)

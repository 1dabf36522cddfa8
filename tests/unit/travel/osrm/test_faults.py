"""Faults that a real OSRM will not make on request, played by the stand-in."""

import base64
import logging
import math
import threading
import traceback
from contextlib import suppress

import pytest

from freesheet.model.errors import InputError, parse
from freesheet.model.instance import Instance
from freesheet.model.matrix import NO_ROAD
from freesheet.travel import TravelError, morning_of
from freesheet.travel.osrm import table
from tests.builders import raw_instance
from tests.osrm import Osrm, road_seconds

DEPOT = (16.39, 48.18)


@pytest.fixture
def osrm(monkeypatch, tmp_path):
    with Osrm() as server:
        monkeypatch.setenv("FREESHEET_OSRM_URL", server.url)
        monkeypatch.setenv("FREESHEET_CACHE_DIR", str(tmp_path))
        monkeypatch.setenv("FREESHEET_OSRM_RETRY_SECONDS", "5")
        yield server


def points(count):
    return [
        (round(16.2 + k * 37 % 251 / 1000, 6), round(48.1 + k * 11 % 241 / 1000, 6)) for k in range(count)
    ]


def instance_at(places):
    stations = [{"id": f"S{k}", "lon": lon, "lat": lat, "demand": 10} for k, (lon, lat) in enumerate(places)]
    return parse(Instance, raw_instance(stations=stations, travel={"source": "osrm"}))


def true_seconds(places):
    return [[math.ceil(road_seconds(a, b)) for b in [DEPOT, *places]] for a in [DEPOT, *places]]


def driving(places):
    return morning_of(instance_at(places)).driving.tolist()


def pairs_asked(osrm):
    return [(a, b) for asked in osrm.asked for a in asked.sources for b in asked.destinations]


def test_longitude_goes_first_also_in_the_south_west(osrm):
    places = [(-58.381592, -34.603722)]
    assert driving(places) == [[0, NO_ROAD], [NO_ROAD, 0]]  # more than a day's drive
    assert osrm.asked[0].target.startswith("/table/v1/driving/-58.381592,-34.603722;16.390000,48.180000?")


def test_a_fetch_that_failed_goes_on_where_it_stopped(osrm):
    osrm.script = [None, None, (400, {"code": "InvalidValue"})]
    with pytest.raises(TravelError):
        driving(points(120))
    del osrm.asked[2]
    assert driving(points(120)) == true_seconds(points(120))
    assert len(pairs_asked(osrm)) == 121**2


def test_another_server_has_its_own_cache(osrm, monkeypatch):
    driving(points(2))
    monkeypatch.setenv("FREESHEET_OSRM_URL", f"{osrm.url}/truck/")
    driving(points(2))
    assert osrm.asked[1].target.startswith("/truck/table/v1/")


@pytest.mark.parametrize("failure", ["drop", (503, b"busy"), (429, b""), (200, b'{"code": "Ok", "dura')])
def test_a_passing_failure_is_tried_again(osrm, failure):
    osrm.script = [failure]
    assert driving(points(2)) == true_seconds(points(2))


def test_a_lasting_failure_ends_with_its_cause(osrm, monkeypatch):
    monkeypatch.setenv("FREESHEET_OSRM_RETRY_SECONDS", "0")
    osrm.script = [(502, b"")] * 5
    with pytest.raises(TravelError, match="HTTP 502; gave up after 2 attempts"):
        driving(points(2))


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((400, {"code": "NoTable", "message": "none found"}), r"NoTable \(none found\)"),
        ((404, b"<h1>Not here</h1>"), "HTTP 404, but not as OSRM does"),
        ((302, b"", {"Location": "/elsewhere"}), "HTTP 302"),
        ((200, {"code": "Ok", "durations": [[0]]}), "another size"),
    ],
)
def test_a_final_answer_is_reported_and_not_asked_again(osrm, answer, cause):
    osrm.script = [answer]
    with pytest.raises(TravelError, match=cause):
        driving(points(2))
    assert len(osrm.asked) == 1


@pytest.mark.parametrize("pending", ["request", "pause"])
def test_progress_is_heard_during_a_wait_and_can_end_it(osrm, monkeypatch, pending):
    monkeypatch.setattr(table, "_REPORT_SECONDS", 0.01)
    monkeypatch.setenv("FREESHEET_OSRM_RETRY_SECONDS", "600")
    osrm.delay = 600 if pending == "request" else 0
    osrm.script = [(429, b"", {"Retry-After": "60"})]
    heard = []

    def on_progress(share):
        if osrm.asked:
            heard.append((share, threading.current_thread()))
        if len(heard) == 50:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        morning_of(instance_at(points(2)), on_progress)
    assert set(heard) == {(0, threading.current_thread())}
    assert len(osrm.asked) == 1


@pytest.mark.parametrize("code", ["InvalidUrl", "InvalidValue"])
def test_credentials_reach_the_server_and_nothing_else(osrm, monkeypatch, caplog, tmp_path, code):
    password, key = "hunter2", "k3y-k3y"
    monkeypatch.setenv("FREESHEET_OSRM_URL", osrm.url.replace("//", f"//van:{password}@") + f"/?key={key}")
    osrm.script = [None, (400, {"code": code, "message": f"{password} {key}"})]
    with caplog.at_level(logging.DEBUG), pytest.raises(TravelError, match=code) as caught:
        driving(points(120))
    assert osrm.asked[0].headers["Authorization"] == "Basic " + base64.b64encode(b"van:hunter2").decode()
    assert osrm.asked[0].target.endswith(f"&key={key}")
    told = "".join([caplog.text, *traceback.format_exception(caught.value), *map(str, tmp_path.rglob("*"))])
    assert password not in told
    assert key not in told


@pytest.mark.parametrize(("url", "cause"), [("", "is not set"), ("van:hunter2@osrm", "must be an address")])
def test_a_missing_or_bad_address_names_the_setting(monkeypatch, url, cause):
    monkeypatch.setenv("FREESHEET_OSRM_URL", url)
    with pytest.raises(TravelError, match=f"FREESHEET_OSRM_URL:? {cause}") as caught:
        driving(points(1))
    assert "hunter2" not in str(caught.value)


def test_an_instance_cannot_name_a_host(osrm):
    with pytest.raises(InputError, match=r"travel\.url: unknown field"):
        parse(Instance, raw_instance(travel={"source": "osrm", "url": osrm.url}))


def test_a_server_that_drops_everything_is_down_and_gets_no_smaller_tiles(osrm, monkeypatch):
    monkeypatch.setenv("FREESHEET_OSRM_RETRY_SECONDS", "0")
    osrm.script = ["drop"] * 9
    with pytest.raises(TravelError, match="could not be reached"):
        driving(points(20))
    assert {len(asked.sources) for asked in osrm.asked} == {1, 21}


def test_a_proxy_that_refuses_a_long_url_gets_shorter_ones(osrm):
    osrm.script = [(414, b"")]
    assert driving(points(19)) == true_seconds(points(19))
    assert [len(asked.sources) for asked in osrm.asked] == [20, 10, 10, 10, 10]


def test_null_is_no_road(osrm):
    osrm.script = [(200, {"code": "Ok", "durations": [[0, None], [None, 0]]})]
    assert driving(points(1)) == [[0, NO_ROAD], [NO_ROAD, 0]]


def test_the_distance_to_the_road_is_worked_out_where_an_older_server_does_not_give_it(osrm):
    osrm.snapped = {points(3)[1]: 800, points(3)[2]: 200}
    [notice] = morning_of(instance_at(points(3))).notices
    assert (notice.code, notice.station) == ("snapped_far", "S1")
    assert "800 m" in notice.message


@pytest.mark.parametrize("off_the_map", [DEPOT, points(3)[1]])
def test_a_mended_map_is_noticed_whatever_the_cache_holds(osrm, off_the_map):
    osrm.snapped = {off_the_map: 50_000}
    with suppress(TravelError):
        assert driving(points(3)) != true_seconds(points(3))
    osrm.snapped = {}
    assert driving(points(3)) == true_seconds(points(3))


def test_cached_times_serve_while_the_server_is_down_also_with_a_station_off_the_map(osrm, monkeypatch):
    monkeypatch.setenv("FREESHEET_OSRM_RETRY_SECONDS", "0")
    osrm.snapped = {points(3)[1]: 50_000}
    first = driving(points(3))
    osrm.script = [(503, b"")] * 9
    assert driving(points(3)) == first

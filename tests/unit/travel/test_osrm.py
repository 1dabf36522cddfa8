import base64
import logging
import math
import os
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import pytest

from freesheet.model.errors import InputError, parse
from freesheet.model.instance import Instance
from freesheet.model.matrix import NO_ROAD
from freesheet.travel import TravelError, morning_of
from freesheet.travel.osrm import survey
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


@pytest.mark.parametrize("count", [1, 99, 100, 212])
def test_tiles_give_the_whole_matrix_and_ask_each_pair_once(osrm, count):
    assert driving(points(count)) == true_seconds(points(count))
    assert len(pairs_asked(osrm)) == (count + 1) ** 2


def test_longitude_goes_first_also_in_the_south_west(osrm):
    places = [(-58.381592, -34.603722)]
    assert driving(places) == [[0, NO_ROAD], [NO_ROAD, 0]]  # more than a day's drive
    assert osrm.asked[0].target.startswith("/table/v1/driving/-58.381592,-34.603722;16.390000,48.180000?")


def test_stations_at_one_spot_are_one_location(osrm):
    places = [DEPOT, (16.3, 48.2), (16.3, 48.2)]
    assert driving(places) == true_seconds(places)
    assert len(pairs_asked(osrm)) == 4
    assert driving([DEPOT]) == [[0, 0], [0, 0]]


def test_a_server_with_a_lower_limit_gets_smaller_tiles(osrm):
    osrm.most_locations = 10
    assert driving(points(30)) == true_seconds(points(30))


def test_a_server_with_a_higher_limit_can_be_asked_for_more(osrm, monkeypatch):
    osrm.most_locations = 200
    monkeypatch.setenv("FREESHEET_OSRM_TABLE_SIZE", "200")
    assert driving(points(150)) == true_seconds(points(150))
    assert len(osrm.asked) == 1


def test_null_is_no_road(osrm):
    places = points(2)
    osrm.islands = {places[1]}
    matrix = driving(places)
    assert matrix[2] == [NO_ROAD, NO_ROAD, 0]
    assert matrix[0] == [*true_seconds(places)[0][:2], NO_ROAD]


def test_the_next_night_asks_nothing_whatever_the_order_and_the_ids(osrm):
    driving(points(120))
    osrm.asked.clear()
    fewer = points(120)[:10:-1]
    assert driving(fewer) == true_seconds(fewer)
    assert osrm.asked == []


def test_a_new_station_costs_its_row_and_its_column(osrm):
    driving(points(120))
    osrm.asked.clear()
    assert driving(points(121)) == true_seconds(points(121))
    assert all(points(121)[-1] in pair for pair in pairs_asked(osrm))
    assert (len(pairs_asked(osrm)), len(osrm.asked)) == (2 * 122 - 1, 4)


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


@pytest.mark.parametrize("keep", [0, 10, 500])
def test_a_damaged_tile_is_fetched_again(osrm, tmp_path, keep):
    driving(points(5))
    [tile] = tmp_path.rglob("*.npz")
    tile.write_bytes(tile.read_bytes()[:keep])
    assert driving(points(5)) == true_seconds(points(5))


def test_only_tiles_that_are_long_unused_are_dropped(osrm, tmp_path):
    driving(points(2))
    [first] = tmp_path.rglob("*.npz")
    driving(points(3))
    for tile in tmp_path.rglob("*.npz"):
        os.utime(tile, (0, 0))
    driving(points(2))
    assert list(tmp_path.rglob("*.npz")) == [first]
    assert first.stat().st_mtime > 0


def test_a_cache_that_cannot_be_written_costs_no_plan(osrm, tmp_path):
    (tmp_path / "osrm").write_text("in the way")
    assert driving(points(3)) == true_seconds(points(3))


def test_workers_share_the_cache_safely(osrm):
    nights = [points(count) for count in (110, 105, 110, 60)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(driving, nights)) == [true_seconds(night) for night in nights]
    osrm.asked.clear()
    assert driving(nights[0]) == true_seconds(nights[0])
    assert osrm.asked == []


@pytest.mark.parametrize("tells_distance", [True, False])
def test_a_point_snapped_far_away_is_named_also_from_the_cache(osrm, tells_distance):
    osrm.snapped, osrm.tells_distance = {points(3)[1]: 1800, points(3)[2]: 200}, tells_distance
    for _ in range(2):
        [notice] = morning_of(instance_at(points(3))).notices
        assert (notice.code, notice.station) == ("snapped_far", "S1")
        assert "1,800 m" in notice.message
    assert len(osrm.asked) == 1


def test_a_station_without_a_road_costs_only_its_own_times(osrm):
    places = points(120)
    osrm.roadless = {places[119]}
    morning = morning_of(instance_at(places))
    assert morning.driving[:-1, :-1].tolist() == true_seconds(places[:-1])
    assert set(morning.driving[-1, :-1]) == set(morning.driving[:-1, -1]) == {NO_ROAD}
    assert [(notice.code, notice.station) for notice in morning.notices] == [("no_road_nearby", "S119")]
    osrm.asked.clear()
    assert morning_of(instance_at(places)).notices == morning.notices
    assert osrm.asked == []


def test_a_depot_without_a_road_is_an_error(osrm):
    osrm.roadless = {DEPOT}
    with pytest.raises(TravelError, match=r"depot \(NoSegment\)"):
        driving(points(3))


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
    monkeypatch.setattr(survey, "_PULSE_SECONDS", 0.01)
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


def test_progress_ends_at_one(osrm):
    heard = []
    morning_of(instance_at(points(2)), heard.append)
    assert heard[-1] == 1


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

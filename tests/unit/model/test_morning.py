import pytest

from freesheet.model.clock import HOUR
from freesheet.model.errors import InputError
from freesheet.model.morning import NEVER, UNLIMITED
from tests.builders import morning_from, raw_instance


def test_a_rate_releases_at_the_end_of_each_interval_and_across_midnight():
    rate = {"starts": "23:00", "ends": "01:30", "copies_per_hour": 1001, "release_minutes": 60}
    assert morning_from(raw_instance(production=rate)).releases == [(0, 1001), (HOUR, 1001), (5400, 500)]


def test_a_late_time_of_day_is_the_evening_before():
    morning = morning_from(raw_instance())
    assert [morning.moment(clock) for clock in ("23:00", "12:00", "12:00:01")] == [
        -HOUR,
        12 * HOUR,
        1 - 12 * HOUR,
    ]


@pytest.mark.parametrize(
    ("opens", "closes", "hours"),
    [
        ("05:00", "07:00", (5 * HOUR, 7 * HOUR)),
        ("05:00", "22:00", (5 * HOUR, NEVER)),
        ("05:00", "00:30", (5 * HOUR, NEVER)),
        ("22:00", "06:00", (-2 * HOUR, 6 * HOUR)),
        (None, "22:00", (-NEVER, NEVER)),
        (None, "24:00", (-NEVER, NEVER)),
        (None, "06:00", (-NEVER, 6 * HOUR)),
        ("00:00", "24:00", (-NEVER, NEVER)),
        ("00:00", "00:00", (-NEVER, NEVER)),
        ("06:00", "06:00", (6 * HOUR, 6 * HOUR)),
    ],
)
def test_opening_hours_are_read_as_on_a_sign(opens, closes, hours):
    raw = raw_instance()
    raw["stations"][0].update(opens=opens, closes=closes)
    morning = morning_from(raw)
    assert (morning.opens[0], morning.closes[0]) == hours


@pytest.mark.parametrize(("opens", "closes"), [("04:00", None), ("04:00", "18:00"), ("00:00", "24:00")])
def test_a_van_is_back_within_the_24_hours_and_never_leaves_before_the_depot_opens(opens, closes):
    morning = morning_from(raw_instance(depot={"opens": opens, "closes": closes}))
    assert (morning.depot_opens, morning.depot_closes) == (morning.moment(opens), 12 * HOUR)


def test_demand_through_a_period_is_rounded_up_in_exact_arithmetic():
    consumption = {"starts": "05:00", "period_minutes": 30, "shares": [0.1, 0.2, 0.7]}
    stations = [{"id": "A", "demand": 10}, {"id": "B", "demand": 7, "shares": [1, 0, 1]}]
    morning = morning_from(raw_instance(consumption=consumption, stations=stations))
    assert morning.wanted.tolist() == [[0, 1, 3, 10], [0, 4, 4, 7]]


def test_boxes_and_vans_in_batches_follow_the_days_thickness():
    stations = [{"id": "A", "demand": 10, "boxes": [4, 10]}, {"id": "B", "demand": 7}]
    raw = raw_instance(stations=stations, fleet={"capacity_batches": 100}, edition={"copies_per_batch": 40})
    morning = morning_from(raw)
    assert (morning.capacity.tolist(), morning.van_capacity, morning.unit) == ([560, UNLIMITED], 4000, 1)


@pytest.mark.parametrize(
    ("copies", "guaranteed", "target"), [(5000, 8, 3300), (2970, 7, 2970), (100, 0, 100)]
)
def test_the_guaranteed_periods_are_those_that_production_covers(copies, guaranteed, target):
    morning = morning_from(raw_instance(production=[{"at": "04:00", "copies": copies}]))
    assert (morning.guaranteed, morning.target) == (guaranteed, target)


def test_a_van_under_way_must_have_a_way_home():
    van = {"id": "1", "trips": [{"departs": "04:00", "copies": 10}], "at": "K2"}
    dead_end = {"seconds": [[0, 60, 60], [60, 0, 60], [None, None, 0]]}
    with pytest.raises(InputError, match="station K2: no road leads from there to the depot"):
        morning_from(raw_instance(travel=dead_end, progress={"now": "04:30", "vehicles": [van]}))


def test_an_estimate_follows_distance_speed_and_detour():
    stations = [{"id": "A", "demand": 1, "lat": 48.28, "lon": 16.39}]  # a tenth of a degree north: 11.12 km
    morning = morning_from(raw_instance(stations=stations, travel={"speed_kmh": 36, "detour": 1.5}))
    assert morning.driving.tolist() == [[0, 1668], [1668, 0]]

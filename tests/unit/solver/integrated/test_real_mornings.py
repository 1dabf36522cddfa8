"""What users expect of rounds, van types, docks, a morning under way and the price of a missed reader."""

import pytest

import freesheet
from freesheet import Instance, Options
from freesheet.model.clock import seconds_of_day
from tests.builders import raw_instance
from tests.unit.solver.from_scratch import most_loadings_at_once
from tests.unit.solver.runs import city, plan_for, stops_of


def star(names, between, demand=400, **changes):
    """Stations 10 minutes from the depot and `between` minutes apart. All readers come at 05:00."""
    places = range(len(names) + 1)
    seconds = [[0 if a == b else 60 * between if a and b else 600 for b in places] for a in places]
    return (
        raw_instance(
            stations=[{"id": name, "demand": demand} for name in names],
            production=[{"at": "03:00", "copies": demand * len(names)}],
            consumption={"starts": "05:00", "period_minutes": 30, "shares": [1]},
            depot={"opens": "04:40"},  # too late for a second trip
            travel={"seconds": seconds},
        )
        | changes
    )


def rounds_of(plan):
    return {van.id: {stop.station for trip in van.trips for stop in trip.stops} for van in plan.vehicles}


def with_ids(plan, ids):
    vans = [van.model_copy(update={"id": name}) for van, name in zip(plan.vehicles, ids, strict=False)]
    return plan.model_copy(update={"vehicles": vans})


def next_night(raw, earlier, **options):
    options = Options(start_from=earlier, keep_rounds=True, **{"iterations": 3000, "seed": 3} | options)
    return freesheet.solve(Instance.model_validate(raw), options)


@pytest.fixture(scope="module")
def yesterday():
    return with_ids(plan_for(city(40), iterations=10_000), [f"van {letter}" for letter in "QWERTZUIOP"])


def test_vans_keep_the_ids_of_the_plan_that_the_search_starts_from():
    raw = star("ABC", between=30)
    earlier = with_ids(plan_for(raw), ["North", "12", "3"])
    raw["stations"][0]["demand"] = 350  # so that the earlier plan is no longer valid as it stands
    assert rounds_of(plan_for(raw, start_from=earlier, iterations=0)) == rounds_of(earlier)
    assert rounds_of(plan_for(raw, start_from=earlier)).keys() == {"North", "12", "3"}


def test_a_further_van_gets_an_id_that_no_other_has():
    earlier = with_ids(plan_for(star("AB", between=30)), ["2", "North"])
    assert rounds_of(plan_for(star("ABC", between=30), start_from=earlier)).keys() == {"1", "2", "North"}


def test_with_unchanged_input_the_rounds_change_only_if_that_pays(yesterday):
    plan = next_night(city(40), yesterday)
    assert plan.summary.complete
    assert plan.summary.cost < yesterday.summary.cost or rounds_of(plan) == rounds_of(yesterday)
    assert next_night(city(40, costs={"new_station": 5000}), yesterday).summary.new_stations == 0


def test_when_demand_moves_a_little_most_drivers_keep_their_stations(yesterday):
    today = city(40)
    for index, station in enumerate(today["stations"]):
        station["demand"] = round(station["demand"] * (1.04 if index % 2 else 0.96))
    plan, known = next_night(today, yesterday), rounds_of(yesterday)
    new_pairs = sum(len(stations - known.get(van, set())) for van, stations in rounds_of(plan).items())
    assert plan.summary.complete
    assert plan.summary.new_stations == new_pairs <= 8


@pytest.mark.parametrize(("new_station", "vans"), [(20, 1), (2000, 2)])
def test_a_driver_takes_over_another_round_only_if_the_van_saved_is_worth_it(new_station, vans):
    rounds = [{"vehicle": "North", "stations": ["A"]}, {"vehicle": "South", "stations": ["B", "C"]}]
    plan = plan_for(star("ABC", between=2, rounds=rounds, costs={"new_station": new_station}))
    assert rounds_of(plan) == ({"South": {*"ABC"}} if vans == 1 else {"North": {"A"}, "South": {*"BC"}})


def test_a_van_with_a_round_goes_out_as_its_rounds_type_even_if_another_is_cheaper():
    types = [{"name": "cheap", "capacity": 900, "costs": {"vehicle": 990}}, {"name": "own", "capacity": 900}]
    rounds = [{"vehicle": "7", "type": "own", "stations": ["A", "B"]}]
    plan = plan_for(star("AB", between=2, fleet={"types": types}, rounds=rounds))
    assert [(van.id, van.type) for van in plan.vehicles] == [("7", "own")]


def test_a_kept_station_gets_its_own_van_even_if_that_takes_one_more():
    raw = star("ABC", between=2)
    raw["stations"][0]["vehicle"], raw["stations"][1]["vehicle"] = "North", "7"
    rounds = rounds_of(plan := plan_for(raw))
    assert plan.summary.complete
    assert {van: stations - {"C"} for van, stations in rounds.items()} == {"North": {"A"}, "7": {"B"}}


def test_a_station_kept_for_a_van_that_cannot_serve_it_is_short_for_that_cause():
    types = [{"name": "early", "capacity": 900}, {"name": "late", "capacity": 900, "from": "06:00"}]
    raw = star("AB", 2, fleet={"types": types}, rounds=[{"vehicle": "7", "type": "late", "stations": []}])
    raw["stations"][0]["vehicle"] = "7"
    assert {(each.station, each.cause) for each in plan_for(raw).shortfalls} == {("A", "kept_for_van")}


@pytest.mark.parametrize(
    ("large", "types"),
    [
        ({"costs": {"vehicle": 1500}}, ["large"]),
        ({"costs": {"vehicle": 2500}}, ["small", "small"]),
        ({"costs": {"vehicle": 1500, "driving_minute": 50}}, ["small", "small"]),
        ({"costs": {"vehicle": 1500}, "vehicles": 0}, ["small", "small"]),
        ({"costs": {"vehicle": 1500}, "from": "04:55"}, ["small", "small"]),
        ({"costs": {"vehicle": 1500}, "until": "05:00"}, ["small", "small"]),
    ],
    ids=["worth two", "too dear", "dear to drive", "none left", "starts too late", "ends too soon"],
)
def test_one_dear_van_takes_the_place_of_two_cheap_ones_only_where_that_pays(large, types):
    fleet = {"types": [{"name": "small", "capacity": 800}, {"name": "large", "capacity": 1600, **large}]}
    plan = plan_for(star("ABCD", between=1, fleet=fleet))
    assert (plan.summary.complete, [van.type for van in plan.vehicles]) == (True, types)


@pytest.mark.parametrize("docks", [1, 2])
def test_first_trips_are_loaded_ahead_so_that_all_vans_leave_in_time(docks):
    plan = plan_for(star("ABCD", between=30, depot={"opens": "04:45", "loading_minutes": 15, "docks": docks}))
    loadings = [seconds_of_day(trip.loads) for van in plan.vehicles for trip in van.trips]
    assert (plan.summary.complete, len(loadings)) == (True, 4)
    assert most_loadings_at_once(loadings, 900) == docks
    assert min(loadings) < seconds_of_day("04:30")


def test_a_dock_that_cannot_load_every_van_in_time_is_used_to_the_full():
    raw = star("ABCD", between=30, depot={"opens": "04:45", "loading_minutes": 15, "docks": 1})
    raw["production"][0]["at"] = "04:05"
    plan = plan_for(raw)
    assert (plan.summary.missed, {each.cause for each in plan.shortfalls}) == (400, {"too_few_docks"})


def under_way(*vans, **progress):
    """At 04:41 every van has all its copies aboard, and the fleet has no other."""
    trip = {"departs": "04:40", "copies": 400, "stops": []}
    vehicles = [{"trips": [trip], **van} for van in vans]
    raw = star("AB", between=2, fleet={"capacity": 400, "vehicles": len(vans)})
    return raw | {"progress": {"now": "04:41", "vehicles": vehicles, **progress}}


def test_a_van_whose_station_has_shut_takes_what_is_aboard_to_that_of_a_van_that_broke_down():
    raw = star("AB", between=2, fleet={"capacity": 400})
    raw["stations"][0]["vehicle"] = "North"
    earlier = plan_for(raw)
    (other,) = rounds_of(earlier).keys() - {"North"}
    raw = under_way({"id": "North"}, {"id": other, "out_of_service": True}, closed=["A"])
    plan = plan_for(raw, start_from=earlier)
    assert rounds_of(plan) == {"North": {"B"}, other: set()}
    assert (plan.summary.trips, [stop.copies for stop in stops_of(plan)]) == (2, [400])


def test_a_van_that_is_held_up_goes_on_from_where_it_is_once_it_is_free():
    plan = plan_for(under_way({"id": "7", "at": "A", "free": "04:57"}, closed=["A"]))
    assert [(stop.station, stop.arrives) for stop in stops_of(plan)] == [("B", "04:59:00")]


def after_a_stop_at_a(copies, **changes):
    """Van 7 has left so many copies at A, which needs 400, and is on its way home. More are printed."""
    stop = {"station": "A", "unloads": "04:10", "copies": copies}
    trip = {"departs": "04:00", "copies": copies, "stops": [stop], "returns": "04:21"}
    progress = {"now": "04:15", "vehicles": [{"id": "7", "trips": [trip]}]}
    return plan_for(star("AB", 2, production=[{"at": "03:00", "copies": 2000}], progress=progress, **changes))


def test_a_station_that_got_far_too_many_copies_takes_none_from_the_others():
    plan = after_a_stop_at_a(900)
    assert (plan.summary.complete, [station.delivered for station in plan.stations]) == (True, [900, 400])


def test_after_a_past_stop_with_part_of_a_batch_new_stops_have_whole_batches():
    plan = after_a_stop_at_a(401, edition={"copies_per_batch": 25, "whole_batches": True})
    assert (plan.summary.complete, [station.delivered for station in plan.stations]) == (True, [401, 400])


def test_on_a_morning_that_cannot_be_completed_the_price_of_a_reader_decides_the_vans():
    raw = star("ABCD", between=30)
    raw["stations"][0]["demand"] = 20
    raw["stations"][3]["opens"] = "06:00"
    # A van costs 1,120. It saves a station's readers twice over: as missed, and as undistributed.
    plans = [plan_for(raw | {"costs": {"missed_reader": price}}) for price in (0.1, 5, 100)]
    assert [plan.summary.vehicles for plan in plans] == [0, 2, 3]

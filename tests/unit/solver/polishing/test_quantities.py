from tests.unit.solver.runs import city, plan_for


def test_a_fraction_of_a_lost_reader_costs_no_copy_on_a_morning_of_any_size():
    raw = city(20, production=[{"at": "03:00", "copies": 100_000}])
    raw["consumption"] = {"starts": "05:00", "period_minutes": 60, "shares": [1], "model": "steady"}
    for station in raw["stations"]:
        station.pop("shares", None)
        station |= {"demand": 100, "capacity": 200, "opens": "05:10"}
    plan = plan_for(raw | {"travel": {"seconds": [[0] * 21] * 21}, "service_minutes": 0}, iterations=0)
    # 16⅔ readers are lost. The other 83⅓ need 84 copies, and less than one is left in the box.
    assert [(station.missed, station.delivered) for station in plan.stations] == [(17, 84)] * 20

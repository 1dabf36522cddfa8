"""A small plan whose every figure can be worked out by eye. Van 2 loads before midnight."""

from freesheet.check import report
from freesheet.model.errors import parse
from freesheet.model.schedule import Schedule
from tests.builders import morning_from, raw_instance


def trip(departs, *stops):
    return {
        "departs": departs,
        "stops": [dict(zip(("station", "unloads", "copies"), s, strict=True)) for s in stops],
    }


def plan_of(vans, **changes):
    schedule = parse(Schedule, {"vehicles": [{"trips": trips} for trips in vans]})
    return report(morning_from(raw_instance(**changes)), schedule)


def small_plan(name="Währinger Straße", located=True, **changes):
    places = [{"lat": 48.2, "lon": 16.37}, {"lat": 48.22, "lon": 16.41}] if located else [{}, {}]
    vans = [
        [
            trip("04:00", ("007", "04:09", 1000), ("K2", "04:30:40", 130)),
            trip("05:00", ("007", "05:09", 400)),
        ],
        [trip("23:55", ("K2", "00:07", 80))],
    ]
    usual = {
        "edition": {"copies_per_batch": 40},
        "depot": {"name": "Plant", "lat": 48.18, "lon": 16.39, "opens": "23:00", "loading_minutes": 5},
        "production": [{"at": "23:00", "copies": 1210}, {"at": "04:30", "copies": 400}],
        "stations": [
            {"id": "007", "name": name, "demand": 1400, **places[0]},
            {"id": "K2", "demand": 210, **places[1]},
        ],
    }
    return plan_of(vans, **usual | changes)

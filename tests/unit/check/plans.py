"""Plans for testing the rules, made without the solver."""

import copy
import importlib.util
from bisect import bisect_left
from functools import cache

from freesheet.check import judge
from freesheet.check.rules.evaluation import evaluate
from freesheet.model.clock import clock_of
from freesheet.model.errors import parse
from freesheet.model.matrix import NO_ROAD
from freesheet.model.schedule import Schedule
from tests.builders import REFERENCE


def trip(departs, *stops):
    """Each stop is (station, unloads, copies)."""
    fields = ("station", "unloads", "copies")
    return {"departs": departs, "stops": [dict(zip(fields, stop, strict=True)) for stop in stops]}


def plan(*vans):
    return {"vehicles": [{"trips": list(trips)} for trips in vans]}


def good_plan():
    """Complete for `raw_instance()`."""
    return plan(
        [
            trip("04:00", ("K1", "04:09", 1600), ("K2", "04:30", 400)),
            trip("06:30", ("K1", "06:40", 1200)),
        ]
    )


def schedule(raw_plan):
    return parse(Schedule, raw_plan)


def verdict(morning, raw_plan):
    return judge(morning, schedule(raw_plan))


def trips_of(raw_plan):
    return [each for van in raw_plan["vehicles"] for each in van["trips"]]


@cache
def referee():
    spec = importlib.util.spec_from_file_location("referee", REFERENCE / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def grown_plans(morning, random, attempts=40):
    """Valid plans, each the one before and a trip more. They press on the limits: early, full, few vans."""
    current = plan()
    yield current
    free = []  # when each van can leave again
    for _ in range(attempts):
        van = random.choice([*range(len(free)), len(free)])
        ready = random.choice(morning.releases)[0] + morning.loading
        departs = max(free[van] if van < len(free) else morning.depot_opens, ready)
        candidate = copy.deepcopy(current)
        if van == len(free):
            candidate["vehicles"].append({"trips": []})
        candidate["vehicles"][van]["trips"].append(trip(clock_of(departs)))
        returns = _fill_trip(morning, random, candidate, candidate["vehicles"][van]["trips"][-1], departs)
        if returns is not None:
            free[van : van + 1] = [returns + morning.loading]
            current = candidate
            yield current


def _fill_trip(morning, random, candidate, new_trip, now):
    """Add stops with as many copies as keep the plan valid; gives the time of return, if any stop fits."""
    here, stations = 0, range(len(morning.demand))
    for station in random.sample(stations, random.randint(1, len(stations))):
        leg = int(morning.driving[here, station + 1])
        if leg == NO_ROAD:
            continue
        boundary = morning.starts + random.randrange(morning.periods) * morning.period
        wait = random.choice([0, 0, boundary, boundary + 1, boundary + morning.grace])
        at = max(now + leg, int(morning.opens[station]), wait or now)
        stop = {"station": morning.instance.stations[station].id, "unloads": clock_of(at), "copies": 0}
        new_trip["stops"].append(stop)
        if _fill_stop(morning, candidate, stop, int(morning.demand[station])):
            here, now = station + 1, at + int(morning.service[station])
        else:
            new_trip["stops"].pop()
    return now + int(morning.driving[here, 0]) if here else None


def _fill_stop(morning, candidate, stop, demand):
    def fits(units):
        stop["copies"] = units * morning.unit
        return not evaluate(morning, schedule(candidate)).faults

    if not fits(1):
        return False
    most = bisect_left(range(demand // morning.unit + 2), True, lo=1, key=lambda units: not fits(units))
    return fits(most - 1)

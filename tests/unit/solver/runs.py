"""Short seeded searches for tests."""

from freesheet import Options
from freesheet.example import generate
from freesheet.solver.search import Search
from tests.builders import morning_from


def finished(morning, **options):
    search = Search.start(morning, Options(**options))
    search.advance(1e9)
    return search


def plan_for(raw, **options):
    return finished(morning_from(raw), **({"iterations": 2000} | options)).plan()


def stops_of(plan):
    return [stop for vehicle in plan.vehicles for trip in vehicle.trips for stop in trip.stops]


def city(stations, seed=1, **changes):
    """A generated morning as decoded JSON; `changes` are merged into its top-level fields."""
    raw = generate(stations, seed).model_dump(mode="json", exclude_none=True)
    return raw | {
        name: raw[name] | part if isinstance(part, dict) else part for name, part in changes.items()
    }

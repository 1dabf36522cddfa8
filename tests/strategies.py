"""Random small instances with every feature, as decoded JSON in the plain form that the referee reads."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from freesheet.model.clock import clock_of


def seeded(examples):
    """Settings for a property test that draws the same cases on every run."""
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def raw_instances(most_stations=6):
    """Hypothesis draws only the seed: its own taste for zeros would make nearly every morning hopeless."""
    return st.randoms(use_true_random=True).map(lambda random: random_instance(random, most_stations))


def random_instance(random, most_stations=6):
    """About half are hard: missing roads, late presses, small boxes, short hours or too few vans."""
    hard = random.random() < 0.5
    stations, periods = random.randint(1, most_stations), random.randint(1, 5)
    period = random.choice([10, 20, 30, 45])
    starts = random.choice([5 * 60, 5 * 60, 30, 23 * 60 + 40])  # minutes; two of them cross midnight
    lead = random.choice([0, 10, 20, 40] if hard else [40, 60, 90])

    def sometimes(chance):
        return random.random() < chance

    def clock(least, most):
        """Between so many minutes after the first readers come."""
        return clock_of((starts + random.randint(least, most)) * 60 + random.choice([0, 0, 0, 1, 59]))

    def closing(earliest):
        return random.choice(["22:00", "24:00"]) if sometimes(0.2) else clock(earliest, periods * period + 30)

    def shares():
        weights = [random.choice([0, 0.1, 0.2, 1, 2, 3, 10]) for _ in range(periods)]
        return weights if any(weights) else [1] * periods

    def station(number):
        demand = random.choice([0, random.randint(1, 20), *(random.randint(20, 400) for _ in range(4))])
        optional = {
            "capacity": (0.7, random.randint(0 if hard else demand // 2 + 25, demand + 50)),
            "opens": (0.25, clock(-30, 15 if hard else -5)),
            "closes": (0.2, closing(16 if hard else periods * period)),
            "service_minutes": (0.3, random.choice([0, 0.5, 3, 8])),
            "shares": (0.25, shares()),
        }
        chosen = {field: value for field, (chance, value) in optional.items() if sometimes(chance)}
        return {"id": f"S{number}", "demand": demand, **chosen}

    places = [station(number) for number in range(1, stations + 1)]
    supply = round(sum(place["demand"] for place in places) * random.choice([0.6, 0.95, 1, 1.3]))
    cuts = sorted(random.randint(0 if hard else supply // 2, supply) for _ in range(random.randint(0, 3)))
    amounts = [later - earlier for earlier, later in zip([0, *cuts], [*cuts, supply], strict=True)]
    times = [clock(-lead - 60, 10 if hard else -lead - 6)]
    times += [clock(-lead, periods * period if hard else (periods - 1) * period // 3) for _ in cuts]
    raw = {
        "depot": {"opens": clock(-lead, -lead), "loading_minutes": random.choice([0, 0, 2.5, 5])},
        "production": [{"at": at, "copies": copies} for at, copies in zip(times, amounts, strict=True)],
        "consumption": {
            "starts": clock_of(starts * 60),
            "period_minutes": period,
            "shares": shares(),
            "model": random.choice(["periods", "steady"]),
            "grace_minutes": random.choice([0, 0, 0, 5, 30]),
        },
        "fleet": {"capacity": random.choice([60, 150, 400, 2000])},
        "service_minutes": random.choice([0, 1, 1, 4]),
        "stations": places,
        "travel": {
            "seconds": _matrix(random, stations + 1, no_road=random.choice([0, 0.3 if hard else 0.05]))
        },
    }
    if sometimes(0.35):
        raw["edition"] = {"copies_per_batch": random.choice([5, 12, 25]), "whole_batches": sometimes(0.8)}
    if sometimes(0.2):
        raw["depot"]["closes"] = clock(20 if hard else periods * period, periods * period + 60)
    if sometimes(0.5 if hard else 0.15):
        raw["fleet"]["vehicles"] = random.randint(1, 2) if hard else stations + 2
    if sometimes(0.3):
        raw["costs"] = {
            field: random.choice([0, 1, 2.5, 300]) for field in ("vehicle", "trip", "driving_minute")
        }
    return raw


def _matrix(random, places, no_road):
    """Either near to a map's distances, or with no triangle inequality at all."""
    points = [complex(random.randint(0, 800), random.randint(0, 800)) for _ in range(places)]
    wild = random.random() < 0.4

    def leg(origin, destination):
        if random.random() < no_road:
            return random.choice([None, 86_400, 999_999])
        return random.randint(0, 1800) if wild else round(abs(origin - destination) * random.uniform(1, 1.3))

    return [[0 if a == b else leg(points[a], points[b]) for b in range(places)] for a in range(places)]

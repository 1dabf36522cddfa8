"""Mornings with a price on missed readers, and hedges that start from the integrated search's first plan."""

from freesheet import Options, check
from freesheet.solver.core.rng import seeded
from freesheet.solver.hedging.hedger import Hedger
from freesheet.solver.integrated.method import Integrated
from freesheet.solver.integrated.warm_start import van_ids
from freesheet.solver.method import Status
from tests.builders import morning_from
from tests.strategies import FEATURES, random_instance, under_way
from tests.unit.solver.runs import city, plan_for

SPREADS = {"day": 0.05, "leg": 0.2, "demand": 0.05}
RUSH_HOUR = [{"from": "06:00", "factor": 1.2}, {"from": "07:00", "factor": 1.5}]


def uncertain_city(stations=30, price=1, spreads=SPREADS, model="steady", **changes):
    raw = city(stations)
    raw["consumption"]["model"], raw["travel"] = model, raw.get("travel", {}) | {"traffic": RUSH_HOUR}
    return raw | {"uncertainty": spreads, "costs": {"missed_reader": price}} | changes


def random_morning(random, certain=False):
    """Any mix of features, and a third of the time a morning under way."""
    raw = random_instance(random, 6, [feature for feature in FEATURES if feature != "uncertainty"])
    if random.random() < 1 / 3:
        raw = under_way(raw, plan_for(raw, iterations=50).model_dump(mode="json"), random)
    raw["costs"] = raw.get("costs", {}) | {"missed_reader": random.choice([0, 0.1, 1, 1, 20])}
    raw["uncertainty"] = {name: 0 if certain else random.choice([0, 0.05, 0.3, 1]) for name in SPREADS}
    return raw


class Hedge:
    def __init__(self, raw):
        self.morning = morning_from(raw)
        integrated = Integrated(self.morning, Options(), Status())
        integrated.construct(lambda: True)
        self.source = integrated.engine
        self.start = self.source.best_schedule()
        self.complete = check.summarize(self.morning, self.start).complete
        self.restart()

    def restart(self):
        self.hedger = Hedger.start(self.morning, self.start, self.complete, seeded(1))
        assert self.hedger

    def run(self, iterations, cooled=0.0, closed=0.0):
        self.hedger.set_params(self.source.leg, cooled, closed, may_add_vans=True)
        self.hedger.run(iterations)

    def close(self):
        for step in range(1, 11):
            self.run(5, cooled=1, closed=step / 10)

    def schedule(self):
        return self.hedger.schedule(van_ids(self.morning, self.start))

    @property
    def missed(self):
        return float(self.hedger.state.current.totals["missed"][0])

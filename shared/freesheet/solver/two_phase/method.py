"""The stages of the published method, in order."""

from collections.abc import Callable

import numpy as np

from freesheet import check
from freesheet.model.morning import Morning
from freesheet.model.options import I1Parameters, Options
from freesheet.model.schedule import Schedule
from freesheet.solver import checkpoint
from freesheet.solver.chance import seeded
from freesheet.solver.jit import Array
from freesheet.solver.method import Ledger
from freesheet.solver.problem import Problem, problem_of
from freesheet.solver.routes import Routes, empty_routes, packed, unpack
from freesheet.solver.timetable import TimedTrip, schedule_of, trips_of
from freesheet.solver.two_phase.chaining import chain
from freesheet.solver.two_phase.deliveries import plan_deliveries
from freesheet.solver.two_phase.insertion import Weights, route_cycle
from freesheet.solver.two_phase.or_opt import or_opt_all
from freesheet.solver.two_phase.vns import Prices, vns

SOLOMONS_PARAMETERS = [
    I1Parameters(alpha1=alpha1, alpha2=1 - alpha1, mu=1, lam=lam) for lam in (1, 2) for alpha1 in (1, 0)
]

_ROUND = 2000  # iterations
_THESIS_PATIENCE = 100_000  # its largest; applies where the user sets no limit at all
_MOST_STOPS = 500  # on one trip


def construct_trips(problem: Problem, deliveries: Array, parameters: I1Parameters) -> Routes:
    """I1 on each cycle in turn, so the trips of a cycle lie in neighbouring rows."""
    longest = min(len(deliveries), _MOST_STOPS) + 3
    routes = empty_routes(problem, max(1, len(deliveries)), longest)
    weights = Weights(**{name: float(weight) for name, weight in parameters})
    for release in np.unique(deliveries["release"]):
        route_cycle(problem, routes, deliveries[deliveries["release"] == release], weights)
    trips = max(1, routes.totals["trips"][0])
    return routes._replace(visits=routes.visits[:trips].copy(), vans=routes.vans[:trips].copy())


class TwoPhase:
    def __init__(self, morning: Morning, options: Options, ledger: Ledger) -> None:
        self._morning, self._options, self._ledger = morning, options, ledger
        self._problem = problem_of(morning)
        self._prices = Prices(float(morning.costs.trip), morning.costs.driving_minute / 60)
        self._chance = seeded(options.seed)
        self._kappa = 1
        self.feasible_iterations = 0

    def construct(self, has_time: Callable[[], bool] = lambda: True) -> None:
        ledger, last_stage = self._ledger, self._options.stop_after or "vns"
        self._insert()
        if last_stage != "construction":
            ledger.close_stage(self._morning, self._best, "or-opt")
            or_opt_all(self._problem, self._routes)
            self._keep_if_better()
        if last_stage == "vns":
            ledger.close_stage(self._morning, self._best, "vns")
        if last_stage != "vns" or self._routes.totals["trips"][0] < 2:
            ledger.stop_reason = "finished"
        ledger.count_gain()
        self._prepare_vns()

    def run_round(self, most_iterations: int) -> None:
        ledger, options = self._ledger, self._options
        iterations = min(_ROUND, most_iterations)
        self._kappa, last_gain, feasible = vns(
            self._problem,
            self._routes,
            self._trial,
            self._cycles,
            self._prices,
            self._chance,
            self._kappa,
            iterations,
        )
        self.feasible_iterations += feasible
        if last_gain:
            ledger.last_gain = ledger.iterations + last_gain
            ledger.gains += self._keep_if_better()
        ledger.iterations += iterations
        unlimited = options.time_limit is None and options.iterations is None and options.patience is None
        if unlimited and ledger.iterations - ledger.last_gain >= _THESIS_PATIENCE:
            ledger.stop_reason = "patience"

    def best(self) -> Schedule:
        return self._best

    def save(self) -> dict[str, Array]:
        return checkpoint.nested("routes", packed(self._routes)) | {
            "shape": np.array(self._routes.visits.shape),
            "cycles": self._cycles,
            "best": checkpoint.as_array(self._best),
            "chance": self._chance,
            "kappa": np.array(self._kappa),
        }

    def restore(self, arrays: dict[str, Array]) -> None:
        self._routes, self._trial = (empty_routes(self._problem, *arrays["shape"]) for _ in range(2))
        for routes in (self._routes, self._trial):
            unpack(checkpoint.part("routes", arrays), routes)
        self._cycles, self._chance, self._kappa = arrays["cycles"], arrays["chance"], int(arrays["kappa"])
        self._best = checkpoint.as_model(Schedule, arrays["best"])
        self._rank = check.summarize(self._morning, self._best).rank

    def _insert(self) -> None:
        """Run I1 with each parameter set and keep the best plan."""
        deliveries = plan_deliveries(self._morning, self._problem)
        sets = [self._options.i1] if self._options.i1 else SOLOMONS_PARAMETERS
        built = [(construct_trips(self._problem, deliveries, parameters), parameters) for parameters in sets]
        self._routes, self._ledger.i1 = min(built, key=lambda pair: self._rough_rank(pair[0]))
        self._rank = (2**62, 0.0)
        self._keep_if_better()

    def _rough_rank(self, routes: Routes) -> tuple[int, float]:
        """Most copies, then least cost. For the same deliveries that will do, and it spares the judge."""
        vans = self._chained(routes)
        trips = [trip.visits for van in vans for trip in van]
        copies = sum(int(visits["copies"][0]) for visits in trips)
        driving = sum(int(visits["leg"].sum()) for visits in trips)
        return -copies, self._morning.costs.of(len(vans), len(trips), driving)

    def _chained(self, routes: Routes) -> list[list[TimedTrip]]:
        trips = [trip for row in range(len(routes.vans)) for trip in trips_of(routes, row)]
        return chain(trips, self._morning.most_vans)

    def _prepare_vns(self) -> None:
        self._trial = Routes(*(array.copy() for array in self._routes))
        releases = self._routes.visits["release"][:, 0]
        self._cycles = np.column_stack(
            [np.searchsorted(releases, releases, side) for side in ("left", "right")]
        )

    def _keep_if_better(self) -> bool:
        """Shorter trips may chain onto more vans, so a gain in routing is not always a better plan."""
        schedule = schedule_of(self._morning, self._chained(self._routes))
        rank = check.summarize(self._morning, schedule).rank
        if rank >= self._rank:
            return False
        self._best, self._rank = schedule, rank
        return True

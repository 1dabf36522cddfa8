"""The state of one hedge, with the operations that the method is made of."""

import math
from collections.abc import Sequence
from typing import Self

import numpy as np

from freesheet.model.clock import HOUR
from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule
from freesheet.solver import checkpoint
from freesheet.solver.compile.jit import Array, Record
from freesheet.solver.core.build import problem_of
from freesheet.solver.core.routes import Routes, empty_routes, packed, unpack
from freesheet.solver.core.schedule import schedule_of
from freesheet.solver.core.timetable import vans_of
from freesheet.solver.hedging.annealing import anneal
from freesheet.solver.hedging.finishing import wait_for_room
from freesheet.solver.hedging.loading import routes_of
from freesheet.solver.hedging.samples import draw_samples
from freesheet.solver.hedging.state import empty_state
from freesheet.solver.hedging.tuning import PACING

_SPARE_STOPS = 4  # at a station, beyond the most that any has
_SAVED = ("copy_prices", "terms", "rng")


class Engine:
    def __init__(self, morning: Morning, shape: Sequence[int], rng: Array) -> None:
        """`shape` is the most vans, stops of a van, and stops at a station."""
        self.morning, self.problem = morning, problem_of(morning)
        self.state = empty_state(morning, shape[0], shape[1], shape[2], rng)
        self.terms: Record = self.state.terms[0]

    @classmethod
    def start(cls, morning: Morning, schedule: Schedule, complete: bool, rng: Array) -> Self | None:
        """Take over a valid plan. None if it is valid only by a fraction of a reader: levels are whole."""
        routes = routes_of(morning, schedule)
        arrays = packed(routes)
        stops_at = np.bincount(arrays["stops"]["node"], minlength=2)[1:]
        engine = cls(morning, (*routes.stops.shape, stops_at.max() + _SPARE_STOPS), rng)
        for solution in (engine.state.draft, engine.state.current):
            unpack(arrays, solution.routes)
        engine.terms["complete"], engine.terms["stiffness"] = complete, 1
        engine.terms["most_excess"] = PACING.most_excess * engine.problem.rules["target"][0]
        engine.state.station_marks["picked"][1:] = True
        return engine if engine.resample() else None

    @classmethod
    def restore(cls, morning: Morning, arrays: dict[str, Array]) -> Self:
        engine = cls(morning, arrays["shape"].tolist(), arrays["rng"].copy())
        for name in _SAVED:
            getattr(engine.state, name)[:] = arrays[name]
        for solution in (engine.state.draft, engine.state.current):
            unpack(checkpoint.part("routes", arrays), solution.routes)
            solution.stations[:], solution.totals[:] = arrays["stations"], arrays["totals"]
            solution.deliveries[:] = arrays["deliveries"]
        return engine

    def save(self) -> dict[str, Array]:
        """Without the sampled mornings and the times on them, which each round draws anew."""
        current = self.state.current
        return (
            {name: getattr(self.state, name) for name in _SAVED}
            | {name: getattr(current, name) for name in ("stations", "totals", "deliveries")}
            | {"shape": np.array([*current.routes.stops.shape, current.deliveries.shape[1]])}
            | checkpoint.nested("routes", packed(current.routes))
        )

    def resample(self) -> bool:
        """Price the plan on new mornings, so that the search cannot fit it to a lucky few."""
        draw_samples(self.morning, self.state.samples, np.random.default_rng(int(self.state.rng[0])))
        return self.reprice()

    def reprice(self) -> bool:
        """Work out the expected loss from scratch. Returns whether the routes are a plan."""
        state = self.state
        vans, nodes = np.flatnonzero(state.draft.routes.vans["trips"]), np.arange(1, len(state.changed))
        state.touched[: len(vans)], state.van_marks["touched"][vans] = vans, True
        state.changed[: len(nodes)] = nodes
        state.station_marks["changed"][nodes] = state.station_marks["stale"][nodes] = True
        state.counts["touched"], state.counts["changed"] = len(vans), len(nodes)
        state.draft.stations["missed"] = state.draft.totals["missed"] = 0
        return anneal(self.problem, state, 0) > 0

    def set_terms(self, leg: float, cooled: float, closed: float, may_add_vans: bool) -> None:
        """`cooled` and `closed` go from 0 to 1 as the temperature falls and the limits on copies tighten.

        `leg` is the usual drive between two neighbours, in seconds.
        """
        morning, terms, usage = self.morning, self.terms, self.state.current.routes.totals[0]
        price, spread = morning.costs.missed_reader or 0.0, morning.uncertainty
        stops, trips = max(1, self.state.current.totals["stops"][0]), max(1, usage["trips"])
        costs = self.problem.fleet.costs
        leg_cost = leg * costs["second"].mean()
        step = max((leg_cost + price * PACING.reader_share * morning.promised.mean()) / 2, 1e-6)
        terms["temperature"] = step * PACING.hot * (PACING.cold / PACING.hot) ** cooled * 0.1**closed
        terms["reader_price"], terms["stop_price"] = price, PACING.stop_price * step
        terms["most_vans"] = len(self.state.touched) if may_add_vans else usage["vans"]

        stop_size = max(morning.unit, self.problem.rules["target"][0] / stops)
        copy_worth = price + 20 * step / stop_size  # so that the limits also hold where readers are cheap
        dearest_trip = (costs["van"] + costs["trip"] + costs["second"] * 2 * HOUR).max()
        soft, stiff = PACING.stiffness * copy_worth / stop_size, copy_worth + step + dearest_trip
        terms["stiffness"] = soft * (stiff / soft) ** closed
        terms["learning_rate"] = PACING.learning_rate * soft / len(morning.demand)

        half_trip, legs = usage["driving"] / trips / 2, (stops / trips + 1) / 2
        terms["delay"] = half_trip * math.sqrt(spread.day**2 + spread.leg**2 / legs)
        terms["detour"], terms["demand_spread"] = PACING.detour * leg, spread.demand
        terms["leeway"] = (morning.ends - morning.starts) / 8

    def run(self, iterations: int) -> None:
        self.resample()
        anneal(self.problem, self.state, iterations)

    @property
    def keeps_limits(self) -> bool:
        """Whether the routes load no more than is printed and, if they must be complete, all of it."""
        loaded = self.state.current.routes.per_release["loaded"].cumsum()
        delivers_all = loaded[-1] >= self.problem.rules["target"][0] or not self.terms["complete"]
        return bool(delivers_all and (loaded[:-1] <= self.problem.releases["through"]).all())

    def schedule(self, ids: Sequence[str]) -> Schedule:
        """The plan, in which each trip leaves as early as it can. It is valid if it `keeps_limits`."""
        routes = self.state.current.routes if self.morning.steady else self._with_waits()
        return schedule_of(self.morning, vans_of(self.problem, routes, ids, leave_early=True))

    def _with_waits(self) -> Routes:
        current = self.state.current
        plan = current._replace(routes=empty_routes(self.problem, *current.routes.stops.shape))
        for book_anew in (True, False):
            unpack(packed(current.routes), plan.routes)
            vans = np.flatnonzero(plan.routes.vans["trips"])
            if wait_for_room(self.problem, plan, vans, self.state.bookings, book_anew):
                break
        return plan.routes

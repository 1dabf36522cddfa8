"""The search's state with the operations that its course is made of."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule
from freesheet.solver import checkpoint
from freesheet.solver.integrated.annealing import anneal
from freesheet.solver.integrated.finishing import finish
from freesheet.solver.integrated.layout import Sketch, drop_visits, lay_out
from freesheet.solver.integrated.state import empty_state
from freesheet.solver.integrated.tuning import PACING
from freesheet.solver.jit import Array, Record
from freesheet.solver.problem import DEPOT, Problem, problem_of
from freesheet.solver.routes import Routes, packed, unpack, without_idle_vans
from freesheet.solver.timetable import schedule_of, trips_of

_SAVED = ("standing", "marks", "short", "tally", "terms", "chance")


class Caps(NamedTuple):
    vans: int | None = None
    trips: int | None = None
    vans_are_free: bool = False  # or nearly, so that a plan may take them all; trips are cheap then


class Annealer:
    def __init__(self, morning: Morning, chance: Array) -> None:
        self.morning, self.problem = morning, problem_of(morning)
        self.state = empty_state(morning, chance)
        self.draft = self.state.draft
        self.tally: Record = self.draft.tally[0]
        self.terms: Record = self.draft.terms[0]
        self.tally["best_shortfall"] = 2**62
        costs = morning.costs
        self.terms["vehicle_cost"], self.terms["trip_cost"] = costs.vehicle, costs.trip
        self.terms["second_cost"] = costs.driving_minute / 60
        self.leg = _usual_leg(self.problem)
        # Driving guides the search even where it is free.
        second = max(costs.driving_minute / 60, max(costs.vehicle, costs.trip, 1e-3) / 1e6)
        self._van_price, self._trip_price = costs.vehicle / second, costs.trip / second
        by_station = PACING.station_demand * self.leg / max(1, morning.demand.mean())
        self._copy_price = max(by_station, PACING.van_load * self._trip_price / morning.van_capacity)
        #: dear enough to be worth a few more trips, or some more driving
        self.vans_are_dear = self._van_price > self._trip_price + 10 * self.leg
        self.trips_are_dear = self._trip_price > 3 * self.leg

    def set_terms(
        self, temperature: float, caps: Caps, pressure: float = 1, shortfall_alone: bool = False
    ) -> None:
        """With `shortfall_alone`, all missed copies count alike, whichever station's they are."""
        terms, leg = self.terms, self.leg
        terms["temperature"] = temperature * leg
        terms["most_vans"] = min(self.fleet, caps.vans or self.fleet)
        terms["most_trips"] = caps.trips or 2**30
        terms["van_price"] = min(leg, self._van_price) if caps.vans_are_free else self._van_price
        terms["trip_price"] = self._trip_price * (PACING.trip_discount if caps.vans_are_free else 1)
        terms["copy_price"] = self._copy_price * pressure
        terms["station_price"] = 0 if shortfall_alone else PACING.short_station * leg
        terms["late_price"] = 0 if shortfall_alone else PACING.late_station * leg * pressure
        terms["blink"], terms["nearby_vans"] = PACING.blink, PACING.nearby_vans

    @property
    def fleet(self) -> int:
        return len(self.draft.routes.vans)

    @property
    def shortfall(self) -> int:
        return int(self.tally["missed"] + self.tally["undistributed"])

    @property
    def best_vans(self) -> int:
        return int(self.state.best.totals["vans"][0])

    @property
    def best_trips(self) -> int:
        return int(self.state.best.totals["trips"][0])

    @property
    def best_rank(self) -> tuple[int, float]:
        return int(self.tally["best_shortfall"]), float(self.tally["best_cost"])

    def run(self, iterations: int) -> int:
        """Returns how many of the iterations ended with more shortfall than the best plan has."""
        return anneal(self.problem, self.state, iterations, False)

    def start_from(self, sketch: Sketch) -> None:
        lay_out(self.problem, self.draft, sketch)
        self._plan_picked()

    def drop_van(self, rank: int) -> None:
        """Do without one van: the one with the fewest stops at rank 0, the next at rank 1, and so on."""
        vans = self.state.current.vans
        in_use = np.flatnonzero(vans["trips"])
        by_stops = in_use[np.argsort(vans["length"][in_use], kind="stable")]
        van = int(by_stops[rank % len(by_stops)])
        drop_visits(self.problem, self.draft, van, 0, int(vans["length"][van]))
        self._plan_picked()

    def drop_trip(self, rank: int) -> None:
        """Do without one trip, ranked by load. The vans' first trips, rarely worth trying, come last."""
        current, trips = self.state.current, []
        for van in np.flatnonzero(current.vans["trips"]).tolist():
            row = current.visits[van, : current.vans["length"][van]]
            depots = np.flatnonzero(row["node"] == DEPOT).tolist()
            trips += [
                (start == 0, row["copies"][start], van, start, end - start) for start, end in pairwise(depots)
            ]
        drop_visits(self.problem, self.draft, *sorted(trips)[rank % len(trips)][2:])
        self._plan_picked()

    def _plan_picked(self) -> None:
        """This happens once, so no place is overlooked. The terms must be set again afterwards."""
        self.terms["blink"], self.terms["nearby_vans"] = 0, self.fleet
        anneal(self.problem, self.state, 1, True)

    def return_to_best(self) -> None:
        best = without_idle_vans(packed(self.state.best))  # so that no scan or draw is spent on them
        unpack(best, self.state.best)
        self._set_current(best)
        standing, tally = self.draft.standing, self.tally
        tally["rows"] = self.best_vans
        standing["missed"] = standing["missed_before"] = standing["best_missed"]
        standing["late"] = standing["late_before"] = standing["best_late"]
        tally["missed"] = tally["missed_before"] = tally["best_missed"]
        tally["undistributed"] = tally["best_shortfall"] - tally["best_missed"]

    def excuse(self, missed: Array) -> None:
        """Only stations that miss more than this count as short, and gather weight."""
        standing = self.draft.standing
        short = np.flatnonzero(standing["missed"] > missed)
        standing["excused"], standing["weight"], standing["slot"] = missed, 0, 0
        standing["slot"][short] = np.arange(1, len(short) + 1)
        self.draft.short[: len(short)], self.tally["short"] = short, len(short)

    def best_schedule(self) -> Schedule:
        best, rows = self.state.best, max(1, self.tally["rows"])
        visits = best.visits[:rows, : max(2, best.vans["length"].max())]
        routes = Routes(visits.copy(), best.vans[:rows].copy(), best.draws.copy(), best.totals.copy())
        finish(self.problem, routes)
        return schedule_of(self.morning, [trips_of(routes, van) for van in range(rows)])

    def save(self) -> dict[str, Array]:
        return (
            {name: getattr(self.draft, name) for name in _SAVED}
            | checkpoint.nested("current", packed(self.state.current))
            | checkpoint.nested("best", packed(self.state.best))
        )

    def restore(self, arrays: dict[str, Array]) -> None:
        for name in _SAVED:
            getattr(self.draft, name)[:] = arrays[name]
        self._set_current(checkpoint.part("current", arrays))
        unpack(checkpoint.part("best", arrays), self.state.best)

    def _set_current(self, arrays: dict[str, Array]) -> None:
        for routes in (self.state.current, self.draft.routes):
            unpack(arrays, routes)
        lengths = arrays["vans"]["length"]
        vans = np.repeat(np.arange(len(lengths), dtype=np.uint64), lengths)
        self.draft.serves[:] = 0
        np.bitwise_or.at(
            self.draft.serves, (arrays["visits"]["node"], vans >> 6), np.uint64(1) << (vans & 63)
        )


def _usual_leg(problem: Problem) -> float:
    """The median drive to the fifth nearest station; an hour at most, as there may be no road."""
    nodes = np.arange(1, len(problem.stations))
    near = problem.neighbours[1:, min(5, len(nodes) - 1)] if len(nodes) > 1 else 0
    return float(np.clip(np.median(problem.driving[nodes, near]), 1, 3600))

"""The course of the search: first the shortfall, then the vans, then the trips, then the driving.

All stages but the first wave anneal the same way, on different terms. A *cycle* runs through them once and
normally fills the whole limit; under `patience`, or with time to spare, further cycles start from the best.
"""

import math
from collections.abc import Callable

import numpy as np
from pydantic import BaseModel

from freesheet import check
from freesheet.solver.chance import seeded
from freesheet.solver.first_wave.reduction import STEPS_PER_ITERATION, FirstWave
from freesheet.solver.integrated.annealer import Annealer
from freesheet.solver.integrated.layout import Sketch, sketch_of_wave
from freesheet.solver.integrated.tuning import PACING
from freesheet.solver.jit import Array

_MOST_PRESSURE = 1e5
_MOST_FAILURES = 4  # attempts in a row to do with one van less


class Position(BaseModel):
    """Where on its course a search is."""

    stage: str = "warm-up"
    now: float = 0  # the share of the cycle that is spent
    began: float = 0  # the same, when this stage began
    iterations: int = 0  # in this stage
    pressure: float = 1  # multiplies the price of copies
    unavoidable: int = 0  # no plan has less shortfall
    wave_tried: bool = False
    tours: list[list[int]] = []  # the shortest first wave found
    fewest_vans: int = 1  # the first wave allows no fewer, as far as is known
    # An attempt to do with fewer vans:
    most_vans: int = 0
    goal: int = 0  # the shortfall at which it has succeeded
    least_shortfall: int = 0
    stalled: int = 0  # iterations since that fell
    failures: int = 0


class Course:
    def __init__(self, annealer: Annealer, seed: int) -> None:
        self._annealer = annealer
        self._stations = len(annealer.morning.demand)
        self._wave_chance = seeded(seed, stream=1)
        self.position = Position()
        self.wave: FirstWave | None = None

    def construct(self, sketch: Sketch) -> None:
        """Plan every station and mend the shortfall; after an earlier plan, first with its vans alone."""
        annealer, at = self._annealer, self.position
        sketched_vans = len(np.unique(sketch.stops["van"]))
        annealer.set_terms(PACING.warm, sketched_vans or None, _MOST_PRESSURE, shortfall_alone=True)
        annealer.start_from(sketch)
        if annealer.shortfall:
            at.unavoidable = check.diagnose(annealer.morning).bounds.shortfall
            annealer.excuse(self._unavoidably_missed())
        batch = max(100, self._stations)
        for _ in range(PACING.construction if sketched_vans else 0):
            if self._is_short:
                self._anneal(batch, PACING.warm, sketched_vans, may_drop_trips=False)
        annealer.set_terms(PACING.warm, None, _MOST_PRESSURE, shortfall_alone=True)
        for _ in range(PACING.construction):
            if self._is_short:
                annealer.run(batch)
        self._enter("shortfall" if self._is_short else "warm-up")

    def advance(self, iterations: int, now: float) -> None:
        stages: dict[str, Callable[[int], None]] = {
            "warm-up": self._warm_up,
            "shortfall": self._reduce_shortfall,
            "first wave": self._shorten_first_wave,
            "vans": self._reduce_vans,
            "trips": self._reduce_trips,
            "driving": self._reduce_driving,
        }
        self.position.now = now
        self.position.iterations += iterations
        stages[self.position.stage](iterations)

    def start_cycle(self) -> None:
        self.position.now = self.position.failures = 0
        self._try_fewer_vans()

    def new_wave(self) -> FirstWave:
        return FirstWave(self._annealer.problem, self._annealer.draft.guide.due, self._wave_chance)

    @property
    def _is_short(self) -> bool:
        return self._annealer.best_rank[0] > self.position.unavoidable

    @property
    def _lacks_vans(self) -> bool:
        return self._is_short and self._annealer.best_vans == self._annealer.morning.most_vans

    @property
    def _vans_worth_trying(self) -> int:
        """The largest fleet that would be a gain; 0 if vans are too cheap to go after."""
        if self._lacks_vans:
            return self._annealer.best_vans
        return self._annealer.best_vans - 1 if self._annealer.vans_are_dear else 0

    def _enter(self, stage: str) -> None:
        at = self.position
        at.stage, at.began, at.iterations, at.pressure = stage, at.now, 0, 1
        at.least_shortfall, at.stalled = 2**62, 0
        # While it is shortfall that is sought to be cut, the best plan's own is no excuse.
        seeks_copies = stage == "shortfall" or (stage == "vans" and self._lacks_vans)
        best_missed = self._annealer.draft.standing["best_missed"]
        self._annealer.excuse(self._unavoidably_missed() if seeks_copies else best_missed)

    def _unavoidably_missed(self) -> Array:
        morning = self._annealer.morning
        missed = np.zeros(self._stations + 1, np.int64)
        for shortfall in check.diagnose(morning).shortfalls:
            if shortfall.kind == "missed" and shortfall.station is not None:
                missed[morning.index_of[shortfall.station] + 1] += shortfall.copies
        return missed

    def _spent(self, ends: float, effort: float = math.inf) -> float:
        """The share of this stage that is spent, which ends at a share of the cycle or after an effort."""
        at = self.position
        by_time = (at.now - at.began) / (ends - at.began) if ends > at.began else 1
        return min(1, max(by_time, at.iterations / (effort * self._stations)))

    def _anneal(
        self, iterations: int, temperature: float, most_vans: int | None, may_drop_trips: bool = True
    ) -> None:
        """Plans may fall short on the way. The longer they do, the dearer it gets."""
        annealer, at = self._annealer, self.position
        annealer.set_terms(temperature, most_vans, at.pressure, may_drop_trips=may_drop_trips)
        short = annealer.run(iterations) > PACING.short_share * iterations
        effort = iterations / max(self._stations, 200)
        at.pressure *= (PACING.pressure_up if short else PACING.pressure_down) ** effort
        at.pressure = min(max(at.pressure, 1), _MOST_PRESSURE)
        annealer.draft.standing["weight"] *= PACING.weight_decay**effort

    def _warm_up(self, iterations: int) -> None:
        self._anneal(iterations, PACING.hot, None)
        if self._spent(PACING.warm_up_ends, PACING.warm_up) == 1:
            self._start_first_wave()

    def _reduce_shortfall(self, iterations: int) -> None:
        """Anneal the shortfall, with the cost as a guide that counts for ever less."""
        annealer, again = self._annealer, self.position.wave_tried
        spent = (
            self._spent(PACING.last_shortfall_ends)
            if again
            else self._spent(PACING.shortfall_ends, PACING.shortfall)
        )
        pressure = 10 * (_MOST_PRESSURE / 10) ** spent
        annealer.set_terms(_cooled(PACING.hot, spent) * pressure, None, pressure, shortfall_alone=True)
        annealer.run(iterations)
        if spent == 1 or not self._is_short:
            annealer.return_to_best()
            if not self._is_short:
                self._enter("warm-up")
            elif again:
                self._enter("driving")
            else:
                self._start_first_wave()

    def _start_first_wave(self) -> None:
        wave = None if self.position.wave_tried or not self._vans_worth_trying else self.new_wave()
        self.position.wave_tried = True
        if wave and len(wave.nodes) > self._vans_worth_trying >= wave.fewest_by_load:
            self.wave = wave
            wave.start(self._vans_worth_trying)
            self._enter("first wave")
        else:
            self._try_fewer_vans()

    def _shorten_first_wave(self, iterations: int) -> None:
        wave, at, spent = self.wave, self.position, self._spent(PACING.first_wave_ends)
        assert wave is not None
        steps_left = at.iterations * STEPS_PER_ITERATION * (1 - spent) / spent if spent else math.inf
        wave.run(iterations * STEPS_PER_ITERATION, self._annealer.leg, steps_left)
        if spent < 1 and not wave.attempt.hopeless:
            return
        self.wave, at.fewest_vans = None, len(wave.on_time) or self._vans_worth_trying + 1
        at.tours = [tour.tolist() for tour in wave.on_time]
        if at.tours:
            self._start_from_wave(wave)
        else:
            self._try_fewer_vans()

    def _start_from_wave(self, wave: FirstWave) -> None:
        self._start_attempt(len(self.position.tours))
        self._annealer.start_from(sketch_of_wave(self._annealer.draft, wave, self.position.tours))

    def _start_attempt(self, most_vans: int) -> None:
        at = self.position
        at.most_vans, at.goal = most_vans, at.unavoidable if self._lacks_vans else self._annealer.best_rank[0]
        self._enter("vans")
        self._annealer.set_terms(PACING.warm, most_vans)

    def _reduce_vans(self, iterations: int) -> None:
        annealer, at = self._annealer, self.position
        self._anneal(iterations, PACING.warm, at.most_vans)
        at.stalled = 0 if annealer.shortfall < at.least_shortfall else at.stalled + iterations
        at.least_shortfall = min(at.least_shortfall, annealer.shortfall)
        far_off = at.least_shortfall - at.goal > annealer.morning.van_capacity / 4
        patience = PACING.stall * max(self._stations, 100) / (10 if far_off else 1)
        if annealer.best_rank[0] <= at.goal and annealer.best_vans <= at.most_vans:
            at.failures = 0
            self._try_fewer_vans()
        elif at.stalled > patience or at.now > PACING.vans_end:
            at.failures += 1
            if at.most_vans < self._vans_worth_trying and at.now < PACING.trips_end:
                at.failures = 0
                self._start_attempt(at.most_vans + 1)
            else:
                self._try_fewer_vans()

    def _try_fewer_vans(self) -> None:
        """Go on from the best plan: with a van less if that may work, else with the next stage."""
        annealer, at = self._annealer, self.position
        annealer.return_to_best()
        may_try = at.failures < _MOST_FAILURES and at.now < PACING.vans_end
        if may_try and at.tours and self._vans_worth_trying == len(at.tours) and at.failures % 2 == 0:
            self._start_from_wave(self.new_wave())
        elif may_try and self._vans_worth_trying >= at.fewest_vans:
            self._start_attempt(self._vans_worth_trying)
            if not self._lacks_vans:
                annealer.drop_van(rank=at.failures)
        elif self._lacks_vans:
            self._enter("shortfall")
        else:
            self._enter("trips" if annealer.trips_are_dear else "driving")

    def _reduce_trips(self, iterations: int) -> None:
        self._anneal(iterations, PACING.warm, self._fleet_to_keep())
        if self._spent(PACING.trips_end) == 1:
            self._annealer.return_to_best()
            self._enter("driving")

    def _reduce_driving(self, iterations: int) -> None:
        at = self.position
        if self._is_short:  # a copy more counts for more than any saving
            at.pressure = _MOST_PRESSURE
        most_vans = None if self._is_short else self._fleet_to_keep()
        self._anneal(iterations, _cooled(PACING.hot, self._spent(1)), most_vans, may_drop_trips=False)

    def _fleet_to_keep(self) -> int | None:
        return self._annealer.best_vans if self._annealer.vans_are_dear else None


def _cooled(start: float, spent: float) -> float:
    return float(start * (PACING.cold / start) ** spent)

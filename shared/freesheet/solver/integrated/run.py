"""One run of the search: where on its course it is, and what its stages have in common."""

import math

import numpy as np
from pydantic import BaseModel

from freesheet import check
from freesheet.solver.chance import seeded
from freesheet.solver.first_wave.reduction import FirstWave
from freesheet.solver.integrated.annealer import Annealer, Caps
from freesheet.solver.integrated.tuning import PACING
from freesheet.solver.jit import Array

MOST_PRESSURE = 1e5


class Position(BaseModel):
    stage: str = "warm-up"
    now: float = 0  # the share of the cycle that is spent
    began: float = 0  # the same, when this stage began
    iterations: int = 0  # in this stage
    pressure: float = 1  # multiplies the price of copies
    unavoidable: int = 0  # no plan has less shortfall
    wave_tried: bool = False
    tours: list[list[int]] = []  # the shortest first wave found
    fewest_vans: int = 1  # the first wave allows no fewer, as far as is known
    # An attempt to do with fewer vans or trips:
    caps: Caps = Caps()
    goal: int = 0  # the shortfall at which it has succeeded
    least_shortfall: int = 0
    stalled: int = 0  # iterations since that fell
    reviewed: tuple[float, int] | None = None  # `now` and `least_shortfall` at the last review
    failures: int = 0  # of the attempts before it, in a row


class Run:
    def __init__(self, annealer: Annealer, seed: int) -> None:
        self.annealer = annealer
        self.stations = len(annealer.morning.demand)
        self.at = Position()
        self.wave: FirstWave | None = None
        self._wave_chance = seeded(seed, stream=1)

    def new_wave(self) -> FirstWave:
        return FirstWave(self.annealer.problem, self.annealer.draft.guide.due, self._wave_chance)

    @property
    def is_short(self) -> bool:
        return self.annealer.best_rank[0] > self.at.unavoidable

    @property
    def lacks_vans(self) -> bool:
        return self.is_short and self.annealer.best_vans == self.annealer.morning.most_vans

    @property
    def fleet_to_keep(self) -> int | None:
        return self.annealer.best_vans if self.annealer.vans_are_dear else None

    def enter(self, stage: str) -> None:
        self.at.stage, self.at.began, self.at.iterations = stage, self.at.now, 0
        self.start_attempt(Caps())

    def start_attempt(self, caps: Caps) -> None:
        at, annealer = self.at, self.annealer
        at.caps, at.pressure, at.least_shortfall, at.stalled = caps, 1, 2**62, 0
        at.reviewed = None
        # While less shortfall is sought, the best plan's own is no excuse.
        if at.stage == "shortfall" or (at.stage == "vans" and self.lacks_vans):
            at.goal, excused = at.unavoidable, self._unavoidably_missed()
        else:
            at.goal, excused = annealer.best_rank[0], annealer.draft.standing["best_missed"]
        annealer.excuse(excused)
        annealer.set_terms(PACING.warm, caps)

    def spent(self, ends: float, effort: float = math.inf) -> float:
        """The share of this stage that is spent, which ends at a share of the cycle or after an effort."""
        at = self.at
        by_time = (at.now - at.began) / (ends - at.began) if ends > at.began else 1
        return min(1, max(by_time, at.iterations / (effort * self.stations)))

    def anneal(self, iterations: int, temperature: float, caps: Caps) -> None:
        """Plans may fall short on the way. The longer they do, the dearer it gets."""
        annealer, at = self.annealer, self.at
        annealer.set_terms(temperature, caps, at.pressure)
        short = annealer.run(iterations) > PACING.short_share * iterations
        at.pressure *= (PACING.pressure_up if short else PACING.pressure_down) ** (iterations / 250)
        at.pressure = min(max(at.pressure, 1), MOST_PRESSURE)
        annealer.draft.standing["weight"] *= PACING.weight_decay ** (iterations / max(self.stations, 200))
        at.stalled = 0 if annealer.shortfall < at.least_shortfall else at.stalled + iterations
        at.least_shortfall = min(at.least_shortfall, annealer.shortfall)

    def _unavoidably_missed(self) -> Array:
        morning = self.annealer.morning
        missed = np.zeros(self.stations + 1, np.int64)
        for shortfall in check.diagnose(morning).shortfalls:
            if shortfall.kind == "missed" and shortfall.station is not None:
                missed[morning.index_of[shortfall.station] + 1] += shortfall.copies
        return missed

"""The method for an instance with a price on missed readers: the integrated search, then hedging.

The integrated search finds the fleet and the routes. Now and then its best plan gets a short *interim* hedge,
so that a job which is stopped early has a hedged plan too. The *main* hedge takes the rest of the limit.

A re-plan without a price gets only the main hedge, and only if its shortfall may be avoidable.
"""

import math
from collections.abc import Callable

from pydantic import BaseModel

from freesheet import check
from freesheet.model.morning import Morning
from freesheet.model.options import Options
from freesheet.model.schedule import Schedule
from freesheet.solver import checkpoint
from freesheet.solver.compile.jit import Array
from freesheet.solver.core.rng import seeded
from freesheet.solver.hedging.candidate import Candidate
from freesheet.solver.hedging.hedge import Hedge
from freesheet.solver.hedging.hedger import Hedger
from freesheet.solver.hedging.objective import is_priced
from freesheet.solver.hedging.tuning import TUNING
from freesheet.solver.integrated.method import Integrated
from freesheet.solver.integrated.warm_start import van_ids
from freesheet.solver.method import Status

STAGE = "hedging"

_LAST_STAGES = ("trips", "driving", "trade-off")  # of the integrated search, when its fleet is nearly settled
_FEWEST_ROUNDS = 50  # of a hedge, so that it cools smoothly


class MethodState(BaseModel):
    """Where the method stands, and the best plan by `check`'s ranking."""

    best: Candidate | None = None
    integrated: Status = Status()  # the integrated search's own, in which its share is the whole limit
    constructed: float | None = None  # the search's progress after the construction
    progress: float = 0  # of what was left then, when the integrated search last ran
    fleet_settled: float | None = None  # the same, when it turned to its last stages
    hedged_at: int = 0  # the integrated search's iterations when its plan was last hedged
    hedged_complete: bool = False
    hedge: Hedge | None = None
    ids: list[str] = []  # of the hedge's vans, by number; empty for a van that gets any free id


class Hedged:
    def __init__(self, morning: Morning, options: Options, status: Status) -> None:
        self._morning, self._options, self._status = morning, options, status
        # Under `patience`, either part has half of it, so that a whole hedge fits before it runs out.
        self._patience = options.patience and max(1, options.patience // 2)
        self._set_state(MethodState())
        self._hedger: Hedger | None = None
        spreads = morning.uncertainty
        may_differ = spreads.day or spreads.leg or spreads.demand or not morning.steady
        self._is_priced = is_priced(morning)
        self._has_risk = bool(morning.costs.missed_reader and may_differ)

    def _set_state(self, state: MethodState) -> None:
        options = self._options.model_copy(update={"patience": self._patience})
        self._state, self._integrated = state, Integrated(self._morning, options, state.integrated)

    def construct(self, has_time: Callable[[], bool]) -> None:
        status, own = self._status, self._state.integrated
        self._integrated.construct(has_time)
        status.stages = own.stages
        if self._is_priced:
            status.stages = status.stages_until(self._first_hedge(has_time).summary)
        status.stage = own.stage
        status.count_gain()

    def _first_hedge(self, has_time: Callable[[], bool]) -> Candidate:
        """Returns the best plan after it."""
        earlier = self._options.start_from
        if self._morning.instance.progress:
            earlier = check.carry_on(self._morning, earlier or Schedule(vehicles=[]))
        if earlier and check.judge(self._morning, earlier).valid:
            self._offer(Candidate.of(self._morning, Schedule.model_validate(earlier.model_dump())))
        start = self._start_hedge(TUNING.first_hedge)
        while self._state.hedge and has_time():
            self._run_hedge(TUNING.longest_round)
        self._state.hedge = self._hedger = None
        if self._state.best is None or not self._state.best.summary.complete:
            self._offer(start)
        return self._state.best or start

    def run_round(self, most_iterations: int) -> None:
        status, state = self._status, self._state
        if state.constructed is None:
            state.constructed = status.progress
        if state.hedge is None and self._integrated_is_over():
            self._start_main_hedge()
        if (hedge := state.hedge) is None:
            return self._run_integrated(most_iterations)
        gains, iterations = status.gains, self._run_hedge(most_iterations)
        status.iterations += iterations
        if status.gains > gains:
            status.last_gain = status.iterations
        elif not hedge.is_main:  # an interim hedge uses up no patience
            status.last_gain += iterations

    def best(self) -> Schedule:
        best, hedge, hedger = self._state.best, self._state.hedge, self._hedger
        if self._status.stop_reason:  # the integrated search then brings out its last gain
            self._state.integrated.stop_reason = self._status.stop_reason
        if best is None or not (self._is_priced or hedge):
            return self._integrated.best()
        if not self._status.stop_reason:
            return best.schedule
        is_ripe = hedge and hedge.is_main and hedger and hedger.keeps_limits
        latest = hedger.schedule(self._state.ids) if hedger and is_ripe else self._integrated.best()
        return latest if Candidate.of(self._morning, latest).beats(self._morning, best) else best.schedule

    def standing(self) -> tuple[float, ...]:
        best = self._state.best
        return (*(best.rank(self._morning) if best else (2**62, 0)), *self._integrated.standing())

    def save(self) -> dict[str, Array]:
        arrays = checkpoint.nested("integrated", self._integrated.save())
        if self._hedger:
            arrays |= checkpoint.nested("hedge", self._hedger.save())
        return arrays | {"state": checkpoint.as_array(self._state)}

    def restore(self, arrays: dict[str, Array]) -> None:
        self._set_state(checkpoint.as_model(MethodState, arrays["state"]))
        self._integrated.restore(checkpoint.part("integrated", arrays))
        if hedge := checkpoint.part("hedge", arrays):
            self._hedger = Hedger.restore(self._morning, hedge)

    def _progress(self) -> float:
        """The share that is spent of what the construction has left of the limit."""
        constructed = self._state.constructed or 0
        return (self._status.progress - constructed) / max(1 - constructed, 1e-9)

    def _integrated_is_over(self) -> bool:
        return self._progress() >= self._integrated_share() or self._integrated_patience() <= 0

    def _integrated_patience(self) -> int:
        own = self._state.integrated
        if not self._patience or not self._needs_hedging():
            return 2**62
        return own.last_gain + self._patience - own.iterations

    def _needs_hedging(self) -> bool:
        return self._is_priced or self._integrated.control.is_short

    def _run_integrated(self, most_iterations: int) -> None:
        """One round. As in the search's own progress, it takes its part of the share that was left."""
        status, state, own = self._status, self._state, self._state.integrated
        spent = (self._progress() - state.progress) / max(self._integrated_share() - state.progress, 1e-9)
        own.progress = min(own.progress + (1 - own.progress) * spent, 1 - 1e-9)
        state.progress, before, last_gain = self._progress(), own.iterations, own.last_gain
        gains = own.gains
        self._integrated.run_round(max(1, min(most_iterations, self._integrated_patience())))
        if not self._is_priced:  # its plans are then published as they are
            status.gains += own.gains - gains
        status.iterations += own.iterations - before
        if own.last_gain != last_gain:
            status.last_gain = status.iterations
        if own.stage != status.stage:
            status.stages, status.stage = [*status.stages[:1], *own.stages[1:]], own.stage
        if state.fleet_settled is None and own.stage in _LAST_STAGES:
            state.fleet_settled = state.progress
        if self._is_priced and self._interim_hedge_is_due():
            self._start_hedge(TUNING.interim_hedge)

    def _integrated_share(self) -> float:
        """The `_progress` at which the integrated search ends."""
        control, settled = self._integrated.control, self._state.fleet_settled
        shortfall = control.engine.best_rank[0]
        is_nearly_complete = (
            not control.at.unavoidable and 0 < shortfall < TUNING.nearly * self._morning.target
        )
        if not self._needs_hedging():
            return 1
        if is_nearly_complete or not (self._has_risk or control.is_short):
            return TUNING.most_share
        return min(TUNING.fleet_share, math.inf if settled is None else settled + TUNING.routing_share)

    def _interim_hedge_is_due(self) -> bool:
        """When there is a better plan to hedge: at growing intervals, or at once for a complete one."""
        state, own = self._state, self._state.integrated
        if own.last_gain <= state.hedged_at:
            return False
        if not state.hedged_complete and self._integrated.engine.best_rank[0] == 0:
            return True
        rest = max(TUNING.interim_rest * len(self._morning.demand), state.hedged_at // 2)
        return own.iterations >= state.hedged_at + rest

    def _start_main_hedge(self) -> None:
        self._state.integrated.stop_reason = STAGE
        start = self._start_hedge(TUNING.longest_hedge, is_main=True)
        self._offer(start)
        if self._state.hedge:
            self._status.stages, self._status.stage = self._status.stages_until(start.summary), STAGE

    def _start_hedge(self, effort: int, is_main: bool = False) -> Candidate:
        """Returns the plan that it starts from."""
        state, rng = self._state, seeded(self._options.seed, stream=2 + self._status.iterations)
        for source in (self._integrated.best, self._integrated.engine.best_schedule):
            start = Candidate.of(self._morning, source())
            self._hedger = Hedger.start(self._morning, start.schedule, start.summary.complete, rng)
            if self._hedger:
                length = min(effort * len(self._morning.demand), self._patience or 2**62)
                state.hedge = Hedge.starting(self._status.progress, length, is_main)
                break
            self._offer(start)
        state.hedged_at, state.hedged_complete = state.integrated.iterations, start.summary.complete
        known = set(self._integrated.engine.ids)
        state.ids = [name if name in known else "" for name in van_ids(self._morning, start.schedule)]
        return start

    def _run_hedge(self, most_iterations: int) -> int:
        """Run one round, and return its iterations."""
        hedge, hedger = self._state.hedge, self._hedger
        assert hedge and hedger
        # Under a time limit, the iterations so far tell roughly how many the main hedge will get.
        expected = min(hedge.length, max(self._status.iterations, 500)) if hedge.is_main else hedge.length
        iterations = min(most_iterations, TUNING.longest_round, hedge.length - hedge.iterations)
        iterations = min(iterations, math.ceil(expected / _FEWEST_ROUNDS))
        hedge.iterations += iterations
        spent = hedge.spent(self._status.progress)
        may_add_vans = hedge.is_main and spent > TUNING.more_vans_from
        hedger.set_params(self._integrated.engine.leg, hedge.cooled(spent), hedge.closed(spent), may_add_vans)
        hedger.run(iterations)
        hedge.skip_needless_closing(spent, TUNING.main_rest * len(self._morning.demand))
        if spent >= 1 or (spent >= hedge.closes and hedger.keeps_limits):
            self._close(hedge, hedger, spent)
        return iterations

    def _close(self, hedge: Hedge, hedger: Hedger, spent: float) -> None:
        """Offer the hedge's plan. The main hedge starts over from it for as long as the search lasts."""
        plan = hedger.schedule(self._state.ids) if hedger.keeps_limits else self._integrated.best()
        self._offer(Candidate.of(self._morning, plan))
        if spent < 1:
            hedge.plan_next_closing(spent)
        elif hedge.is_main:
            self._state.hedge = Hedge.starting(self._status.progress, hedge.length, is_main=True)
        else:
            self._state.hedge = self._hedger = None

    def _offer(self, candidate: Candidate) -> None:
        state = self._state
        if state.best is None or candidate.beats(self._morning, state.best):
            state.best = candidate
            self._status.count_gain()

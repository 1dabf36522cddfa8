"""The method for an instance with a price on missed readers: the integrated search, then hedging.

The integrated search finds the fleet and the routes. Now and then its best plan gets a short *interim* hedge,
so that a job which is stopped early has a hedged plan too. The *main* hedge takes the rest of the limit.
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
from freesheet.solver.hedging.engine import Engine
from freesheet.solver.hedging.tuning import PACING
from freesheet.solver.integrated.method import Integrated
from freesheet.solver.method import Status

STAGE = "hedging"

_ROUTING_STAGES = ("trips", "driving")  # of the integrated search, which has settled the fleet by then
_FEWEST_ROUNDS = 50  # of a hedge, so that it cools smoothly


def is_hedged(morning: Morning, options: Options) -> bool:
    return options.method == "integrated" and morning.costs.missed_reader is not None


class Hedge(BaseModel):
    """One run of annealing, from hot to cold."""

    is_main: bool
    length: int  # iterations, unless the search's limit ends it sooner
    iterations: int = 0
    began: float  # the search's progress
    closings: int = 0  # those that are over


class Course(BaseModel):
    """Where the method stands, and the best plan by `check`'s ranking."""

    best: Schedule | None = None
    rank: tuple[int, float] = (2, 0)
    integrated: Status = Status()  # the integrated search's own, in which its share is the whole limit
    progress: float = 0  # the search's, when the integrated search last ran
    fleet_settled: float | None = None  # the same, when it turned to its routing stages
    hedged_at: int = 0  # the integrated search's iterations when its plan was last hedged
    hedged_complete: bool = False
    hedge: Hedge | None = None


class Hedged:
    def __init__(self, morning: Morning, options: Options, status: Status) -> None:
        self._morning, self._options, self._status = morning, options, status
        # Under `patience`, either part has half of it, so that a whole hedge fits before it runs out.
        self._patience = options.patience and max(1, options.patience // 2)
        self._set_course(Course())
        self._engine: Engine | None = None

    def _set_course(self, course: Course) -> None:
        options = self._options.model_copy(update={"patience": self._patience})
        self._course, self._integrated = course, Integrated(self._morning, options, course.integrated)

    def construct(self, has_time: Callable[[], bool]) -> None:
        earlier = self._options.start_from
        if self._morning.instance.progress:
            earlier = check.carry_on(self._morning, earlier or Schedule(vehicles=[]))
        if earlier and check.judge(self._morning, earlier).valid:
            self._offer(Schedule.model_validate(earlier.model_dump()))
        self._integrated.construct(has_time)
        self._start_hedge(PACING.first_hedge)
        while self._course.hedge and has_time():
            self._run_hedge(PACING.longest_round)
        self._course.hedge = self._engine = None
        if self._course.best is None or self._course.rank[0]:
            self._offer(self._integrated.best())
        self._status.count_gain()
        self._status.close_stage(self._morning, self.best(), self._course.integrated.stage)

    def run_round(self, most_iterations: int) -> None:
        if self._course.hedge:
            self._run_hedge(most_iterations, counts=True)
        else:
            self._run_integrated(most_iterations)

    def best(self) -> Schedule:
        course = self._course
        assert course.best is not None
        if not self._status.stop_reason:
            return course.best
        engine, ranked = self._engine, [(course.rank, course.best)]
        latest = [self._hedged_plan(engine)] if engine and engine.keeps_limits else []
        if not (latest or (course.hedge and course.hedge.is_main)):
            latest = [self._integrated.best()]
        ranked += [(self._rank(schedule), schedule) for schedule in latest]
        return min(ranked, key=lambda each: each[0])[1]

    def save(self) -> dict[str, Array]:
        arrays = checkpoint.nested("integrated", self._integrated.save())
        if self._engine:
            arrays |= checkpoint.nested("hedge", self._engine.save())
        return arrays | {"course": checkpoint.as_array(self._course)}

    def restore(self, arrays: dict[str, Array]) -> None:
        self._set_course(checkpoint.as_model(Course, arrays["course"]))
        self._integrated.restore(checkpoint.part("integrated", arrays))
        if hedge := checkpoint.part("hedge", arrays):
            self._engine = Engine.restore(self._morning, hedge)

    def _run_integrated(self, most_iterations: int) -> None:
        status, course, own = self._status, self._course, self._course.integrated
        share, before, last_gain = self._integrated_share(), own.iterations, own.last_gain
        spent = (status.progress - course.progress) / max(share - course.progress, 1e-9)
        patience_left = own.last_gain + self._patience - own.iterations if self._patience else 2**62
        if spent >= 1 or patience_left <= 0:
            self._start_main_hedge()
            if course.hedge:
                return self._run_hedge(most_iterations, counts=True)
        own.progress = min(own.progress + (1 - own.progress) * spent, 1 - 1e-9)
        course.progress = status.progress
        self._integrated.run_round(min(most_iterations, patience_left if patience_left > 0 else 2**62))
        status.iterations += own.iterations - before
        if own.last_gain != last_gain:
            status.last_gain = status.iterations
        if own.stage != status.stage:
            status.stages, status.stage = [*status.stages[:1], *own.stages[1:]], own.stage
        if course.fleet_settled is None and own.stage in _ROUTING_STAGES:
            course.fleet_settled = status.progress
        if self._interim_hedge_is_due():
            self._start_hedge(PACING.interim_hedge)

    def _integrated_share(self) -> float:
        """The search's progress at which the integrated search ends."""
        morning, control, settled = self._morning, self._integrated.control, self._course.fleet_settled
        spreads = morning.uncertainty
        is_certain = morning.steady and not (spreads.day or spreads.leg or spreads.demand)
        if is_certain or not morning.costs.missed_reader or (control.is_short and not control.at.unavoidable):
            return PACING.most_share
        return min(PACING.fleet_share, math.inf if settled is None else settled + PACING.routing_share)

    def _interim_hedge_is_due(self) -> bool:
        """When there is a better plan to hedge: at growing intervals, or at once for a complete one."""
        course, own = self._course, self._course.integrated
        if own.last_gain <= course.hedged_at:
            return False
        if not course.hedged_complete and self._integrated.engine.best_rank[0] == 0:
            return True
        rest = max(PACING.interim_rest * len(self._morning.demand), course.hedged_at // 2)
        return own.iterations >= course.hedged_at + rest

    def _start_main_hedge(self) -> None:
        status = self._status
        plan = self._integrated.best()
        self._offer(plan)
        self._start_hedge(PACING.longest_hedge, is_main=True)
        if self._course.hedge:
            status.close_stage(self._morning, plan, STAGE)

    def _start_hedge(self, effort: int, is_main: bool = False) -> None:
        course, source = self._course, self._integrated.engine
        complete = source.best_rank[0] == 0 or check.summarize(self._morning, source.best_schedule()).complete
        course.hedged_at, course.hedged_complete = course.integrated.iterations, complete
        rng = seeded(self._options.seed, stream=2 + self._status.iterations)
        self._engine = Engine.start(self._morning, source.best_routes(), complete, len(source.ids), rng)
        if self._engine:
            length = min(effort * len(self._morning.demand), self._patience or 2**62)
            course.hedge = Hedge(is_main=is_main, length=length, began=self._status.progress)

    def _run_hedge(self, most_iterations: int, counts: bool = False) -> None:
        """One round. Unless it `counts`, it is part of the construction."""
        status, hedge, engine = self._status, self._course.hedge, self._engine
        assert hedge and engine
        expected = min(hedge.length, max(status.iterations, 500)) if hedge.is_main else hedge.length
        iterations = min(most_iterations, PACING.longest_round, hedge.length - hedge.iterations)
        iterations = min(iterations, math.ceil(expected / _FEWEST_ROUNDS))
        hedge.iterations += iterations
        spent = hedge.iterations / hedge.length
        if hedge.is_main:
            spent = max(spent, (status.progress - hedge.began) / max(1 - hedge.began, 1e-9))
            closes, closing = PACING.closings[hedge.closings], PACING.closing
        else:
            closes, closing = 1, 0.5
        closed = min(max((spent - closes + closing) / (0.7 * closing), 0), 1)
        cooled = spent if hedge.is_main else 0.5 + spent / 2
        may_add_vans = hedge.is_main and spent > PACING.more_vans_from
        engine.set_terms(self._integrated.engine.leg, cooled, closed, may_add_vans)
        engine.run(iterations)
        if counts:
            status.iterations += iterations
            status.last_gain += 0 if hedge.is_main else iterations  # an interim hedge uses up no patience
        if spent >= 1 or (spent >= closes and engine.keeps_limits):
            self._close(hedge, engine, is_over=spent >= 1)

    def _close(self, hedge: Hedge, engine: Engine, is_over: bool) -> None:
        """Offer the hedge's plan. The main hedge starts over from it for as long as the search lasts."""
        if engine.keeps_limits:
            self._offer(self._hedged_plan(engine))
        elif not hedge.is_main:
            self._offer(self._integrated.best())
        hedge.closings += 1
        if is_over and hedge.is_main:
            self._course.hedge = Hedge(is_main=True, length=hedge.length, began=self._status.progress)
        elif is_over:
            self._course.hedge = self._engine = None

    def _hedged_plan(self, engine: Engine) -> Schedule:
        return engine.schedule(self._integrated.engine.ids)

    def _offer(self, schedule: Schedule) -> None:
        course, rank = self._course, self._rank(schedule)
        if rank < course.rank:
            course.best, course.rank = schedule, rank
            self._status.count_gain()

    def _rank(self, schedule: Schedule) -> tuple[int, float]:
        summary, outlook = check.summarize(self._morning, schedule), check.simulate(self._morning, schedule)
        return summary.priced_rank(self._morning.costs.missed_reader or 0, outlook.missed)

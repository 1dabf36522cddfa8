"""The integrated method: paces its course by the limits, and keeps the plan to publish."""

import math
from collections.abc import Callable

from pydantic import BaseModel

from freesheet import check
from freesheet.model.morning import Morning
from freesheet.model.options import Options
from freesheet.model.schedule import Schedule
from freesheet.solver import checkpoint
from freesheet.solver.chance import seeded
from freesheet.solver.integrated import course
from freesheet.solver.integrated.annealer import Annealer
from freesheet.solver.integrated.layout import sketch_of
from freesheet.solver.integrated.run import Position, Run
from freesheet.solver.integrated.tuning import PACING
from freesheet.solver.jit import Array
from freesheet.solver.method import Ledger

_LONGEST_ROUND = 500  # iterations
_FEWEST_ROUNDS = 200  # in a short run, so that it still passes through every stage
_JUDGING_EFFORT = 10  # iterations per station between two judgements, which keeps their cost small


class Memory(BaseModel):
    """The search only bounds the missed readers from above, so the judge ranks plans with a shortfall."""

    judged: Schedule | None = None  # the best of those, or the plan that the user started from
    rank: tuple[int, float] = (2**62, 0)
    judged_at: int = 0  # an iteration
    cycle_progress: float = 0  # the ledger's progress and iterations when this cycle began
    cycle_iterations: int = 0


class Integrated:
    def __init__(self, morning: Morning, options: Options, ledger: Ledger) -> None:
        self._morning, self._options, self._ledger = morning, options, ledger
        self._annealer = Annealer(morning, seeded(options.seed))
        self._run = Run(self._annealer, options.seed)
        self._memory = Memory()
        shortest_limit = min(options.iterations or math.inf, options.patience or math.inf, 10**9)
        self._round = int(min(max(shortest_limit // _FEWEST_ROUNDS, 10), _LONGEST_ROUND))
        self._cycle = min(options.patience or math.inf, PACING.cycle * len(morning.demand))

    def construct(self, has_time: Callable[[], bool]) -> None:
        earlier = self._options.start_from
        if earlier and check.judge(self._morning, earlier).valid:
            self._judge(earlier)
        course.construct(
            self._run,
            sketch_of(self._morning, earlier or Schedule(vehicles=[]), self._annealer.fleet),
            has_time,
        )
        self._judge(self._annealer.best_schedule())
        self._ledger.count_gain()
        self._ledger.close_stage(self._morning, self.best(), self._run.at.stage)

    def run_round(self, most_iterations: int) -> None:
        ledger, memory, iterations = self._ledger, self._memory, min(self._round, most_iterations)
        rank = self._annealer.best_rank
        course.advance(self._run, iterations, self._cycle_share())
        ledger.iterations += iterations
        if self._annealer.best_rank < rank:
            ledger.count_gain()
        due = ledger.iterations >= memory.judged_at + _JUDGING_EFFORT * len(self._morning.demand)
        if self._annealer.best_rank[0] and ledger.last_gain > memory.judged_at and due:
            self._judge(self._annealer.best_schedule())
            ledger.gains += 1
        if ledger.stage != self._run.at.stage:
            ledger.close_stage(self._morning, self.best(), self._run.at.stage)

    def best(self) -> Schedule:
        memory = self._memory
        assert memory.judged is not None
        if self._annealer.best_rank[0] and not self._ledger.stop_reason:
            return memory.judged
        latest = self._annealer.best_schedule()
        return latest if check.summarize(self._morning, latest).rank < memory.rank else memory.judged

    def save(self) -> dict[str, Array]:
        arrays = {
            "memory": checkpoint.as_array(self._memory),
            "position": checkpoint.as_array(self._run.at),
        }
        if self._run.wave:
            arrays |= checkpoint.nested("wave", self._run.wave.save())
        return arrays | checkpoint.nested("annealer", self._annealer.save())

    def restore(self, arrays: dict[str, Array]) -> None:
        self._memory = checkpoint.as_model(Memory, arrays["memory"])
        self._run.at = checkpoint.as_model(Position, arrays["position"])
        self._annealer.restore(checkpoint.part("annealer", arrays))
        if wave := checkpoint.part("wave", arrays):
            self._run.wave = self._run.new_wave()
            self._run.wave.restore(wave)

    def _judge(self, schedule: Schedule) -> None:
        memory, rank = self._memory, check.summarize(self._morning, schedule).rank
        memory.judged_at = self._ledger.iterations
        if rank < memory.rank:
            memory.judged, memory.rank = Schedule.model_validate(schedule.model_dump()), rank

    def _cycle_share(self) -> float:
        """How much of the cycle is spent. Starts the next one if all of it is."""
        ledger, memory = self._ledger, self._memory
        by_iterations = (ledger.iterations - memory.cycle_iterations) / self._cycle
        if by_iterations < 1:
            return max(by_iterations, (ledger.progress - memory.cycle_progress) / (1 - memory.cycle_progress))
        memory.cycle_progress, memory.cycle_iterations = ledger.progress, ledger.iterations
        course.start_cycle(self._run)
        return 0

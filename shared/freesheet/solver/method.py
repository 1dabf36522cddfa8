"""What the search loop asks of a method, and the status that every method keeps."""

from collections.abc import Callable
from typing import Protocol

from pydantic import BaseModel

from freesheet import check
from freesheet.model.morning import Morning
from freesheet.model.options import I1Parameters
from freesheet.model.plan import StageResult
from freesheet.model.schedule import Schedule
from freesheet.model.verdict import Summary
from freesheet.solver.compile.jit import Array


class Status(BaseModel):
    """How far a search has come."""

    number: int = 0  # among the searches of one job
    exchanges: int = 0  # with those searches, so far
    wave_vans: int | None = None  # from `check.first_wave_vans`, once it is worked out
    stage: str = "construction"
    iterations: int = 0
    last_gain: int = 0  # the iteration that last improved the plan
    gains: int = 0
    elapsed: float = 0
    progress: float = 0  # the share of the time or iteration limit that is spent
    timed_round: int = 8  # iterations of the next round under a time limit, from the speed of the last
    stop_reason: str | None = None
    stages: list[StageResult] = []
    i1: I1Parameters | None = None

    def count_gain(self) -> None:
        self.gains += 1
        self.last_gain = self.iterations

    def close_stage(self, morning: Morning, schedule: Schedule, next_stage: str) -> None:
        summary = check.summarize(morning, schedule)
        self.stages, self.stage = self.stages_until(summary), next_stage

    def stages_until(self, summary: Summary) -> list[StageResult]:
        """The stages with the present one last. A stage that is run again is listed once."""
        earlier = [result for result in self.stages if result.stage != self.stage]
        return [*earlier, StageResult(stage=self.stage, **summary.model_dump())]


class Method(Protocol):
    """A method works in rounds of some hundredths of a second and never reads the clock.

    So a seed and an iteration limit give the same plan, wherever the run is cut into slices.
    """

    def construct(self, has_time: Callable[[], bool]) -> None:
        """Build a valid plan, and improve it briefly for as long as `has_time` says so."""

    def run_round(self, most_iterations: int) -> None: ...

    def best(self) -> Schedule: ...

    def standing(self) -> tuple[float, ...]:
        """Of several searches, the lowest leads. It starts with the best plan's rank, so none is lost."""

    def save(self) -> dict[str, Array]: ...

    def restore(self, arrays: dict[str, Array]) -> None: ...

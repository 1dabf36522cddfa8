"""A search that can be advanced in slices, checkpointed and resumed."""

import math
import time
from collections.abc import Callable
from typing import Self

from freesheet import check
from freesheet.model.morning import Morning
from freesheet.model.options import Options
from freesheet.model.plan import Plan
from freesheet.solver import checkpoint as codec
from freesheet.solver.checkpoint import StaleCheckpointError
from freesheet.solver.integrated.method import Integrated
from freesheet.solver.method import Ledger, Method
from freesheet.solver.rehearsal import compile_kernels
from freesheet.solver.two_phase.method import TwoPhase

__all__ = ["Search", "StaleCheckpointError", "compile_kernels"]

_ROUND_SECONDS = 0.05  # under a time limit, which a search overruns by about one round at most
_NEAR_DEADLINE = 5  # seconds; a deadline further off leaves the rounds alone, so that a seeded run repeats

_METHODS: dict[str, Callable[[Morning, Options, Ledger], Method]] = {
    "two-phase": TwoPhase,
    "integrated": Integrated,
}


class Search:
    def __init__(self, morning: Morning, options: Options, ledger: Ledger) -> None:
        compile_kernels()
        self._morning, self._options, self._ledger = morning, options, ledger
        self._method = _METHODS[options.method](morning, options, ledger)

    @classmethod
    def start(cls, morning: Morning, options: Options) -> Self:
        """Construct the first plan."""
        search = cls(morning, options, Ledger())
        began = time.perf_counter()
        # A limit of 0 asks for the first plan alone, so that plan is not cut short.
        ends = began + (options.seconds_allowed or math.inf)
        search._method.construct(lambda: time.perf_counter() < ends)
        search._account(time.perf_counter() - began, 0, math.inf)
        return search

    @classmethod
    def resume(cls, morning: Morning, options: Options, checkpoint: bytes) -> Self:
        arrays = codec.decode(checkpoint)
        search = cls(morning, options, codec.as_model(Ledger, arrays["ledger"]))
        search._method.restore(arrays)
        return search

    def checkpoint(self) -> bytes:
        return codec.encode(self._method.save() | {"ledger": codec.as_array(self._ledger)})

    def advance(self, seconds: float, time_left: float | None = None) -> None:
        """Search for about `seconds`. With `time_left`, the whole search is fitted into that time."""
        ledger = self._ledger
        pause_at = ledger.elapsed + seconds
        deadline = math.inf if time_left is None else ledger.elapsed + time_left
        timed = self._options.seconds_allowed is not None or deadline < pause_at + _NEAR_DEADLINE
        self._account(0, 0, deadline)
        while ledger.stop_reason is None:
            began, before = time.perf_counter(), ledger.iterations
            self._method.run_round(min(self._iterations_left(), ledger.timed_round if timed else 2**62))
            seconds, iterations = time.perf_counter() - began, ledger.iterations - before
            ledger.timed_round = max(
                1, min(4 * ledger.timed_round, int(iterations * _ROUND_SECONDS / seconds))
            )
            self._account(seconds, iterations, deadline)
            if ledger.elapsed >= pause_at:
                return

    def plan(self) -> Plan:
        """The best plan so far, checked against the rules."""
        plan = check.report(self._morning, self._method.best())
        stages = self._ledger.stages_until(plan.summary)
        figures = plan.figures.model_copy(update={"stages": stages, "i1": self._ledger.i1})
        return plan.model_copy(
            update={"method": self._options.method, "seed": self._options.seed, "figures": figures}
        )

    @property
    def gains(self) -> int:
        """Rises whenever the best plan may have changed."""
        return self._ledger.gains

    @property
    def progress(self) -> float:
        return 1.0 if self.stop_reason else self._ledger.progress

    @property
    def iterations(self) -> int:
        return self._ledger.iterations

    @property
    def elapsed(self) -> float:
        return self._ledger.elapsed

    @property
    def stage(self) -> str:
        return self._ledger.stage

    @property
    def stop_reason(self) -> str | None:
        return self._ledger.stop_reason

    def _iterations_left(self) -> int:
        ledger, options = self._ledger, self._options
        left = 2**62 if options.iterations is None else options.iterations - ledger.iterations
        if options.patience:
            left = min(left, ledger.last_gain + options.patience - ledger.iterations)
        return left

    def _account(self, seconds: float, iterations: int, deadline: float) -> None:
        """Book a round against each limit, and stop at the first that is met."""
        ledger, options = self._ledger, self._options
        ledger.elapsed += seconds
        allowed = options.seconds_allowed
        limits = {
            "iterations": (
                iterations,
                math.inf if options.iterations is None else options.iterations - ledger.iterations,
            ),
            "time_limit": (seconds, math.inf if allowed is None else allowed - ledger.elapsed),
            "deadline": (seconds, deadline - ledger.elapsed),
        }
        # The round's share of what was left, so that progress stays smooth when a deadline draws nearer.
        share = max(spent / (spent + left) if left > 0 else 1 for spent, left in limits.values())
        ledger.progress += (1 - ledger.progress) * share
        met = [name for name, (_, left) in limits.items() if left <= 0]
        if self._iterations_left() <= 0:
            met.append("patience")
        if met and not ledger.stop_reason:
            ledger.stop_reason = met[0]
            ledger.gains += 1  # a method may have a last gain that it has not yet published

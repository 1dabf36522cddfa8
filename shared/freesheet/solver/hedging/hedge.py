"""The cooling schedule of one hedge, which is one run of annealing from hot to cold.

The routes are a valid plan only after a *closing*, which tightens the limits on copies (see `supply`). A
hedge ends with one. The main hedge has more on the way, so that a stopped job keeps most of its work.
"""

from typing import Self

from pydantic import BaseModel

from freesheet.solver.hedging.tuning import TUNING

_TIGHTENING = 0.7  # of a closing; for the rest of it, the limits are strict


class Hedge(BaseModel):
    is_main: bool
    length: int  # iterations; the main hedge is also fitted into what is left of the search's limit
    began: float  # the search's progress
    closes: float  # the share of the hedge at which the next closing ends
    iterations: int = 0

    @classmethod
    def starting(cls, progress: float, length: int, is_main: bool) -> Self:
        return cls(
            is_main=is_main, length=length, began=progress, closes=TUNING.closings[0] if is_main else 1
        )

    def spent(self, progress: float) -> float:
        by_limit = (progress - self.began) / max(1 - self.began, 1e-9) if self.is_main else 0
        return max(self.iterations / self.length, by_limit)

    def cooled(self, spent: float) -> float:
        return spent if self.is_main else TUNING.short_start + (1 - TUNING.short_start) * spent

    def closed(self, spent: float) -> float:
        closing = TUNING.closing if self.is_main else TUNING.short_closing
        return min(max((spent - self.closes + closing) / (_TIGHTENING * closing), 0), 1)

    def plan_next_closing(self, spent: float) -> None:
        self.closes = min(share for share in TUNING.closings if share > spent)

    def skip_needless_closing(self, spent: float, least_iterations: int) -> None:
        """A hedge that is over so soon has no time to spare for plans on the way."""
        if self.closed(spent) and self.iterations < least_iterations:
            self.closes = 1

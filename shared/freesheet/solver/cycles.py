"""Divides a search into cycles of growing length, each of which cools to its end.

Annealing finds its good plans only when it is nearly cold. With one long cooling, a job that is watched or
stopped would have nothing to show for most of its time. So cycles end at the whole limit, at a third of it,
at a ninth and so on, and each goes on from the one before.
"""

import math
from typing import Self

from pydantic import BaseModel

GROWTH = 3

_SHORTEST, _LONGEST = 60, 100_000  # iterations per station
_MEASURED = 0.05  # of the shortest cycle; after that, the speed is known well enough to plan the cycle's end


class Cycle(BaseModel):
    shortest: int  # iterations
    longest: int
    number: int = 0
    began: float | None = None  # the search's progress
    ends: float | None = None  # likewise, once it is planned
    iterations: int = 0
    earlier_iterations: int = 0  # of all cycles before it

    @classmethod
    def first(cls, stations: int, patience: int | None) -> Self:
        """No cycle is longer than the `patience`, which would otherwise run out before it has cooled."""
        return cls(shortest=_SHORTEST * stations, longest=min(patience or 2**62, _LONGEST * stations))

    def next(self) -> Self:
        return type(self)(
            shortest=self.shortest,
            longest=self.longest,
            number=self.number + 1,
            earlier_iterations=self.earlier_iterations + self.iterations,
        )

    def spent(self, progress: float) -> float:
        """The share of this cycle that is spent. Call it before each round."""
        self.began = progress if self.began is None else self.began
        if progress == self.began:  # it stands still where `patience` is the only limit
            length = max(self.shortest, (GROWTH - 1) * self.earlier_iterations)
            return min(1, self.iterations / min(length, self.longest))
        ends = self.ends or self._first_end(self.began, progress)
        if self.iterations >= _MEASURED * self.shortest:
            self.ends = ends
        return min(1, max(self.iterations / self.longest, (progress - self.began) / (ends - self.began)))

    def _first_end(self, began: float, progress: float) -> float:
        """The first power of 1 / GROWTH that leaves this cycle its shortest length, at the speed so far."""
        earliest = began + (progress - began) * self.shortest / max(self.iterations, 1)
        return float(GROWTH ** min(0, math.ceil(math.log(earliest, GROWTH))))

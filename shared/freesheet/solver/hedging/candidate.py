"""Compares plans by `check`'s ranking, so that a published plan is never worse than the one before it."""

from typing import Self

from pydantic import BaseModel

from freesheet import check
from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule
from freesheet.model.verdict import Summary


class Candidate(BaseModel):
    schedule: Schedule
    summary: Summary
    expected_missed: float | None = None  # the outlook is slow, so it is worked out only when it matters

    @classmethod
    def of(cls, morning: Morning, schedule: Schedule) -> Self:
        return cls(schedule=schedule, summary=check.summarize(morning, schedule))

    def beats(self, morning: Morning, other: "Candidate") -> bool:
        if morning.costs.missed_reader is None:
            return self.summary.rank < other.summary.rank
        if self.summary.complete != other.summary.complete:
            return self.summary.complete
        if other.expected_missed is not None and self._least_rank(morning) >= other.rank(morning):
            return False
        return self.rank(morning) < other._least_rank(morning) or self.rank(morning) < other.rank(morning)

    def rank(self, morning: Morning) -> tuple[int, float]:
        if morning.costs.missed_reader is None:
            return self.summary.rank
        if self.expected_missed is None:
            self.expected_missed = check.simulate(morning, self.schedule).missed
        return self._least_rank(morning)

    def _least_rank(self, morning: Morning) -> tuple[int, float]:
        """The rank if the outlook is known, or else a bound on it."""
        return self.summary.priced_rank(morning.costs.missed_reader or 0, self.expected_missed or 0)

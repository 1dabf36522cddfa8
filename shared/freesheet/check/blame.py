"""Why a plan falls short where no rule forces it to: which of its means it has used up."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate

from freesheet.check.audit import Audit
from freesheet.check.boxes import Gap
from freesheet.check.losses import Loss, Reason, losses_of, small_box
from freesheet.check.press import missed_for_press
from freesheet.check.reach import reach_of
from freesheet.check.readers import readers_of
from freesheet.check.supply import Supply, supplies_of
from freesheet.check.words import counted, timed
from freesheet.model.morning import Morning


def too_few_before(supply: Supply) -> str:
    return f"only {counted(supply.earlier)} can leave the depot before {timed(supply.leaves)}"


def fleet_size(morning: Morning) -> str:
    return f"the fleet has only {counted(morning.most_vans or 0, 'van', 'vans')}"


class Blame:
    def __init__(self, morning: Morning, audit: Audit) -> None:
        self._morning, self._readers = morning, readers_of(morning)
        self._at_once = not morning.steady and not morning.grace
        trips = sorted(audit.trips, key=lambda trip: trip.departs)
        self._departures = [trip.departs for trip in trips]
        self._loaded = [0, *accumulate(trip.copies for trip in trips)]
        #: the reason for whatever neither a box nor the press explains
        self.otherwise = (
            Reason("too_few_vans", fleet_size(morning))
            if audit.summary.vehicles == morning.most_vans
            else Reason("not_planned", "nothing is known to force this, so a longer search may do better")
        )

    def losses_at(self, station: int, gaps: list[Gap]) -> Iterator[Loss]:
        """The station's gaps beyond the unavoidable ones, cut where the reason changes."""
        for begins, ends in _without(gaps, losses_of(self._morning).by_station[station]):
            while begins < ends:
                gap = Gap(begins, ends)
                loss = (
                    self._full_box(station, gap) or self._late_press(station, gap) or self._rest(station, gap)
                )
                yield loss
                begins = loss.gap.ends

    def _full_box(self, station: int, gap: Gap) -> Loss | None:
        """A box that would hold the period's demand, but not in whole batches."""
        morning, holds = self._morning, self._morning.capacity.item(station)
        earlier, later = self._period_around(station, gap)
        if not self._at_once or gap.begins // morning.period - earlier + morning.unit <= holds:
            return None
        words = f"its box of {holds:,} has no room for another batch of {morning.unit}"
        return Loss(Gap(gap.begins, min(gap.ends, later * morning.period)), Reason("small_box", words))

    def _late_press(self, station: int, gap: Gap) -> Loss | None:
        """The readers who come before a supply can, while the earlier copies have gone elsewhere."""
        morning, supplies = self._morning, supplies_of(self._morning)
        lag = reach_of(morning).out.item(station) - morning.grace
        in_time = self._readers.moment_of(station, gap.begins) - lag
        loss = None
        for supply in supplies[bisect_right(supplies, in_time, key=lambda supply: supply.leaves) :]:
            ends = min(gap.ends, self._readers.before(station, supply.leaves + lag))
            if loss and ends == loss.gap.ends:
                continue
            if not self._used_up(supply, ends - (loss.gap.ends if loss else gap.begins)):
                break
            words = f"{too_few_before(supply)}, and they go to other readers"
            loss = Loss(Gap(gap.begins, ends), Reason("late_press", words))
            if ends == gap.ends:
                break
        return loss

    def _used_up(self, supply: Supply, slivers: int) -> bool:
        """Whether the copies from before a supply that the plan leaves unused are too few to matter."""
        unused = supply.earlier - self._loaded[bisect_left(self._departures, supply.leaves)]
        proven = missed_for_press(self._morning)
        lacking = proven.copies if proven and proven.supply == supply else 0
        return unused * self._morning.period < slivers or unused < lacking

    def _rest(self, station: int, gap: Gap) -> Loss:
        """Steady or patient readers could be served from any box, but only by a stream of vans."""
        earlier, later = self._period_around(station, gap)
        overrun = self._morning.capacity.item(station) < later - earlier + self._morning.unit - 1
        if overrun and not self._at_once and self.otherwise.cause == "not_planned":
            return Loss(gap, small_box(self._morning, station))
        return Loss(gap, self.otherwise)

    def _period_around(self, station: int, gap: Gap) -> list[int]:
        """The demand before and through the period in which the gap begins."""
        period = self._readers.period_of(station, gap.begins)
        return self._readers.wanted[station][period : period + 2]


def _without(gaps: list[Gap], losses: list[Loss]) -> Iterator[Gap]:
    for begins, ends in gaps:
        for lost, _ in losses:
            if begins < lost.ends and lost.begins < ends:
                if begins < lost.begins:
                    yield Gap(begins, lost.begins)
                begins = lost.ends
        if begins < ends:
            yield Gap(begins, ends)

"""Finds the cause of a shortfall that is not proved unavoidable: the room, copies or vans that ran out."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import accumulate

from freesheet.check.bounds.lost_demand import Loss, Reason, losses_of, small_box
from freesheet.check.bounds.press import missed_for_press
from freesheet.check.bounds.reach import reach_of
from freesheet.check.messages import counted, timed
from freesheet.check.rules.demand import readers_of
from freesheet.check.rules.evaluation import Evaluation
from freesheet.check.rules.inventory import Stockout
from freesheet.check.rules.supply import Supply, supplies_of
from freesheet.model.morning import Morning


def too_few_before(supply: Supply) -> str:
    return f"only {counted(supply.earlier)} can leave the depot before {timed(supply.leaves)}"


def fleet_size(morning: Morning) -> str:
    return f"the fleet has only {counted(morning.most_vans or 0, 'van', 'vans')}"


class CauseFinder:
    def __init__(self, morning: Morning, evaluation: Evaluation) -> None:
        self._morning, self._readers = morning, readers_of(morning)
        self._at_once = not morning.steady and not morning.grace
        trips = sorted(evaluation.trips, key=lambda trip: trip.departs)
        self._departures = [trip.departs for trip in trips]
        self._loaded = [0, *accumulate(trip.copies for trip in trips)]
        #: the reason for whatever neither a box nor the press explains
        self.otherwise = (
            Reason("too_few_vans", fleet_size(morning))
            if evaluation.summary.vehicles == morning.most_vans
            else Reason("not_planned", "nothing is known to force this, so a longer search may do better")
        )

    def losses_at(self, station: int, stockouts: list[Stockout]) -> Iterator[Loss]:
        """The station's stockouts beyond the unavoidable ones, cut where the reason changes."""
        for begins, ends in _without(stockouts, losses_of(self._morning).by_station[station]):
            while begins < ends:
                stockout = Stockout(begins, ends)
                loss = (
                    self._full_box(station, stockout)
                    or self._late_press(station, stockout)
                    or self._rest(station, stockout)
                )
                yield loss
                begins = loss.stockout.ends

    def _full_box(self, station: int, stockout: Stockout) -> Loss | None:
        """A box that would hold the period's demand, but not in whole batches."""
        morning, holds = self._morning, self._morning.capacity.item(station)
        earlier, later = self._period_around(station, stockout)
        if not self._at_once or stockout.begins // morning.period - earlier + morning.unit <= holds:
            return None
        words = f"its box of {holds:,} has no room for another batch of {morning.unit}"
        return Loss(
            Stockout(stockout.begins, min(stockout.ends, later * morning.period)), Reason("small_box", words)
        )

    def _late_press(self, station: int, stockout: Stockout) -> Loss | None:
        """The readers who come before a supply can, while the earlier copies have gone elsewhere."""
        morning, supplies = self._morning, supplies_of(self._morning)
        lag = reach_of(morning).out.item(station) - morning.grace
        in_time = self._readers.moment_of(station, stockout.begins) - lag
        loss = None
        for supply in supplies[bisect_right(supplies, in_time, key=lambda supply: supply.leaves) :]:
            ends = min(stockout.ends, self._readers.before(station, supply.leaves + lag))
            if loss and ends == loss.stockout.ends:
                continue
            if not self._used_up(supply, ends - (loss.stockout.ends if loss else stockout.begins)):
                break
            words = f"{too_few_before(supply)}, and they go to other readers"
            loss = Loss(Stockout(stockout.begins, ends), Reason("late_press", words))
            if ends == stockout.ends:
                break
        return loss

    def _used_up(self, supply: Supply, scaled: int) -> bool:
        """Whether the copies from before a supply that the plan leaves unused are too few to matter."""
        unused = supply.earlier - self._loaded[bisect_left(self._departures, supply.leaves)]
        proven = missed_for_press(self._morning)
        lacking = proven.copies if proven and proven.supply == supply else 0
        return unused * self._morning.period < scaled or unused < lacking

    def _rest(self, station: int, stockout: Stockout) -> Loss:
        """With steady readers or grace, a box below a period's demand works only if it is refilled often."""
        earlier, later = self._period_around(station, stockout)
        overrun = self._morning.capacity.item(station) < later - earlier + self._morning.unit - 1
        if overrun and not self._at_once and self.otherwise.cause == "not_planned":
            return Loss(stockout, small_box(self._morning, station))
        return Loss(stockout, self.otherwise)

    def _period_around(self, station: int, stockout: Stockout) -> list[int]:
        """The demand before and through the period in which the stockout begins."""
        period = self._readers.period_of(station, stockout.begins)
        return self._readers.wanted[station][period : period + 2]


def _without(stockouts: list[Stockout], losses: list[Loss]) -> Iterator[Stockout]:
    for begins, ends in stockouts:
        for lost, _ in losses:
            if begins < lost.ends and lost.begins < ends:
                if begins < lost.begins:
                    yield Stockout(begins, lost.begins)
                begins = lost.ends
        if begins < ends:
            yield Stockout(begins, ends)

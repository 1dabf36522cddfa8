"""Finds the causes of what a plan misses beyond the losses that each station has in any plan.

A cause is named only where it is shown: by a bound, or because this plan has no room, van or dock left.
"""

from collections.abc import Iterator

from freesheet.check.bounds.late_copies import demand_before_arrival, missed_for_late_copies
from freesheet.check.bounds.lost_demand import Loss, losses_of
from freesheet.check.bounds.obstacles import Reason, kept_for_van
from freesheet.check.bounds.totals import least_missed, least_shortfall, vans_to_serve
from freesheet.check.diagnosis.idle_vans import IdleVans
from freesheet.check.messages import counted
from freesheet.check.rules.demand import divide_up, readers_of
from freesheet.check.rules.evaluation import Evaluation
from freesheet.check.rules.inventory import Stockout
from freesheet.model.morning import Morning

_Open = list[tuple[int, Stockout]]  # stockouts without a cause so far, each with its station


def small_fleet(morning: Morning, needed: int) -> Reason:
    return Reason("too_few_vans", f"{_fleet_size(morning)}, and at least {needed} are needed")


def _fleet_size(morning: Morning) -> str:
    return f"the fleet has only {counted(morning.most_vans or 0, 'van', 'vans')}"


class Causes:
    """For one valid plan. `by_station` has the guaranteed periods' stockouts, cut where the cause changes."""

    def __init__(self, morning: Morning, evaluation: Evaluation) -> None:
        self._morning, self._evaluation, self._readers = morning, evaluation, readers_of(morning)
        self._idle = IdleVans(morning, evaluation)
        self._unexplained = _unexplained(evaluation.summary.rank[0] - least_shortfall(morning))
        self.by_station: list[list[Loss]] = [[] for _ in evaluation.boxes]
        rest = list(self._avoidable_stockouts())
        for explain in (self._late_copies, self._full_boxes, self._busy_vans, self._small_fleet):
            rest = list(explain(rest))
        for station, stockout in rest:
            self.by_station[station].append(Loss(stockout, self._unexplained))

    def of_leftovers(self) -> Reason:
        """Why the copies stay undelivered that no missed reader accounts for."""
        morning, deliverable = self._morning, losses_of(self._morning).deliverable
        takers = [
            station
            for station, box in enumerate(self._evaluation.boxes)
            if box.delivered < deliverable[station]
        ]
        for docks in (True, False):
            if any(self._idle.earliest_stop(s, docks=docks) < morning.ends + morning.grace for s in takers):
                return self._unexplained if docks else self._no_dock()
        return self._no_van(takers) if takers else self._unexplained

    def _avoidable_stockouts(self) -> Iterator[tuple[int, Stockout]]:
        for station, box in enumerate(self._evaluation.boxes):
            promised = self._morning.promised.item(station) * self._morning.period
            for begins, ends in _without(box.stockouts, losses_of(self._morning).by_station[station]):
                if begins < promised:
                    yield station, Stockout(begins, min(ends, promised))

    def _explain(self, station: int, stockout: Stockout, up_to: int, reason: Reason) -> _Open:
        """Give the stockout this reason before the position `up_to`, and return what is left of it."""
        begins, ends = stockout
        if begins < up_to:
            self.by_station[station].append(Loss(Stockout(begins, min(ends, up_to)), reason))
        return [(station, Stockout(max(begins, up_to), ends))] if up_to < ends else []

    def _share_out(self, copies: int, reason: Reason, stockouts: _Open, limits: list[int]) -> _Open:
        """Spread a proven number of missed readers over the stockouts, before each station's limit."""
        rest, copy = [], self._morning.period
        for station, stockout in stockouts:
            up_to = min(stockout.ends, limits[station], stockout.begins + copies * copy)
            copies -= divide_up(max(0, up_to - stockout.begins), copy)
            rest += self._explain(station, stockout, up_to, reason)
        return rest

    def _late_copies(self, stockouts: _Open) -> _Open:
        if not (late := missed_for_late_copies(self._morning)):
            return stockouts
        # The last boxes to run dry are those that the earlier copies did not stretch to.
        last_first = sorted(stockouts, key=lambda each: -self._readers.moment_of(each[0], each[1].begins))
        limits = demand_before_arrival(self._morning, late.bottleneck.leaves).tolist()
        return self._share_out(late.copies, late.reason, last_first, limits)

    def _full_boxes(self, stockouts: _Open) -> _Open:
        """Where a period's readers come at once, a box may hold their demand, but not in whole batches."""
        morning, rest = self._morning, []
        if morning.steady or morning.grace:
            return stockouts
        for station, stockout in stockouts:
            holds, period = morning.capacity.item(station), self._readers.period_of(station, stockout.begins)
            earlier, later = self._readers.wanted[station][period : period + 2]
            is_full = stockout.begins // morning.period - earlier + morning.unit > holds
            reason = Reason(
                "small_box", f"its box of {holds:,} has no room for another batch of {morning.unit}"
            )
            rest += self._explain(station, stockout, later * morning.period if is_full else 0, reason)
        return rest

    def _busy_vans(self, stockouts: _Open) -> _Open:
        """The readers who come before any idle van could be there, with and without waiting for a dock."""
        for docks in (False, True):
            rest = []
            for station, stockout in stockouts:
                earliest = self._idle.earliest_stop(station, docks=docks)
                too_late_for = self._readers.before(station, earliest - self._morning.grace)
                rest += self._explain(
                    station, stockout, too_late_for, self._no_dock() if docks else self._no_van([station])
                )
            stockouts = rest
        return stockouts

    def _small_fleet(self, stockouts: _Open) -> _Open:
        """Where a bound shows the fleet too small, that holds however idle this plan leaves its vans."""
        least, copy = least_missed(self._morning), self._morning.period
        busy = (
            loss.stockout
            for losses in self.by_station
            for loss in losses
            if loss.reason.cause == "too_few_vans"
        )
        copies = least.fleet - sum(divide_up(ends - begins, copy) for begins, ends in busy)
        if copies <= 0:
            return stockouts
        reason = small_fleet(self._morning, vans_to_serve(self._morning, least.total - least.fleet))
        return self._share_out(copies, reason, stockouts, (self._morning.promised * copy).tolist())

    def _no_van(self, stations: list[int]) -> Reason:
        morning = self._morning
        if all(station in morning.kept_for for station in stations):
            if len(stations) == 1:
                return kept_for_van(morning, stations[0], "is not free to go in time")
            return Reason(
                "kept_for_van", "the stations that could take them are kept for vans that are not free"
            )
        if self._evaluation.summary.vehicles == morning.most_vans and not morning.past:
            return Reason("too_few_vans", f"{_fleet_size(morning)}, and none is free to go in time")
        return Reason("too_few_vans", "no van that is on duty is free to go in time")

    def _no_dock(self) -> Reason:
        return Reason("too_few_docks", "a van could go, but no dock is free to load it in time")


def _unexplained(room: int) -> Reason:
    """`room` is how far the plan's shortfall lies above the bound."""
    if not room:
        return Reason("not_planned", "another plan could serve them, but would lose as many elsewhere")
    gain = f"a longer search could lower the whole shortfall by {room:,} at most"
    return Reason("not_planned", f"nothing is known to force this; {gain}")


def _without(stockouts: list[Stockout], losses: list[Loss]) -> Iterator[Stockout]:
    for begins, ends in stockouts:
        for lost, _ in losses:
            if begins < lost.ends and lost.begins < ends:
                if begins < lost.begins:
                    yield Stockout(begins, lost.begins)
                begins = lost.ends
        if begins < ends:
            yield Stockout(begins, ends)

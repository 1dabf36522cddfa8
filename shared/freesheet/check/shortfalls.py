"""Names each shortfall's station, time, copies and cause."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple

from freesheet.check.audit import Audit
from freesheet.check.bounds import least_missed, least_undistributed, vans_to_carry, vans_to_serve
from freesheet.check.boxes import Gap
from freesheet.check.losses import Loss, Reason, losses_of, small_box
from freesheet.check.press import missed_for_press, undistributed_for_press
from freesheet.check.reach import reach_of
from freesheet.check.readers import divide_up, readers_of, whole_units
from freesheet.check.supply import first_departure, supplies_of
from freesheet.check.words import counted, named, timed
from freesheet.model.clock import clock_of
from freesheet.model.morning import Morning
from freesheet.model.verdict import Shortfall

_NOT_PLANNED = Reason("not_planned", "no rule is known to force this, and a longer search may do better")


class _Claim(NamedTuple):
    """Copies that may account for part of what stays at the depot."""

    station: int | None
    copies: int
    reason: Reason


def unavoidable_shortfalls(morning: Morning) -> list[Shortfall]:
    """They add up to the bound on the shortfall."""
    by_station = enumerate(losses_of(morning).by_station)
    missed = [each for station, losses in by_station for each in _missed_at(morning, station, losses)]
    missed += _missed_anywhere(morning)
    return _by_time(morning, missed) + _left_behind(morning, least_undistributed(morning).total, [])


def shortfalls_of(morning: Morning, audit: Audit) -> list[Shortfall]:
    """Those of a valid plan. They add up to its summary."""
    if audit.summary.complete:
        return []
    causes = _Causes(morning, audit)
    demand = whole_units(morning, morning.demand)
    deliverable = losses_of(morning).deliverable
    missed: list[Shortfall] = []
    claims = []
    for station, box in enumerate(audit.boxes):
        if not box.missed:
            continue
        certain = losses_of(morning).by_station[station]
        further = [Loss(gap, causes.of_gap(station, gap)) for gap in _without(box.gaps, certain)]
        missed += _missed_at(morning, station, certain + further)
        if further:
            untaken = min(demand.item(station), deliverable.item(station)) - box.delivered
            claims.append(_Claim(station, untaken, further[0].reason))
    claims.append(_Claim(None, audit.summary.undistributed, causes.of_the_rest()))
    return _by_time(morning, missed) + _left_behind(morning, audit.summary.undistributed, claims)


class _Causes:
    """Why a plan falls short where no rule forces it to: which means it has used up."""

    def __init__(self, morning: Morning, audit: Audit) -> None:
        self.morning = morning
        self.fleet_is_out = audit.summary.vehicles == morning.most_vans
        trips = sorted(audit.trips, key=lambda trip: trip.departs)
        self.departures = [trip.departs for trip in trips]
        self.loaded = [0, *accumulate(trip.copies for trip in trips)]

    def of_gap(self, station: int, gap: Gap) -> Reason:
        morning, readers = self.morning, readers_of(self.morning)
        holds, period = morning.capacity.item(station), readers.period_of(station, gap.begins)
        earlier, later = readers.wanted[station][period : period + 2]
        at_once = not morning.steady and not morning.grace
        if at_once and gap.begins // morning.period - earlier + morning.unit > holds:
            return Reason(
                "small_box", f"its box of {holds:,} has no room for another batch of {morning.unit}"
            )
        deadline = readers.moment_of(station, gap.begins) + morning.grace
        if late := self._late_press(deadline - reach_of(morning).out.item(station), gap):
            return late
        if not self.fleet_is_out and not at_once and holds < later - earlier + morning.unit - 1:
            return small_box(morning, station)
        return self.of_the_rest()

    def of_the_rest(self) -> Reason:
        if not self.fleet_is_out:
            return _NOT_PLANNED
        return Reason("too_few_vans", f"the fleet has only {_vans(self.morning.most_vans)}")

    def _late_press(self, departs: int, gap: Gap) -> Reason | None:
        """Where the copies that could have left by then have gone elsewhere."""
        supplies = supplies_of(self.morning)
        upcoming = bisect_right(supplies, departs, key=lambda supply: supply.leaves)
        if upcoming == len(supplies):
            return None
        supply = supplies[upcoming]
        unused = supply.earlier - self.loaded[bisect_right(self.departures, supply.leaves - 1)]
        proven = missed_for_press(self.morning)
        if unused * self.morning.period >= gap.ends - gap.begins and not (proven and proven.supply == supply):
            return None
        words = f"only {counted(supply.earlier)} can leave the depot before {timed(supply.leaves)}"
        return Reason("late_press", f"{words}, and other stations need them too")


def _without(gaps: list[Gap], losses: list[Loss]) -> Iterator[Gap]:
    for begins, ends in gaps:
        for lost, _ in losses:
            if begins < lost.ends and lost.begins < ends:
                if begins < lost.begins:
                    yield Gap(begins, lost.begins)
                begins = lost.ends
        if begins < ends:
            yield Gap(begins, ends)


def _missed_at(morning: Morning, station: int, losses: list[Loss]) -> Iterator[Shortfall]:
    """One shortfall for each reason. Only the station's total is rounded up, as in the summary."""
    promised = morning.promised.item(station) * morning.period
    gaps: dict[Reason, list[Gap]] = {}
    for (begins, ends), reason in losses:
        if begins < promised:
            gaps.setdefault(reason, []).append(Gap(begins, min(ends, promised)))
    slivers = listed = 0
    for reason, own in gaps.items():
        slivers += sum(ends - begins for begins, ends in own)
        if copies := divide_up(slivers, morning.period) - listed:
            listed += copies
            at = readers_of(morning).moment_of(station, min(own).begins)
            yield _missed(morning, station, at, copies, reason)


def _missed_anywhere(morning: Morning) -> Iterator[Shortfall]:
    floor = least_missed(morning)
    if late := missed_for_press(morning):
        words = f"only {counted(late.supply.earlier)} can leave the depot before {timed(late.supply.leaves)}"
        yield _missed(
            morning, None, _runs_out(morning, late.supply.earlier), late.copies, Reason("late_press", words)
        )
    if floor.fleet:
        reason = _small_fleet(morning, vans_to_serve(morning, floor.total - floor.fleet))
        yield _missed(morning, None, morning.starts, floor.fleet, reason)


def _runs_out(morning: Morning, copies: int) -> int:
    """The start of the first period that these copies cannot cover."""
    covered = bisect_right(morning.wanted.sum(axis=0).tolist(), copies) - 1
    return morning.starts + covered * morning.period


def _missed(morning: Morning, station: int | None, at: int, copies: int, reason: Reason) -> Shortfall:
    readers = counted(copies, "reader finds", "readers find")
    who = f"At least {readers}" if station is None else f"{named(morning, station)}: {readers}"
    return Shortfall(
        kind="missed",
        station=_id_of(morning, station),
        at=clock_of(at),
        copies=copies,
        cause=reason.cause,
        message=f"{who} an empty box from {timed(at)}: {reason.words}.",
    )


def _left_behind(morning: Morning, undistributed: int, further: list[_Claim]) -> list[Shortfall]:
    """Share the undistributed copies out: first to what no plan avoids, then to the further claims."""
    if not undistributed:
        return []
    gone = morning.target - undistributed
    at = next((each.leaves for each in supplies_of(morning) if each.total > gone), first_departure(morning))
    return [
        Shortfall(
            kind="undistributed",
            station=_id_of(morning, station),
            at=clock_of(at),
            copies=copies,
            cause=reason.cause,
            message=_left_message(morning, station, copies, reason),
        )
        for station, copies, reason in _up_to(undistributed, [*_certain_claims(morning), *further])
    ]


def _left_message(morning: Morning, station: int | None, copies: int, reason: Reason) -> str:
    stay = f"{counted(copies, 'copy stays', 'copies stay')} at the depot: {reason.words}."
    return stay if station is None else f"{named(morning, station)}: {stay}"


def _certain_claims(morning: Morning) -> Iterator[_Claim]:
    floor, losses = least_undistributed(morning), losses_of(morning)
    refused = (whole_units(morning, morning.demand) - losses.deliverable).tolist()
    claims = (
        _Claim(station, refused[station], max(own, key=lambda loss: loss.gap.ends - loss.gap.begins).reason)
        for station, own in enumerate(losses.by_station)
        if own
    )
    yield from _up_to(floor.stations, sorted(claims, key=lambda claim: -claim.copies))
    if late := undistributed_for_press(morning):
        words = f"too few readers are left for what is ready at {timed(late.supply.leaves)} or later"
        yield _Claim(None, late.copies, Reason("late_press", words))
    if floor.fleet:
        yield _Claim(
            None, floor.fleet, _small_fleet(morning, vans_to_carry(morning, floor.total - floor.fleet))
        )


def _up_to(total: int, claims: Iterable[_Claim]) -> Iterator[_Claim]:
    for claim in claims:
        if (copies := min(claim.copies, total)) > 0:
            total -= copies
            yield claim._replace(copies=copies)


def _small_fleet(morning: Morning, needed: int) -> Reason:
    return Reason(
        "too_few_vans", f"the fleet has {_vans(morning.most_vans)}, and at least {needed} are needed"
    )


def _vans(count: int | None) -> str:
    return counted(count or 0, "van", "vans")


def _id_of(morning: Morning, station: int | None) -> str | None:
    return None if station is None else morning.instance.stations[station].id


def _by_time(morning: Morning, shortfalls: list[Shortfall]) -> list[Shortfall]:
    return sorted(shortfalls, key=lambda shortfall: (morning.moment(shortfall.at), -shortfall.copies))

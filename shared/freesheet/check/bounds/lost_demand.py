"""The readers whom no plan can serve, station by station, even with unlimited vans and copies."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from freesheet.check.bounds.reach import reach_of
from freesheet.check.cache import per_morning
from freesheet.check.messages import counted, timed
from freesheet.check.rules.demand import Integers, divide_up, readers_of, whole_units
from freesheet.check.rules.inventory import Stockout, length_of
from freesheet.check.rules.supply import first_departure, supplies_of
from freesheet.model.matrix import NO_ROAD
from freesheet.model.morning import Morning
from freesheet.model.verdict import Cause


class Reason(NamedTuple):
    cause: Cause
    words: str


class Loss(NamedTuple):
    stockout: Stockout
    reason: Reason


@dataclass(frozen=True)
class Losses:
    by_station: list[list[Loss]]  # in order of time; every valid plan leaves at least these stockouts
    missed: Integers  # the copies of them that lie in the guaranteed periods
    deliverable: Integers  # the most that the station can be given


@per_morning
def losses_of(morning: Morning) -> Losses:
    by_station = [list(_losses(morning, station)) for station in range(len(morning.demand))]

    def lost(up_to: Integers) -> list[int]:
        stockouts = ([loss.stockout for loss in losses] for losses in by_station)
        return list(map(length_of, stockouts, (up_to * morning.period).tolist()))

    missed = np.array([divide_up(scaled, morning.period) for scaled in lost(morning.promised)], np.int64)
    served = morning.demand - np.array(lost(morning.demand), np.int64) // morning.period
    return Losses(by_station, missed, whole_units(morning, served))


def _losses(morning: Morning, station: int) -> Iterator[Loss]:
    readers, reach, copy = readers_of(morning), reach_of(morning), morning.period
    demand, room = morning.demand.item(station) * copy, morning.capacity.item(station) * copy
    if not demand:
        return
    if reason := _why_never(morning, station):
        yield Loss(Stockout(0, demand), reason)
        return
    too_early = readers.before(station, reach.earliest.item(station) - morning.grace)
    if too_early:
        yield Loss(Stockout(0, too_early), _why_late(morning, station, readers.moment_of(station, 0)))
    last_filled = readers.before(station, reach.latest.item(station))
    if not morning.steady and not morning.grace:
        for earlier, later in pairwise(wanted * copy for wanted in readers.wanted[station]):
            if too_early <= earlier < last_filled and earlier + room < later:
                yield Loss(Stockout(earlier + room, later), small_box(morning, station))
    if last_filled + room < demand:
        words = f"{_last_stop(morning, station)}, and its box of {counted(room // copy)} does not last"
        yield Loss(Stockout(last_filled + room, demand), Reason("opening_hours", words))


def small_box(morning: Morning, station: int) -> Reason:
    holds, rush = morning.capacity.item(station), int(np.diff(morning.wanted[station]).max())
    return Reason("small_box", f"its box holds {counted(holds)}, and readers take up to {rush:,} in a period")


def _why_never(morning: Morning, station: int) -> Reason | None:
    reach, holds = reach_of(morning), morning.capacity.item(station)
    if reach.out[station] >= NO_ROAD:
        return Reason("no_road", "no road leads there from the depot")
    if reach.back[station] >= NO_ROAD:
        return Reason("no_road", "no road leads from there back to the depot")
    if holds < morning.unit and not morning.grace:
        less = f"less than one batch of {morning.unit}" if holds else "no copies"
        return Reason("small_box", f"its box holds {less}")
    if not supplies_of(morning):
        return Reason("late_press", "the presses release nothing that a van could unload")
    if reach.earliest[station] <= reach.latest[station]:
        return None
    late = _why_late(morning, station, reach.latest.item(station) - morning.grace)
    if reach.latest[station] < morning.closes[station] and morning.depot_closes == morning.last_moment:
        return Reason("out_of_reach", f"no van can serve it and be back by {timed(morning.last_moment)}")
    cause: Cause = "late_press" if late.cause == "late_press" else "opening_hours"
    return Reason(cause, f"{_last_stop(morning, station)}, but {late.words}")


def _why_late(morning: Morning, station: int, wanted_at: int) -> Reason:
    """What holds up the first unloading."""
    reach = reach_of(morning)
    earliest, out = reach.earliest.item(station), reach.out.item(station)
    deadline, departs = wanted_at + morning.grace, first_departure(morning)
    arrival = f"no van gets there before {timed(earliest)}"
    if earliest == morning.opens[station]:
        return Reason("opening_hours", f"it opens at {timed(earliest)}")
    if departs > morning.depot_opens and morning.depot_opens + out <= max(deadline, departs):
        return Reason("late_press", f"the first copies can leave the depot at {timed(departs)}, so {arrival}")
    if morning.depot_opens >= deadline:
        return Reason("opening_hours", f"the depot opens at {timed(morning.depot_opens)}, so {arrival}")
    away = f"it lies {counted(divide_up(out, 60), 'minute', 'minutes')} from the depot"
    return Reason("out_of_reach", f"{away}, so {arrival}" if earliest <= morning.last_moment else away)


def _last_stop(morning: Morning, station: int) -> str:
    if reach_of(morning).latest[station] == morning.closes[station]:
        return f"it closes at {timed(morning.closes.item(station))}"
    return f"vans must be back at the depot by {timed(morning.depot_closes)}"

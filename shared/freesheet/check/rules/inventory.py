"""Follows each box's stock through the morning: the rules of room, leftovers and missed readers."""

from collections.abc import Iterator
from typing import NamedTuple

from freesheet.check.messages import counted, named, timed
from freesheet.check.rules.demand import Readers, divide_up
from freesheet.check.rules.routes import DrivenTrip
from freesheet.model.morning import Morning


class Unloading(NamedTuple):
    at: int
    copies: int


class Stockout(NamedTuple):
    """Demand that meets an empty box, between two positions (see `demand`) in the station's morning."""

    begins: int
    ends: int


class Box(NamedTuple):
    unloadings: list[Unloading]
    stockouts: list[Stockout]  # in any period
    overflows: list[Unloading]  # with the copies that do not fit
    missed: int  # in the guaranteed periods
    unmet: int  # in any period
    left: int

    @property
    def delivered(self) -> int:
        return sum(unloading.copies for unloading in self.unloadings)


def unloadings_by_station(morning: Morning, trips: list[DrivenTrip]) -> list[list[Unloading]]:
    unloadings: list[list[Unloading]] = [[] for _ in morning.instance.stations]
    for trip in trips:
        for stop in trip.stops:
            unloadings[stop.station].append(Unloading(stop.unloads, stop.copies))
    return [sorted(each) for each in unloadings]


def follow_box(morning: Morning, readers: Readers, station: int, unloadings: list[Unloading]) -> Box:
    """Readers wait out the grace for their copies, but take them, and make room, as soon as they come."""
    copy = readers.period
    room, demand = morning.capacity.item(station) * copy, morning.demand.item(station) * copy
    stockouts, overflows = [], []
    lasts = 0  # the demand up to which the box is stocked
    for at, copies in unloadings:
        gone = readers.before(station, at - morning.grace)
        if lasts < gone:
            stockouts.append(Stockout(lasts, gone))
            lasts = gone
        lasts += copies * copy
        excess = lasts - readers.before(station, at) - room
        if excess > 0:
            overflows.append(Unloading(at, divide_up(excess, copy)))
    if lasts < demand:
        stockouts.append(Stockout(lasts, demand))
    missed = divide_up(length_of(stockouts, morning.promised.item(station) * copy), copy)
    unmet = divide_up(length_of(stockouts, demand), copy)
    return Box(unloadings, stockouts, overflows, missed, unmet, max(0, lasts - demand) // copy)


def length_of(stockouts: list[Stockout], up_to: int) -> int:
    """The scaled demand that these stockouts lose before the position `up_to`."""
    return sum(min(ends, up_to) - begins for begins, ends in stockouts if begins < up_to)


def box_faults(morning: Morning, station: int, box: Box) -> Iterator[str]:
    for at, excess in box.overflows:
        yield (
            f"{named(morning, station)}: the unloading at {timed(at)} is {counted(excess)} too many "
            f"for a box of {morning.capacity.item(station):,}"
        )
    if box.left >= morning.unit:
        yield f"{named(morning, station)}: the morning ends with {counted(box.left)} left in the box"

"""Follows the vans: the rules of time, load, fleet and production."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from freesheet.check.messages import counted, named, timed
from freesheet.model.matrix import NO_ROAD
from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule, ScheduledTrip


class DrivenStop(NamedTuple):
    station: int
    arrives: int
    unloads: int
    leaves: int
    copies: int


class DrivenTrip(NamedTuple):
    van: int  # from 1, as in the schedule
    number: int  # within its van, from 1
    departs: int
    returns: int
    copies: int
    driving: int
    stops: list[DrivenStop]


def drive(morning: Morning, schedule: Schedule) -> tuple[list[DrivenTrip], list[str]]:
    """Every trip with its times, and the rules that the vans break."""
    trips: list[DrivenTrip] = []
    faults: list[str] = []
    for van, vehicle in enumerate(schedule.vehicles, 1):
        for number, scheduled in enumerate(vehicle.trips, 1):
            trip, broken = _follow(morning, scheduled, van, number)
            broken += _depot_faults(morning, trip, trips[-1] if number > 1 else None)
            faults += (f"Van {van}, trip {number}: {fault}" for fault in broken)
            trips.append(trip)
    faults += _production_faults(morning, trips)
    vans = vans_in(trips)
    if morning.most_vans is not None and vans > morning.most_vans:
        faults.append(f"The plan uses {vans} vans, but the fleet has {morning.most_vans}")
    return trips, faults


def vans_in(trips: list[DrivenTrip]) -> int:
    return len({trip.van for trip in trips})


def _follow(morning: Morning, trip: ScheduledTrip, van: int, number: int) -> tuple[DrivenTrip, list[str]]:
    departs = now = morning.moment(trip.departs)
    here = driving = 0
    stops: list[DrivenStop] = []
    faults: list[str] = []
    for scheduled in trip.stops:
        station = morning.index_of.get(scheduled.station)
        if station is None:
            faults.append(f"the instance has no station {scheduled.station}")
            continue
        leg = _leg(morning, here, station + 1, faults)
        unloads = morning.moment(scheduled.unloads)
        leaves = unloads + morning.service.item(station)
        stops.append(DrivenStop(station, now + leg, unloads, leaves, scheduled.copies))
        faults += _stop_faults(morning, stops[-1])
        here, now, driving = station + 1, leaves, driving + leg
    leg = _leg(morning, here, 0, faults)
    copies = sum(stop.copies for stop in trip.stops)
    return DrivenTrip(van, number, departs, now + leg, copies, driving + leg, stops), faults


def _leg(morning: Morning, origin: int, destination: int, faults: list[str]) -> int:
    """A missing road takes no time, so that it shows as one fault and not as a late morning."""
    seconds: int = morning.driving.item(origin, destination)
    if seconds < NO_ROAD:
        return seconds
    start, end = (named(morning, node - 1) if node else "the depot" for node in (origin, destination))
    faults.append(f"no road leads from {start} to {end}")
    return 0


def _stop_faults(morning: Morning, stop: DrivenStop) -> Iterator[str]:
    def but(reason: str) -> str:
        where = f"at {named(morning, stop.station)} at {timed(stop.unloads)}"
        return f"unloads {counted(stop.copies)} {where}, but {reason}"

    opens, closes = morning.opens.item(stop.station), morning.closes.item(stop.station)
    if stop.unloads < stop.arrives:
        yield but(f"cannot be there before {timed(stop.arrives)}")
    if stop.unloads < opens:
        yield but(f"the station opens at {timed(opens)}")
    if stop.unloads > closes:
        yield but(f"the station closes at {timed(closes)}")
    if stop.copies <= 0:
        yield but("a stop must unload at least one copy")
    elif stop.copies % morning.unit:
        yield but(f"only whole batches of {morning.unit} may be unloaded")


def _depot_faults(morning: Morning, trip: DrivenTrip, previous: DrivenTrip | None) -> Iterator[str]:
    if previous is None:
        if trip.departs < morning.depot_opens:
            yield f"departs at {timed(trip.departs)}, but the depot opens at {timed(morning.depot_opens)}"
    elif trip.departs < (loaded := previous.returns + morning.loading):
        yield f"departs at {timed(trip.departs)}, but the van is not back and loaded before {timed(loaded)}"
    if trip.returns > morning.depot_closes:
        limit = "the depot closes" if morning.depot_closes < morning.last_moment else "the planning day ends"
        yield f"returns at {timed(trip.returns)}, but {limit} at {timed(morning.depot_closes)}"
    if trip.copies > morning.van_capacity:
        yield f"carries {counted(trip.copies)}, but a van holds {morning.van_capacity:,}"


def _production_faults(morning: Morning, trips: list[DrivenTrip]) -> Iterator[str]:
    loaded_by = [at + morning.loading for at, _ in morning.releases]
    released = [0, *accumulate(copies for _, copies in morning.releases)]
    gone = 0
    for trip in sorted(trips, key=lambda trip: trip.departs):
        gone += trip.copies
        ready = released[bisect_right(loaded_by, trip.departs)]
        if gone > ready:
            yield (
                f"Van {trip.van}, trip {trip.number}: with it {counted(gone)} have left by "
                f"{timed(trip.departs)}, but only {ready:,} were released in time to be loaded"
            )

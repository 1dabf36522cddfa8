"""Chains trips onto the fewest vans."""

from freesheet.solver.core.problem import Problem
from freesheet.solver.core.timetable import TimedTrip, TimedVan, timed


def chain(problem: Problem, trips: list[TimedTrip], most_vans: int | None) -> list[TimedVan]:
    """Where the fleet is too small, the vans that carry least stay at home. That never breaks a rule."""
    vans = min(_cover(problem, trips, may_delay=False), _cover(problem, trips, may_delay=True), key=len)
    vans.sort(key=lambda van: -sum(int(trip.stops["copies"][0]) for trip in van))
    return [TimedVan(van) for van in vans[:most_vans]]


def _cover(problem: Problem, trips: list[TimedTrip], may_delay: bool) -> list[list[TimedTrip]]:
    """Give each trip, in order of departure, to the van that is back first.

    Trips at fixed times are intervals, so this is a minimum path cover. Delaying a trip within its windows
    until a van is back often saves more, but may also cost a van later on.
    """
    vans: list[list[TimedTrip]] = []
    for trip in sorted(trips, key=lambda trip: (trip.starts[0], trip.stops[0]["latest"])):
        van = min(vans, key=lambda van: van[-1].returns, default=None)
        if van and van[-1].returns <= trip.starts[0]:
            van.append(trip)
        elif van and may_delay and van[-1].returns <= trip.stops[0]["latest"]:
            van.append(timed(problem, trip.stops, van[-1].returns))
        else:
            vans.append([trip])
    return vans

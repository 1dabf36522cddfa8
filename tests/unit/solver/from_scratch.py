"""What the solver keeps up to date step by step, worked out anew in plain Python."""

import math
from collections import Counter
from fractions import Fraction
from itertools import pairwise

from freesheet.model.morning import NEVER
from freesheet.solver.core.problem import ABOARD, DEPOT


def arrival(traffic, leaves, leg):
    """In exact fractions. `traffic` lists (moment, factor)."""
    moment, left, factor = Fraction(leaves), Fraction(int(leg)), 1
    for begins, next_factor in traffic:
        if begins > moment:
            if moment + left * factor <= begins:
                break
            moment, left = begins, left - (begins - moment) / Fraction(factor)
        factor = Fraction(str(next_factor))
    return math.ceil(moment + left * factor)


def readers(morning, wanted, moment):
    """Those who have come before this moment, as a fraction. `wanted` is the demand through each period."""
    periods = min(max(Fraction(moment - morning.starts, morning.period), 0), morning.periods)
    before, through = int(wanted[math.floor(periods)]), int(wanted[math.ceil(periods)])
    return before + (through - before) * (periods % 1) if morning.steady else through


def need(morning, problem, node, moment):
    return math.ceil(readers(morning, problem.wanted[node], moment - morning.grace))


def room(morning, problem, node, moment):
    station = problem.stations[node]
    return min(
        station.max_level, station.capacity + math.floor(readers(morning, problem.wanted[node], moment))
    )


def row_of(routes, van):
    return list(routes.stops[van, : routes.vans[van].length])


def trips_of(routes, van):
    """Each trip as its depot stop and a list of its other stops."""
    row = row_of(routes, van)
    depots = [position for position, stop in enumerate(row) if stop.node == DEPOT]
    return [(row[start], row[start + 1 : end]) for start, end in pairwise(depots)]


def vans_in_use(routes):
    return (routes.vans["length"] > 1).nonzero()[0].tolist()


def all_trips(routes):
    return [trip for van in vans_in_use(routes) for trip in trips_of(routes, van)]


def earliest_starts(morning, problem, row, kind):
    """For each stop of a van of this type: its earliest start, and the leg that follows it."""
    moment, timed = kind.first_loading, []
    for stop, following in pairwise([*row, None]):
        starts = min(max(moment, stop.opens), NEVER + 1)
        leaves, place = starts + stop.service, stop.node
        if stop.node == DEPOT and stop.release == ABOARD:
            place = kind.place
        elif stop.node == DEPOT:
            leaves = max(leaves, kind.first_departure)
        leg = 0 if following is None else int(problem.driving[place, following.node])
        moment = arrival(morning.traffic, leaves, leg)
        timed.append((starts, leg))
    return timed


def is_drivable(morning, problem, routes, van, kind):
    """Whether the van keeps its windows, hours and capacity as one of this type."""
    row = row_of(routes, van)
    starts = [starts for starts, _ in earliest_starts(morning, problem, row, kind)]
    closes = [*(stop.closes for stop in row[:-1]), kind.last_return]
    return all(first <= last for first, last in zip(starts, closes, strict=True)) and all(
        sum(stop.copies for stop in stops) <= (kind.aboard if depot.release == ABOARD else kind.capacity)
        for depot, stops in trips_of(routes, van)
    )


def assert_routes_add_up(morning, problem, routes, ids):
    """Times, loads and all totals. `ids` names the vans by their numbers."""
    per_type = [Counter() for _ in routes.per_type]
    for van in vans_in_use(routes):
        state = routes.vans[van]
        usage = _assert_van_adds_up(morning, problem, routes, van, dict(enumerate(ids)).get(state.number))
        per_type[state.kind].update(usage, vans=1)
    for kept, usage in zip(
        [*routes.per_type, *routes.totals], [*per_type, sum(per_type, Counter())], strict=True
    ):
        assert kept.item() == tuple(usage[field] for field in kept.dtype.names)
    for release in [*range(len(problem.releases)), ABOARD]:
        depots = [depot for depot, _ in all_trips(routes) if depot.release == release]
        assert routes.per_release[release].loaded == sum(depot.copies for depot in depots)
        assert routes.per_release[release].spare == sum(depot.spare for depot in depots)
    assert sorted(routes.vans["number"]) == list(range(len(routes.vans)))


def _assert_van_adds_up(morning, problem, routes, van, name):
    state, row, trips = routes.vans[van], row_of(routes, van), trips_of(routes, van)
    kind = problem.fleet.types[state.kind]
    timed = earliest_starts(morning, problem, row, kind)
    assert [(stop.earliest, stop.leg) for stop in row] == timed
    assert row[-1].latest == kind.last_return
    for stop, following in pairwise(row):
        if stop.latest > -NEVER:  # on time from its latest start, and not from a second later
            at, after = (
                arrival(morning.traffic, stop.latest + stop.service + wait, stop.leg) for wait in (0, 1)
            )
            assert stop.latest <= stop.closes and at <= following.latest
            assert stop.latest == stop.closes or after > following.latest
    for depot, stops in trips:
        assert stops or depot.release == ABOARD
        assert depot.copies == sum(stop.copies for stop in stops)
        assert all(row[stop.trip].item() == depot.item() for stop in stops)

    stations = {stop.node - 1 for stop in row if stop.node != DEPOT}
    barred = {station for station in stations if morning.kept_for.get(station, name) != name}
    goes_home = kind.under_way and not stations
    assert state.drivable == (goes_home or (not barred and is_drivable(morning, problem, routes, van, kind)))
    usage = {
        "trips": len(trips),
        "driving": sum(leg for _, leg in timed),
        "new_stations": len(_new_to(morning, name) & stations - barred),
    }
    assert {field: state[field] for field in usage} == usage
    return usage


def _new_to(morning, name):
    known = set(morning.rounds[name].stations) if name in morning.rounds else set()
    if name in morning.past:
        known |= {stop.station for trip in morning.past[name].trips for stop in trip.stops}
    return {station for each in morning.rounds.values() for station in each.stations} - known


def most_loadings_at_once(starts, loading):
    return max((sum(other <= start < other + loading for other in starts) for start in starts), default=0)

"""The vans' routes, as both methods hold them.

A route is a row of visits: a depot visit that loads the first trip, its stops, a depot visit that loads the
next trip, and so on, and a last visit home. A depot visit's window opens with its release, and its service is
the loading. Each visit knows its earliest and latest start, so an insertion is checked in constant time.
"""

from typing import NamedTuple

import numpy as np

from freesheet.model.morning import NEVER
from freesheet.solver.jit import Array, Record, inlined, record, routine
from freesheet.solver.problem import DEPOT, Problem

VISIT = record(
    node=np.int32,
    opens=np.int32,
    closes=np.int32,
    service=np.int32,
    copies=np.int32,  # at the depot: the trip's load
    release=np.int32,  # at the depot: the release that the trip draws on
    level=np.int32,  # at a station's last stop: the level that it leaves; 0 at its other stops
    spare=np.int32,  # at the depot: the spare copies that the trip could place
    # Kept by `retime`:
    trip=np.int32,  # the position of the depot visit that starts this visit's trip
    leg=np.int32,  # seconds of driving to the next visit
    earliest=np.int32,
    latest=np.int32,
)
VAN = record(
    length=np.int32,  # visits, the last one home included; 0 or 1 for an idle van
    trips=np.int32,
    driving=np.int64,
    drivable=np.bool_,  # no visit is late and no trip overloaded
)
DRAW = record(loaded=np.int64, spare=np.int64)
TOTALS = record(vans=np.int64, trips=np.int64, driving=np.int64)


class Routes(NamedTuple):
    visits: Array  # [van, position]
    vans: Array
    draws: Array  # [release]: sums over the trips that draw on it
    totals: Array  # one record


def empty_routes(problem: Problem, vans: int, longest: int) -> Routes:
    return Routes(
        visits=np.zeros((vans, longest), VISIT),
        vans=np.zeros(vans, VAN),
        draws=np.zeros(len(problem.releases), DRAW),
        totals=np.zeros(1, TOTALS),
    )


def packed(routes: Routes) -> dict[str, Array]:
    """Without the unused ends of the rows, which are most of the array."""
    rows = [routes.visits[van, :length] for van, length in enumerate(routes.vans["length"]) if length]
    return routes._asdict() | {"visits": np.concatenate([routes.visits[0, :0], *rows])}


def without_idle_vans(arrays: dict[str, Array]) -> dict[str, Array]:
    """Packed routes, with the vans in use moved up into the first rows."""
    vans, in_use = np.zeros_like(arrays["vans"]), arrays["vans"]["trips"] > 0
    vans[: in_use.sum()] = arrays["vans"][in_use]
    return arrays | {"vans": vans, "visits": arrays["visits"][np.repeat(in_use, arrays["vans"]["length"])]}


def unpack(arrays: dict[str, Array], routes: Routes) -> None:
    routes.vans[:], routes.draws[:], routes.totals[:] = arrays["vans"], arrays["draws"], arrays["totals"]
    lengths = routes.vans["length"]
    for van, end in zip(np.flatnonzero(lengths), np.cumsum(lengths[lengths > 0]), strict=True):
        routes.visits[van, : lengths[van]] = arrays["visits"][end - lengths[van] : end]


@inlined
def unloading_span(problem: Problem, before: Record, after: Record, node: int) -> tuple[int, int]:
    """The first and last moment at which a stop between two visits could start with all others on time."""
    first = before.earliest + before.service + problem.driving_to[node, before.node]
    last = after.latest - problem.driving[node, after.node] - problem.stations[node].service
    return first, last


@inlined
def detour(problem: Problem, before: Record, after: Record, node: int) -> int:
    return int(problem.driving_to[node, before.node] + problem.driving[node, after.node] - before.leg)


@routine
def retime(problem: Problem, routes: Routes, van: int) -> None:
    """Bring times, loads and totals up to date after the van's visits have changed."""
    row, state, totals = routes.visits[van], routes.vans[van], routes.totals[0]
    trip = trips = driving = 0
    moment = -NEVER
    for position in range(state.length):
        visit = row[position]
        if visit.node == DEPOT:
            trip = position
        visit.trip = trip
        visit.earliest = min(max(moment, visit.opens), NEVER + 1)
        visit.leg = problem.driving[visit.node, row[position + 1].node] if position + 1 < state.length else 0
        moment = visit.earliest + visit.service + visit.leg
        driving += visit.leg
    moment, load, drivable = NEVER, 0, True
    for position in range(state.length - 1, -1, -1):
        visit = row[position]
        moment = visit.latest = max(min(moment - visit.leg - visit.service, visit.closes), -NEVER)
        drivable &= visit.earliest <= moment
        if visit.node != DEPOT:
            load += visit.copies
        elif position + 1 < state.length:
            drivable &= load <= problem.rules[0].van_capacity
            routes.draws[visit.release].loaded += load - visit.copies
            visit.copies, load = load, 0
            trips += 1
    totals.vans += int(trips > 0) - int(state.trips > 0)
    totals.trips += trips - state.trips
    totals.driving += driving - state.driving
    state.trips, state.driving, state.drivable = trips, driving, drivable


@routine
def make_space(routes: Routes, van: int, position: int, count: int) -> None:
    """Open a gap of `count` visits at `position`; a negative count closes the visits from there on."""
    row, length = routes.visits[van], routes.vans[van].length
    if count > 0:
        for source in range(length - 1, position - 1, -1):
            row[source + count] = row[source]
    else:
        for target in range(position, length + count):
            row[target] = row[target - count]
    routes.vans[van].length = length + count


@inlined
def set_visit(visit: Record, node: int, opens: int, closes: int, service: int, copies: int) -> None:
    visit.node, visit.opens, visit.closes, visit.service, visit.copies = node, opens, closes, service, copies
    visit.release = visit.level = visit.spare = 0


@routine
def open_trip(problem: Problem, routes: Routes, van: int, position: int, release: int) -> None:
    """Start a trip, as yet without stops, before the depot visit at `position`."""
    row, rules = routes.visits[van], problem.rules[0]
    if routes.vans[van].length == 0:
        routes.vans[van].length = 1
        set_visit(row[0], DEPOT, -NEVER, rules.depot_closes, 0, 0)
    make_space(routes, van, position, 1)
    set_visit(row[position], DEPOT, problem.releases[release].loads, NEVER, rules.loading, 0)
    row[position].release = release


@routine
def drop_empty_trips(routes: Routes, van: int) -> None:
    row = routes.visits[van]
    for position in range(routes.vans[van].length - 2, -1, -1):
        visit = row[position]
        if visit.node == DEPOT and row[position + 1].node == DEPOT:
            routes.draws[visit.release].loaded -= visit.copies
            routes.draws[visit.release].spare -= visit.spare
            make_space(routes, van, position, -1)


@routine
def copy_van(source: Routes, target: Routes, van: int) -> None:
    for position in range(source.vans[van].length):
        target.visits[van, position] = source.visits[van, position]
    target.vans[van] = source.vans[van]


@routine
def copy_totals(source: Routes, target: Routes) -> None:
    for release in range(len(source.draws)):
        target.draws[release] = source.draws[release]
    target.totals[0] = source.totals[0]

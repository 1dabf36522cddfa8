"""Loads given routes into the draft as a starting point: none, a first wave, or an earlier plan."""

from typing import NamedTuple

import numpy as np

from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule, ScheduledVehicle
from freesheet.solver.compile.jit import Array, kernel, record, subroutine
from freesheet.solver.compile.struct_reference import refer
from freesheet.solver.core.inventory import deadline, first_room, need, room, units_down, units_up
from freesheet.solver.core.problem import DEPOT, Problem, problem_of
from freesheet.solver.core.routes import make_space, open_trip, set_stop
from freesheet.solver.integrated.edits import TO_REMOVE, close_gaps, set_missed, set_removed, take_out, touch
from freesheet.solver.integrated.first_wave.reduction import FirstWave
from freesheet.solver.integrated.ruin.operators import clear_removed
from freesheet.solver.integrated.ruin.strings import remove_stops
from freesheet.solver.integrated.state import Draft
from freesheet.solver.integrated.supply import count_slack, reserve

INITIAL_STOP = record(  # a stop to load
    van=np.int64,
    trip=np.int64,
    release=np.int64,
    node=np.int64,
    unloads=np.int64,
    copies=np.int64,
    position=np.int64,  # in its van's row, once it is loaded
)


class InitialRoutes(NamedTuple):
    stops: Array  # van by van, in order
    reserving: bool  # most stops are still to be planned, so hold back the copies each station needs


def busiest_first(schedule: Schedule) -> list[tuple[str, ScheduledVehicle]]:
    """A plan's vans with their ids. Where the fleet has shrunk, the last of them are left out."""
    vans = [
        (getattr(van, "id", None) or str(position), van) for position, van in enumerate(schedule.vehicles, 1)
    ]
    return sorted(vans, key=lambda pair: -sum(len(trip.stops) for trip in pair[1].trips))


def initial_routes(morning: Morning, schedule: Schedule, most_vans: int) -> InitialRoutes:
    """The stops of an earlier plan at stations that still exist, for as many vans as there are now."""
    stops = []
    departures = problem_of(morning).releases["loads"] + morning.loading
    for van, (_, vehicle) in enumerate(busiest_first(schedule)[:most_vans]):
        for number, trip in enumerate(vehicle.trips):
            release = max(0, np.searchsorted(departures, morning.moment(trip.departs), "right") - 1)
            stops += [
                (
                    van,
                    number,
                    release,
                    morning.index_of[stop.station] + 1,
                    morning.moment(stop.unloads),
                    stop.copies,
                    0,
                )
                for stop in trip.stops
                if stop.station in morning.index_of
            ]
    return InitialRoutes(np.array(stops, INITIAL_STOP), reserving=not stops)


def initial_wave(draft: Draft, wave: FirstWave, tours: list[list[int]]) -> InitialRoutes:
    stops = [
        (van, 0, wave.release, node, draft.precomputed.due[node], wave.loads[node], 0)
        for van, tour in enumerate(tours)
        for node in tour
    ]
    return InitialRoutes(np.array(stops, INITIAL_STOP), reserving=True)


def load_routes(problem: Problem, draft: Draft, initial: InitialRoutes) -> None:
    """Begins an iteration. The caller ends it with a forced `anneal`, which plans the stations left short."""
    by_station = np.lexsort((initial.stops["unloads"], initial.stops["node"]))
    # Small stations go first: one stop serves them for the fewest early copies.
    turns = np.argsort(problem.stations["promised"][1:], kind="stable") + 1
    _load_routes(problem, draft, initial.stops, by_station, turns, initial.reserving)


@kernel
def _load_routes(
    problem: Problem, draft: Draft, stops: Array, by_station: Array, turns: Array, reserving: bool
) -> None:
    problem, draft = refer(problem), refer(draft)
    for node in turns:
        leave_unserved(problem, draft, node)
    _add_stops(problem, draft, stops)
    _set_quantities(problem, draft, stops, by_station)
    for van in draft.touched[: draft.counters[0].touched]:
        close_gaps(problem, draft, van)
    make_drivable(problem, draft)
    _keep_served_stations(draft)
    if reserving:
        for node in draft.removed[: draft.counters[0].removed]:
            reserve(draft, node, True)


@subroutine
def leave_unserved(problem: Problem, draft: Draft, node: int) -> None:
    set_removed(draft, node)
    take_out(problem, draft, node)
    set_missed(draft, node, problem.stations[node].promised, True)


@subroutine
def _add_stops(problem: Problem, draft: Draft, stops: Array) -> None:
    routes = draft.routes
    for index in range(len(stops)):
        stop, van = stops[index], stops[index].van
        touch(draft, van)
        if routes.vans[van].length + 4 > routes.stops.shape[1]:
            continue
        if index == 0 or van != stops[index - 1].van or stop.trip != stops[index - 1].trip:
            open_trip(problem, routes, van, max(0, routes.vans[van].length - 1), stop.release)
        stop.position = routes.vans[van].length - 1
        make_space(routes, van, stop.position, 1)
        set_stop(
            routes.stops[van, stop.position], stop.node, 0, 0, problem.stations[stop.node].service, TO_REMOVE
        )


@subroutine
def _set_quantities(problem: Problem, draft: Draft, stops: Array, by_station: Array) -> None:
    """Cut each stop to what today's box allows and today's readers need. Stops left empty are removed."""
    node = level = missed = 0
    for index in by_station:
        stop, station = stops[index], problem.stations[stops[index].node]
        if stop.node != node:
            node, level, missed = stop.node, 0, 0
        start = max(level, need(problem, node, stop.unloads))
        copies = min(
            stop.copies,
            room(problem, node, stop.unloads) - start,
            units_up(problem, max(0, station.promised - start)),
        )
        if stop.position and copies >= problem.rules[0].unit:
            placed = draft.routes.stops[stop.van, stop.position]
            placed.copies = units_down(problem, copies)
            placed.opens = max(station.opens, first_room(problem, node, start + placed.copies))
            placed.closes = min(station.closes, deadline(problem, node, start))
            missed, level = missed + start - level, start + placed.copies
            placed.level = level if level >= station.promised else 0
            set_missed(draft, node, missed + max(0, station.promised - level), False)


@subroutine
def _keep_served_stations(draft: Draft) -> None:
    counters, count = draft.counters[0], 0
    for node in draft.removed[: counters.removed]:
        coverage = draft.coverage[node]
        if coverage.missed or coverage.slot:
            draft.removed[count] = node
            count += 1
        else:
            coverage.removed, coverage.missed_before, coverage.late_before = False, 0, False
    counters.removed = count


@subroutine
def make_drivable(problem: Problem, draft: Draft) -> None:
    """Remove stations until no van is late or overloaded and no release is overdrawn."""
    while True:
        count_slack(problem, draft)
        station = DEPOT
        for van in draft.touched[: draft.counters[0].touched]:
            station = _station_at_fault(problem, draft, van)
            if station != DEPOT:
                break
        if station == DEPOT:
            return
        leave_unserved(problem, draft, station)


@subroutine
def _station_at_fault(problem: Problem, draft: Draft, van: int) -> int:
    """The station at or before the first fault of this van; the depot if it has none."""
    row, station = draft.routes.stops[van], DEPOT
    for stop in row[: draft.routes.vans[van].length]:
        if stop.node != DEPOT:
            station, depot = stop.node, row[stop.trip]
            overdrawn = draft.supply[depot.release].slack < 0 and stop.copies > 0
            if overdrawn or depot.copies > depot.capacity:
                return int(station)
        if stop.earliest > stop.closes:
            return int(station)
    return DEPOT


@kernel
def drop_stops(problem: Problem, draft: Draft, van: int, start: int, count: int) -> None:
    """Begins an iteration, as `load_routes` does."""
    problem, draft = refer(problem), refer(draft)
    remove_stops(draft, van, start, count)
    clear_removed(problem, draft, True)

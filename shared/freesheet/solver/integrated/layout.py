"""Lays given routes into the draft as a starting point: none, a first wave, or yesterday's plan."""

from typing import NamedTuple

import numpy as np

from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule
from freesheet.solver.first_wave.reduction import FirstWave
from freesheet.solver.integrated.edits import STRUCK, pick, set_missed, sweep, take_out, touch
from freesheet.solver.integrated.shakes import clear_picked, strike_run
from freesheet.solver.integrated.state import Draft
from freesheet.solver.integrated.supply import count_slack, reserve
from freesheet.solver.jit import Array, kernel, record, routine
from freesheet.solver.levels import deadline, first_room, need, room, units_down, units_up
from freesheet.solver.problem import DEPOT, Problem, problem_of
from freesheet.solver.reference import refer
from freesheet.solver.routes import make_space, open_trip, set_visit

SKETCH = record(  # a stop to lay out
    van=np.int64,
    trip=np.int64,
    release=np.int64,
    node=np.int64,
    unloads=np.int64,
    copies=np.int64,
    position=np.int64,  # where it has been laid
)


class Sketch(NamedTuple):
    stops: Array  # van by van, in order
    reserving: bool  # most of the morning is still to be planned, so each station's least is held back for it


def sketch_of(morning: Morning, schedule: Schedule, most_vans: int) -> Sketch:
    """The stops of an earlier plan at stations that still exist, for as many vans as there are now."""
    stops = []
    departures = problem_of(morning).releases["loads"] + morning.loading
    vehicles = sorted(schedule.vehicles, key=lambda vehicle: -sum(len(trip.stops) for trip in vehicle.trips))
    for van, vehicle in enumerate(vehicles[:most_vans]):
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
    return Sketch(np.array(stops, SKETCH), reserving=not stops)


def sketch_of_wave(draft: Draft, wave: FirstWave, tours: list[list[int]]) -> Sketch:
    stops = [
        (van, 0, wave.release, node, draft.guide.due[node], wave.loads[node], 0)
        for van, tour in enumerate(tours)
        for node in tour
    ]
    return Sketch(np.array(stops, SKETCH), reserving=True)


def lay_out(problem: Problem, draft: Draft, sketch: Sketch) -> None:
    """Leaves an open iteration, whose picked stations a forced `anneal` then plans."""
    by_station = np.lexsort((sketch.stops["unloads"], sketch.stops["node"]))
    # Small stations go first: one stop serves them for the fewest early copies.
    turns = np.argsort(problem.stations["promised"][1:], kind="stable") + 1
    _lay_out(problem, draft, sketch.stops, by_station, turns, sketch.reserving)


@kernel
def _lay_out(
    problem: Problem, draft: Draft, stops: Array, by_station: Array, turns: Array, reserving: bool
) -> None:
    problem, draft = refer(problem), refer(draft)
    for node in turns:
        give_up(problem, draft, node)
    _add_stops(problem, draft, stops)
    _set_quantities(problem, draft, stops, by_station)
    for van in draft.touched[: draft.tally[0].touched]:
        sweep(problem, draft, van)
    make_drivable(problem, draft)
    _unpick_the_served(draft)
    if reserving:
        for node in draft.picked[: draft.tally[0].picked]:
            reserve(draft, node, True)


@routine
def give_up(problem: Problem, draft: Draft, node: int) -> None:
    pick(draft, node)
    take_out(problem, draft, node)
    set_missed(draft, node, problem.stations[node].promised, True)


@routine
def _add_stops(problem: Problem, draft: Draft, stops: Array) -> None:
    routes = draft.routes
    for index in range(len(stops)):
        stop, van = stops[index], stops[index].van
        touch(draft, van)
        if routes.vans[van].length + 4 > routes.visits.shape[1]:
            continue
        if index == 0 or van != stops[index - 1].van or stop.trip != stops[index - 1].trip:
            open_trip(problem, routes, van, max(0, routes.vans[van].length - 1), stop.release)
        stop.position = routes.vans[van].length - 1
        make_space(routes, van, stop.position, 1)
        set_visit(
            routes.visits[van, stop.position], stop.node, 0, 0, problem.stations[stop.node].service, STRUCK
        )


@routine
def _set_quantities(problem: Problem, draft: Draft, stops: Array, by_station: Array) -> None:
    """A stop keeps what today's box allows and today's promise asks for; left with none, it is struck."""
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
            visit = draft.routes.visits[stop.van, stop.position]
            visit.copies = units_down(problem, copies)
            visit.opens = max(station.opens, first_room(problem, node, start + visit.copies))
            visit.closes = min(station.closes, deadline(problem, node, start))
            missed, level = missed + start - level, start + visit.copies
            visit.level = level if level >= station.promised else 0
            set_missed(draft, node, missed + max(0, station.promised - level), False)


@routine
def _unpick_the_served(draft: Draft) -> None:
    tally, count = draft.tally[0], 0
    for node in draft.picked[: tally.picked]:
        standing = draft.standing[node]
        if standing.missed or standing.slot:
            draft.picked[count] = node
            count += 1
        else:
            standing.picked, standing.missed_before, standing.late_before = False, 0, False
    tally.picked = count


@routine
def make_drivable(problem: Problem, draft: Draft) -> None:
    """Give up stations until no van is late or overloaded and no release overdrawn."""
    while True:
        count_slack(problem, draft)
        culprit = DEPOT
        for van in draft.touched[: draft.tally[0].touched]:
            culprit = _culprit(problem, draft, van)
            if culprit != DEPOT:
                break
        if culprit == DEPOT:
            return
        give_up(problem, draft, culprit)


@routine
def _culprit(problem: Problem, draft: Draft, van: int) -> int:
    """The station at or before the first fault of this van; the depot if it has none."""
    row, culprit = draft.routes.visits[van], DEPOT
    for visit in row[: draft.routes.vans[van].length]:
        if visit.node != DEPOT:
            culprit, depot = visit.node, row[visit.trip]
            overdrawn = draft.supply[depot.release].slack < 0 and visit.copies > 0
            if overdrawn or depot.copies > problem.rules[0].van_capacity:
                return int(culprit)
        if visit.earliest > visit.closes:
            return int(culprit)
    return DEPOT


@kernel
def drop_visits(problem: Problem, draft: Draft, van: int, start: int, count: int) -> None:
    """Leaves an open iteration, as `lay_out` does."""
    problem, draft = refer(problem), refer(draft)
    strike_run(draft, van, start, count)
    clear_picked(problem, draft, True)

"""Edits to the draft. Each notes what it touches, so that keeping or undoing costs only what has changed."""

from freesheet.solver.compile.jit import Record, inlined, subroutine
from freesheet.solver.compile.vectors import load, store
from freesheet.solver.core.problem import DEPOT, Problem
from freesheet.solver.core.routes import (
    copy_totals,
    copy_van,
    drop_empty_trips,
    make_space,
    open_trip,
    retime,
    set_stop,
)
from freesheet.solver.hedging.state import Solution, State

UNSET = 0  # as a stop's level: the stop is new in this place, and its copies are still to be chosen
_LONGEST_UNSET_RUN = 3  # stops; a longer run that moves keeps its levels


@subroutine
def touch(state: State, van: int) -> None:
    if not state.van_marks[van].touched:
        state.van_marks[van].touched = True
        state.touched[state.counts[0].touched] = van
        state.counts[0].touched += 1


@subroutine
def note_change(state: State, node: int) -> Record:
    """Returns the station's marks."""
    marks = state.station_marks[node]
    if not marks.changed:
        marks.changed = True
        state.changed[state.counts[0].changed] = node
        state.counts[0].changed += 1
    return marks


@subroutine
def pick(state: State, node: int) -> None:
    marks = note_change(state, node)
    marks.picked = marks.stale = True


@subroutine
def take_out(state: State, van: int, start: int, end: int) -> None:
    """Empty the stops from `start` to before `end`. They keep their positions until `sweep`."""
    touch(state, van)
    for position in range(start, end):
        stop = state.draft.routes.stops[van, position]
        if stop.node != DEPOT:
            stop.copies = 0
            pick(state, stop.node)


@subroutine
def put_in(problem: Problem, state: State, van: int, position: int, node: int, copies: int) -> Record:
    """Add a stop with no level yet, which may be made whenever the station is open."""
    routes, station = state.draft.routes, problem.stations[node]
    touch(state, van)
    pick(state, node)
    make_space(routes, van, position, 1)
    set_stop(routes.stops[van, position], node, station.opens, station.closes, station.service, copies)
    return routes.stops[van, position]


@subroutine
def start_trip(problem: Problem, state: State, van: int, position: int, release: int) -> None:
    touch(state, van)
    open_trip(problem, state.draft.routes, van, position, release)


@subroutine
def copy_run(
    problem: Problem,
    state: State,
    van: int,
    position: int,
    source: int,
    start: int,
    end: int,
    backwards: bool,
) -> None:
    """Put into the draft the current plan's stops of van `source`, from `start` to before `end`."""
    for offset in range(end - start):
        if state.draft.routes.vans[van].length == state.draft.routes.stops.shape[1]:
            return  # the row is full, so the stations go without
        old = state.current.routes.stops[source, end - 1 - offset if backwards else start + offset]
        if old.node == DEPOT:
            start_trip(problem, state, van, position + offset, old.release)
            continue
        new = put_in(problem, state, van, position + offset, old.node, old.copies)
        if end - start > _LONGEST_UNSET_RUN:
            new.level, new.opens, new.closes = old.level, old.opens, old.closes


@inlined
def space(depot: Record) -> int:
    """What more the trip that starts at this depot stop could carry."""
    return int(depot.capacity - depot.copies)


@subroutine
def sweep(problem: Problem, state: State) -> None:
    """Drop the touched vans' stops without copies and the trips that this leaves empty, and retime them."""
    routes = state.draft.routes
    for index in range(state.counts[0].touched):
        van = state.touched[index]
        for position in range(routes.vans[van].length - 2, 0, -1):
            if routes.stops[van, position].copies == 0 and routes.stops[van, position].node != DEPOT:
                make_space(routes, van, position, -1)
        drop_empty_trips(routes, van)
        retime(problem, routes, van)


@inlined
def time_row(solution: Solution, node: int, rank: int) -> int:
    return int(node * solution.deliveries.shape[1] + rank)


@subroutine
def copy_changes(state: State, source: Solution, target: Solution) -> None:
    """End a move: from the draft to the current plan to keep it, the other way to undo it."""
    counts = state.counts[0]
    for index in range(counts.touched):
        copy_van(source.routes, target.routes, state.touched[index])
        state.van_marks[state.touched[index]].touched = False
    for index in range(counts.changed):
        node = state.changed[index]
        target.stations[node] = source.stations[node]
        for rank in range(source.stations[node].stops):
            target.deliveries[node, rank] = source.deliveries[node, rank]
            store(
                target.times, time_row(source, node, rank), load(source.times, time_row(source, node, rank))
            )
        marks = state.station_marks[node]
        marks.changed = marks.picked = marks.stale = False
    copy_totals(source.routes, target.routes)
    target.totals[0] = source.totals[0]
    counts.touched = counts.changed = 0

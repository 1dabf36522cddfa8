"""Stations that can be reached only by way of others, because roads are missing or slow."""

from freesheet.model.matrix import NO_ROAD
from freesheet.model.morning import NEVER
from freesheet.solver.chance import below, uniform
from freesheet.solver.integrated.edits import STRUCK, idle_van, next_van, note_call, pick, sweep, touch
from freesheet.solver.integrated.state import Draft
from freesheet.solver.jit import Array, inlined, routine
from freesheet.solver.levels import deadline, first_room
from freesheet.solver.problem import DEPOT, Problem
from freesheet.solver.routes import make_space, open_trip, set_visit


@routine
def escort(problem: Problem, draft: Draft, node: int) -> bool:
    """Add a trip along the fastest way to the station and back, and pick every station on it."""
    routes, guide = draft.routes, draft.guide
    van = idle_van(draft) if routes.totals[0].vans < draft.tally[0].most_vans else -1
    if van < 0 or uniform(draft.chance) < 0.5:
        van = below(draft.chance, max(1, draft.tally[0].rows))
    stops = 1
    for way in (guide.way_in, guide.way_out):
        place = way[node]
        while place != DEPOT:
            place, stops = way[place], stops + 1
    position = max(0, routes.vans[van].length - 1)
    too_many_vans = not routes.vans[van].trips and routes.totals[0].vans >= draft.tally[0].most_vans
    if too_many_vans or position + stops + 4 > routes.visits.shape[1]:
        return False
    touch(draft, van)
    open_trip(
        problem, routes, van, position, below(draft.chance, len(problem.releases)) * below(draft.chance, 2)
    )
    place = node
    while place != DEPOT:
        _hold_place(problem, draft, van, position + 1, place)
        place = guide.way_in[place]
    place = guide.way_out[node]
    while place != DEPOT:
        _hold_place(problem, draft, van, routes.vans[van].length - 1, place)
        place = guide.way_out[place]
    return True


@routine
def _hold_place(problem: Problem, draft: Draft, van: int, position: int, node: int) -> None:
    station = problem.stations[node]
    make_space(draft.routes, van, position, 1)
    set_visit(draft.routes.visits[van, position], node, station.opens, station.closes, station.service, 0)
    note_call(draft.serves, node, van, True)
    pick(draft, node)


@routine
def take_out_but_bridges(problem: Problem, draft: Draft, node: int) -> int:
    """Take out a station's stops, and return the level that those left in place give it.

    A *bridge* is a stop between two places that no road joins. One such gap draws the station back by itself.
    Two would hide each other, so all but the last stay, with the least that can be unloaded.
    """
    station, unit = problem.stations[node], problem.rules[0].unit
    level, last_bridge = 0, _last_bridge(problem, draft, node) if problem.rules[0].roads_missing else -NEVER
    van = next_van(draft, node, -1)
    while van >= 0:
        touch(draft, van)
        row = draft.routes.visits[van]
        for position in range(1, draft.routes.vans[van].length - 1):
            stop = row[position]
            if stop.node != node:
                continue
            stop.copies, stop.level = STRUCK, 0
            if (
                stop.earliest < last_bridge
                and _is_bridge(problem, row, position)
                and level + unit <= station.top
            ):
                stop.opens = max(station.opens, first_room(problem, node, level + unit))
                stop.closes = min(station.closes, deadline(problem, node, level))
                stop.copies, level = unit, level + unit
        sweep(problem, draft, van)
        van = next_van(draft, node, van)
    return level


@routine
def _last_bridge(problem: Problem, draft: Draft, node: int) -> int:
    moment, van = -NEVER, next_van(draft, node, -1)
    while van >= 0:
        row = draft.routes.visits[van]
        for position in range(1, draft.routes.vans[van].length - 1):
            if row[position].node == node and _is_bridge(problem, row, position):
                moment = max(moment, row[position].earliest)
        van = next_van(draft, node, van)
    return moment


@inlined
def _is_bridge(problem: Problem, row: Array, position: int) -> bool:
    return bool(problem.driving[row[position - 1].node, row[position + 1].node] >= NO_ROAD)

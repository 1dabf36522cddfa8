"""The ways to disturb a plan. Each picks the stations that are then planned anew."""

from freesheet.solver.chance import below, uniform
from freesheet.solver.integrated.edits import (
    ANY_TIME,
    STRUCK,
    pick,
    set_copies,
    some_stop,
    swap_tails,
    sweep,
    touch,
)
from freesheet.solver.integrated.state import Draft
from freesheet.solver.integrated.supply import reserve
from freesheet.solver.jit import inlined, routine, spliced
from freesheet.solver.problem import DEPOT, Problem
from freesheet.solver.routes import Routes, retime


@spliced
def shake(problem: Problem, draft: Draft, current: Routes) -> None:
    chance, tally, moves = draft.chance, draft.tally[0], draft.moves[0]
    seed = 1 + below(chance, len(problem.stations) - 1)
    if tally.short and uniform(chance) < moves.short_seed:
        seed = draft.short[below(chance, tally.short)]
    van, position = some_stop(draft, seed, ANY_TIME)
    if uniform(chance) >= moves.extra_trip:
        tally.most_trips = current.totals[0].trips
    kind = uniform(chance) if van >= 0 else 1.0
    if kind < moves.swap_later_trips:
        if _swap_later_trips(problem, draft, current, van, position) and uniform(chance) < 0.5:
            return
    elif kind < moves.swap_later_trips + moves.cross_trips:
        _cross_trips(problem, draft, current, van, position)
    elif kind < moves.swap_later_trips + moves.cross_trips + moves.shift_release:
        _shift_release(problem, draft, van, position)
    elif kind < moves.swap_later_trips + moves.cross_trips + moves.shift_release + moves.empty_trip:
        trip = draft.routes.visits[van, position].trip
        strike_run(draft, van, trip + 1, stops_of(draft.routes, van, trip))
        if uniform(chance) < moves.drop_trip:
            tally.most_trips = current.totals[0].trips - 1
    _strike_strings(problem, draft, seed)
    clear_picked(problem, draft, uniform(chance) < moves.hold_places)


@routine
def clear_picked(problem: Problem, draft: Draft, hold_places: bool) -> None:
    """With `hold_places`, a station's stops that were not struck stay, nearly empty, until its turn."""
    for node in draft.picked[: draft.tally[0].picked]:
        set_copies(draft, node, problem.rules[0].unit if hold_places else STRUCK)
        reserve(draft, node, True)
    for van in draft.touched[: draft.tally[0].touched]:
        sweep(problem, draft, van)


@inlined
def stops_of(routes: Routes, van: int, trip: int) -> int:
    end = trip + 1
    while routes.visits[van, end].node != DEPOT:
        end += 1
    return end - trip - 1


@routine
def strike_run(draft: Draft, van: int, start: int, count: int) -> None:
    touch(draft, van)
    for stop in draft.routes.visits[van, start : start + count]:
        if stop.node != DEPOT:
            stop.copies = STRUCK
            pick(draft, stop.node)


@routine
def _strike_strings(problem: Problem, draft: Draft, seed: int) -> None:
    """Strike a string of stops from each of a few trips that pass near the seed."""
    chance, moves = draft.chance, draft.moves[0]
    strings = 1 + below(chance, moves.strings)
    same_wave, moment = uniform(chance) < moves.same_wave, ANY_TIME
    unserved = 0  # stations without their due have no stop to strike, so a few are picked as they are
    for rank in range(problem.neighbours.shape[1]):
        node = problem.neighbours[seed, rank]
        if draft.standing[node].picked:
            continue
        van, position = some_stop(draft, node, moment)
        if (van < 0 or draft.standing[node].missed or rank == 0) and unserved < 3:
            pick(draft, node)
            unserved += 1
        if van >= 0 and _strike_string(draft, van, position):
            if same_wave and moment == ANY_TIME:
                moment = draft.routes.visits[van, position].earliest
            strings -= 1
            if not strings:
                return


@inlined
def _strike_string(draft: Draft, van: int, position: int) -> bool:
    """Strike stops around this one, unless its trip has lost some already. Some strings keep a middle."""
    chance, row = draft.chance, draft.routes.visits[van]
    trip = row[position].trip
    stops = stops_of(draft.routes, van, trip)
    for stop in row[trip + 1 : trip + 1 + stops]:
        if stop.copies == STRUCK:
            return False
    count = 1 + below(chance, min(stops, draft.moves[0].string_stops))
    splits = 1 < count < stops and uniform(chance) < draft.moves[0].split_string
    spared = 1 + below(chance, stops - count) if splits else 0
    lowest = max(trip + 1, position - count - spared + 1)
    highest = min(position, trip + 1 + stops - count - spared)
    start, head = lowest + below(chance, highest - lowest + 1), 1 + below(chance, count - 1)
    strike_run(draft, van, start, head)
    strike_run(draft, van, start + head + spared, count - head)
    return True


@routine
def _shift_release(problem: Problem, draft: Draft, van: int, position: int) -> None:
    """Move a trip to another release, and strike the stops that it is then too late for."""
    routes, row = draft.routes, draft.routes.visits[van]
    trip = row[position].trip
    depot, reach = row[trip], 1 + below(draft.chance, 1 + len(problem.releases) // 6)
    release = depot.release + (reach if uniform(draft.chance) < 0.5 else -reach)
    if not 0 <= release < len(problem.releases):
        return
    touch(draft, van)
    routes.draws[depot.release].loaded -= depot.copies
    routes.draws[depot.release].spare -= depot.spare
    depot.release, depot.opens, depot.copies, depot.spare = release, problem.releases[release].loads, 0, 0
    retime(problem, routes, van)
    for later in range(trip + 1, routes.vans[van].length):
        if row[later].earliest > row[later].closes:
            strike_run(draft, van, later, 1)


@inlined
def _reaches(problem: Problem, routes: Routes, van: int, cut: int, other: int, tail: int) -> bool:
    """Whether a van, cut short before `cut`, could go on with another's visits from `tail`."""
    if cut + routes.vans[other].length - tail + 3 >= routes.visits.shape[1]:
        return False
    if cut == 0:
        return True
    before, after = routes.visits[van, cut - 1], routes.visits[other, tail]
    return bool(before.earliest + before.service + problem.driving[before.node, after.node] <= after.latest)


@routine
def _can_swap(problem: Problem, routes: Routes, van: int, cut: int, other: int, tail: int) -> bool:
    one_way = _reaches(problem, routes, van, cut, other, tail)
    return one_way and _reaches(problem, routes, other, tail, van, cut)


@routine
def _swap_later_trips(problem: Problem, draft: Draft, current: Routes, van: int, position: int) -> bool:
    """Two vans exchange their remaining trips. That costs nothing, and moves their pauses."""
    cut = current.visits[van, position].trip
    if uniform(draft.chance) < 0.5:
        cut += stops_of(current, van, cut) + 1
    for _ in range(8):
        other = below(draft.chance, draft.tally[0].rows)
        if other == van or not current.vans[other].trips:
            continue
        tail = current.visits[other, below(draft.chance, current.vans[other].length)].trip
        if uniform(draft.chance) < 0.5:
            tail = current.vans[other].length - 1
        if _can_swap(problem, current, van, cut, other, tail):
            swap_tails(problem, draft, current, van, cut, other, tail)
            return True
    return False


@routine
def _cross_trips(problem: Problem, draft: Draft, current: Routes, van: int, position: int) -> None:
    """Two trips that pass close by exchange their ends (2-opt*)."""
    stop, cut = current.visits[van, position], position + 1
    for _ in range(6):
        neighbour = problem.neighbours[stop.node, below(draft.chance, min(12, problem.neighbours.shape[1]))]
        other, tail = some_stop(draft, neighbour, stop.earliest)
        if other < 0 or other == van:
            continue
        if _can_swap(problem, current, van, cut, other, tail):
            swap_tails(problem, draft, current, van, cut, other, tail)
            return

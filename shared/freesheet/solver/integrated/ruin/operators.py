"""Chooses and applies the ruin operators of one iteration."""

from freesheet.solver.compile.jit import inlined_once, subroutine
from freesheet.solver.core.problem import Problem
from freesheet.solver.core.rng import below, uniform
from freesheet.solver.core.routes import Routes
from freesheet.solver.integrated.edits import (
    ANY_TIME,
    TO_REMOVE,
    close_gaps,
    set_copies,
    some_stop,
)
from freesheet.solver.integrated.ruin.strings import remove_stops, remove_strings, stops_of
from freesheet.solver.integrated.ruin.trips import cross_trips, shift_release, swap_later_trips
from freesheet.solver.integrated.state import Draft
from freesheet.solver.integrated.supply import reserve


@inlined_once
def ruin(problem: Problem, draft: Draft, current: Routes) -> None:
    rng, counters, moves = draft.rng, draft.counters[0], draft.moves[0]
    seed = 1 + below(rng, len(problem.stations) - 1)
    if counters.short and uniform(rng) < moves.short_seed:
        seed = draft.short[below(rng, counters.short)]
    van, position = some_stop(draft, seed, ANY_TIME)
    if uniform(rng) >= moves.extra_trip:
        counters.most_trips = current.totals[0].trips
    kind = uniform(rng) if van >= 0 else 1.0
    if kind < moves.swap_later_trips:
        if swap_later_trips(problem, draft, current, van, position) and uniform(rng) < 0.5:
            return
    elif kind < moves.swap_later_trips + moves.cross_trips:
        cross_trips(problem, draft, current, van, position)
    elif kind < moves.swap_later_trips + moves.cross_trips + moves.shift_release:
        shift_release(problem, draft, van, position)
    elif kind < moves.swap_later_trips + moves.cross_trips + moves.shift_release + moves.empty_trip:
        trip = draft.routes.stops[van, position].trip
        remove_stops(draft, van, trip + 1, stops_of(draft.routes, van, trip))
        if uniform(rng) < moves.drop_trip:
            counters.most_trips = current.totals[0].trips - 1
    remove_strings(problem, draft, seed)
    clear_removed(problem, draft, uniform(rng) < moves.keep_placeholders)


@subroutine
def clear_removed(problem: Problem, draft: Draft, keep_placeholders: bool) -> None:
    """Delete the removed stations' stops.

    With `keep_placeholders`, their stops that the ruin did not hit stay, nearly empty, until the station is
    reinserted. That keeps others from using up the time for them.
    """
    for node in draft.removed[: draft.counters[0].removed]:
        set_copies(draft, node, problem.rules[0].unit if keep_placeholders else TO_REMOVE)
        reserve(draft, node, True)
    for van in draft.touched[: draft.counters[0].touched]:
        close_gaps(problem, draft, van)

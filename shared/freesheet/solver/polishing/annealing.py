"""Simulated annealing over the stops themselves: their order, their waits and the copies that they ask for.

Each move is followed by new quantities for the whole morning. That is too slow for a large one, but it
reaches plans that reinserting one station at a time cannot build.
"""

from typing import NamedTuple

import numpy as np

from freesheet.solver.compile.jit import Array, inlined_once, kernel, record, subroutine
from freesheet.solver.compile.struct_reference import refer
from freesheet.solver.core.docks import book_docks
from freesheet.solver.core.problem import Problem
from freesheet.solver.core.rng import tolerance, uniform
from freesheet.solver.core.routes import Routes, copy_totals, copy_van, plan_cost
from freesheet.solver.polishing.moves import move
from freesheet.solver.polishing.quantities import Tally, drop_empty_stops, retime_all, set_quantities

RUN = record(  # one cooling; prices are in the user's costs
    moves_left=np.int64,
    temperature=np.float64,
    cooling=np.float64,  # a factor per move
    copy_price=np.float64,
    price_rise=np.float64,  # likewise
    stop_price=np.float64,  # tiny, so that no needless stop is kept
    shortfall=np.int64,
    cost=np.float64,
    best_shortfall=np.int64,
    best_cost=np.float64,
)
UNDRIVABLE = 2**40  # as a shortfall

_FURTHER_MOVE = 0.4  # the chance that a candidate gets one more move


class Annealing(NamedTuple):
    draft: Routes
    current: Routes
    best: Routes
    tally: Tally
    rows: Array  # 0, 1, 2 and so on
    bookings: Array
    run: Array  # one record
    rng: Array


@kernel
def anneal(problem: Problem, state: Annealing, moves: int) -> None:
    problem, state = refer(problem), refer(state)
    run, draft = state.run[0], state.draft
    for _ in range(moves):
        copy_routes(state.current, draft)
        changes = run.shortfall < UNDRIVABLE or uniform(state.rng) < 0.5  # the start itself is tried too
        while changes:
            move(problem, draft, state.rng)
            changes = uniform(state.rng) < _FURTHER_MOVE
            if changes:
                retime_all(problem, draft)
        shortfall, stops = _evaluate(problem, state)
        cost = plan_cost(problem, draft) + run.stop_price * stops
        worse_by = run.copy_price * (shortfall - run.shortfall) + cost - run.cost
        if shortfall < UNDRIVABLE and worse_by <= tolerance(state.rng, run.temperature):
            copy_routes(draft, state.current)
            run.shortfall, run.cost = shortfall, cost
        if (shortfall, cost) < (run.best_shortfall, run.best_cost):
            copy_routes(draft, state.best)
            run.best_shortfall, run.best_cost = shortfall, cost
        run.temperature *= run.cooling
        run.copy_price *= run.price_rise
        run.moves_left -= 1


@subroutine
def copy_routes(source: Routes, target: Routes) -> None:
    for van in range(len(source.vans)):
        copy_van(source, target, van)
    copy_totals(source, target)


@inlined_once
def _evaluate(problem: Problem, state: Annealing) -> tuple[int, int]:
    """Time and fill the draft, without the stops that get nothing. Returns its shortfall and its stops."""
    draft = state.draft
    while True:
        for van in range(len(draft.vans)):
            for stop in draft.stops[van, : draft.vans[van].length]:
                stop.copies = 0
        retime_all(problem, draft)
        if problem.rules[0].docks:
            book_docks(problem, draft, state.rows, state.bookings)
        for each in draft.vans:
            if each.trips and not each.drivable:
                return UNDRIVABLE, 0
        shortfall, stops = set_quantities(problem, draft, state.tally)
        if not drop_empty_stops(draft):
            return shortfall, stops

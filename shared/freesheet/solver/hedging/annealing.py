"""The main loop: make a move, price the draft, and keep or undo it."""

from freesheet.solver.compile.jit import kernel, subroutine
from freesheet.solver.compile.struct_reference import refer
from freesheet.solver.core.problem import Problem
from freesheet.solver.core.rng import below, tolerance
from freesheet.solver.core.routes import plan_cost
from freesheet.solver.hedging.edits import copy_changes
from freesheet.solver.hedging.loss import update_loss
from freesheet.solver.hedging.moves.choice import make_move
from freesheet.solver.hedging.quantities import settle
from freesheet.solver.hedging.state import Solution, State
from freesheet.solver.hedging.supply import supply_price, update_copy_prices
from freesheet.solver.hedging.tuning import MoveKind

MOVES_PER_ITERATION = 64  # so that an iteration takes about as long as one of the integrated search


@kernel
def anneal(problem: Problem, state: State, iterations: int) -> int:
    """Returns how many moves were kept.

    With no iterations, it prices afresh what the caller has marked, and keeps that if it makes a plan.
    """
    problem, state = refer(problem), refer(state)
    afresh, kept, price = iterations == 0, 0, 0.0
    for move in range(max(1, iterations * MOVES_PER_ITERATION)):
        if move % MOVES_PER_ITERATION == 0 and not afresh:
            update_copy_prices(problem, state)
            price = _price(problem, state, state.current)
        kind = state.mix[below(state.rng, len(state.mix))]
        made = afresh or make_move(problem, state, kind)
        if made and settle(problem, state, not afresh and kind != MoveKind.SHIFT_COPIES, afresh):
            update_loss(problem, state, afresh)
            new_price = _price(problem, state, state.draft)
            if afresh or new_price < price + tolerance(state.rng, state.params[0].temperature):
                copy_changes(state, state.draft, state.current)
                kept, price = kept + 1, new_price
        if state.counts[0].touched or state.counts[0].changed:
            copy_changes(state, state.current, state.draft)
    return kept


@subroutine
def _price(problem: Problem, state: State, solution: Solution) -> float:
    params, totals = state.params[0], solution.totals[0]
    price = plan_cost(problem, solution.routes) + supply_price(problem, state, solution.routes)
    return float(price + params.reader_price * totals.missed + params.stop_price * totals.stops)

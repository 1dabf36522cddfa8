"""The main loop: shake, plan the picked stations anew, and keep or undo."""

import numpy as np

from freesheet.solver.chance import below, tolerance, uniform
from freesheet.solver.integrated.edits import keep, undo
from freesheet.solver.integrated.layout import make_drivable
from freesheet.solver.integrated.replan import replan
from freesheet.solver.integrated.shakes import shake
from freesheet.solver.integrated.state import Draft, State
from freesheet.solver.integrated.supply import count_undistributed
from freesheet.solver.jit import inlined, kernel, routine, spliced
from freesheet.solver.problem import DEPOT, Problem
from freesheet.solver.reference import refer
from freesheet.solver.routes import Routes, copy_totals, copy_van


@kernel
def anneal(problem: Problem, state: State, iterations: int, forced: bool) -> int:
    """Returns how many iterations ended with more shortfall than the best plan has.

    A `forced` iteration skips the shake: it plans the stations that the caller has picked, at whatever cost.
    """
    problem, state = refer(problem), refer(state)
    draft, tally = state.draft, state.draft.tally[0]
    short = 0
    for _ in range(iterations):
        tally.most_vans, tally.most_trips, limit = draft.terms[0].most_vans, draft.terms[0].most_trips, np.inf
        if not forced:
            shake(problem, draft, state.current)
            _sort_picked(problem, draft)
            limit = _price(draft, state.current) + draft.terms[0].copy_price * tally.undistributed
            limit += tolerance(draft.chance, draft.terms[0].temperature)
        undistributed = _rebuild(problem, state, limit)
        if undistributed >= 0:
            tally.undistributed = undistributed
            keep(draft, state.current)
            _save_if_best(state)
        else:
            undo(draft, state.current)
        short += tally.missed + tally.undistributed > tally.best_shortfall
        if tally.short:
            draft.standing[draft.short[below(draft.chance, tally.short)]].weight += draft.moves[0].weight_step
    return short


@spliced
def _rebuild(problem: Problem, state: State, limit: float) -> int:
    """Plan the picked stations. Returns the undistributed copies, or -1 if the draft is no good.

    `limit` is the price that the draft may reach. It moves with each station's penalty, so that a hopeless
    draft is given up early. While copies stay undistributed, the stations may get a second helping.
    """
    draft, tally = state.draft, state.draft.tally[0]
    for node in draft.picked[: tally.picked]:
        limit += _penalty(draft, node)
    picked = tally.picked
    second_helpings = picked if limit == np.inf or uniform(draft.chance) < draft.moves[0].eager else 0
    for turn in range(picked + second_helpings):
        node, eager = draft.picked[turn % picked], turn >= picked
        if eager and (tally.missed > tally.best_missed or not count_undistributed(problem, draft)):
            break
        limit += _penalty(draft, node) if eager else 0
        replan(problem, draft, state.scratch, node, eager)
        limit -= _penalty(draft, node)
        if _price(draft, draft.routes) > limit:
            return -1
    if limit == np.inf:
        make_drivable(problem, draft)
    undistributed = count_undistributed(problem, draft)
    if _price(draft, draft.routes) + draft.terms[0].copy_price * undistributed > limit:
        return -1
    return undistributed if _drivable(draft) else -1


@inlined
def _price(draft: Draft, routes: Routes) -> float:
    terms, totals = draft.terms[0], routes.totals[0]
    return float(terms.van_price * totals.vans + terms.trip_price * totals.trips + totals.driving)


@inlined
def _penalty(draft: Draft, node: int) -> float:
    standing, terms = draft.standing[node], draft.terms[0]
    penalty = terms.copy_price * standing.missed
    if standing.missed > standing.excused:
        penalty += terms.station_price * (1 + standing.weight)
        penalty += terms.late_price if standing.late and not standing.excused else 0
    return float(penalty)


@inlined
def _drivable(draft: Draft) -> bool:
    """Insertions never break a route, but shakes may, and so may a removal that loses a short cut."""
    for van in draft.touched[: draft.tally[0].touched]:
        if not draft.routes.vans[van].drivable:
            return False
    return bool(draft.supply[0].slack >= 0)


@routine
def _sort_picked(problem: Problem, draft: Draft) -> None:
    """At random, largest first, farthest first or nearest first; stations that were short may go ahead."""
    picked, order = draft.picked[: draft.tally[0].picked], uniform(draft.chance)
    short_first = uniform(draft.chance) < draft.moves[0].short_first
    for index in range(len(picked)):
        node = picked[index]
        urgency = _urgency(problem, draft, node, order)
        if short_first and draft.standing[node].slot:
            urgency += 1e10
        draft.standing[node].urgency = urgency
        while index and draft.standing[picked[index - 1]].urgency < urgency:
            picked[index] = picked[index - 1]
            index -= 1
        picked[index] = node


@inlined
def _urgency(problem: Problem, draft: Draft, node: int, order: float) -> float:
    moves = draft.moves[0]
    if order < moves.random_order:
        return uniform(draft.chance)
    if order < moves.random_order + moves.largest_first:
        return float(problem.stations[node].promised)
    distance = float(problem.driving[DEPOT, node])
    return -distance if order > 1 - moves.nearest_first else distance


@inlined
def _save_if_best(state: State) -> None:
    draft, totals = state.draft, state.current.totals[0]
    tally, terms = draft.tally[0], draft.terms[0]
    shortfall = tally.missed + tally.undistributed
    cost = terms.vehicle_cost * totals.vans + terms.trip_cost * totals.trips
    cost += terms.second_cost * totals.driving
    if shortfall > tally.best_shortfall or (shortfall == tally.best_shortfall and cost >= tally.best_cost):
        return
    for van in range(tally.rows):
        if draft.marks[van].unsaved:
            draft.marks[van].unsaved = False
            copy_van(state.current, state.best, van)
    copy_totals(state.current, state.best)
    if tally.missed or tally.best_missed:
        for standing in draft.standing:
            standing.best_missed, standing.best_late = standing.missed, standing.late
    tally.best_missed, tally.best_shortfall, tally.best_cost = tally.missed, shortfall, cost

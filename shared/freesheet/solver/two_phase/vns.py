"""Variable neighbourhood search between the trips of one cycle.

κ = 1 to 3 move up to κ stops to another trip; κ = 4 to 9 exchange up to κ − 3 stops of each.
"""

from typing import NamedTuple

from freesheet.solver.chance import below
from freesheet.solver.jit import Array, kernel, routine
from freesheet.solver.problem import Problem
from freesheet.solver.reference import refer
from freesheet.solver.routes import Routes, copy_totals, copy_van, drop_empty_trips, make_space, retime
from freesheet.solver.two_phase.or_opt import or_opt
from freesheet.solver.two_phase.stretch import fits_between, run_of

_MOVES, _NEIGHBOURHOODS = 3, 9
_MOST_DRAWS = 2000  # then the neighbourhood counts as empty, and the iteration as spent


class Run(NamedTuple):
    trip: int
    start: int
    stops: int


class Prices(NamedTuple):
    trip: float
    second: float


@kernel
def vns(
    problem: Problem,
    current: Routes,
    trial: Routes,
    cycles: Array,
    prices: Prices,
    chance: Array,
    kappa: int,
    iterations: int,
) -> tuple[int, int, int]:
    """Run iterations on `current`, of which `trial` is a copy; `cycles[trip]` is its cycle's range of trips.

    Returns κ for the next iteration, the last iteration that gained (0 for none) and how many were feasible.
    """
    problem, current, trial = refer(problem), refer(current), refer(trial)
    last_gain = feasible = 0
    for iteration in range(1, iterations + 1):
        one, other = _draw_feasible(problem, current, cycles, chance, kappa)
        kappa = kappa % _NEIGHBOURHOODS + 1
        if one.stops == 0:
            continue
        feasible += 1
        _replace(problem, current, trial, one, other)
        _replace(problem, current, trial, other, one)
        gained = _cost(trial, prices) < _cost(current, prices)
        source, target = (trial, current) if gained else (current, trial)
        copy_van(source, target, one.trip)
        copy_van(source, target, other.trip)
        copy_totals(source, target)
        if gained:
            kappa, last_gain = 1, iteration
    return kappa, last_gain, feasible


@routine
def _cost(routes: Routes, prices: Prices) -> float:
    return float(prices.trip * routes.totals[0].trips + prices.second * routes.totals[0].driving)


@routine
def _draw_feasible(
    problem: Problem, routes: Routes, cycles: Array, chance: Array, kappa: int
) -> tuple[Run, Run]:
    """Two runs that can change places; in a move, the second is empty."""
    longest = kappa if kappa <= _MOVES else kappa - _MOVES
    for _ in range(min(_MOST_DRAWS, 20 * len(cycles))):
        trip = below(chance, len(cycles))
        partner = cycles[trip, 0] + below(chance, cycles[trip, 1] - cycles[trip, 0])
        if trip == partner or routes.vans[trip].trips == 0 or routes.vans[partner].trips == 0:
            continue
        one = _draw_run(routes, chance, trip, longest)
        other = _draw_run(routes, chance, partner, 0 if kappa <= _MOVES else longest)
        if _can_replace(problem, routes, other, one) and _can_replace(problem, routes, one, other):
            return one, other
    return Run(0, 0, 0), Run(0, 0, 0)


@routine
def _draw_run(routes: Routes, chance: Array, trip: int, longest: int) -> Run:
    stops = routes.vans[trip].length - 2
    count = 1 + below(chance, min(longest, stops)) if longest else 0
    return Run(trip, 1 + below(chance, stops - count + 1), count)


@routine
def _can_replace(problem: Problem, routes: Routes, old: Run, new: Run) -> bool:
    row, length = routes.visits[old.trip], routes.vans[old.trip].length
    before, after = row[old.start - 1], row[old.start + old.stops]
    if new.stops == 0:  # without the triangle inequality, even a removal can make a trip late
        arrives = before.earliest + before.service + problem.driving[before.node, after.node]
        return bool(old.stops == length - 2 or arrives <= after.latest)
    stretch = run_of(problem, routes.visits[new.trip], new.start, new.stops)
    if length + new.stops - old.stops >= len(row) or not fits_between(problem, before, stretch, after):
        return False
    load = row[0].copies + stretch.copies
    for position in range(old.start, old.start + old.stops):
        load -= row[position].copies
    return bool(load <= problem.rules[0].van_capacity)


@routine
def _replace(problem: Problem, current: Routes, trial: Routes, old: Run, new: Run) -> None:
    make_space(trial, old.trip, old.start, new.stops - old.stops)
    for offset in range(new.stops):
        trial.visits[old.trip, old.start + offset] = current.visits[new.trip, new.start + offset]
    drop_empty_trips(trial, old.trip)
    retime(problem, trial, old.trip)
    or_opt(problem, trial, old.trip)

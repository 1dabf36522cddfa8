"""Anneals a fixed number of tours towards no lateness: string removals, tail swaps and greedy reinsertion."""

import numpy as np

from freesheet.solver.chance import below, shuffle, tolerance, uniform
from freesheet.solver.first_wave.tours import (
    START,
    Tours,
    Wave,
    insert,
    overload,
    remove,
    retime,
    settle,
    touch,
)
from freesheet.solver.jit import inlined, kernel, routine
from freesheet.solver.reference import refer

_BLINK = 0.01  # the chance to overlook a position
_SEED_DRAWS = 8
_TAIL_SWAPS = 0.3  # the share of steps that start with one
_TAIL_DRAWS, _TAIL_NEIGHBOURS = 5, 16
_MOST_STRINGS, _LONGEST_STRING = 3, 10
_FARTHEST_FIRST, _NEAREST_FIRST = 0.35, 0.15  # else the order of insertion is random
_NEARBY_STATIONS = 12


@kernel
def anneal_tours(wave: Wave, tours: Tours, iterations: int) -> tuple[int, int]:
    """Stops when no tour is late or overloaded. Returns the iterations made and the least excess seen."""
    wave, tours = refer(wave), refer(tours)
    gauge = tours.gauge[0]
    _retime_all(wave, tours)
    least = gauge.excess
    for iteration in range(iterations):
        if gauge.excess == 0:
            return iteration, 0
        limit = tolerance(tours.chance, gauge.temperature)
        seed = _seed(wave, tours)
        if uniform(tours.chance) < _TAIL_SWAPS:
            _swap_tails(wave, tours, seed)
        _remove_strings(wave, tours, seed)
        settle(tours, not _reinsert(wave, tours, limit))
        least = min(least, gauge.excess)
    return iterations, least


@kernel
def seat_removed(wave: Wave, tours: Tours) -> None:
    """Time the tours as the caller has laid them out, and insert the places that it has listed as removed."""
    wave, tours = refer(wave), refer(tours)
    _retime_all(wave, tours)
    _reinsert(wave, tours, np.inf)
    settle(tours, False)


@routine
def _retime_all(wave: Wave, tours: Tours) -> None:
    for tour in range(tours.gauge[0].tours):
        retime(wave, tours, tour)
    tours.gauge[0].change = 0


@inlined
def _seed(wave: Wave, tours: Tours) -> int:
    """A random station, with a leaning to those of late tours."""
    seed = 1 + below(tours.chance, len(wave.places) - 2)
    for _ in range(_SEED_DRAWS):
        if tours.tours[tours.seats[seed].tour].excess:
            break
        seed = 1 + below(tours.chance, len(wave.places) - 2)
    return seed


@routine
def _swap_tails(wave: Wave, tours: Tours, seed: int) -> None:
    """Of a few neighbours, go on from the seed to the one with which an exchange of tails costs least."""
    one, cut = tours.seats[seed].tour, tours.seats[seed].position + below(tours.chance, 2)
    other, other_cut, least = -1, -1, np.inf
    for _ in range(_TAIL_DRAWS):
        rank = below(tours.chance, min(_TAIL_NEIGHBOURS, wave.neighbours.shape[1]))
        seat = tours.seats[wave.neighbours[seed, rank]]
        tail = seat.position + (cut == tours.seats[seed].position)
        if seat.tour != one:
            cost = _splice_cost(wave, tours, one, cut, seat.tour, tail) + _splice_cost(
                wave, tours, seat.tour, tail, one, cut
            )
            if cost < least:
                other, other_cut, least = seat.tour, tail, cost
    if other < 0:
        return
    touch(tours, one)
    touch(tours, other)
    _graft(wave, tours, one, cut, other, other_cut)
    _graft(wave, tours, other, other_cut, one, cut)


@inlined
def _graft(wave: Wave, tours: Tours, tour: int, cut: int, source: int, tail: int) -> None:
    count = tours.kept_tours[source].length - tail
    for offset in range(count):
        tours.calls[tour, cut + offset].place = tours.kept_calls[source, tail + offset].place
    tours.tours[tour].length = cut + count
    retime(wave, tours, tour)


@inlined
def _splice_cost(wave: Wave, tours: Tours, tour: int, cut: int, other: int, tail: int) -> float:
    if cut + tours.tours[other].length - tail > tours.calls.shape[1]:
        return np.inf
    before, after = tours.calls[tour, cut - 1], tours.calls[other, tail]
    leg = wave.driving[before.place, after.place]
    warp = before.warp_through + max(0, before.done + leg - after.latest) + after.warp_onward
    return float(leg - before.leg + tours.tours[tour].price * (warp - tours.tours[tour].warp))


@routine
def _remove_strings(wave: Wave, tours: Tours, seed: int) -> None:
    gauge, chance = tours.gauge[0], tours.chance
    strings = 1 + below(chance, _MOST_STRINGS)
    gauge.scans += 1
    for place in wave.neighbours[seed]:
        tour, position = tours.seats[place].tour, tours.seats[place].position
        if tour < 0 or tours.seen[tour] == gauge.scans:
            continue
        tours.seen[tour] = gauge.scans
        stops = tours.tours[tour].length - 2
        count = 1 + below(chance, min(stops, _LONGEST_STRING))
        lowest, highest = max(1, position - count + 1), min(position, stops - count + 1)
        remove(wave, tours, tour, lowest + below(chance, highest - lowest + 1), count)
        strings -= 1
        if not strings:
            return


@routine
def _reinsert(wave: Wave, tours: Tours, limit: float) -> bool:
    """Gives up as soon as the price passes the limit."""
    removed = tours.removed[: tours.gauge[0].removed]
    shuffle(tours.chance, removed, len(removed))
    order = uniform(tours.chance)
    if order < _FARTHEST_FIRST + _NEAREST_FIRST:
        _sort_by_distance(wave, tours, 1 if order < _FARTHEST_FIRST else -1)
    for place in removed:
        tour, position = _cheapest_seat(wave, tours, place, limit - tours.gauge[0].change)
        if tour < 0:
            return False
        insert(wave, tours, tour, position, place)
    return bool(tours.gauge[0].change <= limit)


@inlined
def _sort_by_distance(wave: Wave, tours: Tours, sign: int) -> None:
    removed, away = tours.removed, wave.driving[START]
    for index in range(1, tours.gauge[0].removed):
        place = removed[index]
        while index and sign * away[removed[index - 1]] < sign * away[place]:
            removed[index] = removed[index - 1]
            index -= 1
        removed[index] = place


@inlined
def _cheapest_seat(wave: Wave, tours: Tours, place: int, least: float) -> tuple[int, int]:
    """Among the touched tours, those of the nearest stations, and one more in turn, which may be empty."""
    gauge = tours.gauge[0]
    gauge.scans += 1
    best_tour = best_position = -1
    near = min(_NEARBY_STATIONS, wave.neighbours.shape[1])
    for index in range(gauge.touched + near + (gauge.tours if least == np.inf else 1)):
        if index < gauge.touched:
            tour = tours.touched[index]
        elif index < gauge.touched + near:
            tour = tours.seats[wave.neighbours[place, index - gauge.touched]].tour
        else:
            tour = (gauge.scans + index) % gauge.tours if least < np.inf else index - gauge.touched - near
        if tour >= 0 and tours.seen[tour] != gauge.scans:
            tours.seen[tour] = gauge.scans
            position, least = _cheapest_position(wave, tours, tour, place, least)
            if position:
                best_tour, best_position = tour, position
    return best_tour, best_position


@inlined
def _cheapest_position(wave: Wave, tours: Tours, tour: int, place: int, least: float) -> tuple[int, float]:
    """The position in one tour that costs less than `least`, if there is one; else 0."""
    row, state, station, gauge = tours.calls[tour], tours.tours[tour], wave.places[place], tours.gauge[0]
    price, overloaded = state.price + tours.seats[place].blame, overload(gauge, state.load + station.load)
    best = 0
    for position in range(1, state.length if state.length < len(row) else 0):
        before, after = row[position - 1], row[position]
        there, onward = wave.driving_to[place, before.place], wave.driving[place, after.place]
        if there + onward - before.leg >= least:
            continue
        starts = max(before.done + there, station.opens)
        warp = before.warp_through + max(0, starts - station.closes) + after.warp_onward
        warp += max(0, min(starts, station.closes) + station.service + onward - after.latest)
        cost = there + onward - before.leg + price * (warp + overloaded) - state.price * state.excess
        if cost < least and (least == np.inf or uniform(tours.chance) > _BLINK):
            best, least = position, cost
    return best, least

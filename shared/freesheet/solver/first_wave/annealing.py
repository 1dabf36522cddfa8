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

_BLINK = 0.01


@kernel
def anneal_tours(wave: Wave, tours: Tours, iterations: int) -> tuple[int, int]:
    """Stops when no tour is late or overloaded. Returns the iterations made and the least excess seen."""
    wave, tours = refer(wave), refer(tours)
    gauge = tours.gauge[0]
    least = gauge.excess
    for iteration in range(iterations):
        if gauge.excess == 0:
            return iteration, 0
        limit = tolerance(tours.chance, gauge.temperature)
        seed = _seed(wave, tours)
        kind = uniform(tours.chance)
        if kind < gauge.k0:
            _swap_tails(wave, tours, seed)
        _remove_strings(wave, tours, seed)
        settle(tours, not _reinsert(wave, tours, limit))
        least = min(least, gauge.excess)
    return iterations, least


@kernel
def seat_removed(wave: Wave, tours: Tours) -> None:
    """Time the tours as the caller has laid them out, and insert the places that it has listed as removed."""
    wave, tours = refer(wave), refer(tours)
    for tour in range(tours.gauge[0].tours):
        retime(wave, tours, tour)
    _reinsert(wave, tours, np.inf)
    settle(tours, False)


@inlined
def _seed(wave: Wave, tours: Tours) -> int:
    """A random station, with a leaning to those of late tours."""
    seed = 1 + below(tours.chance, len(wave.places) - 2)
    for _ in range(int(tours.gauge[0].k5)):
        if tours.tours[tours.seats[seed].tour].excess:
            break
        seed = 1 + below(tours.chance, len(wave.places) - 2)
    return seed


@routine
def _swap_tails(wave: Wave, tours: Tours, seed: int) -> None:
    """Of a few neighbours, go on from the seed to the one with which an exchange of tails costs least."""
    one, cut = tours.seats[seed].tour, tours.seats[seed].position + below(tours.chance, 2)
    other, other_cut, least = -1, -1, np.inf
    for _ in range(int(tours.gauge[0].k6)):
        seat = tours.seats[
            wave.neighbours[seed, below(tours.chance, min(int(tours.gauge[0].k7), wave.neighbours.shape[1]))]
        ]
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
    strings = 1 + below(chance, int(gauge.k1))
    gauge.scans += 1
    for place in wave.neighbours[seed]:
        tour, position = tours.seats[place].tour, tours.seats[place].position
        if tour < 0 or tours.seen[tour] == gauge.scans:
            continue
        tours.seen[tour] = gauge.scans
        stops = tours.tours[tour].length - 2
        count = 1 + below(chance, min(stops, int(gauge.k2)))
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
    if order < tours.gauge[0].k4:
        _sort_by_distance(wave, tours, 1 if order < tours.gauge[0].k4 * tours.gauge[0].k8 else -1)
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
    """Among the touched tours and those of the nearest stations."""
    gauge = tours.gauge[0]
    gauge.scans += 1
    best_tour = best_position = -1
    near = min(int(gauge.k3), wave.neighbours.shape[1])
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
    excess_before = state.excess - overload(gauge, state.load + station.load)
    best = 0
    for position in range(1, state.length if state.length < len(row) else 0):
        before, after = row[position - 1], row[position]
        there, onward = wave.driving_to[place, before.place], wave.driving[place, after.place]
        if there + onward - before.leg >= least:
            continue
        starts = max(before.done + there, station.opens)
        warp = before.warp_through + max(0, starts - station.closes) + after.warp_onward
        warp += max(0, min(starts, station.closes) + station.service + onward - after.latest)
        cost = there + onward - before.leg + state.price * (warp - excess_before)
        if cost < least and (least == np.inf or uniform(tours.chance) > _BLINK):
            best, least = position, cost
    return best, least

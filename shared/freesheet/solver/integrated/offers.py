"""Finds the places where a station could get a stop in the trips of the vans nearby."""

import numpy as np

from freesheet.solver.chance import below, uniform
from freesheet.solver.integrated.edits import next_van
from freesheet.solver.integrated.state import Draft, Scratch
from freesheet.solver.jit import Record, inlined, routine
from freesheet.solver.levels import deadline, first_room, need, room
from freesheet.solver.problem import Problem
from freesheet.solver.routes import detour, unloading_span

_STEADY_SLOT = 600  # seconds


@routine
def find_nearby_vans(problem: Problem, draft: Draft, scratch: Scratch, node: int) -> None:
    """The vans that call here or at the nearest stations, and two others: the same effort in any city."""
    tally, wanted = draft.tally[0], draft.terms[0].nearby_vans
    tally.nearby = 0
    tally.scans += 1
    if draft.routes.totals[0].vans <= wanted + 2:
        first = below(draft.chance, tally.rows)
        for van in range(first, first + tally.rows):
            add_nearby_van(draft, scratch, van if van < tally.rows else van - tally.rows)
        return
    for rank in range(min(draft.moves[0].nearby_stations, problem.neighbours.shape[1])):
        neighbour = problem.neighbours[node, rank]
        van = next_van(draft, neighbour, -1)
        while van >= 0:
            add_nearby_van(draft, scratch, van)
            van = next_van(draft, neighbour, van)
        if tally.nearby >= wanted:
            break
    for _ in range(2):
        add_nearby_van(draft, scratch, below(draft.chance, tally.rows))


@inlined
def add_nearby_van(draft: Draft, scratch: Scratch, van: int) -> None:
    tally = draft.tally[0]
    if draft.marks[van].seen != tally.scans and draft.routes.vans[van].trips:
        draft.marks[van].seen = tally.scans
        scratch.nearby[tally.nearby] = van
        tally.nearby += 1


@routine
def offer_insertions(
    problem: Problem, draft: Draft, scratch: Scratch, node: int, level: int, goal: int
) -> None:
    """Of each trip, the cheapest place for each slot of the morning."""
    station, rules = problem.stations[node], problem.rules[0]
    due = deadline(problem, node, level)
    opens = max(station.opens, first_room(problem, node, level + rules.unit))
    closes = min(station.closes, deadline(problem, node, station.top - 1))
    all_fits = first_room(problem, node, goal)
    ceiling = np.inf  # the cheapest stop that would do on its own; no dearer one is of use
    count = 0
    for van in scratch.nearby[: draft.tally[0].nearby]:
        row, length = draft.routes.visits[van], draft.routes.vans[van].length
        for position in range(1, length if length + 2 < len(row) else 0):
            before, after = row[position - 1], row[position]
            cost = detour(problem, before, after, node)
            if cost >= ceiling:
                continue
            first, last = unloading_span(problem, before, after, node)
            first, last = max(first, opens), min(last, closes)
            if first > last:
                continue
            depot = row[before.trip]
            space = rules.van_capacity - depot.copies
            if space <= 0 or uniform(draft.chance) < draft.terms[0].blink:
                continue
            at_hand = min(space, draft.supply[depot.release].at_hand)
            if at_hand >= goal - level and max(first, all_fits) <= min(last, due):
                ceiling = cost
            offer = scratch.offers[count]
            offer.van, offer.position, offer.trip, offer.release = van, position, before.trip, depot.release
            offer.cost, offer.first, offer.last, offer.space = cost, first, last, space
            count = _count_in(rules, scratch, count)
    _admit_up_to(problem, draft, scratch, node, count, ceiling)


@inlined
def _count_in(rules: Record, scratch: Scratch, count: int) -> int:
    """The count with the offer just written; in the same slot as the one before, only the cheaper stays."""
    offers = scratch.offers
    if not (count and _same_slot(rules, offers[count - 1], offers[count])):
        return min(count + 1, len(offers) // 2)  # the other half is for new trips
    if offers[count].cost < offers[count - 1].cost:
        offers[count - 1] = offers[count]
    return count


@inlined
def _admit_up_to(
    problem: Problem, draft: Draft, scratch: Scratch, node: int, count: int, ceiling: float
) -> None:
    draft.tally[0].offers = 0
    for index in range(count):
        if scratch.offers[index].cost <= ceiling:
            scratch.offers[draft.tally[0].offers] = scratch.offers[index]
            admit(problem, draft, scratch, node)


@inlined
def _same_slot(rules: Record, one: Record, other: Record) -> bool:
    if one.van != other.van or one.trip != other.trip:
        return False
    slot = _STEADY_SLOT if rules.steady else rules.period
    due = rules.starts + rules.grace
    same_need = _slot(one.first - due, slot) == _slot(other.first - due, slot)
    return same_need and _slot(one.last - rules.starts, slot) == _slot(other.last - rules.starts, slot)


@inlined
def _slot(seconds: int, slot: int) -> int:
    return int((max(0, seconds) + slot - 1) / slot)


@inlined
def admit(problem: Problem, draft: Draft, scratch: Scratch, node: int) -> None:
    """Count in the offer that was written behind the last one."""
    offer = scratch.offers[draft.tally[0].offers]
    offer.need, offer.room = need(problem, node, offer.first), room(problem, node, offer.last)
    draft.tally[0].offers += 1

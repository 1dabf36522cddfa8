"""Finds the places where a station could get a stop: in a trip, as a new trip, or with a new van."""

import numpy as np

from freesheet.solver.chance import below, uniform
from freesheet.solver.integrated.edits import idle_van, next_van
from freesheet.solver.integrated.state import NEW_TRIP, Draft, Scratch
from freesheet.solver.jit import Record, inlined, routine
from freesheet.solver.levels import deadline, first_room, need, room
from freesheet.solver.problem import DEPOT, Problem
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
            _write(offer, van, position, before.trip, depot.release, cost, first, last, space)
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
            _admit(problem, draft, scratch, node)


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
def _write(
    offer: Record,
    van: int,
    position: int,
    trip: int,
    release: int,
    cost: float,
    first: int,
    last: int,
    space: int,
) -> None:
    offer.van, offer.position, offer.trip, offer.release = van, position, trip, release
    offer.cost, offer.first, offer.last, offer.space = cost, first, last, space


@inlined
def _admit(problem: Problem, draft: Draft, scratch: Scratch, node: int) -> None:
    """Count in the offer that was written behind the last one."""
    offer = scratch.offers[draft.tally[0].offers]
    offer.need, offer.room = need(problem, node, offer.first), room(problem, node, offer.last)
    draft.tally[0].offers += 1


@inlined
def new_trip_cost(problem: Problem, draft: Draft, node: int) -> float:
    return float(draft.terms[0].trip_price + problem.driving_to[node, DEPOT] + problem.driving[node, DEPOT])


@routine
def offer_new_trips(problem: Problem, draft: Draft, scratch: Scratch, node: int) -> bool:
    """For each release, a new van and the nearby vans' pauses that no other covers. Is there any?"""
    totals, terms, insertions = draft.routes.totals[0], draft.terms[0], draft.tally[0].offers
    if totals.trips >= draft.tally[0].most_trips:
        return False
    cost = new_trip_cost(problem, draft, node)
    idle = idle_van(draft) if totals.vans < draft.tally[0].most_vans else -1
    for release in range(len(problem.releases)):
        loads, rivals = problem.releases[release].loads, draft.tally[0].offers
        if draft.supply[release].slack <= 0:
            continue
        if idle >= 0:
            _offer_trip(
                problem,
                draft,
                scratch,
                node,
                idle,
                0,
                release,
                cost + terms.van_price,
                loads,
                problem.rules[0].depot_closes,
                rivals,
            )
        for van in scratch.nearby[: draft.tally[0].nearby]:
            row, length = draft.routes.visits[van], draft.routes.vans[van].length
            position = length - 1 if length > 1 and length + 3 < len(row) else -1
            while position >= 0 and row[position].latest > loads:
                back = loads
                if position:
                    before = row[position - 1]
                    back = max(loads, before.earliest + before.service + before.leg)
                _offer_trip(
                    problem,
                    draft,
                    scratch,
                    node,
                    van,
                    position,
                    release,
                    cost,
                    back,
                    row[position].latest,
                    rivals,
                )
                position = row[position - 1].trip if position else -1
    return bool(draft.tally[0].offers > insertions)


@inlined
def _offer_trip(
    problem: Problem,
    draft: Draft,
    scratch: Scratch,
    node: int,
    van: int,
    position: int,
    release: int,
    cost: float,
    loads: int,
    returns: int,
    rivals: int,
) -> None:
    station, rules, count = problem.stations[node], problem.rules[0], draft.tally[0].offers
    first = max(loads + rules.loading + problem.driving_to[node, DEPOT], station.opens)
    last = min(returns - problem.driving[node, DEPOT] - station.service, station.closes)
    if first > last or count == len(scratch.offers):
        return
    for rival in scratch.offers[rivals:count]:
        if rival.first <= first and rival.last >= last and rival.cost <= cost:
            return
    _write(scratch.offers[count], van, position, NEW_TRIP, release, cost, first, last, rules.van_capacity)
    _admit(problem, draft, scratch, node)

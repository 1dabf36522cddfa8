"""Chooses the cheapest chain of offers that keeps a station between its need and its room.

A label is a chain with the highest level that it can reach. A higher level only ever widens the next stop's
window, so labels are settled in order of cost, and one that reaches no higher than a cheaper one is dropped.
"""

from typing import NamedTuple

from freesheet.solver.integrated.state import NEW_TRIP, Draft, Scratch
from freesheet.solver.jit import Array, Record, inlined, routine
from freesheet.solver.levels import deadline, first_room, need, room, units_down
from freesheet.solver.problem import Problem

MISSED_PRICE = 1e10  # of a copy; above any van, since no reader is let down to save money
_STOP_PRICE = 1  # of two chains that drive the same, the one with fewer stops wins
_MOST_SETTLED = 40  # then the best chain so far is committed, and the station goes on from there


class Aim(NamedTuple):
    node: int
    level: int  # reached by the stops committed so far
    wish: int  # copies to unload, whatever the promise, because no other station takes them
    may_lose: bool  # stops may come after the box has run dry


@routine
def cheapest_chain(problem: Problem, draft: Draft, scratch: Scratch, aim: Aim) -> tuple[int, float]:
    """The last label of the best chain, and its cost with what it leaves open. Label 0 is no stop at all."""
    labels, promised = scratch.labels, problem.stations[aim.node].promised
    root = labels[0]
    root.cost, root.level, root.delivered, root.offer, root.parent = 0.0, aim.level, 0, -1, -1
    best, best_cost = 0, _left_open(draft, aim, promised, root)
    count, settled = 1, 0
    for _ in range(_MOST_SETTLED):
        label = labels[settled]
        room_when_due = room(problem, aim.node, deadline(problem, aim.node, label.level))
        for index in range(draft.tally[0].offers):
            offer = scratch.offers[index]
            if (offer.need > label.level and not aim.may_lose) or offer.room <= label.level:
                continue
            if label.cost + offer.cost >= best_cost or count == len(labels):
                continue
            child = labels[count]
            child.offer, child.parent = index, settled
            if _extend(problem, draft, scratch, aim.node, room_when_due, child):
                cost = child.cost + _left_open(draft, aim, promised, child)
                if cost < best_cost:
                    best, best_cost = count, cost
                count += 1
        settled = _next_to_settle(labels, count, label.level, best_cost)
        if settled < 0:
            break
    return best, best_cost


@inlined
def _left_open(draft: Draft, aim: Aim, promised: int, label: Record) -> float:
    missed = MISSED_PRICE * max(0, promised - label.level) + (
        _late_price(draft) if label.level == 0 < promised else 0
    )
    return float(missed + min(draft.terms[0].copy_price, MISSED_PRICE) * max(0, aim.wish - label.delivered))


@inlined
def _late_price(draft: Draft) -> float:
    return float(MISSED_PRICE * draft.terms[0].late_price / draft.terms[0].copy_price)


@inlined
def _extend(problem: Problem, draft: Draft, scratch: Scratch, node: int, ceiling: int, child: Record) -> bool:
    """Complete a label that adds its offer to its parent's chain, with as many copies as it can take."""
    label, offer = scratch.labels[child.parent], scratch.offers[child.offer]
    level, cost, space = label.level, label.cost + offer.cost + _STOP_PRICE, offer.space
    earlier = child.parent
    while earlier > 0 and offer.trip != NEW_TRIP:  # stops of one trip share its space
        step = scratch.labels[earlier]
        if scratch.offers[step.offer].van == offer.van and scratch.offers[step.offer].trip == offer.trip:
            space -= step.delivered - scratch.labels[step.parent].delivered
            cost = max(cost, label.cost + _STOP_PRICE)  # and a short cut saves only once
        earlier = step.parent
    if offer.need > level:
        cost += MISSED_PRICE * max(0, min(offer.need, problem.stations[node].promised) - level)
        cost += _late_price(draft) if level == 0 < problem.stations[node].promised else 0
        level, ceiling = offer.need, room(problem, node, deadline(problem, node, offer.need))
    at_hand = draft.supply[offer.release].at_hand - label.delivered
    copies = min(space, min(offer.room, ceiling) - level, at_hand)
    if copies < problem.rules[0].unit:
        return False
    copies = units_down(problem, copies)
    child.cost, child.level, child.delivered = cost, level + copies, label.delivered + copies
    return True


@inlined
def _next_to_settle(labels: Array, count: int, above: int, cheapest: float) -> int:
    """The cheapest label above a level, and the highest among equals; -1 if none is below `cheapest`."""
    chosen, highest = -1, 2**62
    for index in range(1, count):
        label = labels[index]
        if label.level > above and (
            label.cost < cheapest or (label.cost == cheapest and label.level > highest)
        ):
            chosen, cheapest, highest = index, label.cost, label.level
    return chosen


@routine
def trace(problem: Problem, scratch: Scratch, aim: Aim, last: int) -> int:
    """Write a chain down, last stop first, each with the least level from which the rest still works."""
    label, links = scratch.labels[last], 0
    least = min(
        label.level, max(problem.stations[aim.node].promised, label.level - label.delivered + aim.wish)
    )
    while label.parent >= 0:
        parent, offer, link = scratch.labels[label.parent], scratch.offers[label.offer], scratch.chain[links]
        link.offer, link.least = label.offer, least
        link.lost_to = offer.need if offer.need > parent.level else 0
        in_time = need(problem, aim.node, max(offer.first, first_room(problem, aim.node, least)))
        least = min(parent.level, max(in_time, least - offer.space))
        links, label = links + 1, parent
    return links

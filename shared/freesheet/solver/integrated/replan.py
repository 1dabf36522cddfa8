"""Plans one station anew: how many stops it gets, on which trips, and with how many copies."""

from freesheet.solver.chance import uniform
from freesheet.solver.integrated.edits import note_call, set_missed, take_out, touch
from freesheet.solver.integrated.labelling import MISSED_PRICE, Aim, cheapest_chain, trace
from freesheet.solver.integrated.new_trips import new_trip_cost, offer_new_trips
from freesheet.solver.integrated.offers import add_nearby_van, find_nearby_vans, offer_insertions
from freesheet.solver.integrated.state import NEW_TRIP, Draft, Scratch
from freesheet.solver.integrated.supply import count_at_hand, count_undistributed, reserve
from freesheet.solver.jit import Record, inlined, routine, spliced
from freesheet.solver.levels import deadline, first_room, need, room, units_down, units_up
from freesheet.solver.problem import Problem
from freesheet.solver.routes import make_space, open_trip, retime, set_visit


@spliced
def replan(problem: Problem, draft: Draft, scratch: Scratch, node: int, eager: bool) -> None:
    """An `eager` station also takes the copies that find no place otherwise, even at the cost of a stop."""
    reserve(draft, node, False)
    find_nearby_vans(problem, draft, scratch, node)
    take_out(problem, draft, node)
    promised, level, missed, late = problem.stations[node].promised, 0, 0, False
    last_van = last_position = -1
    while level < promised or eager:
        wish = min(count_undistributed(problem, draft), problem.stations[node].top - level) if eager else 0
        aim, links = _choose(problem, draft, scratch, Aim(node, level, units_down(problem, wish), False))
        for link in range(links - 1, -1, -1):
            if _is_out_of_date(scratch, link, links):
                break
            offer, start = scratch.offers[scratch.chain[link].offer], max(level, scratch.chain[link].lost_to)
            copies = _quantity(problem, draft, scratch, node, link, start)
            if copies > 0:
                late |= level == 0 and start > 0
                missed += min(start, promised) - min(level, promised)
                last_van, last_position = offer.van, _add_stop(problem, draft, node, offer, start, copies)
                level = start + copies
                add_nearby_van(draft, scratch, offer.van)
        if level == aim.level:
            break
    if last_van >= 0:
        draft.routes.visits[last_van, last_position].level = level
    set_missed(draft, node, missed + max(0, promised - level), late or level == 0 < promised)


@spliced
def _choose(problem: Problem, draft: Draft, scratch: Scratch, aim: Aim) -> tuple[Aim, int]:
    """Try the trips there are; new ones only if they could be cheaper; losing readers only if need be."""
    node, label = aim.node, 0
    count_at_hand(problem, draft, node, aim.level, aim.wish > 0)
    offer_insertions(
        problem, draft, scratch, node, aim.level, max(problem.stations[node].promised, aim.level + aim.wish)
    )
    for attempt in range(3):
        if attempt == 1 and not offer_new_trips(problem, draft, scratch, node):
            continue
        if attempt == 2 and scratch.labels[label].level < problem.stations[node].promised:
            count_at_hand(problem, draft, node, aim.level, False)  # the promise goes before any wish
        aim = Aim(node, aim.level, aim.wish, attempt == 2)
        label, cost = cheapest_chain(problem, draft, scratch, aim)
        if cost <= new_trip_cost(problem, draft, node) or (attempt and cost < MISSED_PRICE and not aim.wish):
            break
    return aim, trace(problem, scratch, aim, label)


@inlined
def _is_out_of_date(scratch: Scratch, link: int, links: int) -> bool:
    """An earlier stop of the chain went to the same van, or has used up the leave for a new trip."""
    offer = scratch.offers[scratch.chain[link].offer]
    for earlier in scratch.chain[link + 1 : links]:
        other = scratch.offers[earlier.offer]
        if other.van == offer.van or other.trip == offer.trip == NEW_TRIP:
            return True
    return False


@routine
def _quantity(problem: Problem, draft: Draft, scratch: Scratch, node: int, link: int, level: int) -> int:
    """Mostly the least that works, which leaves the scarce early copies to others."""
    offer, least = scratch.offers[scratch.chain[link].offer], scratch.chain[link].least
    last = min(offer.last, deadline(problem, node, level))
    if last < offer.first:
        return 0
    count_at_hand(problem, draft, node, level, False)
    supply, moves = draft.supply[offer.release], draft.moves[0]
    draw = uniform(draft.chance) if link else 1.0
    if draw < moves.fill_up + moves.fill_ahead:
        generous = min(problem.stations[node].promised - 1, level + supply.at_hand)
        if draw < moves.fill_ahead:
            generous = min(generous, need(problem, node, scratch.offers[scratch.chain[link - 1].offer].last))
        least = max(least, generous)
    most = min(offer.space, room(problem, node, last) - level, supply.slack)
    return min(units_down(problem, max(0, most)), units_up(problem, max(0, least - level)))


@routine
def _add_stop(problem: Problem, draft: Draft, node: int, offer: Record, level: int, copies: int) -> int:
    """Take up an offer for a station at this level, and return the stop's position."""
    routes, station, position = draft.routes, problem.stations[node], offer.position
    touch(draft, offer.van)
    if offer.trip == NEW_TRIP:
        open_trip(problem, routes, offer.van, position, offer.release)
        position += 1
    make_space(routes, offer.van, position, 1)
    opens = max(station.opens, first_room(problem, node, level + copies))
    closes = min(station.closes, deadline(problem, node, level))
    set_visit(routes.visits[offer.van, position], node, opens, closes, station.service, copies)
    note_call(draft.serves, node, offer.van, True)
    retime(problem, routes, offer.van)
    return int(position)

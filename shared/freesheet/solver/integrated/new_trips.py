"""Offers a station a trip of its own: in a pause of a nearby van, or with a new van."""

from typing import NamedTuple

from freesheet.model.morning import NEVER
from freesheet.solver.integrated.edits import idle_van
from freesheet.solver.integrated.offers import admit
from freesheet.solver.integrated.state import NEW_TRIP, Draft, Scratch
from freesheet.solver.jit import inlined, routine
from freesheet.solver.problem import DEPOT, Problem


class Pause(NamedTuple):
    """A van's time at the depot, before the depot visit at `position`."""

    van: int
    position: int
    begins: int
    ends: int
    price: float  # beyond that of the trip


@inlined
def new_trip_cost(problem: Problem, draft: Draft, node: int) -> float:
    return float(draft.terms[0].trip_price + problem.driving_to[node, DEPOT] + problem.driving[node, DEPOT])


@routine
def offer_new_trips(problem: Problem, draft: Draft, scratch: Scratch, node: int) -> bool:
    """Adds offers for each release that has copies left. Is there any?"""
    totals, tally, insertions = draft.routes.totals[0], draft.tally[0], draft.tally[0].offers
    if totals.trips >= tally.most_trips:
        return False
    idle = idle_van(draft) if totals.vans < tally.most_vans else -1
    whole_morning = Pause(idle, 0, -NEVER, problem.rules[0].depot_closes, draft.terms[0].van_price)
    for release in range(len(problem.releases)):
        if draft.supply[release].slack <= 0:
            continue
        rivals = tally.offers
        if idle >= 0:
            _offer_trip(problem, draft, scratch, node, release, whole_morning, rivals)
        for van in scratch.nearby[: tally.nearby]:
            row, length = draft.routes.visits[van], draft.routes.vans[van].length
            position = length - 1 if 1 < length < len(row) - 3 else -1
            while position >= 0 and row[position].latest > problem.releases[release].loads:
                _offer_trip(problem, draft, scratch, node, release, _pause(draft, van, position), rivals)
                position = row[position - 1].trip if position else -1
    return bool(tally.offers > insertions)


@inlined
def _pause(draft: Draft, van: int, position: int) -> Pause:
    row, begins = draft.routes.visits[van], -NEVER
    if position:
        begins = row[position - 1].earliest + row[position - 1].service + row[position - 1].leg
    return Pause(van, position, begins, min(row[position].latest, NEVER), 0.0)


@inlined
def _offer_trip(
    problem: Problem, draft: Draft, scratch: Scratch, node: int, release: int, pause: Pause, rivals: int
) -> None:
    """Unless the trip does not fit, or an offer from `rivals` on is as cheap and has as wide a window."""
    station, rules, count = problem.stations[node], problem.rules[0], draft.tally[0].offers
    departs = max(pause.begins, problem.releases[release].loads) + rules.loading
    first = max(departs + problem.driving_to[node, DEPOT], station.opens)
    last = min(pause.ends - problem.driving[node, DEPOT] - station.service, station.closes)
    if first > last or count == len(scratch.offers):
        return
    cost = new_trip_cost(problem, draft, node) + pause.price
    for rival in scratch.offers[rivals:count]:
        if rival.first <= first and rival.last >= last and rival.cost <= cost:
            return
    offer = scratch.offers[count]
    offer.van, offer.position, offer.trip, offer.release = pause.van, pause.position, NEW_TRIP, release
    offer.cost, offer.first, offer.last, offer.space = cost, first, last, rules.van_capacity
    admit(problem, draft, scratch, node)

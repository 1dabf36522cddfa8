"""The mutable state of the search: a draft that each iteration edits, the plan it came from, and the best."""

from typing import NamedTuple

import numpy as np

from freesheet.model.morning import Morning
from freesheet.solver.integrated.guide import Guide, guide_of
from freesheet.solver.integrated.tuning import MOVES, ONE_STOP_MOVES
from freesheet.solver.jit import Array, record
from freesheet.solver.problem import Problem, problem_of
from freesheet.solver.routes import Routes, empty_routes

_MOST_VISITS = 1500  # of one van
_MOST_VANS = 10_000
_MOST_OFFERS = 600
_MOST_LABELS = 4000

STANDING = record(  # of a station
    missed=np.int64,  # in the draft
    missed_before=np.int64,  # in the current plan
    best_missed=np.int64,
    excused=np.int64,  # a station that misses more than this is *short*
    slot=np.int64,  # its place in the list of short stations, counted from 1; 0 if it is not in it
    weight=np.float64,  # rises while it stays short
    picked=np.bool_,
    reserving=np.bool_,  # its least copies are held back for it until its turn
    late=np.bool_,  # its first readers find no copies
    late_before=np.bool_,
    best_late=np.bool_,
    urgency=np.float64,  # orders the picked stations
)
MARK = record(touched=np.bool_, unsaved=np.bool_, seen=np.int64)  # of a van
OFFER = record(  # a place where a station could get a stop
    van=np.int64,
    position=np.int64,  # the stop, or its new trip, goes before this visit
    trip=np.int64,  # the position of the trip's depot visit, or NEW_TRIP
    release=np.int64,
    cost=np.float64,
    first=np.int64,  # when unloading could start
    last=np.int64,
    space=np.int64,  # left in the van
    need=np.int64,  # the station's need at `first`
    room=np.int64,  # and its room at `last`
)
LABEL = record(  # a chain of offers, by its last one
    cost=np.float64,
    level=np.int64,
    delivered=np.int64,
    offer=np.int64,
    parent=np.int64,
)
LINK = record(offer=np.int64, lost_to=np.int64, least=np.int64)  # one stop of the chosen chain
SUPPLY = record(slack=np.int64, unwanted=np.int64, reserved=np.int64, at_hand=np.int64)  # of a release
TALLY = record(
    missed=np.int64,  # in the draft
    missed_before=np.int64,
    undistributed=np.int64,  # in the current plan
    best_missed=np.int64,
    best_shortfall=np.int64,
    best_cost=np.float64,
    rows=np.int64,  # all vans from this one on are idle, in the best plan too
    scans=np.int64,
    most_vans=np.int64,  # in this iteration
    most_trips=np.int64,
    # How much of each list is in use:
    touched=np.int64,
    picked=np.int64,
    short=np.int64,
    nearby=np.int64,
    offers=np.int64,
)
TERMS = record(  # what the search is asked for; prices are in seconds of driving
    van_price=np.float64,
    trip_price=np.float64,
    copy_price=np.float64,
    station_price=np.float64,  # for being short at all
    temperature=np.float64,
    most_vans=np.int64,
    most_trips=np.int64,
    late_price=np.float64,
    blink=np.float64,
    nearby_vans=np.int64,
    vehicle_cost=np.float64,  # the user's own weights, which rank the best plan
    trip_cost=np.float64,
    second_cost=np.float64,
)

NEW_TRIP = -1


class Draft(NamedTuple):
    routes: Routes
    serves: Array  # [node]: a bit for each van that calls there
    standing: Array
    marks: Array
    touched: Array  # vans edited in this iteration
    picked: Array  # stations to plan anew in this iteration
    short: Array
    supply: Array
    guide: Guide
    tally: Array  # one record
    terms: Array  # one record
    moves: Array  # one record
    chance: Array


class Scratch(NamedTuple):
    """Holds nothing from one station to the next."""

    nearby: Array
    offers: Array
    labels: Array
    chain: Array


class State(NamedTuple):
    draft: Draft
    current: Routes
    best: Routes
    scratch: Scratch


def empty_state(morning: Morning, chance: Array) -> State:
    problem = problem_of(morning)
    stops = _most_stops(problem)
    vans = min(stops, morning.most_vans or stops, _MOST_VANS)
    nodes, longest = len(problem.stations), min(2 * stops + 3, _MOST_VISITS)
    draft = Draft(
        routes=empty_routes(problem, vans, longest),
        serves=np.zeros((nodes, vans // 64 + 1), np.uint64),
        standing=np.zeros(nodes, STANDING),
        marks=np.zeros(vans, MARK),
        touched=np.zeros(vans, np.int64),
        picked=np.zeros(nodes, np.int64),
        short=np.zeros(nodes, np.int64),
        supply=np.zeros(len(problem.releases), SUPPLY),
        guide=guide_of(morning),
        tally=np.zeros(1, TALLY),
        terms=np.zeros(1, TERMS),
        moves=(ONE_STOP_MOVES if _one_stop_each(problem) else MOVES).as_record(),
        chance=chance,
    )
    scratch = Scratch(
        nearby=np.zeros(vans, np.int64),
        offers=np.zeros(_MOST_OFFERS, OFFER),
        labels=np.zeros(_MOST_LABELS, LABEL),
        chain=np.zeros(_MOST_LABELS, LINK),
    )
    return State(draft, empty_routes(problem, vans, longest), empty_routes(problem, vans, longest), scratch)


def _most_stops(problem: Problem) -> int:
    """A generous count of the stops that a sensible plan makes."""
    stations = problem.stations[1:]
    at_once = np.clip(stations["capacity"], problem.rules["unit"], problem.rules["van_capacity"])
    return int((2 * (stations["top"] // at_once + 1)).sum()) + 8


def _one_stop_each(problem: Problem) -> bool:
    stations = problem.stations[1:]
    return len(problem.releases) == 1 and bool((stations["promised"] <= stations["capacity"]).mean() > 0.9)

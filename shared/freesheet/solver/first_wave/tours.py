"""Open tours that may run late. Lateness is measured as time warp: a late van pays to be put back on time."""

from typing import NamedTuple

import numpy as np

from freesheet.solver.jit import Array, Record, inlined, record, routine

CALL = record(  # one place of a tour: the depot, a station, or the open end
    place=np.int32,
    leg=np.int32,  # to the next
    done=np.int32,  # the earliest end of the unloading
    latest=np.int32,  # the latest start that adds no warp further on
    warp_through=np.int32,  # up to and including this call
    warp_onward=np.int32,  # from this call on
)
TOUR = record(
    length=np.int64,
    load=np.int64,
    warp=np.int64,
    excess=np.int64,
    driving=np.int64,
    price=np.float64,
    touched=np.bool_,
)
PLACE = record(opens=np.int32, closes=np.int32, service=np.int32, load=np.int32)
SEAT = record(tour=np.int32, position=np.int32, blame=np.float64)
GAUGE = record(
    tours=np.int64,
    capacity=np.int64,
    change=np.float64,  # of the priced cost, in this iteration
    excess=np.int64,  # warp and overload, in seconds
    touched=np.int64,
    removed=np.int64,
    scans=np.int64,
    temperature=np.float64,
)

START = 0

_LEAST_PRICE = 2.0  # of a second of excess, in seconds of driving; the blame of a tour's stations adds to it


class Wave(NamedTuple):
    """Place 0 is the depot, the last place is the open end, and the stations lie between."""

    driving: Array
    driving_to: Array
    places: Array
    neighbours: Array


class Tours(NamedTuple):
    calls: Array  # [tour, position]
    tours: Array
    seats: Array  # [place]: where it is called at
    gauge: Array  # one record
    kept_calls: Array  # the touched tours as they were before this iteration
    kept_tours: Array
    touched: Array
    removed: Array
    seen: Array  # [tour]: the last scan that looked at it
    chance: Array


@inlined
def touch(tours: Tours, tour: int) -> None:
    if not tours.tours[tour].touched:
        tours.kept_tours[tour] = tours.tours[tour]
        for position in range(tours.tours[tour].length):
            tours.kept_calls[tour, position] = tours.calls[tour, position]
        tours.tours[tour].touched = True
        tours.touched[tours.gauge[0].touched] = tour
        tours.gauge[0].touched += 1


@inlined
def settle(tours: Tours, undo: bool) -> None:
    gauge = tours.gauge[0]
    for tour in tours.touched[: gauge.touched]:
        if undo:
            gauge.excess += tours.kept_tours[tour].excess - tours.tours[tour].excess
            tours.tours[tour] = tours.kept_tours[tour]
            for position in range(tours.tours[tour].length):
                tours.calls[tour, position] = tours.kept_calls[tour, position]
                seat = tours.seats[tours.calls[tour, position].place]
                seat.tour, seat.position = tour, position
        tours.tours[tour].touched = False
    gauge.touched = gauge.removed = gauge.change = 0


@inlined
def overload(gauge: Record, load: int) -> int:
    """In seconds, so that it adds to the warp: a whole vanload weighs as much as an hour."""
    return int((load - gauge.capacity) * 3600 / gauge.capacity) + 1 if load > gauge.capacity else 0


@inlined
def retime(wave: Wave, tours: Tours, tour: int) -> None:
    row, state, gauge = tours.calls[tour], tours.tours[tour], tours.gauge[0]
    moment, warp, load, driving = wave.places[START].opens, 0, 0, 0
    price = _LEAST_PRICE
    for position in range(state.length - 1):
        call = row[position]
        place, seat = wave.places[call.place], tours.seats[call.place]
        moment = max(moment, place.opens)
        warp += max(0, moment - place.closes)
        call.done, call.warp_through = min(moment, place.closes) + place.service, warp
        call.leg = wave.driving[call.place, row[position + 1].place]
        seat.tour, seat.position, price = tour, position, price + seat.blame
        moment, load, driving = call.done + call.leg, load + place.load, driving + call.leg
    excess = warp + overload(gauge, load)
    gauge.excess += excess - state.excess
    gauge.change += driving - state.driving + price * excess - state.price * state.excess
    state.price = price
    state.warp, state.excess, state.load, state.driving = warp, excess, load, driving
    end = row[state.length - 1]
    moment, warp = wave.places[end.place].closes, 0
    end.latest, end.warp_onward = moment, 0
    for position in range(state.length - 2, 0, -1):
        call = row[position]
        place = wave.places[call.place]
        moment = min(moment - call.leg - place.service, place.closes)
        warp += max(0, place.opens - moment)
        moment = max(moment, place.opens)
        call.latest, call.warp_onward = moment, warp


@inlined
def insert(wave: Wave, tours: Tours, tour: int, position: int, place: int) -> None:
    touch(tours, tour)
    row = tours.calls[tour]
    for later in range(tours.tours[tour].length, position, -1):
        row[later].place = row[later - 1].place
    row[position].place = place
    tours.tours[tour].length += 1
    retime(wave, tours, tour)


@routine
def remove(wave: Wave, tours: Tours, tour: int, start: int, count: int) -> None:
    touch(tours, tour)
    row, gauge = tours.calls[tour], tours.gauge[0]
    for position in range(start, start + count):
        tours.removed[gauge.removed] = row[position].place
        tours.seats[row[position].place].tour = -1
        gauge.removed += 1
    tours.tours[tour].length -= count
    for position in range(start, tours.tours[tour].length):
        row[position].place = row[position + count].place
    retime(wave, tours, tour)

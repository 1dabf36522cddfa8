"""An invented transit network. Places are complex numbers: kilometres east and north of the centre."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from random import Random

import numpy as np

_RADIUS_KM = 8.5  # of a city of 200 stations
_WIDEST_KM = 11.5  # larger cities grow denser instead, so that vans reach every station in time
_INTERCHANGE_KM = 0.25


@dataclass
class TransitStation:
    id: str
    place: complex
    pull: float  # how many passengers it draws, compared with the others


def radius_km(stations: int) -> float:
    return float(min(_RADIUS_KM * (stations / 200) ** 0.25, _WIDEST_KM))


def lay_out(stations: int, random: Random) -> list[TransitStation]:
    """Lines are built until there are enough stations. Where one meets another, they share a station."""
    radius = radius_km(stations)
    interchange = min(_INTERCHANGE_KM, radius / math.sqrt(stations))
    network: list[TransitStation] = []
    places = np.full(stations, np.inf, np.complex128)
    candidates = (
        (f"{line}-{number:02}", pull, place)
        for line, pull, route in _lines(stations, radius, random)
        for number, place in enumerate(route, 1)
    )
    while len(network) < stations:
        station_id, pull, place = next(candidates)
        pull *= random.lognormvariate(0, 0.5) * math.exp(-abs(place) / radius)
        nearest = int(np.abs(places - place).argmin())
        if abs(places[nearest] - place) < interchange:
            network[nearest].pull += pull
        else:
            places[len(network)] = place
            network.append(TransitStation(station_id, place, pull))
    return network


def _lines(stations: int, radius: float, random: Random) -> Iterator[tuple[str, float, list[complex]]]:
    """Underground lines across the centre, then a ring, then trams that run outwards or across town."""
    undergrounds = round(math.sqrt(stations) / 3.5) or 1
    turn = random.uniform(0, math.pi)
    for number in range(undergrounds):
        heading = turn + math.pi * (number + random.uniform(-0.2, 0.2)) / undergrounds
        through = cmath.rect(random.uniform(0, 0.12) * radius, random.uniform(0, math.tau))
        yield f"U{number + 1}", 4, _both_ways(through, heading, radius, 0.85, random)
    ring = math.ceil(math.tau * radius / 3 / 0.7)
    yield "R", 2, [cmath.rect(radius / 3, turn + math.tau * station / ring) for station in range(ring)]
    for number in count(1):
        bearing = turn + number * math.pi * (3 - math.sqrt(5))  # the golden angle spreads them evenly
        through = cmath.rect(random.uniform(0.15, 0.7) * radius, bearing)
        if number % 3:
            route = [through, *_track(through, bearing + random.uniform(-0.5, 0.5), radius, 0.55, random)]
        else:
            route = _both_ways(through, bearing + math.pi / 2, 0.8 * radius, 0.6, random)
        yield f"T{number}", 1, route


def _both_ways(through: complex, heading: float, radius: float, km: float, random: Random) -> list[complex]:
    behind = list(_track(through, heading + math.pi, radius, km, random))
    return [*reversed(behind), through, *_track(through, heading, radius, km, random)]


def _track(place: complex, heading: float, radius: float, km: float, random: Random) -> Iterator[complex]:
    """Stations about `km` apart on a gently winding track, until it leaves the city."""
    edge = radius * random.uniform(0.8, 1)
    while abs(place := place + cmath.rect(km * random.uniform(0.75, 1.25), heading)) < edge:
        heading += random.gauss(0, 0.13)
        yield place

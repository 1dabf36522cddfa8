"""Fetches the paths of a plan's legs, so that its map follows the roads. A plan is whole without them."""

import logging
import math
import time
from collections import deque
from contextlib import suppress
from itertools import pairwise
from threading import Event, Thread

import httpx

from freesheet.model.paths import LegPath
from freesheet.model.plan import Plan
from freesheet.travel.errors import TravelError
from freesheet.travel.osrm.client import OsrmClient
from freesheet.travel.osrm.settings import osrm_settings
from freesheet.travel.osrm.tiles import Points, pack, unpack

_CONNECTIONS = 4

_Leg = tuple[str | None, str | None]  # station ids; None for the depot

log = logging.getLogger(__name__)


def leg_paths(plan: Plan, seconds: float) -> list[LegPath]:
    """The paths that OSRM gives within this time. A failure is logged, not raised."""
    deadline, legs = time.monotonic() + seconds, _legs_of(plan)
    # Longest first: if time runs out, the legs that stay straight lines are the least conspicuous.
    waiting = deque(sorted(legs, key=lambda leg: -math.dist(*map(unpack, legs[leg]))))
    found: dict[_Leg, str | None] = {}

    def fetch() -> None:
        try:
            with httpx.HTTPTransport() as transport, suppress(IndexError):  # raised when none is waiting
                client = OsrmClient(osrm_settings(), transport, Event())
                while (left := deadline - time.monotonic()) > 0:
                    leg = waiting.popleft()
                    found[leg] = client.path(legs[leg], left)
        except TravelError as error:
            log.info("Some legs of the map stay straight lines: %s", error)

    # Daemon threads: a server that answers byte by byte, or a slow name lookup, outlasts any timeout.
    threads = [Thread(target=fetch, name="osrm-paths", daemon=True) for _ in range(_CONNECTIONS)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(max(deadline - time.monotonic(), 0))
    return [
        LegPath(origin=leg[0], destination=leg[1], polyline=polyline)
        for leg in legs
        if (polyline := found.get(leg))
    ]


def _legs_of(plan: Plan) -> dict[_Leg, Points]:
    """Each leg between two different spots, once, with its two ends."""
    spots: dict[str | None, tuple[float | None, float | None]] = {s.id: (s.lon, s.lat) for s in plan.stations}
    spots[None] = plan.setting.depot.lon, plan.setting.depot.lat
    return {
        (origin, destination): pack([spots[origin], spots[destination]])
        for vehicle in plan.vehicles
        for trip in vehicle.trips
        for origin, destination in pairwise([None, *(stop.station for stop in trip.stops), None])
        if spots[origin] != spots[destination]
    }

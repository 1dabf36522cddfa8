"""Gathers an instance's road times, from the cache and then from the server."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from threading import Event, Thread

import httpx
import numpy as np
from numpy.typing import NDArray

from freesheet.model.instance import Instance
from freesheet.model.matrix import NO_ROAD
from freesheet.model.morning import Morning
from freesheet.model.verdict import Notice
from freesheet.travel.errors import TravelError
from freesheet.travel.osrm.cache import TileCache
from freesheet.travel.osrm.client import RefusalError, TableClient
from freesheet.travel.osrm.settings import OsrmSettings, osrm_settings
from freesheet.travel.osrm.tiles import Mosaic, Points, Tile, pack

_PULSE_SECONDS = 1
_FAR_METRES = 250


def road_morning(instance: Instance, on_progress: Callable[[float], None]) -> Morning:
    coordinates = [(place.lon, place.lat) for place in (instance.depot, *instance.stations)]
    points, nodes = np.unique(pack(coordinates), return_inverse=True)
    mosaic = Mosaic(points)
    survey = _Survey(osrm_settings(), mosaic, depot=points[nodes[:1]])
    _with_pulse(survey, lambda: on_progress(mosaic.share_known))
    np.fill_diagonal(mosaic.seconds, 0)
    notices = list(_off_road(instance, mosaic.snapped[nodes]))
    return Morning(instance, mosaic.seconds[np.ix_(nodes, nodes)], notices)


def _with_pulse(survey: "_Survey", pulse: Callable[[], None]) -> None:
    """The survey has a thread of its own, so that the caller hears of it however long a request takes.

    An executor would not do: it holds up the end of the process until the request has come back.
    """
    outcome: Future[None] = Future()

    def work() -> None:
        try:
            survey.run()
            outcome.set_result(None)
        except Exception as error:
            outcome.set_exception(error)

    Thread(target=work, name="osrm", daemon=True).start()
    try:
        while not wait([outcome], _PULSE_SECONDS).done:
            pulse()
    finally:
        survey.abandoned.set()
    outcome.result()
    pulse()


class _Survey:
    def __init__(self, settings: OsrmSettings, mosaic: Mosaic, depot: Points) -> None:
        self.abandoned = Event()
        self._settings = settings
        self._mosaic = mosaic
        self._depot = depot
        self._cache = TileCache(settings.address)
        self._most_locations = settings.table_size

    def run(self) -> None:
        for tile in self._cache.tiles_of(self._mosaic.points):
            self._mosaic.add(tile)
        if self._mosaic.share_known == 1:
            return
        with httpx.HTTPTransport() as transport:
            client = TableClient(self._settings, transport, self.abandoned)
            while self._mosaic.share_known < 1 and not self.abandoned.is_set():
                self._fill_gaps(client)

    def _fill_gaps(self, client: TableClient) -> None:
        """Until all are filled, or a refusal calls for other tiles."""
        for sources, destinations in self._mosaic.gaps(self._most_locations):
            if self.abandoned.is_set():
                return
            try:
                self._keep(client.tile(sources, destinations))
            except RefusalError as refusal:
                self._adapt(client, refusal, np.union1d(sources, destinations))
                return

    def _adapt(self, client: TableClient, refusal: RefusalError, points: Points) -> None:
        if refusal.code == "TooBig" and len(points) > 2:
            self._most_locations = max(len(points) // 2, 2)
            return
        if refusal.code != "NoSegment":
            raise refusal
        if len(self._without_road(client, self._depot)):
            raise TravelError("OSRM finds no road near the depot (NoSegment); check its lat and lon")
        if not len(lost := self._without_road(client, points)):
            raise refusal
        # A station without a road costs its own copies, not the whole morning.
        everywhere = self._mosaic.points
        seconds = np.full((len(lost), len(everywhere)), NO_ROAD, np.int32)
        self._keep(Tile(lost, everywhere, seconds, np.full(len(lost), math.inf)))
        self._keep(Tile(everywhere, lost, seconds.T, np.zeros(len(everywhere))))

    def _without_road(self, client: TableClient, points: Points) -> Points:
        """Found by halving, since only the wording of OSRM's message tells which point it was."""
        try:
            if not self.abandoned.is_set():
                client.tile(points[:1], points)
        except RefusalError as refusal:
            if refusal.code != "NoSegment":
                raise
            if len(points) == 1:
                return points
            return np.concatenate([self._without_road(client, half) for half in np.array_split(points, 2)])
        return points[:0]

    def _keep(self, tile: Tile) -> None:
        self._cache.keep(tile)
        self._mosaic.add(tile)


def _off_road(instance: Instance, metres: NDArray[np.float64]) -> Iterator[Notice]:
    for node in np.flatnonzero(metres > _FAR_METRES):
        station = instance.stations[node - 1] if node else None
        place = f"Station {station.id}" if station else "The depot"
        if station and station.name:
            place += f" ({station.name})"
        if math.isinf(metres[node]):
            code, cause = "no_road_nearby", "has no road near it in OSRM's map, so no van can reach it"
        else:
            off = f"lies {metres[node]:,.0f} m from the nearest road in OSRM's map"
            code, cause = "snapped_far", f"{off}, and its driving times end at that road"
        message = f"{place} {cause}. Check its coordinates."
        yield Notice(code=code, message=message, station=station.id if station else None)

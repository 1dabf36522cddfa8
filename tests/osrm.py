"""A local server that answers OSRM's table service as its documentation describes."""

import json
import math
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs, urlsplit


class Asked(NamedTuple):
    target: str
    headers: dict
    sources: list
    destinations: list


def road_seconds(origin, destination):
    """Between (lon, lat) pairs. North is uphill and east is slower than north, so a mix-up shows."""
    east, north = destination[0] - origin[0], destination[1] - origin[1]
    return round(9000 * abs(east) + 5000 * abs(north) + 2000 * max(north, 0), 1)


class Osrm:
    """`with Osrm(delay=2) as osrm:` listens at `osrm.url`. Its attributes may be changed as it runs."""

    def __init__(self, delay=0.0, most_locations=100):
        self.delay = delay
        self.most_locations = most_locations
        self.islands = set()  # points without a route to any other
        self.roadless = set()  # points that cannot be snapped
        self.snapped = {}  # metres by which a point is moved north
        self.tells_distance = True
        self.script = []  # answers to give first: (status, body[, headers]), "drop", or None for the true one
        self.asked = []
        self._closing = threading.Event()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.osrm = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._closing.set()
        self._server.shutdown()
        self._server.server_close()

    def answer(self, target, headers):
        url = urlsplit(target)
        if not (match := re.search(r"/table/v1/\w+/([-\d.,;]+)$", url.path)):
            return 400, {"code": "InvalidUrl", "message": f"URL string malformed: {target}"}
        points = [tuple(map(float, pair.split(","))) for pair in match[1].split(";")]
        options = parse_qs(url.query)
        sources, destinations = (
            [points[int(index)] for index in options[side][0].split(";")] if side in options else points
            for side in ("sources", "destinations")
        )
        self.asked.append(Asked(target, headers, sources, destinations))
        self._closing.wait(self.delay)
        scripted = self.script.pop(0) if self.script else None
        return scripted or self._refusal(points) or (200, self._table(sources, destinations))

    def _refusal(self, points):
        if len(points) < 2 or any(abs(lon) > 180 or abs(lat) > 90 for lon, lat in points):
            return 400, {"code": "InvalidOptions", "message": "bad coordinates"}
        if len(points) > self.most_locations:
            return 400, {"code": "TooBig"}
        return (400, {"code": "NoSegment"}) if self.roadless & set(points) else None

    def _table(self, sources, destinations):
        def seconds(origin, destination):
            cut_off = origin != destination and self.islands & {origin, destination}
            return None if cut_off else road_seconds(origin, destination)

        return {
            "code": "Ok",
            "durations": [[seconds(origin, each) for each in destinations] for origin in sources],
            "sources": [self._waypoint(point) for point in sources],
            "destinations": [self._waypoint(point) for point in destinations],
        }

    def _waypoint(self, point):
        metres = self.snapped.get(point, 4)
        waypoint = {"name": "", "location": [point[0], point[1] + math.degrees(metres / 6_371_009)]}
        return waypoint | ({"distance": metres} if self.tells_distance else {})


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        answer = self.server.osrm.answer(self.path, dict(self.headers))
        if answer == "drop":
            return
        status, body, headers = (*answer, {})[:3]
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        for name, value in {"Content-Length": len(content), **headers}.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *arguments):
        pass

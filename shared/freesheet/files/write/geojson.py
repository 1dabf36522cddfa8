"""The depot, the stations and the trips as GeoJSON. Trips follow the roads where the plan has their paths."""

import json
from itertools import pairwise
from typing import Any

import polyline

from freesheet.files.write.itinerary import NumberedTrip, trips_of
from freesheet.model.instance import Depot
from freesheet.model.plan import Plan, PlannedStation

_Paths = dict[tuple[str | None, str | None], str]  # by a leg's two station ids; None is the depot


def render(plan: Plan) -> bytes:
    depot = plan.setting.depot
    paths = {(path.origin, path.destination): path.polyline for path in plan.paths}
    risks = (
        {each.id: each.model_dump(exclude={"id"}) for each in plan.outlook.stations} if plan.outlook else {}
    )
    features = [
        _feature(_point(depot), kind="depot", name=depot.name),
        *(_station(station, risks.get(station.id, {})) for station in plan.stations),
        *(_trip(plan, trip, paths) for trip in trips_of(plan)),
    ]
    collection = {"type": "FeatureCollection", "name": plan.name or "plan", "features": features}
    return json.dumps(collection, ensure_ascii=False).encode(errors="replace") + b"\n"


def _station(station: PlannedStation, outlook: dict[str, float]) -> dict[str, Any]:
    return _feature(
        _point(station),
        kind="station",
        **station.model_dump(exclude={"lat", "lon", "wanted"}),
        **{f"outlook_{name}": value for name, value in outlook.items()},
    )


def _trip(plan: Plan, trip: NumberedTrip, paths: _Paths) -> dict[str, Any]:
    depot = plan.setting.depot
    home = [depot] if trip.planned.returns else []  # a van that broke down does not get there
    return _feature(
        _line([depot, *(stop.station for stop in trip.stops), *home], paths),
        kind="trip",
        van=trip.van.id,
        van_type=trip.van.type,
        trip=trip.number,
        **trip.planned.model_dump(include={"departs", "returns", "copies", "driving_minutes"}),
        driving_times=plan.setting.travel,
        stations=[stop.station.id for stop in trip.stops],
        stops_done=sum(stop.done for stop in trip.stops),
    )


def _line(places: list[Depot | PlannedStation], paths: _Paths) -> dict[str, Any] | None:
    if len(places) < 2 or not all(map(_position, places)):
        return None
    positions: list[Any] = [_position(places[0])]
    for origin, destination in pairwise(places):
        path = paths.get((getattr(origin, "id", None), getattr(destination, "id", None)), "")
        positions += [*polyline.decode(path, geojson=True), _position(destination)]
    return {"type": "LineString", "coordinates": positions}


def _feature(geometry: dict[str, Any] | None, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(place: Depot | PlannedStation) -> dict[str, Any] | None:
    position = _position(place)
    return {"type": "Point", "coordinates": position} if position else None


def _position(place: Depot | PlannedStation) -> list[float] | None:
    return None if place.lon is None or place.lat is None else [place.lon, place.lat]

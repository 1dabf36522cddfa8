"""The depot, the stations and the trips as GeoJSON. A trip is drawn straight from stop to stop."""

import json
from typing import Any

from freesheet.files.write.itinerary import NumberedTrip, trips_of
from freesheet.model.instance import Depot
from freesheet.model.plan import Plan, PlannedStation


def render(plan: Plan) -> bytes:
    depot = plan.setting.depot
    features = [
        _feature(_point(depot), kind="depot", name=depot.name),
        *(
            _feature(_point(station), kind="station", **station.model_dump(exclude={"lat", "lon", "wanted"}))
            for station in plan.stations
        ),
        *(_trip(plan, trip) for trip in trips_of(plan)),
    ]
    collection = {"type": "FeatureCollection", "name": plan.name or "plan", "features": features}
    return json.dumps(collection, ensure_ascii=False).encode(errors="replace") + b"\n"


def _trip(plan: Plan, trip: NumberedTrip) -> dict[str, Any]:
    depot = _position(plan.setting.depot)
    positions = [depot, *(_position(stop.station) for stop in trip.stops), depot]
    return _feature(
        {"type": "LineString", "coordinates": positions} if all(positions) else None,
        kind="trip",
        van=trip.van.id,
        trip=trip.number,
        **trip.planned.model_dump(include={"departs", "returns", "copies", "driving_minutes"}),
        driving_times=plan.setting.travel,
        stations=[stop.station.id for stop in trip.stops],
    )


def _feature(geometry: dict[str, Any] | None, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(place: Depot | PlannedStation) -> dict[str, Any] | None:
    position = _position(place)
    return {"type": "Point", "coordinates": position} if position else None


def _position(place: Depot | PlannedStation) -> list[float] | None:
    return None if place.lon is None or place.lat is None else [place.lon, place.lat]

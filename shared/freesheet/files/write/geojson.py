"""The depot, the stations and the trips as GeoJSON. A trip is drawn straight from stop to stop."""

import json
from typing import Any

from freesheet.files.write.runs import Run, runs_of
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
        *(_trip(plan, run) for run in runs_of(plan)),
    ]
    collection = {"type": "FeatureCollection", "name": plan.name or "plan", "features": features}
    return json.dumps(collection, ensure_ascii=False).encode(errors="replace") + b"\n"


def _trip(plan: Plan, run: Run) -> dict[str, Any]:
    depot = _position(plan.setting.depot)
    positions = [depot, *(_position(call.station) for call in run.calls), depot]
    return _feature(
        {"type": "LineString", "coordinates": positions} if all(positions) else None,
        kind="trip",
        van=run.van,
        trip=run.number,
        **run.trip.model_dump(include={"departs", "returns", "copies", "driving_minutes"}),
        driving_times=plan.setting.travel,
        stations=[call.station.id for call in run.calls],
    )


def _feature(geometry: dict[str, Any] | None, **properties: Any) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _point(place: Depot | PlannedStation) -> dict[str, Any] | None:
    position = _position(place)
    return {"type": "Point", "coordinates": position} if position else None


def _position(place: Depot | PlannedStation) -> list[float] | None:
    return None if place.lon is None or place.lat is None else [place.lon, place.lat]

"""Times the outlook: `python -m benchmarks.outlook INSTANCE PLAN`. It exits with 1 if a target is missed.

The targets: 1,000 mornings of about 200 stations in under 1 s, and ten times the stations in at most 15 times
as long. The larger city is ten copies of the given one, on top of each other, each with its own vans.
"""

import json
import sys
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from freesheet.check import simulate
from freesheet.model.instance import Instance
from freesheet.model.matrix import Matrix
from freesheet.model.schedule import Schedule
from freesheet.travel import morning_of

_COPIES = 10


def seconds(raw: dict[str, Any], plan: dict[str, Any]) -> float:
    """The median of five runs, in CPU time."""
    morning, schedule, runs = morning_of(Instance.model_validate(raw)), Schedule.model_validate(plan), []
    for _ in range(5):
        began = time.process_time()
        simulate(morning, schedule, 1000)
        runs.append(time.process_time() - began)
    return median(runs)


def multiplied(raw: dict[str, Any], plan: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    def renamed(trip: dict[str, Any], copy: int) -> dict[str, Any]:
        return trip | {"stops": [stop | {"station": f"{copy}-{stop['station']}"} for stop in trip["stops"]]}

    nodes = [0, *list(range(1, len(raw["stations"]) + 1)) * _COPIES]
    matrix = Matrix(Matrix.from_rows(raw["travel"]["seconds"]).seconds[np.ix_(nodes, nodes)])
    city = raw | {
        "stations": [
            each | {"id": f"{copy}-{each['id']}"} for copy in range(_COPIES) for each in raw["stations"]
        ],
        "production": [each | {"copies": each["copies"] * _COPIES} for each in raw["production"]],
        "travel": raw["travel"] | {"seconds": matrix},
    }
    vans = [
        {"trips": [renamed(trip, copy) for trip in van["trips"]]}
        for copy in range(_COPIES)
        for van in plan["vehicles"]
    ]
    return city, {"vehicles": vans}


def main(instance_file: str, plan_file: str) -> int:
    raw, plan = (json.loads(Path(name).read_bytes()) for name in (instance_file, plan_file))
    stations = len(raw["stations"])
    usual, large = seconds(raw, plan), seconds(*multiplied(raw, plan))
    print(f"1,000 mornings of {stations:,} stations: {usual:.3f} s")
    print(
        f"1,000 mornings of {stations * _COPIES:,} stations: {large:.3f} s, {large / usual:.1f} times as long"
    )
    print(f"Nothing uncertain, {stations:,} stations: {seconds(raw | {'uncertainty': {}}, plan):.3f} s")
    return int(usual >= 1 or large > 15 * usual)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

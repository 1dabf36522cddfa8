"""Re-plans the benchmark mornings: `python -m benchmarks.replan ../shared`. Exits with 1 on a missed target.

Each row is the median of three seeds at 10 seconds, from `mornings/today.plan.json`, judged by the referee.
"""

import importlib
import json
import sys
from pathlib import Path
from statistics import median
from typing import Any

import freesheet
from freesheet.check import instance_under_way
from freesheet.model.replan import Mishaps
from freesheet.model.schedule import Schedule
from freesheet.travel import morning_of

_SEEDS = (1, 2, 3)
_MOST_MISSED = {"late-press": 5000, "breakdown": 1000}
_QUIET_TIMES = ("04:10", "05:00", "06:00", "07:30")


def measure(name: str, raw: dict[str, Any], earlier: Schedule, seconds: float) -> tuple[float, float]:
    """Print a row of the table, and return the readers missed and the cost."""
    referee, instance, rows = importlib.import_module("referee"), freesheet.Instance.model_validate(raw), []
    for seed in _SEEDS:
        plan = freesheet.solve(instance, freesheet.Options(time_limit=seconds, seed=seed, start_from=earlier))
        verdict = referee.judge(raw, plan.model_dump(mode="json"))
        assert verdict["valid"] and plan.replan, verdict["faults"]
        told = sum(driver.changed for driver in plan.replan.drivers)
        rows.append(
            (
                plan.replan.carrying_on.missed,
                verdict["missed"],
                verdict["undistributed"],
                verdict["cost"],
                told,
            )
        )
    medians = [median(column) for column in zip(*rows, strict=True)]
    print(f"| {name} | {' | '.join(f'{each:,.0f}' for each in medians)} |", flush=True)
    return medians[1], medians[3]


def main(folder: str, seconds: str = "10") -> int:
    def read(name: str) -> Any:
        return json.loads(Path(folder, f"{name}.json").read_bytes())

    sys.path.insert(0, folder)
    earlier = Schedule.model_validate(read("mornings/today.plan"))
    instance = freesheet.Instance.model_validate(read("instances/vienna-212-steady"))
    old_cost, met = freesheet.judge(instance, earlier).cost, []
    print("| Morning | Missed if nothing is done | Missed | Undistributed | Cost | Drivers to tell |")
    print("| --- " * 6 + "|")
    for name, most in _MOST_MISSED.items():
        met.append(measure(name, read(f"mornings/{name}"), earlier, float(seconds))[0] <= most)
    for at in _QUIET_TIMES:
        raw = instance_under_way(morning_of(instance), earlier, Mishaps(at=at)).model_dump(
            mode="json", exclude_none=True
        )
        missed, cost = measure(f"Nothing wrong at {at}", raw, earlier, float(seconds))
        met.append(missed == 0 and cost <= old_cost)
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

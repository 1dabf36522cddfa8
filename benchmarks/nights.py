"""Plans night after night, each from the one before with its rounds kept. Exits with 1 if the plans creep up.

python -m benchmarks.nights ../shared/instances/vienna-212-steady.json --time-limit 30
python -m benchmarks.nights --stations 60 --iterations 5000

Each night, every station's demand is the instance's own, moved by up to 5% either way.
"""

import argparse
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import freesheet
from freesheet import Instance, Options
from freesheet.example import generate
from freesheet.model.plan import Plan

_DEMAND_MOVES = 0.05
# The last third of the nights may exceed the first third by this much, which chance alone explains.
_COST_ALLOWANCE = 0.01  # as a share
_PAIRS_ALLOWANCE = 0.01  # as a share of all pairs of van and station


class Night(NamedTuple):
    vans: int
    trips: int
    cost: float  # with the charge for the new pairs
    pairs: int  # of van and station
    new_pairs: int
    shortfall: int

    @classmethod
    def of(cls, plan: Plan) -> "Night":
        pairs = {(van.id, stop.station) for van in plan.vehicles for trip in van.trips for stop in trip.stops}
        summary = plan.summary
        return cls(
            summary.vehicles,
            summary.trips,
            summary.cost,
            len(pairs),
            summary.new_stations or 0,
            summary.rank[0],
        )


def plan_nights(instance: Instance, count: int, options: Options) -> Iterator[Night]:
    """First the instance itself, planned from nothing; then so many nights that follow it."""
    chance, plan = random.Random(options.seed), freesheet.solve(instance, options)
    yield Night.of(plan)
    for _ in range(count):
        from_last_night = options.model_copy(update={"start_from": plan, "keep_rounds": True})
        plan = freesheet.solve(_with_demand_moved(instance, chance), from_last_night)
        yield Night.of(plan)


def _with_demand_moved(instance: Instance, chance: random.Random) -> Instance:
    stations = [
        each.model_copy(update={"demand": round(each.demand * (1 + _DEMAND_MOVES * chance.uniform(-1, 1)))})
        for each in instance.stations
    ]
    return instance.model_copy(update={"stations": stations})


def trends(nights: list[Night]) -> Iterator[tuple[str, float, float, bool]]:
    """For each figure: its mean over the first and the last third of the nights, and whether it creeps up."""
    third = len(nights) // 3
    allowances = {
        "cost": _COST_ALLOWANCE * mean(night.cost for night in nights),
        "new_pairs": max(1, _PAIRS_ALLOWANCE * mean(night.pairs for night in nights)),
        "shortfall": 0,
    }
    for figure, allowance in allowances.items():
        first, last = (
            mean(getattr(each, figure) for each in part) for part in (nights[:third], nights[-third:])
        )
        yield figure.replace("_", " "), first, last, last > first + allowance


def main() -> int:
    arguments = _arguments()
    instance = freesheet.read_instance(arguments.path) if arguments.path else generate(arguments.stations)
    limit = (
        {"iterations": arguments.iterations} if arguments.iterations else {"time_limit": arguments.time_limit}
    )
    print("| Night | Vans | Trips | Cost | Pairs of van and station | New pairs | Shortfall |")
    print("| --- " * 7 + "|")
    nights = []
    for number, night in enumerate(
        plan_nights(instance, arguments.nights, Options(seed=arguments.seed, **limit))
    ):
        print(f"| {number} | {' | '.join(f'{figure:,.0f}' for figure in night)} |", flush=True)
        nights.append(night)
    print("\nMeans of the first and the last third of the nights after night 0:")
    found = list(trends(nights[1:]))
    for figure, first, last, creeps in found:
        print(f"- {figure}: {first:,.1f}, then {last:,.1f}{'; it creeps up' if creeps else ''}")
    return int(any(creeps for *_, creeps in found))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("path", nargs="?", type=Path, help="an instance (default: a generated example)")
    add("--stations", type=int, default=212, metavar="N", help="the size of the generated example")
    add("--nights", type=int, default=20, metavar="N")
    add("--time-limit", type=float, default=30, metavar="SECONDS", help="for each night")
    add("--iterations", type=int, metavar="N", help="for each night, in place of the time limit")
    add("--seed", type=int, default=1)
    arguments = parser.parse_args()
    if arguments.nights < 3:
        parser.error("a trend needs at least 3 --nights")
    return arguments


if __name__ == "__main__":
    sys.exit(main())

"""Runs the cases with rounds, van types and docks on one core. Exits with 1 on a missed target.

python -m benchmarks.fleets ../shared/mornings --seeds 3
python -m benchmarks.fleets ../shared/mornings --only 'fleet-*' --time-limit 10

`tomorrow` starts from `today.plan.json`. The `fleet-*` cases are also solved by PyVRP, which needs the
`benchmarks` extra, and are compared with the published best in NAME.plan.json.
"""

import argparse
import os
import sys
from fnmatch import fnmatch
from pathlib import Path

import freesheet
from benchmarks.results import Result, median
from freesheet import Instance, Options
from freesheet.files.read import read_schedule
from freesheet.model.schedule import Schedule
from freesheet.model.verdict import Verdict
from freesheet.travel import morning_of

_MOST_COST = {"tomorrow": 24_300, "mixed": 22_500}
_MOST_NEW_PAIRS = 30
_MOST_GAP = 0.025  # above the published best


def measure(path: Path, seconds: float | None, seeds: int, with_peer: bool) -> bool:
    """Print a case's row of the table, and return whether it meets its target."""
    name, instance, best_path = path.stem, freesheet.read_instance(path), path.with_suffix(".plan.json")
    earlier = read_schedule(path.with_name("today.plan.json")) if name == "tomorrow" else None
    seconds = seconds or (30 if earlier else 60)
    best = freesheet.judge(instance, best_path) if best_path.exists() else None
    ours, peers = [], []
    for seed in range(1, seeds + 1):
        plan = freesheet.solve(instance, Options(time_limit=seconds, seed=seed, start_from=earlier))
        ours.append(_result(f"{name}, seed {seed}", instance, plan))
        if best and with_peer:
            from benchmarks.peer.fleets import route_fleet

            routes = route_fleet(morning_of(instance), seconds, seed)
            peers.append(_result(f"{name}, PyVRP, seed {seed}", instance, routes))
    cells = [
        f"`{name}`",
        f"{seconds:g} s",
        _cell(median(ours), best),
        _cell(median(peers), best) if peers else "",
    ]
    print(f"| {' | '.join(cells)} | {Result(best, []) if best else ''} |", flush=True)
    verdict, most_cost = median(ours).verdict, best.cost * (1 + _MOST_GAP) if best else _MOST_COST[name]
    assert verdict
    return verdict.complete and verdict.cost <= most_cost and (verdict.new_stations or 0) <= _MOST_NEW_PAIRS


def _result(label: str, instance: Instance, plan: Schedule | None) -> Result:
    result = Result(freesheet.judge(instance, plan) if plan else None, [])
    print(f"{label}: {_cell(result, None)}", file=sys.stderr)
    return result


def _cell(result: Result, best: Verdict | None) -> str:
    text, verdict = str(result), result.verdict
    if verdict and verdict.new_stations is not None:
        text += f", {verdict.new_stations} new pairs"
    if verdict and verdict.complete and best:
        text += f" ({verdict.cost / best.cost - 1:+.2%})"
    return text


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path)
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="names of the cases to run")
    add("--time-limit", type=float, metavar="SECONDS", help="default: 30 for tomorrow, else 60")
    add("--seeds", type=int, default=3, metavar="N", help="run seeds 1 to N and show the median")
    add("--no-peer", action="store_true", help="leave PyVRP out")
    arguments = parser.parse_args()
    names = [
        *_MOST_COST,
        *sorted(path.name.split(".")[0] for path in arguments.folder.glob("fleet-*.plan.json")),
    ]
    paths = [
        arguments.folder / f"{name}.json"
        for name in names
        if any(fnmatch(name, each) for each in arguments.only)
    ]
    paths = [path for path in paths if path.exists()]
    if not paths or arguments.seeds < 1:
        parser.error("no case matches" if not paths else "--seeds must be above 0")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"Vans / trips / driving minutes = cost; the median of {arguments.seeds} seeds.\n")
    print("| Case | Time | Freesheet | PyVRP | Published best |\n" + "| --- " * 5 + "|", flush=True)
    met = [measure(path, arguments.time_limit, arguments.seeds, not arguments.no_peer) for path in paths]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())

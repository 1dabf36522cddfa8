"""Runs `integrated`, `two-phase` and the peer side by side, one at a time on one core, and prints the table.

python -m benchmarks.compare --stations 212 --time-limit 60 --seeds 3 --plot cost.png
python -m benchmarks.compare FOLDER --only 'vienna-*'
"""

import argparse
import os
import sys
import time
from collections.abc import Iterator
from fnmatch import fnmatch
from pathlib import Path

from benchmarks.results import Case, Result, median, plot, table
from benchmarks.runs import Run, run_own
from freesheet.check import judge
from freesheet.example import generate
from freesheet.files.read import read_morning_files, read_schedule
from freesheet.model.errors import InputError
from freesheet.model.morning import Morning
from freesheet.solver.search import compile_kernels
from freesheet.travel import morning_of

METHODS = ("integrated", "two-phase", "peer")


def main() -> None:
    arguments = _arguments()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    try:
        mornings = list(_mornings(arguments))
    except InputError as error:
        sys.exit(str(error))
    if not mornings:
        sys.exit("No instance matches.")
    compile_kernels(lambda: print("Compiling the search.", file=sys.stderr))
    cases, broken = [], False
    for name, morning, best_known in mornings:
        medians = {}
        for method in arguments.methods:
            results = [_result(name, method, morning, arguments.time_limit, seed) for seed in arguments.seeds]
            broken |= any(result.verdict and not result.verdict.valid for result in results)
            medians[method] = median(results)
        known = judge(morning, read_schedule(best_known)) if best_known else None
        cases.append(Case(name, medians, known))
    print(table(cases, arguments.time_limit, len(arguments.seeds)))
    if arguments.plot:
        plot(cases, arguments.time_limit, arguments.plot)
    if broken:
        sys.exit("A plan broke the rules.")


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("paths", nargs="*", type=Path, help="instances, or folders of them; NAME.best.json is a known plan")
    add("--stations", nargs="+", type=int, metavar="N", help="sizes of generated examples (default: 40 212)")
    add("--only", nargs="+", default=["*"], metavar="PATTERN", help="names of the instances to run")
    add("--methods", nargs="+", choices=METHODS, default=METHODS)
    add("--time-limit", type=float, default=60, metavar="SECONDS")
    add("--seeds", type=int, default=1, metavar="N", help="run seeds 1 to N and show the median")
    add("--plot", type=Path, metavar="FILE", help="draw cost over time, as .png or .svg")
    arguments = parser.parse_args()
    if arguments.seeds < 1 or arguments.time_limit <= 0:
        parser.error("--seeds and --time-limit must be above 0")
    arguments.seeds = range(1, arguments.seeds + 1)
    return arguments


def _mornings(arguments: argparse.Namespace) -> Iterator[tuple[str, Morning, Path | None]]:
    for stations in arguments.stations or ([] if arguments.paths else [40, 212]):
        yield f"example-{stations}", morning_of(generate(stations)), None
    for path in arguments.paths:
        for file in sorted(path.glob("*.json")) if path.is_dir() else [path]:
            if not file.name.endswith(".best.json") and any(
                fnmatch(file.stem, only) for only in arguments.only
            ):
                best = file.with_suffix(".best.json")
                yield (
                    file.stem,
                    morning_of(read_morning_files(file).instance),
                    best if best.exists() else None,
                )


def _result(name: str, method: str, morning: Morning, seconds: float, seed: int) -> Result:
    began = time.perf_counter()
    run = _run(method, morning, seconds, seed)
    result = Result(judge(morning, run.schedule), run.costs) if run else Result(None, [])
    print(f"{name}, {method}, seed {seed}: {result} ({time.perf_counter() - began:.0f} s)", file=sys.stderr)
    return result


def _run(method: str, morning: Morning, seconds: float, seed: int) -> Run | None:
    if method != "peer":
        return run_own(method, morning, seconds, seed)
    from benchmarks.peer.pipeline import run_peer  # needs the `benchmarks` extra

    return run_peer(morning, seconds, seed)


if __name__ == "__main__":
    main()

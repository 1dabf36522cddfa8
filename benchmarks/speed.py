"""Measures the solver's speed and memory against their targets, and exits with 1 if one is missed.

python -m benchmarks.speed [INSTANCE]     (by default the generated example of 212 stations)
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median

import freesheet
from freesheet import Instance, Options
from freesheet.example import generate
from freesheet.solver.method import Status
from freesheet.solver.search import Search, compile_kernels
from freesheet.solver.two_phase.method import TwoPhase
from freesheet.travel import morning_of

Figure = tuple[str, float, float]  # what, measured, at most

_LARGE = 2120
_REPEATS = 5


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("instance", nargs="?", type=Path)
    path = parser.parse_args().instance
    instance = freesheet.read_instance(path) if path else generate()
    print("| Figure | Measured | At most |\n| --- | --- | --- |")
    missed = False
    for what, measured, most in _figures(instance):
        missed |= measured > most
        print(f"| {what} | {measured:.3g} | {most:g}{' MISSED' if measured > most else ''} |", flush=True)
    sys.exit(missed)


def _figures(instance: Instance) -> Iterator[Figure]:
    yield "Compiling, s", _compile_seconds(), 60
    compile_kernels()
    construction = Options(method="two-phase", stop_after="construction")
    yield (
        "`two-phase`: construction with all four parameter sets, s",
        _first_plan(instance, construction),
        0.1,
    )
    yield "`two-phase`: 100,000 feasible VNS iterations, s", _vns_seconds(instance, 100_000), 10
    yield "`integrated`: first complete plan, s", _first_plan(instance, Options()), 2
    small, large = generate(), generate(_LARGE)
    yield f"{_LARGE:,} stations: first complete plan, s", _first_plan(large, Options(), repeats=1), 30
    ratio = _iteration_seconds(large) / _iteration_seconds(small)
    yield f"{_LARGE:,} stations: an iteration's time against 212", ratio, 3
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    yield f"{_LARGE:,} stations: peak memory of this process, MB", peak, 1000


def _compile_seconds() -> float:
    program = "from freesheet.solver.search import compile_kernels; compile_kernels()"
    with tempfile.TemporaryDirectory() as empty:
        began = time.perf_counter()
        subprocess.run(
            [sys.executable, "-c", program], env=os.environ | {"FREESHEET_CACHE_DIR": empty}, check=True
        )
        return time.perf_counter() - began


def _first_plan(instance: Instance, options: Options, repeats: int = _REPEATS) -> float:
    """Seconds from the instance to a complete schedule, by the median."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        search = Search.start(morning_of(instance), options)
        built = time.perf_counter()
        while not search.plan().summary.complete:
            if search.stop_reason:
                return float("inf")
            search.advance(0.1)
            built = time.perf_counter()
        seconds.append(built - began)
    return median(seconds)


def _vns_seconds(instance: Instance, feasible_iterations: int) -> float:
    method = TwoPhase(morning_of(instance), Options(method="two-phase", iterations=10**9), Status())
    method.construct()
    began = time.perf_counter()
    while method.feasible_iterations < feasible_iterations and time.perf_counter() < began + 60:
        method.run_round(feasible_iterations)
    return time.perf_counter() - began


def _iteration_seconds(instance: Instance) -> float:
    """Over a whole run, but for the first wave, whose steps are of another kind."""
    search = Search.start(morning_of(instance), Options(time_limit=20))
    seconds, iterations = 0.0, 0
    while not search.stop_reason:
        stage, elapsed, done = search.stage, search.elapsed, search.iterations
        search.advance(0)
        if stage != "first wave":
            seconds, iterations = seconds + search.elapsed - elapsed, iterations + search.iterations - done
    return seconds / iterations


if __name__ == "__main__":
    main()

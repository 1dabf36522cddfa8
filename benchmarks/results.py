"""The comparison's table and plot."""

import math
import platform
from pathlib import Path
from typing import NamedTuple

from freesheet.model.verdict import Verdict

_MOST_PLOTS_ACROSS = 3
_LINES = {"integrated": ("#0072b2", "-"), "two-phase": ("#d55e00", "--"), "peer": ("#009e73", "-.")}


class Result(NamedTuple):
    verdict: Verdict | None  # None where the method found no plan
    costs: list[tuple[float, float]]

    def __str__(self) -> str:
        verdict = self.verdict
        if verdict is None:
            return "no plan"
        if not verdict.valid:
            return f"invalid: {verdict.faults[0]}"
        short = "" if verdict.complete else f", {verdict.rank[0]:,} short"
        figures = f"{verdict.vehicles} / {verdict.trips} / {verdict.driving_minutes:,.0f}"
        return f"{figures} = {verdict.cost:,.1f}{short}"


class Case(NamedTuple):
    name: str
    results: dict[str, Result]  # by method
    best_known: Verdict | None


def median(results: list[Result]) -> Result:
    """The middle run itself, so that its figures belong together; of two middle ones, the worse."""

    def rank(result: Result) -> tuple[float, float]:
        return result.verdict.rank if result.verdict and result.verdict.valid else (math.inf, math.inf)

    return sorted(results, key=rank)[len(results) // 2]


def table(cases: list[Case], seconds: float, seeds: int) -> str:
    known = any(case.best_known for case in cases)
    rows = [["Instance", *cases[0].results, *["best known"] * known]]
    rows.append(["---"] * len(rows[0]))
    for case in cases:
        best = str(Result(case.best_known, [])) if case.best_known else ""
        rows.append([f"`{case.name}`", *map(str, case.results.values()), *[best] * known])
    runs = f"median of {seeds} seeds" if seeds > 1 else "one seed"
    caption = f"Vans / trips / driving minutes = cost; {seconds:g} s on one core of {_processor()}, {runs}."
    return "\n".join([caption, "", *(f"| {' | '.join(row)} |" for row in rows)])


def _processor() -> str:
    listing = Path("/proc/cpuinfo")
    lines = listing.read_text().splitlines() if listing.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def plot(cases: list[Case], seconds: float, path: Path) -> None:
    from matplotlib.figure import Figure

    down = math.ceil(len(cases) / _MOST_PLOTS_ACROSS)
    across = math.ceil(len(cases) / down)
    figure = Figure((5.5 * across, 3.6 * down), layout="constrained")
    for number, case in enumerate(cases, 1):
        axes = figure.add_subplot(down, across, number)
        for method, result in case.results.items():
            if result.costs:
                times, costs = zip(
                    *result.costs, (max(seconds, result.costs[-1][0]), result.costs[-1][1]), strict=True
                )
                colour, style = _LINES[method]
                axes.step(times, costs, style, where="post", color=colour, label=method)
        if case.best_known:
            axes.axhline(case.best_known.cost, color="grey", linestyle=":", label="best known")
        if finals := [result.costs[-1][1] for result in case.results.values() if result.costs]:
            lowest = min(*finals, case.best_known.cost if case.best_known else math.inf)
            axes.set_ylim(0.97 * lowest, 1.12 * max(finals))  # first plans would squash the rest
            axes.legend(frameon=False)
        axes.set(title=case.name, xlabel="seconds of search", ylabel="cost of the best complete plan")
        axes.set_xlim(left=0)
        axes.spines[["top", "right"]].set_visible(False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=120)

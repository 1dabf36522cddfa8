"""What more searches on one job gain, at equal iterations each. The figures do not depend on the machine.

python -m benchmarks.searches [INSTANCE] --plot searches.png     (by default the generated example)
"""

import argparse
from pathlib import Path

import freesheet
from freesheet import Instance, Options, Plan
from freesheet.example import generate

COUNTS = [1, 2, 4, 8, 16, 32]


def plans_with(searches: int, instance: Instance, iterations: int, seeds: int) -> list[Plan]:
    """One for each seed, the best first."""
    runs = (Options(searches=searches, iterations=iterations, seed=seed) for seed in range(1, seeds + 1))
    return sorted((freesheet.solve(instance, options) for options in runs), key=lambda plan: plan.rank)


def median(plans: list[Plan]) -> Plan:
    """Of two middle ones, the worse."""
    return plans[len(plans) // 2]


def cost(plan: Plan) -> float:
    """With the expected missed readers, where they have a price."""
    return plan.rank[1]


def row(searches: int, plans: list[Plan], baseline: Plan) -> str:
    middle, summary = median(plans), median(plans).summary
    short = "" if summary.complete else f", {summary.rank[0]:,} short"
    cells = [
        str(searches),
        f"{summary.vehicles} / {summary.trips} / {summary.driving_minutes:,.0f}{short}",
        f"{cost(middle):,.1f}",
        f"{cost(middle) / cost(baseline) - 1:+.2%}",
        f"{cost(plans[0]):,.1f} to {cost(plans[-1]):,.1f}",
    ]
    return f"| {' | '.join(cells)} |"


def plot(results: dict[int, list[Plan]], title: str, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((5.5, 3.6), layout="constrained")
    axes, counts = figure.add_subplot(), list(results)
    best, worst = ([cost(plans[at]) for plans in results.values()] for at in (0, -1))
    axes.fill_between(counts, best, worst, color="#0072b2", alpha=0.15, lw=0, label="best to worst seed")
    axes.plot(counts, [cost(median(plans)) for plans in results.values()], "o-", c="#0072b2", label="median")
    axes.set_xscale("log", base=2)
    axes.set_xticks(counts, map(str, counts))
    axes.set(title=title, xlabel="searches", ylabel="cost of the job's plan")
    axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("instance", nargs="?", type=Path)
    parser.add_argument("--iterations", type=int, default=100_000, help="of each search")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--searches", type=int, nargs="+", default=COUNTS, metavar="N")
    parser.add_argument("--plot", type=Path, metavar="FILE")
    given = parser.parse_args()
    instance = freesheet.read_instance(given.instance) if given.instance else generate()
    title = f"{instance.name}, {given.iterations:,} iterations each"
    print(f"{title}; median of {given.seeds} seeds.\n")
    print("| Searches | Vans / trips / driving minutes | Cost | Against the first row | Best to worst seed |")
    print("| --- | --- | --- | --- | --- |")
    results: dict[int, list[Plan]] = {}
    for searches in given.searches:
        results[searches] = plans_with(searches, instance, given.iterations, given.seeds)
        print(row(searches, results[searches], median(results[given.searches[0]])), flush=True)
    if given.plot:
        plot(results, title, given.plot)


if __name__ == "__main__":
    main()

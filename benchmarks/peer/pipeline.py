"""Runs the peer at its best: the delivery plan's time is free, and each fleet limit gets the whole time."""

from benchmarks.peer.deliveries import fewest_visits, plain_visits
from benchmarks.peer.routes import route
from benchmarks.runs import Run
from freesheet.check import diagnose, judge
from freesheet.model.morning import Morning


def run_peer(morning: Morning, seconds: float, seed: int) -> Run | None:
    if (visits := plain_visits(morning)) and not morning.costs.vehicle:
        return route(morning, visits, morning.most_vans or len(visits), seconds, seed, reloads=False)
    if not (visits := visits or fewest_visits(morning, seed)):
        return None
    runs = []
    too_few = diagnose(morning).bounds.vehicles - 1
    vans = enough = morning.most_vans or len(morning.demand) + len(visits) // 4
    while too_few < vans:  # PyVRP seldom gives up a van by itself, so bisect for the fewest
        if run := route(morning, visits, vans, seconds, seed, reloads=True):
            runs.append(run)
            enough = len(run.schedule.vehicles)
        else:
            too_few = vans
        vans = (too_few + enough) // 2
    return min(runs, key=lambda run: judge(morning, run.schedule).rank, default=None)

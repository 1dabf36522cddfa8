"""The course of the search: first the shortfall, then the vans, then the trips, then the driving.

All stages but the first wave anneal the same way, on different terms. A *cycle* runs through them once and
normally fills the whole limit; under `patience`, or with time to spare, further cycles start from the best.
"""

from collections.abc import Callable, Iterator

import numpy as np

from freesheet import check
from freesheet.solver.integrated import fleet
from freesheet.solver.integrated.annealer import Caps
from freesheet.solver.integrated.layout import Sketch
from freesheet.solver.integrated.run import MOST_PRESSURE, Run
from freesheet.solver.integrated.tuning import PACING

_SHORT_BATCH = 25  # iterations between two looks at the time limit


def construct(run: Run, sketch: Sketch, has_time: Callable[[], bool] = lambda: True) -> None:
    """Plan every station and mend the shortfall; after an earlier plan, first with its vans alone."""
    annealer, batch = run.annealer, max(100, run.stations)
    earlier_vans = len(np.unique(sketch.stops["van"]))
    earlier_fleet = Caps(vans=earlier_vans, vans_are_free=True) if earlier_vans else Caps()
    annealer.set_terms(PACING.warm, earlier_fleet, shortfall_alone=True)
    annealer.start_from(sketch)
    if annealer.shortfall:
        run.at.unavoidable = check.diagnose(annealer.morning).bounds.shortfall
        run.enter("shortfall")
    for _ in range(PACING.construction if earlier_vans else 0):
        if run.is_short:
            for iterations in _in_time(batch, has_time):
                run.anneal(iterations, PACING.warm, earlier_fleet)
    for step in range(PACING.construction):
        if run.is_short:  # at full pressure from the start, every handful of copies would get a van
            annealer.set_terms(PACING.warm, Caps(), min(2.0**step, MOST_PRESSURE), shortfall_alone=True)
            for iterations in _in_time(batch, has_time):
                annealer.run(iterations)
    run.enter("shortfall" if run.is_short else "warm-up")
    if not run.is_short:  # a pressed job may end with this plan, and the first few iterations halve its vans
        for iterations in _in_time(PACING.settling * run.stations, has_time):
            run.anneal(iterations, PACING.warm, Caps())
        annealer.return_to_best()
        run.enter("warm-up")


def _in_time(iterations: int, has_time: Callable[[], bool]) -> Iterator[int]:
    """Split the iterations into short batches, and end early when the time is up."""
    while iterations > 0 and has_time():
        yield min(iterations, _SHORT_BATCH)
        iterations -= _SHORT_BATCH


def advance(run: Run, iterations: int, now: float) -> None:
    run.at.now = now
    run.at.iterations += iterations
    _STAGES[run.at.stage](run, iterations)


def start_cycle(run: Run) -> None:
    run.at.now = run.at.failures = 0
    fleet.try_fewer_vans(run)


def _warm_up(run: Run, iterations: int) -> None:
    run.anneal(iterations, PACING.hot, Caps())
    if run.spent(PACING.warm_up_ends, PACING.warm_up) == 1:
        fleet.start_first_wave(run)


def _reduce_shortfall(run: Run, iterations: int) -> None:
    """Anneal the shortfall, with the cost as a guide that counts for ever less."""
    annealer, again = run.annealer, run.at.wave_tried
    spent = (
        run.spent(PACING.last_shortfall_ends) if again else run.spent(PACING.shortfall_ends, PACING.shortfall)
    )
    pressure = 10 * (MOST_PRESSURE / 10) ** spent
    annealer.set_terms(_cooled(spent) * pressure, Caps(), pressure, shortfall_alone=True)
    annealer.run(iterations)
    if spent == 1 or not run.is_short:
        annealer.return_to_best()
        if not run.is_short:
            run.enter("warm-up")
        elif again:
            run.enter("driving")
        else:
            fleet.start_first_wave(run)


def _reduce_trips(run: Run, iterations: int) -> None:
    """Anneal freely while trips go by themselves. Then take one out, repair the plan, and so on."""
    annealer, at, trips = run.annealer, run.at, run.annealer.best_trips
    run.anneal(iterations, PACING.warm, Caps(vans=run.fleet_to_keep, trips=at.caps.trips))
    effort = PACING.trip_stall if at.caps.trips else PACING.trip_rest
    if run.spent(PACING.trips_end) == 1 or annealer.best_trips < 2:
        annealer.return_to_best()
        run.enter("driving")
    elif annealer.best_trips < trips:
        at.failures = 0
        run.start_attempt(Caps())
    elif at.stalled > effort * min(run.stations, PACING.trip_reach):
        at.failures += at.caps.trips is not None
        annealer.return_to_best()
        run.start_attempt(Caps(vans=run.fleet_to_keep, trips=annealer.best_trips - 1))
        annealer.drop_trip(rank=at.failures)


def _reduce_driving(run: Run, iterations: int) -> None:
    if run.is_short:  # a copy more counts for more than any saving
        run.at.pressure = MOST_PRESSURE
    elif run.at.pressure > PACING.astray:
        run.annealer.return_to_best()
        run.start_attempt(Caps())
    run.anneal(iterations, _cooled(run.spent(1)), Caps(vans=None if run.is_short else run.fleet_to_keep))


def _cooled(spent: float) -> float:
    return float(PACING.hot * (PACING.cold / PACING.hot) ** spent)


_STAGES = {
    "warm-up": _warm_up,
    "shortfall": _reduce_shortfall,
    "first wave": fleet.shorten_first_wave,
    "vans": fleet.reduce_vans,
    "trips": _reduce_trips,
    "driving": _reduce_driving,
}

"""The stages that set the fleet: the first wave alone, then attempts to serve the morning with its vans."""

import math

from freesheet.solver.first_wave.reduction import STEPS_PER_ITERATION, FirstWave
from freesheet.solver.integrated.annealer import Caps
from freesheet.solver.integrated.layout import sketch_of_wave
from freesheet.solver.integrated.run import Run
from freesheet.solver.integrated.tuning import PACING

_MOST_FAILURES = 4
_CARRIED_PRESSURE = 30  # at most, into the attempt with more vans


def start_first_wave(run: Run) -> None:
    vans = _worth_trying(run)
    wave = run.new_wave() if vans and not run.at.wave_tried else None
    run.at.wave_tried = True
    if wave and len(wave.nodes) > vans >= wave.fewest_by_load:
        run.wave = wave
        wave.start(vans)
        run.enter("first wave")
    else:
        try_fewer_vans(run)


def shorten_first_wave(run: Run, iterations: int) -> None:
    wave, at, spent = run.wave, run.at, run.spent(PACING.first_wave_ends)
    assert wave is not None
    steps_left = at.iterations * STEPS_PER_ITERATION * (1 - spent) / spent if spent else math.inf
    wave.run(iterations * STEPS_PER_ITERATION, run.annealer.leg, steps_left)
    if spent < 1 and not wave.attempt.hopeless:
        return
    run.wave, at.tours = None, [tour.tolist() for tour in wave.on_time]
    at.fewest_vans = len(at.tours) or _worth_trying(run) + 1
    if at.tours:
        _start_from_wave(run, wave)
    else:
        try_fewer_vans(run)


def reduce_vans(run: Run, iterations: int) -> None:
    """An attempt that will not succeed gets more vans, for as long as that is still a gain."""
    annealer, at, vans = run.annealer, run.at, run.at.caps.vans or 0
    run.anneal(iterations, PACING.warm, at.caps)
    if annealer.best_rank[0] <= at.goal and annealer.best_vans <= vans:
        at.failures = 0
        try_fewer_vans(run)
    elif more := _vans_lacking(run):
        if vans < _worth_trying(run) and at.now < PACING.trips_end:
            pressure = at.pressure
            _attempt(run, min(vans + more, _worth_trying(run)))
            at.pressure = min(pressure, _CARRIED_PRESSURE)
        else:
            at.failures += 1
            try_fewer_vans(run)


def _vans_lacking(run: Run) -> int:
    """0 while the attempt has hope. One that is still vanloads short must gain fast enough to be in time."""
    at, stations = run.at, max(run.stations, 100)
    loads_short = (at.least_shortfall - at.goal) / run.annealer.morning.van_capacity
    if at.stalled > PACING.van_stall * stations:
        return 1
    if at.iterations < PACING.van_review * stations:
        return 0
    (then, shortfall_then), at.reviewed = at.reviewed or (at.began, 2**62), (at.now, at.least_shortfall)
    at.iterations = 0
    too_slow = (shortfall_then - at.least_shortfall) * (PACING.vans_end - at.now) < at.least_shortfall * (
        at.now - then
    )
    hopeless = at.now > PACING.vans_end or (too_slow and loads_short > 0.25)
    in_reserve = _worth_trying(run) - (at.caps.vans or 0)
    return math.ceil(max(loads_short, in_reserve, 1) / 4) if hopeless else 0


def try_fewer_vans(run: Run) -> None:
    """Go on from the best plan: with a van less if that may work, else with the next stage."""
    annealer, at, vans = run.annealer, run.at, _worth_trying(run)
    annealer.return_to_best()
    may_try = at.failures < _MOST_FAILURES and at.now < PACING.vans_end and vans >= at.fewest_vans
    if may_try and vans == len(at.tours) and at.failures % 2 == 0:
        _start_from_wave(run, run.new_wave())
    elif may_try:
        _attempt(run, vans)
        if not run.lacks_vans:
            annealer.drop_van(rank=at.failures)
    elif run.lacks_vans:
        run.enter("shortfall")
    else:
        at.failures = 0
        run.enter("trips" if annealer.trips_are_dear else "driving")


def _worth_trying(run: Run) -> int:
    """The largest fleet that would be a gain; 0 if vans are too cheap to go after."""
    if run.lacks_vans:
        return run.annealer.best_vans
    return max(0, run.annealer.best_vans - 1) if run.annealer.vans_are_dear else 0


def _start_from_wave(run: Run, wave: FirstWave) -> None:
    _attempt(run, len(run.at.tours))
    run.annealer.start_from(sketch_of_wave(run.annealer.draft, wave, run.at.tours))


def _attempt(run: Run, vans: int) -> None:
    run.enter("vans")
    run.start_attempt(Caps(vans=vans, vans_are_free=True))

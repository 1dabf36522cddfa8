"""Which stations make up the first wave, and what each asks of it."""

import numpy as np

from freesheet.model.morning import NEVER
from freesheet.solver.first_wave.tours import PLACE
from freesheet.solver.jit import Array
from freesheet.solver.problem import DEPOT, Problem


def wave_stations(problem: Problem, due: Array) -> tuple[Array, Array, int]:
    """The nodes whose readers come first and that a van can reach by then; their places; their release."""
    stations, rules, releases = problem.stations, problem.rules[0], problem.releases
    first_period = (problem.wanted[:, 1:] > 0).argmax(axis=1)
    served = (stations["promised"] > 0) & (stations["capacity"] >= rules["unit"])
    served &= first_period <= np.median(first_period[served] if served.any() else 0)

    first_readers = problem.wanted[np.arange(len(stations)), first_period + 1]
    most = np.minimum(stations["capacity"], rules["van_capacity"])
    load = np.minimum(-(-first_readers // rules["unit"]) * rules["unit"], most)
    release = int(np.searchsorted(releases["through"][:-1], load[served].sum()))

    departs = releases["loads"][release] + rules["loading"]
    opens = np.maximum(stations["opens"], departs)
    closes = np.minimum(due, rules["depot_closes"] - stations["service"] - problem.driving_to[DEPOT])
    nodes = np.flatnonzero(served & (np.maximum(opens, departs + problem.driving[DEPOT]) <= closes))

    places = [(opens[node], closes[node], stations["service"][node], load[node]) for node in nodes]
    depot = open_end = (departs, NEVER, 0, 0)
    return nodes, np.array([depot, *places, open_end], PLACE), release

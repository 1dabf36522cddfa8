"""The peer's routes: PyVRP with reloads and release times."""

import time
import warnings
from collections.abc import Iterator

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.IteratedLocalSearch import IteratedLocalSearchCallbacks, IteratedLocalSearchParams
from pyvrp.search import NeighbourhoodParams, PerturbationParams
from pyvrp.stop import MaxRuntime

from benchmarks.peer.deliveries import Visit
from benchmarks.runs import Run
from freesheet.model.clock import clock_of
from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule, ScheduledStop, ScheduledTrip, ScheduledVehicle

_COST_UNITS = 60  # PyVRP counts in integers; with the default weights, this makes them seconds of driving

# With reloads an iteration is dear. These make five times as many as the defaults, and end 2–4% cheaper.
_TUNED = {"neighbourhood": NeighbourhoodParams(num_neighbours=30), "perturbation": PerturbationParams(1, 10)}


class _History(IteratedLocalSearchCallbacks):
    def __init__(self) -> None:
        self.began = time.perf_counter()
        self.costs: list[tuple[float, float]] = []

    def on_best(self, best: pyvrp.Solution) -> None:
        cost = (best.distance_cost() + best.fixed_vehicle_cost()) / _COST_UNITS
        self.costs.append((time.perf_counter() - self.began, cost))


def route(
    morning: Morning, visits: list[Visit], vans: int, seconds: float, seed: int, *, reloads: bool
) -> Run | None:
    """None where PyVRP finds no feasible routes for so many vans."""
    history = _History()
    params = pyvrp.SolveParams(ils=IteratedLocalSearchParams(callbacks=history), **_TUNED if reloads else {})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        data = _problem(morning, visits, vans, reloads)
        best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False, params=params).best
    if not best.is_feasible():
        return None
    history.on_best(best)  # the first routes, if never improved, are not announced
    vehicles = [
        ScheduledVehicle(trips=list(timed_trips(morning, _trips(each, visits)))) for each in best.routes()
    ]
    return Run(Schedule(vehicles=vehicles), history.costs)


def _problem(morning: Morning, visits: list[Visit], vans: int, reloads: bool) -> pyvrp.ProblemData:
    """PyVRP's clock starts when the depot opens. A trip's cost is in its first leg, loading in its last."""
    opens, costs = morning.depot_opens, morning.costs
    duration = morning.driving.astype(np.int64)
    np.fill_diagonal(duration, 0)
    distance = np.rint(duration * costs.driving_minute * _COST_UNITS / 60).astype(np.int64)
    distance[0, 1:] += round(costs.trip * _COST_UNITS)
    duration[1:, 0] += morning.loading
    fleet = pyvrp.VehicleType(
        num_available=vans,
        capacity=[morning.van_capacity],
        fixed_cost=round(costs.vehicle * _COST_UNITS),
        tw_late=morning.depot_closes + morning.loading - opens,
        reload_depots=[0] if reloads else [],
    )
    places = [pyvrp.Location(0, 0) for _ in duration]
    return pyvrp.ProblemData(
        places, clients_of(morning, visits), [pyvrp.Depot(0)], [fleet], [distance], [duration]
    )


def clients_of(morning: Morning, visits: list[Visit]) -> list[pyvrp.Client]:
    opens = morning.depot_opens
    return [
        pyvrp.Client(
            location=visit.station + 1,
            delivery=[visit.copies],
            service_duration=int(morning.service[visit.station]),
            tw_early=visit.earliest - opens,
            tw_late=visit.latest - opens,
            release_time=visit.release - opens,
        )
        for visit in visits
    ]


def _trips(route: pyvrp.Route, visits: list[Visit]) -> list[list[Visit]]:
    trips: dict[int, list[Visit]] = {}
    for activity in route:
        if activity.is_client():
            trips.setdefault(activity.trip, []).append(visits[activity.idx])
    return list(trips.values())


def timed_trips(morning: Morning, trips: list[list[Visit]]) -> Iterator[ScheduledTrip]:
    now = morning.depot_opens
    for trip in trips:
        departs = now = max(now, *(visit.release for visit in trip))
        here, stops = 0, []
        for visit in trip:
            now = max(now + int(morning.driving[here, visit.station + 1]), visit.earliest)
            station = morning.instance.stations[visit.station].id
            stops.append(ScheduledStop(station=station, unloads=clock_of(now), copies=visit.copies))
            here, now = visit.station + 1, now + int(morning.service[visit.station])
        now += int(morning.driving[here, 0]) + morning.loading
        yield ScheduledTrip(departs=clock_of(departs), stops=stops)

"""The peer on a mixed-fleet case: PyVRP with a vehicle type for each van type, and one trip for each van."""

import warnings

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import MaxRuntime

from benchmarks.peer.deliveries import Visit, plain_visits
from benchmarks.peer.routes import clients_of, timed_trips
from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule, ScheduledVehicle

# PyVRP counts in integers. Loads are scaled like costs, or its penalty for an overload would be too small.
_UNITS = 1000


def route_fleet(morning: Morning, seconds: float, seed: int) -> Schedule | None:
    """None where the morning is more than such a case, or PyVRP finds no feasible routes."""
    visits = plain_visits(morning)
    same_hours = all(each.first_departure == morning.depot_opens for each in morning.van_types)
    if not (visits and same_hours) or morning.docks or morning.traffic or morning.rounds or morning.kept_for:
        return None
    types = [each for each in morning.van_types if each.vehicles != 0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        best = pyvrp.solve(_problem(morning, visits), MaxRuntime(seconds), seed, collect_stats=False).best
    if not best.is_feasible():
        return None
    vehicles = []
    for route in best.routes():
        trip = [visits[activity.idx] for activity in route if activity.is_client()]
        trips = list(timed_trips(morning, [trip]))
        vehicles.append(ScheduledVehicle(type=types[route.vehicle_type()].name, trips=trips))
    return Schedule(vehicles=vehicles)


def _problem(morning: Morning, visits: list[Visit]) -> pyvrp.ProblemData:
    """PyVRP's clock starts when the depot opens."""
    opens, driving = morning.depot_opens, morning.driving.astype(np.int64)
    np.fill_diagonal(driving, 0)
    fleet = [
        pyvrp.VehicleType(
            num_available=each.vehicles or len(visits),
            capacity=[each.capacity * _UNITS],
            fixed_cost=round((each.costs.vehicle + each.costs.trip) * _UNITS),
            unit_distance_cost=round(each.costs.driving_minute / 60 * _UNITS),
            tw_late=each.last_return - opens,
        )
        for each in morning.van_types
        if each.vehicles != 0
    ]
    clients = clients_of(morning, [visit._replace(copies=visit.copies * _UNITS) for visit in visits])
    places = [pyvrp.Location(0, 0) for _ in driving]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(0)], fleet, [driving], [driving])

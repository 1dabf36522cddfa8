"""Works a valid schedule out into the plan that is published."""

from bisect import bisect_right
from itertools import groupby

from freesheet.check.bounds.totals import bounds_of
from freesheet.check.diagnosis.shortfalls import shortfalls_of
from freesheet.check.diagnosis.warnings import plan_warnings
from freesheet.check.messages import minutes
from freesheet.check.rules.demand import divide_up, readers_of
from freesheet.check.rules.evaluation import evaluate_valid
from freesheet.check.rules.inventory import Box
from freesheet.check.rules.routes import DrivenTrip
from freesheet.check.rules.supply import supplies_of
from freesheet.model.clock import clock_of
from freesheet.model.instance import Release
from freesheet.model.morning import UNLIMITED, Morning
from freesheet.model.plan import Cycle, Figures, Plan, PlannedStation, Setting, Stop, Trip, Vehicle
from freesheet.model.schedule import Schedule


def report(morning: Morning, schedule: Schedule) -> Plan:
    """Raises `InvalidPlanError` unless the schedule is valid. Vans without a trip are left out."""
    evaluation = evaluate_valid(morning, schedule)
    by_van = groupby(evaluation.trips, key=lambda trip: trip.van)
    return Plan(
        name=morning.instance.name,
        date=morning.instance.date,
        summary=evaluation.summary,
        bounds=bounds_of(morning, evaluation.summary.rank[0]),
        shortfalls=shortfalls_of(morning, evaluation),
        warnings=plan_warnings(morning, evaluation),
        vehicles=[
            Vehicle(id=str(number), trips=[_trip(morning, trip) for trip in trips])
            for number, (_, trips) in enumerate(by_van, 1)
        ],
        stations=[_station(morning, station, box) for station, box in enumerate(evaluation.boxes)],
        setting=_setting(morning),
        figures=_figures(morning, evaluation.trips),
    )


def _trip(morning: Morning, trip: DrivenTrip) -> Trip:
    stops = [
        Stop(
            station=morning.instance.stations[stop.station].id,
            arrives=clock_of(stop.arrives),
            unloads=clock_of(stop.unloads),
            leaves=clock_of(stop.leaves),
            copies=stop.copies,
        )
        for stop in trip.stops
    ]
    return Trip(
        loads=clock_of(trip.departs - morning.loading),
        departs=clock_of(trip.departs),
        returns=clock_of(trip.returns),
        copies=trip.copies,
        driving_minutes=minutes(trip.driving),
        stops=stops,
    )


def _station(morning: Morning, station: int, box: Box) -> PlannedStation:
    place, readers = morning.instance.stations[station], readers_of(morning)
    capacity = morning.capacity.item(station)
    return PlannedStation(
        id=place.id,
        name=place.name,
        address=place.address,
        note=place.note,
        lat=place.lat,
        lon=place.lon,
        demand=place.demand,
        capacity=None if capacity == UNLIMITED else capacity,
        opens=place.opens,
        closes=place.closes,
        wanted=readers.wanted[station][1:],
        delivered=box.delivered,
        missed=box.missed,
        stops=len(box.unloadings),
        runs_dry=clock_of(readers.moment_of(station, box.stockouts[0].begins)) if box.stockouts else None,
    )


def _setting(morning: Morning) -> Setting:
    instance = morning.instance
    return Setting(
        depot=instance.depot,
        edition=instance.edition,
        releases=[Release(at=clock_of(at), copies=copies) for at, copies in morning.releases],
        consumption=instance.consumption,
        guaranteed_periods=morning.guaranteed,
        van_capacity=morning.van_capacity,
        travel=instance.travel.origin,
    )


def _figures(morning: Morning, trips: list[DrivenTrip]) -> Figures:
    stops = [stop for trip in trips for stop in trip.stops]
    loads = [trip.copies for trip in trips] or [0]
    return Figures(
        cycles=_cycles(morning, trips),
        waiting_minutes=minutes(sum(stop.unloads - stop.arrives for stop in stops)),
        service_minutes=minutes(sum(stop.leaves - stop.unloads for stop in stops)),
        tour_minutes=minutes(sum(trip.returns - trip.departs for trip in trips)),
        least_load=min(loads),
        mean_load=round(sum(loads) / len(loads), 1),
        most_load=max(loads),
        stops_per_trip=round(len(stops) / len(loads), 1),
    )


def _cycles(morning: Morning, trips: list[DrivenTrip]) -> list[Cycle]:
    """A trip belongs to the last release that was ready when it left."""
    starts = [morning.depot_opens, *(supply.leaves for supply in supplies_of(morning))]
    loads: dict[int, list[int]] = {}
    for trip in trips:
        loads.setdefault(starts[bisect_right(starts, trip.departs) - 1], []).append(trip.copies)
    return [
        Cycle(
            starts=clock_of(moment),
            trips=len(copies),
            copies=sum(copies),
            fewest_trips=divide_up(sum(copies), morning.van_capacity),
        )
        for moment, copies in sorted(loads.items())
    ]

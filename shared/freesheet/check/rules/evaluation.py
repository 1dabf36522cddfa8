"""Evaluates a schedule in one pass. The summary, the verdict and the full plan are made from it."""

from dataclasses import dataclass

from freesheet.check.messages import minutes
from freesheet.check.rules.demand import readers_of
from freesheet.check.rules.inventory import Box, box_faults, follow_box, unloadings_by_station
from freesheet.check.rules.routes import DrivenTrip, drive, vans_in
from freesheet.model.morning import Morning
from freesheet.model.schedule import Schedule
from freesheet.model.verdict import Summary

_FAULTS_SHOWN = 10


class InvalidPlanError(Exception):
    """A schedule that should have been valid is not; `faults` lists each broken rule."""

    def __init__(self, faults: list[str]) -> None:
        self.faults = faults
        super().__init__(faults)

    def __str__(self) -> str:
        return "the plan breaks the rules:\n" + "\n".join(self.faults[:_FAULTS_SHOWN])


@dataclass(frozen=True)
class Evaluation:
    trips: list[DrivenTrip]
    boxes: list[Box]
    faults: list[str]
    summary: Summary


def evaluate(morning: Morning, schedule: Schedule) -> Evaluation:
    trips, faults = drive(morning, schedule)
    readers = readers_of(morning)
    unloadings = unloadings_by_station(morning, trips)
    boxes = [follow_box(morning, readers, station, each) for station, each in enumerate(unloadings)]
    faults += (fault for station, box in enumerate(boxes) for fault in box_faults(morning, station, box))
    missed = sum(box.missed for box in boxes)
    undistributed = max(0, morning.target - sum(trip.copies for trip in trips))
    vans, driving = vans_in(trips), sum(trip.driving for trip in trips)
    summary = Summary(
        complete=not (faults or missed or undistributed),
        missed=missed,
        undistributed=undistributed,
        vehicles=vans,
        trips=len(trips),
        stops=sum(map(len, unloadings)),
        driving_minutes=minutes(driving),
        cost=round(morning.costs.of(vans, len(trips), driving), 1),
        guaranteed_until=morning.guaranteed_until,
        unmet=sum(box.unmet for box in boxes),
        surplus=morning.produced - morning.target,
    )
    return Evaluation(trips, boxes, faults, summary)


def evaluate_valid(morning: Morning, schedule: Schedule) -> Evaluation:
    evaluation = evaluate(morning, schedule)
    if evaluation.faults:
        raise InvalidPlanError(evaluation.faults)
    return evaluation


def summarize(morning: Morning, schedule: Schedule) -> Summary:
    """The summary of a valid schedule; raises `InvalidPlanError` for any other."""
    return evaluate_valid(morning, schedule).summary

"""What a user should know before trusting an instance or a plan."""

from collections.abc import Iterator
from dataclasses import replace

from freesheet.check.diagnosis.plausibility import implausible_input
from freesheet.check.messages import counted
from freesheet.check.rules.demand import readers_of
from freesheet.check.rules.evaluation import Evaluation
from freesheet.check.rules.inventory import follow_box
from freesheet.model.morning import Morning
from freesheet.model.verdict import Notice


def instance_warnings(morning: Morning) -> list[Notice]:
    return [*implausible_input(morning), *morning.notices, *_estimated_times(morning)]


def plan_warnings(morning: Morning, evaluation: Evaluation) -> list[Notice]:
    return [*instance_warnings(morning), *_room_at_risk(morning, evaluation)]


def _estimated_times(morning: Morning) -> Iterator[Notice]:
    travel = morning.instance.travel
    if travel.origin == "estimate":
        yield Notice(
            code="estimated_times",
            message=f"Driving times are estimated from straight lines, at {travel.speed_kmh:g} km/h with a "
            f"detour of {travel.detour:g}. For real vans, give a matrix or use OSRM.",
        )


def _room_at_risk(morning: Morning, evaluation: Evaluation) -> Iterator[Notice]:
    """`periods` counts on room that steady readers make only in the course of the period."""
    if morning.steady:
        return
    steady = replace(readers_of(morning), steady=True)
    stops = copies = 0
    for station, box in enumerate(evaluation.boxes):
        overflows = follow_box(morning, steady, station, box.unloadings).overflows
        stops += len(overflows)
        # An excess stays in the box and shows again at the next stop, so only the largest counts.
        copies += max((overflow.copies for overflow in overflows), default=0)
    if stops:
        yield Notice(
            code="room_at_risk",
            message=f"If readers come evenly through each period, the box is too full at {stops:,} of "
            f"{counted(evaluation.summary.stops, 'stop', 'stops')}, by {counted(copies)} in all. "
            "For real vans, plan with consumption.model set to steady.",
        )

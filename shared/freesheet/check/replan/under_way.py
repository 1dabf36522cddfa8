"""Builds the instance that a re-plan solves, from the old instance, its plan and what has gone wrong."""

from collections import Counter
from collections.abc import Iterator

from freesheet.check.remaining import Remaining, repeated_ids, require_drivable
from freesheet.check.replan.past import progress_until, van_progress
from freesheet.model.clock import clock_of, whole_seconds
from freesheet.model.errors import Fault, InputError, parse
from freesheet.model.instance import Fleet, FleetType, Instance, Release
from freesheet.model.morning import Morning
from freesheet.model.progress import Progress, VanProgress
from freesheet.model.replan import Mishaps
from freesheet.model.rounds import with_rounds_of
from freesheet.model.schedule import Schedule


def instance_under_way(morning: Morning, plan: Schedule, mishaps: Mishaps) -> Instance:
    """The instance with its past, its mishaps, only the plan's vans and the spares, and the plan's rounds.

    Raises `InputError` if the plan is not one for this instance, or the mishaps name what neither has.
    """
    if faults := list(repeated_ids(plan)):
        raise InputError(faults)
    so_far = _with_progress(morning, _progress(morning, plan, mishaps))
    if faults := list(_unknown_names(so_far, mishaps)):
        raise InputError(faults)
    vans = [_van_after(so_far, van_id, mishaps) for van_id in so_far.past]
    closed = [*(so_far.instance.progress.closed if so_far.instance.progress else []), *mishaps.closed]
    instance = _changed(
        morning.instance,
        progress=Progress(now=clock_of(so_far.now), vehicles=vans, closed=list(dict.fromkeys(closed))),
        production=_releases(so_far, mishaps.press_late)
        if mishaps.press_late
        else morning.instance.production,
        fleet=_fleet(morning.instance.fleet, vans, _spares_left(morning, plan, mishaps)),
    )
    return instance if instance.rounds else with_rounds_of(instance, plan)


def _progress(morning: Morning, plan: Schedule, mishaps: Mishaps) -> Progress:
    if mishaps.progress:
        return _with_unlisted_vans(morning, plan, mishaps.progress)
    assert mishaps.at
    if (now := morning.moment(mishaps.at)) < morning.now:
        cause = f"comes before {clock_of(morning.now)}, up to which the instance already states the past"
        raise InputError([Fault(field="at", message=cause)])
    require_drivable(morning, plan)
    return progress_until(morning, plan, now)


def _with_unlisted_vans(morning: Morning, plan: Schedule, stated: Progress) -> Progress:
    """A van that a tracked past does not mention is still one of the plan's, and has done nothing new."""
    known = {van_id: VanProgress(id=van_id, type=van.type) for van_id, van in plan.vans_with_trips()}
    known |= {van_id: van_progress(morning, van_id, past) for van_id, past in morning.past.items()}
    listed = {van.id for van in stated.vehicles}
    unlisted = [van for van_id, van in known.items() if van_id not in listed]
    return stated.model_copy(update={"vehicles": [*stated.vehicles, *unlisted]})


def _spares_left(morning: Morning, plan: Schedule, mishaps: Mishaps) -> int:
    """A tracked past may list vans beyond the plan's, but each must be a spare that was granted."""
    known = {van_id for van_id, _ in plan.vans_with_trips()} | morning.past.keys()
    listed = mishaps.progress.vehicles if mishaps.progress else []
    beyond = [(index, van.id) for index, van in enumerate(listed) if van.id not in known]
    if len(beyond) > mishaps.spare_vans:
        cause = "the plan has no van {}; if it is a spare one, count it in spare_vans"
        raise InputError(
            Fault(field=f"progress.vehicles[{index}].id", message=cause.format(van_id))
            for index, van_id in beyond
        )
    return mishaps.spare_vans - len(beyond)


def _with_progress(morning: Morning, progress: Progress) -> Morning:
    return Morning(_changed(morning.instance, progress=progress), morning.driving)


def _changed(instance: Instance, **fields: object) -> Instance:
    """Unlike `model_copy`, this checks that the parts still agree."""
    return parse(Instance, dict(instance) | fields)


def _unknown_names(morning: Morning, mishaps: Mishaps) -> Iterator[Fault]:
    for field, van_ids in (("breakdown", mishaps.breakdown), ("late", list(mishaps.late))):
        for van_id in (each for each in van_ids if each not in morning.past):
            yield Fault(
                field=field,
                message=f"the plan has no van {van_id}; it has {', '.join(morning.past) or 'none'}",
            )
    for station in (each for each in mishaps.closed if each not in morning.index_of):
        yield Fault(field="closed", message=f"the instance has no station with the id {station}")


def _van_after(morning: Morning, van_id: str, mishaps: Mishaps) -> VanProgress:
    """A late van goes on that much later: to its next stop, to the depot, or to its next loading."""
    past = morning.past[van_id]
    if van_id in mishaps.breakdown:
        past = past._replace(at=None, out_of_service=True)
    elif delay := whole_seconds(mishaps.late.get(van_id, 0)):
        _, goes_on = Remaining(van_id, None, past, [], []).position(morning)
        trips = [
            trip._replace(returns=trip.returns + delay)
            if trip.returns is not None and trip.returns > morning.now
            else trip
            for trip in past.trips
        ]
        past = past._replace(trips=trips, resumes=goes_on + delay)
    return van_progress(morning, van_id, past)


def _releases(morning: Morning, minutes_late: float) -> list[Release]:
    """Each release from now on slips, but not past the last moment: that would be read as the eve."""
    delay = whole_seconds(minutes_late)
    return [
        Release(at=clock_of(min(at + delay, morning.last_moment) if at >= morning.now else at), copies=copies)
        for at, copies in morning.releases
    ]


def _fleet(fleet: Fleet, vans: list[VanProgress], spare_vans: int) -> Fleet:
    """Spare vans are of the types that have vans left. Any beyond those are of the plan's commonest type."""
    if not (vans or spare_vans):
        # Only a type can be limited to no van at all.
        size = fleet.model_dump(include={"capacity", "capacity_batches"})
        unused = fleet.types or [FleetType(name="van", **size)]
        return Fleet(types=[each.model_copy(update={"vehicles": 0}) for each in unused])
    types, used = fleet.types, Counter(van.type for van in vans)
    if types and all(each.vehicles is not None for each in types):
        limits = {each.name: max(each.vehicles or 0, used[each.name]) for each in types}
        lacking = len(vans) + spare_vans - sum(limits.values())
        limits[max(limits, key=used.__getitem__)] += max(lacking, 0)
        types = [each.model_copy(update={"vehicles": limits[each.name]}) for each in types]
    return fleet.model_copy(update={"vehicles": len(vans) + spare_vans, "types": types})

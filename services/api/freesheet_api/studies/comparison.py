"""A study as clients see it: its state and its figures, worked out from its jobs."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from functools import reduce
from statistics import fmean
from typing import Any

from pydantic import BaseModel, Field

from freesheet.jobs.record import Job, Priority, State, StudyRecord
from freesheet.model.options import Method
from freesheet.model.outlook import OutlookTotals
from freesheet.model.verdict import Summary

#: What tables call the figures, in their order, each by its path in `Results`.
HEADINGS = {
    "outlook.missed": "Readers missed",
    "outlook.missed_p95": "On a bad morning",
    "outlook.returned": "Copies that ride back",
    "outlook.left": "Copies left in boxes",
    "shortfall": "Shortfall",
    "unmet": "Unmet demand",
    "vehicles": "Vans",
    "trips": "Trips",
    "driving_minutes": "Driving minutes",
    "new_stations": "New stations",
    "cost": "Cost",
}


class Spread(BaseModel):
    """One figure over a scenario's seeds."""

    best: float
    mean: float
    worst: float
    change: float | None = Field(description="The mean, less the first scenario's.")
    change_percent: float | None
    within_spread: bool | None = Field(
        None,
        description="Whether the change is no larger than the gap between the best and the worst seed, of "
        "this scenario or of the first, and so may be chance. Null unless both have two plans or more.",
    )


class OutlookResults(BaseModel):
    """The figures of the plans' outlooks."""

    missed: Spread
    missed_p95: Spread
    returned: Spread
    left: Spread


class Results(BaseModel):
    outlook: OutlookResults | None = None
    vehicles: Spread
    trips: Spread
    driving_minutes: Spread
    shortfall: Spread
    cost: Spread
    unmet: Spread | None = Field(None, description="Readers without a copy, over the whole morning.")
    new_stations: Spread | None = Field(None, description="Stations that are new to their drivers.")


class StudyJob(BaseModel):
    id: str
    seed: int
    state: State
    progress: float
    best: Summary | None
    outlook: OutlookTotals | None = None
    error: str | None

    def figure(self, path: str) -> float | None:
        """The figure at one of the paths in `HEADINGS`, if this job has it so far."""
        if path == "shortfall":
            return self.best.missed + self.best.undistributed if self.best else None
        found: float | None = _at(self if path.startswith("outlook.") else self.best, path)
        return found


class ScenarioResult(BaseModel):
    name: str
    method: Method | None
    jobs: list[StudyJob]
    results: Results | None = Field(description="Over the jobs that have a plan so far.")

    def spread(self, path: str) -> Spread | None:
        """The figure at one of the paths in `HEADINGS`, if this scenario has it so far."""
        found: Spread | None = _at(self.results, path)
        return found


class Study(BaseModel):
    id: str
    state: State = Field(description="`failed` once all its jobs have ended and one of them failed.")
    label: str | None
    name: str | None
    priority: Priority
    created: datetime
    finished: datetime | None
    progress: float
    seeds: list[int]
    counts: dict[State, int]
    scenarios: list[ScenarioResult]


def compare(study: StudyRecord, jobs: Sequence[Job]) -> Study:
    """`jobs` are those of the study that have not been deleted."""
    by_id = {job.id: StudyJob.model_validate(job, from_attributes=True) for job in jobs}
    methods = {job.id: job.method for job in jobs}
    groups = [[by_id[job_id] for job_id in each.jobs if job_id in by_id] for each in study.scenarios]
    counts = Counter(job.state for job in jobs)
    ends = [job.finished for job in jobs if job.finished]
    return Study(
        **study.model_dump(include={"id", "label", "name", "priority", "created", "seeds"}),
        state=_state(counts),
        finished=max(ends, default=study.created) if len(ends) == len(jobs) else None,
        progress=round(fmean([1 if job.ended else job.progress for job in jobs] or [1]), 4),
        counts={state: counts[state] for state in State},
        scenarios=[
            ScenarioResult(
                name=scenario.name,
                method=methods[group[0].id] if group else None,
                jobs=group,
                results=_results(group, groups[0]),
            )
            for scenario, group in zip(study.scenarios, groups, strict=True)
        ],
    )


def _state(counts: Counter[State]) -> State:
    if counts[State.QUEUED] or counts[State.RUNNING]:
        return State.QUEUED if counts[State.QUEUED] == counts.total() else State.RUNNING
    return State.FAILED if counts[State.FAILED] else State.DONE


def _at(model: Any, path: str) -> Any:
    return reduce(lambda part, name: part and getattr(part, name), path.split("."), model)


def _results(own: Sequence[StudyJob], first: Sequence[StudyJob]) -> Results | None:
    """`first` are the jobs of the first scenario, against which each change is measured."""
    spreads: dict[str, Any] = {}
    for path in HEADINGS:
        if values := _values(own, path):
            part, _, name = path.rpartition(".")
            place = spreads.setdefault(part, {}) if part else spreads
            place[name] = _spread(values, _values(first, path), is_first=own is first)
    return Results(**spreads) if spreads else None


def _values(jobs: Sequence[StudyJob], path: str) -> list[float]:
    return [value for job in jobs if (value := job.figure(path)) is not None]


def _spread(values: list[float], first: list[float], is_first: bool) -> Spread:
    mean, base = fmean(values), fmean(first) if first else None
    return Spread(
        best=min(values),
        mean=round(mean, 2),
        worst=max(values),
        change=None if base is None else round(mean - base, 2),
        change_percent=round(100 * (mean - base) / base, 2) if base else None,
        within_spread=None if is_first else _is_within_spread(values, first),
    )


def _is_within_spread(values: list[float], first: list[float]) -> bool | None:
    if min(len(values), len(first)) < 2:
        return None
    widest = max(max(seeds) - min(seeds) for seeds in (values, first))
    return round(abs(fmean(values) - fmean(first)) - widest, 6) <= 0

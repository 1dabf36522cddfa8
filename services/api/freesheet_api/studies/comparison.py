"""A study as clients see it: its state and its figures, worked out from its jobs."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from statistics import fmean

from pydantic import BaseModel, Field

from freesheet.jobs.record import Job, Priority, State, StudyRecord
from freesheet.model.options import Method
from freesheet.model.verdict import Summary

_FIGURES: dict[str, Callable[[Summary], float]] = {
    "vehicles": lambda summary: summary.vehicles,
    "trips": lambda summary: summary.trips,
    "driving_minutes": lambda summary: summary.driving_minutes,
    "shortfall": lambda summary: summary.missed + summary.undistributed,
    "cost": lambda summary: summary.cost,
}


class Spread(BaseModel):
    """One figure over a scenario's seeds."""

    best: float
    mean: float
    worst: float
    change: float | None = Field(description="The mean, less the first scenario's.")
    change_percent: float | None


class Results(BaseModel):
    vehicles: Spread
    trips: Spread
    driving_minutes: Spread
    shortfall: Spread
    cost: Spread


class StudyJob(BaseModel):
    id: str
    seed: int
    state: State
    progress: float
    best: Summary | None
    error: str | None


class ScenarioResult(BaseModel):
    name: str
    method: Method | None
    jobs: list[StudyJob]
    results: Results | None = Field(description="Over the jobs that have a plan so far.")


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
    by_id = {job.id: job for job in jobs}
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
                method=group[0].method if group else None,
                jobs=[StudyJob.model_validate(job, from_attributes=True) for job in group],
                results=_results(_summaries(group), _summaries(groups[0])),
            )
            for scenario, group in zip(study.scenarios, groups, strict=True)
        ],
    )


def _state(counts: Counter[State]) -> State:
    if counts[State.QUEUED] or counts[State.RUNNING]:
        return State.QUEUED if counts[State.QUEUED] == counts.total() else State.RUNNING
    return State.FAILED if counts[State.FAILED] else State.DONE


def _summaries(jobs: Sequence[Job]) -> list[Summary]:
    return [job.best for job in jobs if job.best]


def _results(own: list[Summary], first: list[Summary]) -> Results | None:
    if not own:
        return None
    return Results(**{name: _spread([*map(of, own)], [*map(of, first)]) for name, of in _FIGURES.items()})


def _spread(values: list[float], first: list[float]) -> Spread:
    mean, base = fmean(values), fmean(first) if first else None
    return Spread(
        best=min(values),
        mean=round(mean, 2),
        worst=max(values),
        change=None if base is None else round(mean - base, 2),
        change_percent=round(100 * (mean - base) / base, 2) if base else None,
    )

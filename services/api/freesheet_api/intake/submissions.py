"""Checks a request for a job or a study, and builds its records and blobs."""

import hashlib
import json
from collections.abc import Iterator
from typing import Any

from freesheet.jobs.admission import Submission
from freesheet.jobs.blobs import Blob, StoredInstance
from freesheet.jobs.record import Job, Record, ScenarioRecord, StudyRecord
from freesheet.jobs.settings import Settings
from freesheet.model.errors import Fault, InputError, parse
from freesheet.model.matrix import Matrix
from freesheet.model.options import Options
from freesheet_api.intake.body import Body
from freesheet_api.intake.decoding import decode
from freesheet_api.intake.limits import excess, require_limits
from freesheet_api.intake.requests import JobRequest, Planning, Scenario, StudyRequest
from freesheet_api.problems import MOST_FAULTS, refusal


def job_submission(body: Body, idempotency_key: str | None, settings: Settings) -> Submission:
    raw = decode(body, settings)
    require_limits(raw, settings)
    return submission_for(parse(JobRequest, raw), raw, idempotency_key, settings)


def submission_for(
    request: JobRequest,
    raw: Any,
    idempotency_key: str | None,
    settings: Settings,
    same_places: StoredInstance | None = None,
) -> Submission:
    """One job. `raw` is what the client sent, by which a repeated request is known.

    `same_places` is a stored instance with the same depot and stations, whose driving times are used again.
    """
    if request.webhook is not None and not settings.allows_webhook(request.webhook):
        raise refusal("webhook", "must be an http or https URL on a host listed in FREESHEET_WEBHOOK_HOSTS")
    submission = _empty_submission("job", idempotency_key, raw)
    known = same_places.matrix if same_places else None
    matrix = submission.add(known) if known else _matrix_in(submission, request)
    [record] = _add_jobs(submission, request, [request.options.seed], matrix)
    record.travel_notices = same_places.travel_notices if same_places else []
    job = record.job
    job.parent = request.parent or submission.earlier_jobs.get(job.id)
    job.label, job.priority, job.finish_by = request.label, request.priority, request.finish_by
    record.webhook_url, job.webhook = request.webhook, "pending" if request.webhook else None
    return submission


def study_submission(body: Body, idempotency_key: str | None, settings: Settings) -> Submission:
    raw = decode(body, settings)
    require_limits(raw, settings)
    request = parse(StudyRequest, raw)
    _require_few_jobs(request, settings)
    submission = _empty_submission("study", idempotency_key, raw)
    submission.study = study = StudyRecord(
        label=request.label, name=request.instance.name, priority=request.priority, seeds=[], scenarios=[]
    )
    shared_matrix = _matrix_in(submission, request)
    for scenario, planning in _scenarios(request, raw, settings):
        is_shared = planning.instance.travel.seconds is request.instance.travel.seconds
        matrix = shared_matrix if is_shared else _matrix_in(submission, planning)
        records = _add_jobs(submission, planning, request.seeds or [planning.options.seed], matrix)
        for job in (record.job for record in records):
            job.study, job.scenario, job.label, job.priority = (
                study.id,
                scenario.name,
                study.label,
                study.priority,
            )
        study.scenarios.append(ScenarioRecord(name=scenario.name, jobs=[record.job.id for record in records]))
    study.seeds = list(dict.fromkeys(record.job.seed for record in submission.records))
    return submission


def merge_patch(target: Any, patch: Any) -> Any:
    """RFC 7396. The target stays as it is, and the result shares what the patch leaves alone."""
    if not isinstance(patch, dict):
        return patch
    merged = dict(target) if isinstance(target, dict) else {}
    for name, value in patch.items():
        if value is None:
            merged.pop(name, None)
        else:
            merged[name] = merge_patch(merged.get(name), value)
    return merged


def _require_few_jobs(request: StudyRequest, settings: Settings) -> None:
    jobs, unit = len(request.scenarios) * len(request.seeds or [0]), "jobs, as scenarios × seeds"
    faults = [
        *excess("scenarios", jobs, settings.max_study_jobs, unit, "MAX_STUDY_JOBS"),
        *excess("scenarios", jobs, settings.max_queue_depth, unit, "MAX_QUEUE_DEPTH"),
    ]
    if faults:
        raise InputError(faults)


def _scenarios(request: StudyRequest, raw: Any, settings: Settings) -> Iterator[tuple[Scenario, Planning]]:
    """Each scenario with its patches applied. The faults of all bad ones are raised together, at the end."""
    base = {"instance": raw["instance"], "options": raw.get("options", {})}
    if isinstance(matrix := request.instance.travel.seconds, Matrix):  # checked once, not once a scenario
        base = merge_patch(base, {"instance": {"travel": {"seconds": matrix}}})
    faults: list[Fault] = []
    for index, scenario in enumerate(request.scenarios):
        patched = merge_patch(base, {"instance": scenario.instance, "options": scenario.options})
        try:
            require_limits(patched, settings)
            yield scenario, parse(Planning, patched)
        except InputError as error:
            faults += [in_scenario(fault, index, scenario.name) for fault in error.faults[:MOST_FAULTS]]
    if faults:
        raise InputError(faults)


def in_scenario(fault: Fault, index: int, name: str) -> Fault:
    place = {
        "field": f"scenarios[{index}].{fault.field}",
        "message": f'{fault.message}, in scenario "{name}"',
    }
    return fault.model_copy(update=place)


def _empty_submission(kind: str, idempotency_key: str | None, raw: Any) -> Submission:
    """Two bodies count as the same if they decode alike, however they are spaced, ordered or packed."""
    if idempotency_key is None:
        return Submission()
    return Submission(
        receipt=_digest(f"{kind} {idempotency_key}"), fingerprint=_digest(json.dumps(raw, sort_keys=True))
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _matrix_in(submission: Submission, planning: Planning) -> str | None:
    matrix = planning.instance.travel.seconds
    return None if matrix is None else submission.add(Blob.of_matrix(matrix.seconds))


def _add_jobs(
    submission: Submission, planning: Planning, seeds: list[int], matrix: str | None
) -> list[Record]:
    instance, earlier = planning.instance, planning.options.start_from
    digest = submission.add(Blob.of_instance(instance))
    records = [
        Record(
            job=Job(
                name=instance.name, stations=len(instance.stations), method=planning.options.method, seed=seed
            ),
            options=Options(**dict(planning.options) | {"seed": seed, "start_from": None}),
            instance=digest,
            matrix=matrix,
        )
        for seed in seeds
    ]
    if isinstance(earlier, str):
        submission.earlier_jobs |= {record.job.id: earlier for record in records}
    elif earlier:
        plan = submission.add(Blob.of(earlier.model_dump_json().encode()))
        for record in records:
            record.start_from = plan
    submission.records += records
    return records

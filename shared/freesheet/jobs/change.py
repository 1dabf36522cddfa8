"""A job's state transitions. Each is written atomically, and only if the record has not changed since."""

import math
import zlib
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Literal, cast

from pydantic import BaseModel
from redis import Redis
from redis.client import Pipeline

from freesheet.jobs import blobs, keys, metrics
from freesheet.jobs.blobs import Blob, PackedPlan
from freesheet.jobs.record import BetterPlan, Progress, Record, State, Step, StopReason
from freesheet.jobs.settings import Settings
from freesheet.model.verdict import Notice

KEPT_EVENTS = 200
KEPT_HISTORY = 200
KEPT_WARNINGS = 50


class _StageEvent(BaseModel):
    stage: str
    state: State


@dataclass
class Change:
    record: Record
    now: float  # by Redis's clock, so that the machines' own need not agree
    settings: Settings
    redis: Redis  # reads at once
    pipe: Pipeline  # collects the writes

    def claim(self, holder: str) -> None:
        job = self.record.job
        self.record.holder = holder
        self.renew()
        if job.started is None:
            job.state, job.started = State.RUNNING, self._moment
            metrics.observe(self.pipe, "waiting", (job.started - job.created).total_seconds())
        if job.stage != self.record.step:
            job.stage = self.record.step
            self._emit("stage", _StageEvent(stage=job.stage, state=job.state))

    def renew(self) -> None:
        self.record.lease_until = self.now + self.settings.lease_seconds
        self.pipe.zadd(keys.LEASES, {self.record.job.id: self.record.lease_until})

    def release(self, step: Step) -> None:
        """Give up the lease, and set the step that the next worker is to do."""
        self.record.step = "finish" if self.record.outcome else step
        self.record.crashes_in_a_row = 0
        self._raise_token()

    def crash(self, reason: str) -> None:
        """Take back a lease whose step failed. The step is retried, up to `max_attempts` in a row."""
        record = self.record
        record.job.attempts += 1
        record.crashes_in_a_row += 1
        metrics.count(self.pipe, "crashes")
        if record.crashes_in_a_row >= self.settings.max_attempts:
            self.fail(f"gave up after {record.crashes_in_a_row} attempts to {record.step}: {reason}")
        else:
            self._raise_token()

    def report(self, progress: Progress) -> None:
        """Record the search's progress. It never goes back, even when a lost slice is searched again."""
        job, earlier = self.record.job, self.record.earlier
        share = earlier.progress + (1 - earlier.progress) * progress.progress
        job.progress = max(job.progress, round(min(share, 1), 4))
        job.iterations = max(job.iterations, earlier.iterations + progress.iterations)
        job.elapsed = max(job.elapsed, round(earlier.elapsed + progress.elapsed, 3))
        job.search_stage = progress.search_stage
        self._emit("progress", Progress.model_validate(job, from_attributes=True))

    def keep_plan(self, plan: PackedPlan, *, last: bool = False) -> None:
        """Store the plan unless it is worse than the best. Only a better one makes a `plan` event.

        In two cases the search's `last` plan is stored though it ranks lower, if it has no more shortfall.
        With a price for missed readers, chance in the outlook may favour an earlier plan, and a seeded run
        must repeat. And a re-plan ends by undoing changes for drivers that gain too little.
        """
        job, summary = self.record.job, plan.summary
        rank = plan.rank_of(summary, plan.outlook)
        best = plan.rank_of(job.best, job.outlook) if job.best else (math.inf, math.inf)
        overrules = last and (plan.missed_reader is not None or plan.is_replan) and rank[0] <= best[0]
        if plan.blob.digest == self.record.plan_digest or (rank > best and not overrules):
            return
        job.best, job.outlook, self.record.plan_digest = summary, plan.outlook, plan.blob.digest
        self.warn(plan.warnings)
        self.pipe.set(keys.plan(job.id), plan.blob.packed)
        if rank < best:
            job.plans += 1
            entry = BetterPlan(
                number=job.plans, elapsed=job.elapsed, iterations=job.iterations, summary=summary
            )
            self._emit("plan", entry)
            self._remember(entry)

    def warn(self, warnings: list[Notice]) -> None:
        """Set the job's warnings. Only so many are kept, as the record is written twice a second."""
        more = Notice(
            code="more_warnings", message=f"The plan has {len(warnings) - KEPT_WARNINGS:,} more warnings."
        )
        self.record.job.warnings = (
            warnings if len(warnings) <= KEPT_WARNINGS else [*warnings[:KEPT_WARNINGS], more]
        )

    def keep_checkpoint(self, checkpoint: bytes) -> None:
        self.pipe.set(keys.checkpoint(self.record.job.id), zlib.compress(checkpoint, level=1))

    def keep_blob(self, blob: Blob) -> str:
        blobs.keep(self.pipe, blob, [self.record.job.id])
        return blob.digest

    def finish(self, reason: StopReason) -> None:
        job = self.record.job
        if not job.ended:
            job.stop_reason, job.progress = self.record.outcome or reason, 1
            self._end(State.DONE)

    def fail(self, error: str) -> None:
        if not self.record.job.ended:
            self.record.job.error = error
            self._end(State.FAILED)

    def _raise_token(self) -> None:
        self.record.turn += 1
        self.record.holder, self.record.waiting_since = None, self.now
        self.pipe.zrem(keys.LEASES, self.record.job.id)

    def _end(self, state: State) -> None:
        job = self.record.job
        self._raise_token()
        job.state, job.stage, job.finished = state, "ended", self._moment
        for index in (keys.OPEN_JOBS, keys.DEADLINES, keys.RESERVATIONS):
            self.pipe.zrem(index, job.id)
        self.pipe.delete(keys.checkpoint(job.id))
        metrics.count(self.pipe, state.value)
        if job.started:
            metrics.observe(self.pipe, "running", (job.finished - job.started).total_seconds())
        if job.webhook:
            self.pipe.zadd(keys.WEBHOOKS, {job.id: self.now})
        expires = job.finished + timedelta(seconds=self.settings.keep_seconds)
        if job.study:  # its jobs stay as long as the study does, and that counts from the last one's end
            self.pipe.zadd(keys.STUDY_EXPIRIES, {job.study: expires.timestamp()})
        else:
            job.expires = expires
        self._emit("end", job)
        if job.expires:
            self._expire(job.expires)

    def _expire(self, moment: datetime) -> None:
        job_id, receipt = self.record.job.id, self.record.receipt
        self.pipe.zadd(keys.JOB_EXPIRIES, {job_id: moment.timestamp()})
        for key in (keys.job, keys.plan, keys.events, keys.history):
            self.pipe.pexpireat(key(job_id), moment)
        if receipt:
            self.pipe.pexpireat(keys.receipt(receipt), moment)

    def _emit(self, kind: Literal["stage", "progress", "plan", "end"], data: BaseModel) -> None:
        job_id = self.record.job.id
        self.record.last_event += 1
        self.pipe.xadd(
            keys.events(job_id),
            {"event": kind, "data": data.model_dump_json()},
            id=f"{self.record.last_event}-0",
            maxlen=KEPT_EVENTS,
            approximate=False,
        )
        self.pipe.publish(keys.CHANGES, job_id)

    def _remember(self, entry: BetterPlan) -> None:
        """Add to the job's history. When it is full, drop the entry whose neighbours are closest in time."""
        key = keys.history(self.record.job.id)
        if entry.number > KEPT_HISTORY:
            kept = cast(list[bytes], self.redis.lrange(key, 0, -1))
            times = [*(BetterPlan.model_validate_json(text).elapsed for text in kept), entry.elapsed]
            crowded = min(range(1, len(kept)), key=lambda at: times[at + 1] - times[at - 1], default=None)
            if crowded:
                self.pipe.lrem(key, 1, kept[crowded].decode())
        self.pipe.rpush(key, entry.model_dump_json())

    @property
    def _moment(self) -> datetime:
        return datetime.fromtimestamp(self.now, UTC)

"""A job's state transitions. Each is written atomically, and only if the record has not changed since."""

import math
import zlib
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from statistics import fmean
from typing import Literal, Self, cast

from pydantic import BaseModel
from redis import Redis
from redis.client import Pipeline

from freesheet.jobs import blobs, keys, metrics
from freesheet.jobs.blobs import Blob, PackedPlan
from freesheet.jobs.exchanges import KEPT_EXCHANGES, may_go_on, waits_until
from freesheet.jobs.record import BetterPlan, Leader, Progress, Record, SearchRecord, State, Step, StopReason
from freesheet.jobs.settings import Settings
from freesheet.model.verdict import Notice

KEPT_EVENTS = 200
KEPT_HISTORY = 200
KEPT_WARNINGS = 50


class _StageEvent(BaseModel):
    stage: str
    state: State


def _packed(checkpoint: bytes) -> bytes:
    return zlib.compress(checkpoint, level=1)


@dataclass
class Change:
    record: Record
    now: float  # by Redis's clock, so that the machines' own need not agree
    settings: Settings
    redis: Redis  # reads at once
    pipe: Pipeline  # collects the writes
    search: SearchRecord  # the one that is concerned
    turn_before: int  # the record's last, as it was read

    def of(self, search: SearchRecord) -> Self:
        return replace(self, search=search)

    @property
    def newly_queued(self) -> list[SearchRecord]:
        """The searches that need a message because of this change."""
        return [search for search in self.record.queued if search.turn > self.turn_before]

    def claim(self, holder: str) -> None:
        job, search = self.record.job, self.search
        search.holder = holder
        self.renew()
        if job.started is None:
            job.state, job.started = State.RUNNING, self._moment
            metrics.observe(self.pipe, "waiting", (job.started - job.created).total_seconds())
        is_late_start = search.number and search.step == "construct"
        if job.stage != search.step and not is_late_start:
            job.stage = search.step
            self._emit("stage", _StageEvent(stage=job.stage, state=job.state))

    def renew(self) -> None:
        self.search.lease_until = self.now + self.settings.lease_seconds
        self._set_due()

    def release(self, step: Step) -> None:
        """Give up the lease, and set the step that the next worker is to do."""
        self.search.step, self.search.crashes_in_a_row = step, 0
        self._raise_token(self.search)
        self.move_on()

    def start_searches(self) -> None:
        """Have each of the job's searches constructed. Whatever they have done so far is dropped."""
        record = self.record
        record.further_searches = [
            SearchRecord(number=number, turn=record.last_turn) for number in range(1, record.options.searches)
        ]
        record.reached, record.exchange, record.stop_reason, record.error = Progress(), 0, None, None
        record.leaders, record.winner, record.crashes_in_a_row = {}, None, 0
        self.pipe.delete(keys.searches(record.job.id))
        for search in record.searches:
            search.step = "construct"
            self._raise_token(search)
        self.move_on()

    def pause(self, exchange: int, standing: tuple[float, ...], checkpoint: bytes) -> None:
        """Release the search at an exchange. If it leads there, the others will follow its checkpoint."""
        record, key = self.record, keys.searches(self.record.job.id)
        self.search.exchange = exchange
        outdated = max(search.exchange for search in record.searches) - KEPT_EXCHANGES
        offer = Leader(standing, self.search.number)
        if exchange > outdated and offer <= record.leaders.get(exchange, offer):
            record.leaders[exchange] = offer
            self.pipe.hset(key, keys.leading_checkpoint(exchange), _packed(checkpoint))
        if record.leaders.pop(outdated, None):
            self.pipe.hdel(key, keys.leading_checkpoint(outdated))
        self.search.crashes_in_a_row = 0
        self._raise_token(self.search)
        self.search.step, self.search.paused = "improve", True
        self.move_on()

    def end_search(self, reason: StopReason, plan: PackedPlan | None) -> None:
        """Release the search for good, with its last plan. The deadline ends the other searches too."""
        record, search = self.record, self.search
        if plan and not record.further_searches:
            self.keep_plan(plan, last=True)
        elif plan and record.would_win(search, plan.rank):
            self.keep_plan(plan)
            record.winner = Leader(plan.rank, search.number)
            self.pipe.hset(keys.searches(record.job.id), keys.WINNING_PLAN, plan.blob.packed)
        search.stop_reason = reason
        if reason == "deadline":
            record.outcome = record.outcome or reason
        self.release("finish")

    def move_on(self) -> None:
        """Queue the searches that need wait no longer, or the job's end when all searches are over."""
        record = self.record
        for search in record.live:
            if record.outcome and not search.holder:
                search.step = "finish"
                self._raise_token(search)
            elif search.paused and may_go_on(record, search, self.settings, self.now):
                self._raise_token(search)
        if not record.live and not record.holder:
            record.outcome = record.outcome or next(filter(None, (s.stop_reason for s in record.searches)))
            self._raise_token(record)
        self._set_due()

    def crash(self, reason: str) -> None:
        """Take back a lease whose step failed. The step is retried, up to `max_attempts` in a row."""
        search = self.search
        self.record.job.attempts += 1
        search.crashes_in_a_row += 1
        metrics.count(self.pipe, "crashes")
        if search.crashes_in_a_row >= self.settings.max_attempts:
            self.give_up(f"gave up after {search.crashes_in_a_row} attempts to {search.step}: {reason}")
        else:
            self._raise_token(search)
            self.move_on()

    def give_up(self, error: str) -> None:
        """The job goes on without this search. It fails if it has no other."""
        self.search.error = error
        if self.search.step == "finish" or all(search.error for search in self.record.searches):
            self.fail(error)
        else:
            self.release("finish")

    def report(self, progress: Progress) -> None:
        """Record the search's progress. The job's never goes back, even if a lost slice is searched again."""
        job, earlier = self.record.job, self.record.earlier
        self.search.reached = progress
        reached = [search.reached for search in self.record.searches]
        mean = fmean(search.reached.progress for search in self.record.searches if not search.error)
        job.progress = max(job.progress, round(min(earlier.progress + (1 - earlier.progress) * mean, 1), 4))
        job.iterations = max(job.iterations, earlier.iterations + sum(each.iterations for each in reached))
        job.elapsed = max(job.elapsed, round(earlier.elapsed + progress.elapsed, 3))
        job.search_stage = progress.search_stage
        self._emit("progress", Progress.model_validate(job, from_attributes=True))

    def keep_plan(self, plan: PackedPlan, *, last: bool = False) -> None:
        """Store the plan unless it is worse than the best. Only a better one makes a `plan` event.

        In two cases the search's `last` plan is stored though it ranks lower, if it has no more shortfall.
        With a price for missed readers, chance in the outlook may favour an earlier plan, and a seeded run
        must repeat. And a re-plan ends by undoing changes for drivers that gain too little.
        """
        job, summary, rank = self.record.job, plan.summary, plan.rank
        best = plan.rank_of(job.best, job.outlook) if job.best else (math.inf, math.inf)
        overrules = last and (plan.missed_reader is not None or plan.is_replan) and rank[0] <= best[0]
        if plan.blob.digest == self.record.plan_digest or (rank > best and not overrules):
            return
        job.best, job.outlook, self.record.plan_digest = summary, plan.outlook, plan.blob.digest
        self.record.plan_search = self.search.number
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
        job_id, number = self.record.job.id, self.search.number
        if number:
            self.pipe.hset(keys.searches(job_id), keys.further_checkpoint(number), _packed(checkpoint))
        else:
            self.pipe.set(keys.checkpoint(job_id), _packed(checkpoint))

    def keep_blob(self, blob: Blob) -> str:
        blobs.keep(self.pipe, blob, [self.record.job.id])
        return blob.digest

    def finish(self, reason: StopReason) -> None:
        job = self.record.job
        if not job.ended:
            job.stop_reason, job.progress = self.record.outcome or reason, 1
            if errors := [search.error for search in self.record.searches if search.error]:
                message = f"{len(errors)} of the {job.searches} searches failed: {errors[0]}"
                job.warnings.append(Notice(code="searches_failed", message=message))
            self._end(State.DONE)

    def fail(self, error: str) -> None:
        if not self.record.job.ended:
            self.record.job.error = error
            self._end(State.FAILED)

    def _raise_token(self, search: SearchRecord) -> None:
        search.turn = self.record.last_turn + 1
        search.holder, search.paused, search.waiting_since = None, False, self.now

    def _set_due(self) -> None:
        """Have maintenance look at the job when the first of its leases or pauses runs out."""
        record = self.record
        pauses = (waits_until(record, search, self.settings) for search in record.searches if search.paused)
        due = min([*(search.lease_until for search in record.held), *pauses], default=math.inf)
        if due < math.inf:
            self.pipe.zadd(keys.LEASES, {record.job.id: due})
        else:
            self.pipe.zrem(keys.LEASES, record.job.id)

    def _end(self, state: State) -> None:
        job = self.record.job
        for search in self.record.searches:
            self._raise_token(search)
        job.state, job.stage, job.finished = state, "ended", self._moment
        for index in (keys.OPEN_JOBS, keys.LEASES, keys.DEADLINES, keys.RESERVATIONS, keys.FURTHER_SEARCHES):
            self.pipe.zrem(index, job.id)
        self.pipe.delete(keys.checkpoint(job.id), keys.searches(job.id))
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

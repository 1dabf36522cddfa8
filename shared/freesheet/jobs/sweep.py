"""Does what no message will: meets deadlines, brings lost work back, and removes what has expired.

Every API and every worker sweeps. They need no leader, as each change checks again that it is due.
"""

import logging
from collections.abc import Callable
from contextlib import suppress

from freesheet.jobs import keys
from freesheet.jobs.change import Change
from freesheet.jobs.queue import Queue, waiting_tickets
from freesheet.jobs.record import Record, UnreadableRecordError
from freesheet.jobs.routine import Routine
from freesheet.jobs.settings import Settings
from freesheet.jobs.store import GoneError, Store

log = logging.getLogger(__name__)

_MOST_REMOVALS = 100  # a round, so that a backlog of them cannot make it miss a deadline


class _NotDueError(Exception):
    """Someone else has seen to it since it was listed."""


def deadline_margin(settings: Settings) -> float:
    """How long before `finish_by` the sweep ends a job: time for one round, with some to spare."""
    return settings.sweep_seconds + 0.5


def sweeper(store: Store, queue: Queue) -> Routine:
    return Routine("sweep", Sweep(store, queue).round, store.settings.sweep_seconds)


def retry(store: Store, queue: Queue, job_id: str, reason: str, is_lost: Callable[[Change], bool]) -> None:
    """Take a job from a worker that will not finish its turn, and enqueue it again unless it is given up."""

    def take_back(change: Change) -> None:
        if change.record.holder is None or not is_lost(change):
            raise _NotDueError
        change.crash(reason)

    with suppress(_NotDueError, GoneError, UnreadableRecordError):
        record = store.change(job_id, take_back)
        if not record.job.ended:
            log.warning("Trying again to %s: %s", record.step, reason, extra={"job": job_id})
            queue.send([record], recovered=True)


class Sweep:
    def __init__(self, store: Store, queue: Queue) -> None:
        self.store, self.queue = store, queue

    def round(self) -> None:
        now = self.store.now()
        try:
            self._meet_deadlines(now)
            self._recover_leases(now)
            self._resend_lost_messages(now)
        finally:  # also when a full Redis refuses the rest
            self._remove_expired(now)

    def _meet_deadlines(self, now: float) -> None:
        """A job without any plan goes on until it has one: late is better than none."""
        due = self.store.due(keys.DEADLINES, now + deadline_margin(self.store.settings))
        for record in self.store.jobs(due):
            if record.job.best:
                with suppress(GoneError):
                    self.store.change(record.job.id, lambda change: change.finish("deadline"))

    def _recover_leases(self, now: float) -> None:
        reason = "its worker stopped answering"
        for job_id in self.store.due(keys.LEASES, now):
            retry(self.store, self.queue, job_id, reason, lambda change: change.record.lease_until <= now)

    def _resend_lost_messages(self, now: float) -> None:
        """A message that was merely on its way is then there twice, and the second changes nothing."""
        patience = self.store.settings.lease_seconds / 3
        if not self.store.redis.set(keys.AUDIT, "", nx=True, px=round(patience * 1000)):
            return
        waiting = waiting_tickets(self.store.redis)

        def is_lost(record: Record) -> bool:
            idle = record.holder is None and not record.job.ended and record.waiting_since < now - patience
            return idle and (record.job.id, record.turn) not in waiting

        lost = list(filter(is_lost, reversed(self.store.open_jobs())))
        for record in lost:
            log.warning("Its message was lost; enqueueing it again", extra={"job": record.job.id})
        self.queue.send(lost, recovered=True)

    def _remove_expired(self, now: float) -> None:
        for job_id in self.store.due(keys.JOB_EXPIRIES, now)[:_MOST_REMOVALS]:
            self.store.remove_job(job_id)
        for study_id in self.store.due(keys.STUDY_EXPIRIES, now)[:1]:
            self._expire_study(study_id, now)
        self.store.redis.zremrangebyscore(keys.WORKERS, "-inf", now)

    def _expire_study(self, study_id: str, now: float) -> None:
        try:
            study = self.store.study(study_id)
        except GoneError:
            self.store.redis.zrem(keys.STUDY_EXPIRIES, study_id)
            return
        jobs = [record.job for record in self.store.jobs(study.job_ids)]
        keep = self.store.settings.keep_seconds
        if all(job.finished and job.finished.timestamp() < now for job in jobs):
            self.store.remove_study(study)
        else:
            self.store.redis.zadd(keys.STUDY_EXPIRIES, {study_id: now + keep}, xx=True, gt=True)

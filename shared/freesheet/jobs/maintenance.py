"""Periodic maintenance: ends jobs at their deadlines, requeues lost work, and removes expired jobs.

Every API and every worker runs it. They need no leader, as each change checks again that it is due.
"""

import logging
from collections.abc import Callable
from contextlib import suppress

from freesheet.jobs import atomic, keys
from freesheet.jobs.change import Change
from freesheet.jobs.periodic import PeriodicThread
from freesheet.jobs.queue import Queue, waiting_tickets
from freesheet.jobs.record import Record, UnreadableRecordError
from freesheet.jobs.settings import Settings
from freesheet.jobs.store import GoneError, Store

log = logging.getLogger(__name__)

# Hundreds of jobs may share a deadline. The more there are, the earlier maintenance starts to end them.
_NEAR_SECONDS = 30
_SECONDS_TO_END = 0.01


class _NotDueError(Exception):
    """Another process has dealt with the job since it was listed."""


def deadline_margin(settings: Settings) -> float:
    """How long before `finish_by` maintenance ends a job: one round, with some time to spare."""
    return settings.sweep_seconds + 0.5


def maintenance_threads(store: Store, queue: Queue) -> list[PeriodicThread]:
    """A thread for each duty, so that a backlog or an error in one does not hold up the others."""
    maintenance = _Maintenance(store, queue)
    actions = {
        "deadline": maintenance.meet_deadlines,
        "recovery": maintenance.recover,
        "expiry": maintenance.remove_expired,
    }
    return [
        PeriodicThread(f"{name} maintenance", action, store.settings.sweep_seconds)
        for name, action in actions.items()
    ]


def retry(store: Store, queue: Queue, job_id: str, reason: str, is_lost: Callable[[Change], bool]) -> None:
    """Take back a job's lease if `is_lost` holds, and enqueue the job again unless it is given up."""

    def take_back(change: Change) -> None:
        if change.record.holder is None or not is_lost(change):
            raise _NotDueError
        change.crash(reason)

    with suppress(_NotDueError, GoneError, UnreadableRecordError):
        record = store.change(job_id, take_back)
        if not record.job.ended:
            log.warning("Trying again to %s: %s", record.step, reason, extra={"job": job_id})
            queue.send([record], recovered=True)


class _Maintenance:
    def __init__(self, store: Store, queue: Queue) -> None:
        self.store, self.queue = store, queue

    def meet_deadlines(self) -> None:
        """End the jobs whose deadline is near. One without a plan goes on: late is better than none."""
        horizon = self.store.now() + deadline_margin(self.store.settings)
        near = self.store.redis.zcount(keys.DEADLINES, "-inf", horizon + _NEAR_SECONDS)
        due = self.store.due(keys.DEADLINES, horizon + near * _SECONDS_TO_END)
        for record in self.store.jobs(due):
            if record.job.best:
                with suppress(GoneError):
                    self.store.change(record.job.id, lambda change: change.finish("deadline"))

    def recover(self) -> None:
        """Requeue jobs whose worker died (their lease has expired) or whose message was lost."""
        now, reason = self.store.now(), "its worker stopped answering"
        for job_id in self.store.due(keys.LEASES, now):
            retry(self.store, self.queue, job_id, reason, lambda change: change.record.lease_until <= now)
        self._resend_lost_messages(now)

    def _resend_lost_messages(self, now: float) -> None:
        """Requeue idle jobs that have no message. If one was only on its way, its copy changes nothing."""
        grace = self.store.settings.lease_seconds / 3
        if not atomic.write(self.store.redis, "SET", keys.MESSAGE_SCAN, "", "NX", "PX", round(grace * 1000)):
            return
        waiting = waiting_tickets(self.store.redis)

        def is_lost(record: Record) -> bool:
            idle = record.holder is None and not record.job.ended and record.waiting_since < now - grace
            return idle and (record.job.id, record.turn) not in waiting

        lost = list(filter(is_lost, reversed(self.store.open_jobs())))
        for record in lost:
            log.warning("Its message was lost; enqueueing it again", extra={"job": record.job.id})
        self.queue.send(lost, recovered=True)

    def remove_expired(self) -> None:
        now = self.store.now()
        for job_id in self.store.due(keys.JOB_EXPIRIES, now):
            self.store.remove_job(job_id)
        for study_id in self.store.due(keys.STUDY_EXPIRIES, now):
            self._expire_study(study_id, now)
        self.store.redis.zremrangebyscore(keys.WORKERS, "-inf", now)

    def _expire_study(self, study_id: str, now: float) -> None:
        try:
            study = self.store.study(study_id)
        except GoneError:
            self.store.redis.zrem(keys.STUDY_EXPIRIES, study_id)
            return
        except UnreadableRecordError:  # the release that stored it will see to it
            return
        jobs = [record.job for record in self.store.jobs(study.job_ids)]
        keep = self.store.settings.keep_seconds
        if all(job.finished and job.finished.timestamp() < now for job in jobs):
            self.store.remove_study(study)
        else:
            atomic.write(self.store.redis, "ZADD", keys.STUDY_EXPIRIES, "XX", "GT", now + keep, study_id)

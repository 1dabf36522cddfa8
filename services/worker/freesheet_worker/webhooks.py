"""Calls a job's webhook when it ends, signed as Standard Webhooks. Pending calls are kept in Redis."""

import json
import logging
import ssl
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime

import httpx
from redis import RedisError
from standardwebhooks import Webhook

from freesheet.jobs import keys, metrics
from freesheet.jobs.change import Change
from freesheet.jobs.record import Record
from freesheet.jobs.store import GoneError, Store

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 20  # with pauses that double from a second to ten minutes: about two hours in all
_LONGEST_PAUSE = 600
_TIMEOUT = 10
_THREADS = 8


class _TakenError(Exception):
    """Another worker is delivering it."""


class WebhookSender:
    """Delivers from threads of the worker's main process, so that a slow receiver holds up no search."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._threads = ThreadPoolExecutor(_THREADS, "webhook")
        self._under_way: dict[str, Future[None]] = {}
        # No proxy from the environment and no redirect: a call goes to the listed host and nowhere else.
        self._client = httpx.Client(
            timeout=_TIMEOUT, follow_redirects=False, trust_env=False, verify=ssl.create_default_context()
        )

    def send_due(self) -> None:
        for job_id in [job_id for job_id, call in self._under_way.items() if call.done()]:
            self._under_way.pop(job_id).result()  # so that an error in it is logged
        for job_id in self._store.due(keys.WEBHOOKS, self._store.now()):
            if job_id not in self._under_way and len(self._under_way) < _THREADS:
                self._under_way[job_id] = self._threads.submit(self._deliver, job_id)

    def _deliver(self, job_id: str) -> None:
        with suppress(_TakenError, GoneError, RedisError):  # if it is still owed, it falls due again
            record = self._store.change(job_id, _claim)
            listed = self._store.settings.allows_webhook(record.webhook_url or "")
            failure = self._call(record) if listed else "its host is not in FREESHEET_WEBHOOK_HOSTS"
            if failure:
                log.warning("Webhook attempt %d: %s", record.webhook_attempts, failure, extra={"job": job_id})
            self._store.change(job_id, lambda change: _record_result(change, delivered=not failure))

    def _call(self, record: Record) -> str | None:
        """What went wrong, if anything. It never names the URL, which may hold a token."""
        job = record.job.model_dump(mode="json")
        body = json.dumps({"type": f"job.{job['state']}", "timestamp": job["finished"], "data": job})
        message_id, now = f"msg_{record.job.id}", datetime.now(UTC)
        headers = {
            "content-type": "application/json",
            "webhook-id": message_id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": Webhook(self._store.settings.webhook_secret or "").sign(
                message_id, now, body
            ),
        }
        try:
            with self._client.stream(
                "POST", record.webhook_url or "", content=body, headers=headers
            ) as answer:
                return None if answer.is_success else f"answered {answer.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL, UnicodeError) as error:
            return type(error).__name__


def _claim(change: Change) -> None:
    """Claim the call by postponing it: should this worker die, it falls due again by itself."""
    job_id = change.record.job.id
    due = change.redis.zscore(keys.WEBHOOKS, job_id)
    if not isinstance(due, float) or due > change.now:
        raise _TakenError
    change.record.webhook_attempts += 1
    change.pipe.zadd(keys.WEBHOOKS, {job_id: change.now + _TIMEOUT + change.settings.lease_seconds})


def _record_result(change: Change, *, delivered: bool) -> None:
    job, attempts = change.record.job, change.record.webhook_attempts
    if job.webhook != "pending":
        return
    if delivered or attempts >= MOST_ATTEMPTS:
        job.webhook = "delivered" if delivered else "failed"
        change.pipe.zrem(keys.WEBHOOKS, job.id)
        metrics.count(change.pipe, f"webhooks:{job.webhook}")
    else:
        change.pipe.zadd(keys.WEBHOOKS, {job.id: change.now + min(2 ** (attempts - 1), _LONGEST_PAUSE)})

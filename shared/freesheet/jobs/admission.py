"""Takes new jobs in: all of a request's records and blobs are stored in one transaction, or none."""

import threading
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import cast

from redis import OutOfMemoryError, ResponseError
from redis.client import Pipeline

from freesheet.jobs import blobs, keys, tallies
from freesheet.jobs.blobs import Blob
from freesheet.jobs.record import Receipt, Record, StudyRecord
from freesheet.jobs.store import Store

_USABLE_MEMORY = 0.9  # the rest is for the plans and checkpoints of the jobs that were already accepted
_one_at_a_time = threading.Lock()  # so that a burst of requests cannot all see the same free place


class QueueFullError(Exception):
    """No more jobs are taken until some have ended."""


class KeyReusedError(Exception):
    """The Idempotency-Key was first sent with another request."""


@dataclass
class Order:
    """A checked request: one job, or a study and its jobs."""

    records: list[Record] = field(default_factory=list)
    blobs: dict[str, Blob] = field(default_factory=dict)
    study: StudyRecord | None = None
    earlier_jobs: dict[str, str] = field(default_factory=dict)  # by job: the one whose plan it starts from
    receipt: str | None = None  # the digest of its Idempotency-Key
    fingerprint: str = ""  # the digest of its body

    @property
    def subject(self) -> Record | StudyRecord:
        return self.study or self.records[0]

    @property
    def id(self) -> str:
        return self.study.id if self.study else self.records[0].job.id

    def add(self, blob: Blob) -> str:
        self.blobs[blob.digest] = blob
        return blob.digest


def earlier_id(store: Store, order: Order) -> str | None:
    """The job or study that the same request made before."""
    text = order.receipt and cast(bytes | None, store.redis.get(keys.receipt(order.receipt)))
    if not isinstance(text, bytes):
        return None
    receipt = Receipt.load(text)
    if receipt.fingerprint != order.fingerprint:
        raise KeyReusedError
    return receipt.id


def admit(store: Store, order: Order) -> str:
    """Store the order and return its id; or an earlier one's, if a twin of this request came first."""
    own_key = keys.study(order.id) if order.study else keys.job(order.id)

    def attempt(pipe: Pipeline) -> str:
        if store.redis.exists(own_key):  # the last attempt went through, but its answer was lost
            return order.id
        if earlier := earlier_id(store, order):
            return earlier
        _require_room(store, order)
        arrivals = store.redis.incrby(keys.ARRIVALS, len(order.records)) - len(order.records)
        pipe.multi()
        _write(pipe, order, arrivals + 1, store.now())
        return order.id

    with _one_at_a_time:
        return store.transaction(attempt, own_key, keys.receipt(order.receipt or ""))


def require_memory(store: Store, size: int = 0) -> None:
    try:
        memory = store.redis.info("memory")
    except ResponseError:  # some hosted servers do not tell
        return
    if 0 < memory.get("maxmemory", 0) * _USABLE_MEMORY < memory["used_memory"] + size:
        raise OutOfMemoryError("the memory that is left is kept for accepted jobs")


def _require_room(store: Store, order: Order) -> None:
    if store.redis.zcard(keys.OPEN_JOBS) + len(order.records) > store.settings.max_queue_depth:
        raise QueueFullError
    require_memory(store, sum(len(blob.packed) for blob in order.blobs.values()))


def _write(pipe: Pipeline, order: Order, first_arrival: int, now: float) -> None:
    created = datetime.fromtimestamp(now, UTC)
    if order.receipt:
        order.subject.receipt = order.receipt
        receipt = Receipt(fingerprint=order.fingerprint, id=order.id)
        pipe.set(keys.receipt(order.receipt), receipt.model_dump_json())
    if order.study:
        order.study.created = created
        pipe.set(keys.study(order.id), order.study.model_dump_json())
        pipe.zadd(keys.STUDIES, {order.id: first_arrival})
    users = defaultdict(list)
    for arrival, record in enumerate(order.records, first_arrival):
        record.job.created, record.waiting_since = created, now
        _write_job(pipe, record, arrival)
        for digest in filter(None, (record.instance, record.matrix, record.start_from)):
            users[digest].append(record.job.id)
    for digest, job_ids in users.items():
        blobs.keep(pipe, order.blobs[digest], job_ids)
    tallies.count(pipe, "accepted", len(order.records))


def _write_job(pipe: Pipeline, record: Record, arrival: int) -> None:
    job = record.job
    pipe.set(keys.job(job.id), record.model_dump_json())
    for index in (keys.JOBS, keys.OPEN_JOBS, *([] if job.study else [keys.SINGLE_JOBS])):
        pipe.zadd(index, {job.id: arrival})
    if job.finish_by:
        pipe.zadd(keys.DEADLINES, {job.id: job.finish_by.timestamp()})

"""One worker's hold on one job, for one step. Every write is fenced: once it is lost, none counts."""

import ctypes
import logging
import multiprocessing
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, Self, TypeVar, cast
from uuid import uuid4

from redis import RedisError

from freesheet.jobs import keys
from freesheet.jobs.blobs import Blob
from freesheet.jobs.change import Change
from freesheet.jobs.queue import keys_ahead_of
from freesheet.jobs.record import Record, Step, Ticket
from freesheet.jobs.routine import Routine
from freesheet.jobs.store import GoneError, Store

log = logging.getLogger(__name__)

Result = TypeVar("Result")

#: Set by the main process when the worker shuts down. The pool's children inherit the memory.
shutting_down = multiprocessing.RawValue(ctypes.c_bool)

_RETRY_SECONDS = 0.25


class SupersededError(Exception):
    """The job has moved on without this worker: the message was late or repeated, or the lease ran out."""


class Turn:
    record: Record  # as it was last seen

    def __init__(self, store: Store, ticket: Ticket, step: Step) -> None:
        self.store, self.settings = store, store.settings
        self._ticket, self._step = ticket, step
        self._holder = uuid4().hex
        self._terminated = False
        self._clock_offset = 0.0
        self._heartbeat = Routine("heartbeat", self._beat, self.settings.lease_seconds / 4)

    def __enter__(self) -> Self:
        self.change(self._claim)
        self._heartbeat.start()
        # A service manager may send SIGTERM to every process of the worker, not just to its main one.
        self._usual_handler = signal.signal(signal.SIGTERM, self._on_sigterm)
        return self

    def __exit__(self, *_: object) -> None:
        self._heartbeat.cancel()
        signal.signal(signal.SIGTERM, self._usual_handler)

    def change(self, apply: Callable[[Change], Any]) -> None:
        self.record = self._patiently(partial(self._fenced, apply))

    def mention(self, apply: Callable[[Change], Any]) -> None:
        """A change that is not worth waiting for."""
        with suppress(RedisError):
            self.record = self._fenced(apply)

    def blob(self, digest: str) -> Blob:
        return self._read(partial(self.store.blob, digest))

    def checkpoint(self) -> bytes:
        return self._read(partial(self.store.checkpoint, self._ticket["job"]))

    def best_plan(self) -> Blob | None:
        return self._read(partial(self.store.plan, self._ticket["job"]))

    def should_make_way(self) -> bool:
        """Whether the job was stopped, more urgent work waits, or this worker is leaving."""
        with suppress(RedisError):  # the search may as well go on meanwhile
            pipe = self.store.redis.pipeline(transaction=False)
            pipe.get(keys.job(self._ticket["job"]))
            pipe.exists(*self._lanes_ahead)
            text, waiting = pipe.execute()
            if text is None:
                raise SupersededError
            self.record = self._own(Record.load(cast(bytes, text)))
            if waiting or self.record.outcome:
                return True
        return self.leaving

    @property
    def leaving(self) -> bool:
        return self._terminated or bool(shutting_down.value)

    @property
    def seconds_to_deadline(self) -> float | None:
        finish_by = self.record.job.finish_by
        return finish_by.timestamp() - time.time() - self._clock_offset if finish_by else None

    @property
    def _lanes_ahead(self) -> list[str]:
        return keys_ahead_of(self.record) or [""]  # EXISTS wants at least one key

    def _claim(self, change: Change) -> None:
        self._clock_offset = change.now - time.time()
        change.claim(self._holder)

    def _own(self, record: Record) -> Record:
        at_this_turn = record.ticket == self._ticket and record.step == self._step and not record.job.ended
        if not at_this_turn or record.holder not in (None, self._holder):
            raise SupersededError
        return record

    def _fenced(self, apply: Callable[[Change], Any]) -> Record:
        def if_still_own(change: Change) -> None:
            self._own(change.record)
            apply(change)

        try:
            return self.store.change(self._ticket["job"], if_still_own)
        except GoneError:
            raise SupersededError from None

    def _read(self, read: Callable[[], Result]) -> Result:
        """What is missing may have gone because the job is over. Renewing the lease raises if so."""
        try:
            found = self._patiently(read)
        except GoneError:
            self.change(Change.renew)
            raise
        if not found:
            self.change(Change.renew)
        return found

    def _patiently(self, call: Callable[[], Result]) -> Result:
        """Without Redis there is nothing better to do than wait; and an outage is not the job's fault."""
        warned = False
        while True:
            try:
                return call()
            except RedisError as error:
                if self.leaving:
                    raise SupersededError from None
                if not warned:
                    log.warning("Waiting for Redis: %s", error, extra={"job": self._ticket["job"]})
                warned = True
                time.sleep(_RETRY_SECONDS)

    def _beat(self) -> None:
        with suppress(SupersededError):
            self._fenced(Change.renew)

    def _on_sigterm(self, *_: object) -> None:
        self._terminated = True

"""A chore that a thread repeats for as long as its process lives."""

import logging
import threading
from collections.abc import Callable

from redis import RedisError

log = logging.getLogger(__name__)


class Routine(threading.Thread):
    """It outlives any failure of the chore, and logs an outage of Redis once rather than every round."""

    def __init__(self, name: str, chore: Callable[[], None], pause: float) -> None:
        super().__init__(name=name, daemon=True)
        self._chore, self._pause = chore, pause
        self._cancelled = threading.Event()

    def run(self) -> None:
        healthy = True
        while not self._cancelled.wait(self._pause):
            try:
                self._chore()
                healthy = True
            except RedisError as error:
                if healthy:
                    log.warning("The %s waits for Redis: %s", self.name, error)
                healthy = False
            except Exception:
                log.exception("The %s failed; it will run again", self.name)

    def cancel(self) -> None:
        self._cancelled.set()

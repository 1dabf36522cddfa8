"""Counters and histograms for the metrics. They live in Redis, as no process sees more than a part."""

from bisect import bisect_left
from itertools import accumulate
from typing import Literal, cast

from redis import Redis
from redis.client import Pipeline

from freesheet.jobs import keys

BUCKETS = (0.1, 0.5, 1, 3, 10, 30, 60, 120, 300, 900, 1800, 3600, 10800, float("inf"))

Duration = Literal["waiting", "running"]


def count(pipe: Pipeline, name: str, amount: int = 1) -> None:
    pipe.hincrby(keys.TALLIES, name, amount)


def observe(pipe: Pipeline, name: Duration, seconds: float) -> None:
    count(pipe, f"{name}:{BUCKETS[bisect_left(BUCKETS, seconds)]}")
    pipe.hincrbyfloat(keys.TALLIES, f"{name}:sum", max(seconds, 0))


class Tallies:
    """A reading of them all."""

    def __init__(self, redis: Redis) -> None:
        stored = cast(dict[bytes, bytes], redis.hgetall(keys.TALLIES))
        self._values = {name.decode(): float(value) for name, value in stored.items()}

    def __getitem__(self, name: str) -> float:
        return self._values.get(name, 0)

    def up_to(self, name: Duration) -> list[tuple[float, float]]:
        """Each bucket's bound, with the number of observations up to it."""
        return list(zip(BUCKETS, accumulate(self[f"{name}:{bound}"] for bound in BUCKETS), strict=True))

"""Large inputs, stored under their digest: once, however many jobs use them, and only while one does.

A blob is a hash with its content in the field `data` and one more field for each job that uses it.
"""

import hashlib
import math
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray
from redis.client import Pipeline

from freesheet.jobs import keys
from freesheet.model.instance import Instance
from freesheet.model.matrix import Matrix

_CELL = np.dtype("<i4")

# Lua, so that no job can join between the count and the deletion. ARGV[1] is the job, KEYS[1] its blobs.
RELEASE = """
for _, blob in ipairs(redis.call('SMEMBERS', KEYS[1])) do
    redis.call('HDEL', blob, ARGV[1])
    if redis.call('HLEN', blob) == 1 then redis.call('DEL', blob) end
end
redis.call('DEL', KEYS[1])
"""


@dataclass(frozen=True)
class Blob:
    digest: str
    packed: bytes = field(repr=False)

    @classmethod
    def of(cls, content: bytes) -> "Blob":
        return cls(hashlib.sha256(content).hexdigest(), zlib.compress(content, level=1))

    @classmethod
    def of_instance(cls, instance: Instance) -> "Blob":
        """All but the matrix, which is a blob of its own: scenarios differ in the rest and share it."""
        return cls.of(instance.model_dump_json(exclude={"travel": {"seconds"}}, exclude_none=True).encode())

    @classmethod
    def of_matrix(cls, seconds: NDArray[np.int32]) -> "Blob":
        """All lowest bytes first, then the next: the upper ones are mostly zero, and pack to nothing."""
        return cls.of(seconds.astype(_CELL, order="C").view(np.uint8).reshape(-1, _CELL.itemsize).T.tobytes())

    @property
    def content(self) -> bytes:
        return zlib.decompress(self.packed)

    def matrix(self) -> Matrix:
        planes = np.frombuffer(self.content, np.uint8).reshape(_CELL.itemsize, -1)
        cells = planes.T.copy().view(_CELL).astype(np.int32, copy=False)
        return Matrix(cells.reshape(math.isqrt(len(cells)), -1))


def keep(pipe: Pipeline, blob: Blob, job_ids: Iterable[str]) -> None:
    key = keys.blob(blob.digest)
    pipe.hsetnx(key, "data", blob.packed)
    for job_id in job_ids:
        pipe.hset(key, job_id, "")
        pipe.sadd(keys.blobs_of(job_id), key)


def release(pipe: Pipeline, job_id: str) -> None:
    pipe.eval(RELEASE, 1, keys.blobs_of(job_id), job_id)

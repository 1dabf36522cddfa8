"""A search's state as bytes: named arrays in numpy's own format, never a pickle."""

import hashlib
import io
import zipfile
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from freesheet.solver.compile.jit import Array

Model = TypeVar("Model", bound=BaseModel)

#: Names this version of the solver. Another version may lay out its arrays differently.
BUILD = hashlib.sha256(
    b"".join(map(Path.read_bytes, sorted(Path(__file__).parent.rglob("*.py"))))
).hexdigest()


class StaleCheckpointError(Exception):
    """The checkpoint is damaged, or another build of the solver wrote it."""


def encode(arrays: dict[str, Array]) -> bytes:
    buffer = io.BytesIO()
    stamped: dict[str, Any] = arrays | {"build": np.array(BUILD)}
    np.savez(buffer, allow_pickle=False, **stamped)
    return buffer.getvalue()


def decode(checkpoint: bytes) -> dict[str, Array]:
    try:
        with np.load(io.BytesIO(checkpoint), allow_pickle=False) as archive:
            arrays = dict(archive)
    except (EOFError, OSError, ValueError, zipfile.BadZipFile) as error:
        raise StaleCheckpointError("the checkpoint cannot be read") from error
    if str(arrays.get("build")) != BUILD:
        raise StaleCheckpointError("another build of the solver wrote the checkpoint")
    return arrays


def as_array(model: BaseModel) -> Array:
    return np.frombuffer(model.model_dump_json().encode(), np.uint8)


def as_model(schema: type[Model], array: Array) -> Model:
    return schema.model_validate_json(array.tobytes())


def nested(prefix: str, arrays: dict[str, Array]) -> dict[str, Array]:
    return {f"{prefix}.{name}": array for name, array in arrays.items()}


def part(prefix: str, arrays: dict[str, Array]) -> dict[str, Array]:
    start = f"{prefix}."
    return {name.removeprefix(start): array for name, array in arrays.items() if name.startswith(start)}

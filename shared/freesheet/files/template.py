"""Writes an instance as files to start from."""

from pathlib import Path

from freesheet.files.sources import save
from freesheet.model.instance import Instance


def write_example(instance: Instance, path: str | Path) -> list[Path]:
    save(path, instance.model_dump_json(indent=1, exclude_none=True).encode() + b"\n")
    return [Path(path)]

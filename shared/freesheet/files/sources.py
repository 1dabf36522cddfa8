"""Files as bytes with a name, whether they came from a disk or from an upload."""

import os
import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from freesheet.model.errors import Fault, InputError

Role = Literal["settings", "stations", "matrix"]


@dataclass(frozen=True)
class Upload:
    """`name` appears in messages and its ending hints at the format; it is never used as a path."""

    name: str
    content: bytes = field(repr=False)
    role: Role | None = None

    @property
    def suffix(self) -> str:
        return Path(self.name).suffix.lower()


def refusal(file: str | None, message: str, row: int | None = None, field: str | None = None) -> InputError:
    return InputError([Fault(message=message, file=file, row=row, field=field)])


def load(path: str | Path) -> Upload:
    try:
        return Upload(str(path), Path(path).read_bytes())
    except FileNotFoundError:
        raise refusal(str(path), "there is no such file") from None
    except (OSError, ValueError) as error:
        raise refusal(str(path), f"cannot be read: {getattr(error, 'strerror', error)}") from None


def save(path: str | Path, content: bytes) -> None:
    """Replace a file in one step, so that no reader ever sees half of it."""
    path = Path(path)
    if path.exists() and not path.is_file():  # a pipe or a device, such as /dev/stdout
        path.write_bytes(content)
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)

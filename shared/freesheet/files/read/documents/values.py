"""The values in hand-written settings that only their key can explain."""

import re
from typing import Any

from freesheet.files.read.times import clock_from

_TIMES = {"at", "opens", "closes", "starts", "ends"}
_OFTEN_THOUSANDS = {"copies", "copies_per_hour", "demand", "capacity", "vehicle"}


class DocumentError(Exception):
    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause, line)
        self.cause, self.line = cause, line


def time_at(key: str, text: str) -> str | None:
    return clock_from(text) if key in _TIMES else None


def decimal_at(key: str, text: str, line: int | None = None) -> float:
    """Whoever writes `copies: 40.000` does not mean 40."""
    if key in _OFTEN_THOUSANDS and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        readings = f"{text.replace('.', '')} or {float(text):g}"
        raise DocumentError(f"{key}: {text} could be {readings}; write the one that is meant", line)
    return float(text)


def value_at(document: Any, *keys: str) -> Any:
    """What a document that has not been checked holds under these keys, or None."""
    for key in keys:
        document = document.get(key) if isinstance(document, dict) else None
    return document


def number_at(document: Any, *keys: str) -> float | None:
    value = value_at(document, *keys)
    return float(value) if type(value) in (int, float) and abs(value) < 1e100 else None

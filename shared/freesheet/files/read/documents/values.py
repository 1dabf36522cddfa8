"""The values in hand-written settings whose meaning depends on their key."""

import re
from typing import Any

from freesheet.files.read.times import clock_from

#: The keys that lead to a value, from the outermost; a list adds none.
Keys = tuple[str, ...]

_TIMES = {"at", "opens", "closes", "starts", "ends", "from", "until", "now", "free"}
_TIMES |= {"loads", "departs", "arrives", "unloads", "returns"}
_IDS = {"id", "station", "vehicle", "type"}
_LISTS_OF_IDS = {("rounds", "stations"), ("progress", "closed")}
_TEXTS = {"name", "address", "note", "label", "file", "sheet"}
_OFTEN_THOUSANDS = {"copies", "copies_per_hour", "demand", "capacity", "vehicle"}


class DocumentError(Exception):
    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause, line)
        self.cause, self.line = cause, line


def is_id(keys: Keys) -> bool:
    """`vehicle` among the costs is a price, and a van's `at` is a station where a release's is a time."""
    if keys[-2:] in _LISTS_OF_IDS or keys[-2:] == ("vehicles", "at"):
        return True
    return bool(keys) and keys[-1] in _IDS and keys[-2:] != ("costs", "vehicle")


def is_text(keys: Keys) -> bool:
    return is_id(keys) or (bool(keys) and keys[-1] in _TEXTS) or keys[-2:-1] == ("columns",)


def time_at(keys: Keys, text: str) -> str | None:
    return clock_from(text) if keys and keys[-1] in _TIMES and not is_text(keys) else None


def decimal_at(keys: Keys, text: str, line: int | None = None) -> float:
    """Whoever writes `copies: 40.000` does not mean 40."""
    if keys and keys[-1] in _OFTEN_THOUSANDS and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        readings = f"{text.replace('.', '')} or {float(text):g}"
        raise DocumentError(f"{keys[-1]}: {text} could be {readings}; write the one that is meant", line)
    return float(text)


def value_at(document: Any, *keys: str) -> Any:
    """What a document that has not been checked holds under these keys, or None."""
    for key in keys:
        document = document.get(key) if isinstance(document, dict) else None
    return document


def number_at(document: Any, *keys: str) -> float | None:
    value = value_at(document, *keys)
    return float(value) if type(value) in (int, float) and abs(value) < 1e100 else None

"""TOML 1.1, in which a bare `04:00` is a time. Python 3.11's own `tomllib` refuses it."""

import datetime
from typing import Any, NamedTuple

import tomli

from freesheet.files.read.documents.values import DocumentError, decimal_at, time_at


class _Decimal(NamedTuple):
    text: str


def parse_toml(text: str) -> Any:
    try:
        return _plain(tomli.loads(text, parse_float=_Decimal), "")
    except tomli.TOMLDecodeError as error:
        raise DocumentError(f"is not valid TOML: {error.msg[:200]}", error.lineno) from None


def _plain(value: Any, key: str) -> Any:
    match value:
        case _Decimal(text):
            return text if key == "id" else time_at(key, text) or decimal_at(key, text)
        case dict():
            return {name: _plain(each, name) for name, each in value.items()}
        case list():
            return [_plain(each, key) for each in value]
        case datetime.time() | datetime.date():
            return _plain(value.isoformat(), key)
        case str():
            return time_at(key, value) or value
    return value

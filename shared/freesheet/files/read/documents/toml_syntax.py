"""TOML 1.1, in which a bare `04:00` is a time. Python 3.11's own `tomllib` refuses it."""

import datetime
from typing import Any, NamedTuple

import tomli

from freesheet.files.read.documents.values import DocumentError, Keys, decimal_at, is_id, time_at


class _Decimal(NamedTuple):
    text: str


def parse_toml(text: str) -> Any:
    try:
        return _plain(tomli.loads(text, parse_float=_Decimal), ())
    except tomli.TOMLDecodeError as error:
        raise DocumentError(f"is not valid TOML: {error.msg[:200]}", error.lineno) from None


def _plain(value: Any, keys: Keys) -> Any:
    match value:
        case _Decimal(text):
            return text if is_id(keys) else time_at(keys, text) or decimal_at(keys, text)
        case dict():
            return {name: _plain(each, (*keys, name)) for name, each in value.items()}
        case list():
            return [_plain(each, keys) for each in value]
        case datetime.time() | datetime.date():
            return _plain(value.isoformat(), keys)
        case str():
            return time_at(keys, value) or value
    return value

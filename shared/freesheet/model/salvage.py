"""Keeps the readable parts of invalid input, so that they can still be checked against each other."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from typing import Any, NoReturn, TypeVar, get_args, get_origin

from pydantic import BaseModel, TypeAdapter

_Location = tuple[str | int, ...]
Finding = TypeVar("Finding")


class _UnreadableError(AttributeError):
    """A check used a value that failed validation."""


class _Unreadable:
    """Stands in for a value that failed validation. It is not None, and a list keeps its length."""

    def __init__(self, raw: Any) -> None:
        self._raw = raw

    def __len__(self) -> int:
        return len(self._raw) if isinstance(self._raw, list) else self._refuse()

    def _refuse(self, *arguments: Any) -> NoReturn:
        raise _UnreadableError

    __getattr__ = __getitem__ = __iter__ = __bool__ = __hash__ = __format__ = _refuse
    __eq__ = __lt__ = __gt__ = __le__ = __ge__ = __add__ = __radd__ = __mul__ = __rmul__ = _refuse


def as_far_as_readable(check: Iterable[Finding]) -> Iterator[Finding]:
    """What a check finds before it meets a value that failed validation."""
    with suppress(_UnreadableError):
        yield from check


def salvaged(schema: type[BaseModel], raw: Any, faulty: list[_Location]) -> Any:
    """An unvalidated `schema` with the values of `raw`, and stand-ins at the `faulty` locations."""
    if not isinstance(raw, dict):
        return raw if isinstance(raw, schema) and not faulty else _Unreadable(raw)
    values, below = {}, _by_first_step(faulty)
    for name, field in schema.model_fields.items():
        key = field.alias or name
        if key in below:
            values[name] = _salvaged_field(field.annotation, raw.get(key), below[key])
        elif key in raw:
            values[name] = _adapter(schema, name).validate_python(raw[key])
    return schema.model_construct(**values)


def _salvaged_field(annotation: Any, raw: Any, faulty: list[_Location]) -> Any:
    kinds = list(_kinds_in(annotation))
    schemas = [kind for kind in kinds if isinstance(kind, type) and issubclass(kind, BaseModel)]
    if len(schemas) != 1 or () in faulty:
        return _Unreadable(raw)
    if list not in kinds:
        return salvaged(schemas[0], raw, faulty)
    if not isinstance(raw, list):
        return _Unreadable(raw)
    below = _by_first_step(faulty)
    return [salvaged(schemas[0], item, below.get(index, [])) for index, item in enumerate(raw)]


def _by_first_step(locations: list[_Location]) -> dict[str | int, list[_Location]]:
    below: dict[str | int, list[_Location]] = {}
    for location in filter(None, locations):
        below.setdefault(location[0], []).append(location[1:])
    return below


def _kinds_in(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for argument in get_args(annotation):
        yield from _kinds_in(argument)


@cache
def _adapter(schema: type[BaseModel], name: str) -> TypeAdapter[Any]:
    return TypeAdapter(schema.model_fields[name].rebuild_annotation())

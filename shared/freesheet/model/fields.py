"""The base of the input schemas and the field types they share. No value is coerced from another type."""

import datetime
from collections.abc import Iterable
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, WithJsonSchema
from pydantic_core import InitErrorDetails, PydanticCustomError

MOST_COPIES = 100_000_000  # sums of a few such values still fit the solver's 32-bit fields

Location = tuple[str | int, ...]


class Schema(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _whole(value: Any) -> Any:
    """JSON does not tell 400.0 from 400."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _id_text(value: Any) -> Any:
    value = _whole(value)
    return str(value) if type(value) in (int, float) and abs(value) < 10**100 else value


def _iso_date(value: Any) -> Any:
    """Pydantic would also read a number, as seconds since 1970."""
    try:
        return value if isinstance(value, datetime.date) else datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        raise ValueError("must be a date as YYYY-MM-DD, such as 2027-03-01") from None


WHOLE = BeforeValidator(_whole)

Copies = Annotated[int, Field(strict=True, ge=0, le=MOST_COPIES), WHOLE]
Count = Annotated[int, Field(strict=True, ge=1, le=MOST_COPIES), WHOLE]
Minutes = Annotated[float, Field(strict=True, ge=0, le=24 * 60)]
Weight = Annotated[float, Field(strict=True, ge=0, le=1e9)]
Latitude = Annotated[float, Field(strict=True, ge=-90, le=90)]
Longitude = Annotated[float, Field(strict=True, ge=-180, le=180)]
Name = Annotated[str, Field(strict=True, max_length=200)]
Date = Annotated[datetime.date, BeforeValidator(_iso_date)]
Text = Annotated[str, Field(strict=True, max_length=2000)]
StationId = Annotated[
    str,
    Field(strict=True, min_length=1, max_length=100),
    BeforeValidator(_id_text),
    WithJsonSchema({"anyOf": [{"type": "string", "minLength": 1, "maxLength": 100}, {"type": "integer"}]}),
]


def omitted_at(default: Any, description: str | None = None) -> Any:
    """A field that is not written while it has its default, so that releases without it can read the rest."""
    return Field(default, description=description, exclude_if=lambda value: value == default)


def refuse(causes: Iterable[tuple[Location, str]]) -> None:
    """From inside a validator, report every cause at its own place below the value in hand."""
    errors = [
        InitErrorDetails(
            type=PydanticCustomError("refused", "{cause}", {"cause": cause}), loc=loc, input=None
        )
        for loc, cause in causes
    ]
    if errors:
        raise ValidationError.from_exception_data("input", errors)

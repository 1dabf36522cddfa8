"""What the settings may say about a table: where it is, and how to read what the table leaves open."""

import codecs
from contextlib import suppress
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from freesheet.model.fields import Schema, StationId

# Python's codecs also include transformations, such as punycode, that no file is saved in.
_CHARACTER_SETS = (
    "utf-8",
    "utf-16",
    "utf-32",
    "ascii",
    "cp",
    "iso8859",
    "mac",
    "gb",
    "big5",
    "shift",
    "euc",
    "koi",
)


def _known_encoding(name: str) -> str:
    with suppress(LookupError, ValueError):
        if (usual := codecs.lookup(name).name).startswith(_CHARACTER_SETS):
            return usual
    raise ValueError("must name an encoding, such as utf-8, cp1252 or cp1250")


Header = Annotated[str, BeforeValidator(lambda header: "" if header is None else str(header))]


class Layout(Schema):
    file: Annotated[str, Field(strict=True, min_length=1)] | None = None
    sheet: StationId | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = None


class StationsLayout(Layout):
    columns: dict[str, Header] = Field(default_factory=dict)


class MatrixLayout(Layout):
    depot: StationId | None = None

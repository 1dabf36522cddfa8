"""Tells which syntax a document is in, and reads it."""

import re
from collections.abc import Callable
from typing import Any

from freesheet.files.read.documents.json_syntax import parse_json
from freesheet.files.read.documents.toml_syntax import parse_toml
from freesheet.files.read.documents.values import DocumentError
from freesheet.files.read.documents.yaml_syntax import parse_yaml
from freesheet.files.read.encoding import decode
from freesheet.files.read.findings import Findings
from freesheet.files.sources import Upload, refusal
from freesheet.model.errors import InputError

_LONGEST_SETTINGS = 10_000_000  # characters of YAML or TOML, whose parsers are far slower than JSON's

_PARSERS: dict[str, Callable[[str], Any]] = {"JSON": parse_json, "YAML": parse_yaml, "TOML": parse_toml}
_SUFFIXES = {".json": "JSON", ".yaml": "YAML", ".yml": "YAML", ".toml": "TOML"}
_TABLE_SUFFIXES = {".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".geojson", ".kml", ".kmz"}
_PARTS = "(?:depot|production|consumption|fleet|instance|vehicles)"
_GEOJSON = re.compile(rb'"type"\s*:\s*"FeatureCollection"')
_SIGNS = {
    "JSON": re.compile(r"\A\s*\{"),
    "TOML": re.compile(rf"^(?:\[+{_PARTS}[\].]|{_PARTS} *=)", re.MULTILINE),
    "YAML": re.compile(rf"^{_PARTS}:", re.MULTILINE),
}


def is_document(source: Upload) -> bool:
    """Whether an upload holds settings, as opposed to a table or a map's points."""
    if _GEOJSON.search(source.content.replace(b"\0", b"")):  # in UTF-16 too
        return False
    if source.suffix in _SUFFIXES or source.suffix in _TABLE_SUFFIXES:
        return source.suffix in _SUFFIXES
    try:
        return _syntax_of(decode(source, Findings())) is not None
    except InputError:
        return False


def parse_document(source: Upload, findings: Findings) -> Any:
    if source.suffix in _TABLE_SUFFIXES:
        raise refusal(source.name, "is a table or a map, but JSON, YAML or TOML is needed here")
    text = decode(source, findings)
    if not text.strip():
        raise refusal(source.name, "is empty")
    syntax = _SUFFIXES.get(source.suffix) or _syntax_of(text)
    if syntax is None:
        raise refusal(source.name, "is not JSON, YAML or TOML")
    if syntax != "JSON" and len(text) > _LONGEST_SETTINGS:
        limit = f"{_LONGEST_SETTINGS:,} characters"
        raise refusal(source.name, f"is longer than {limit}; give the stations and the matrix as tables")
    if syntax != "JSON":
        text = text.replace("\xa0", " ")  # text copied from a web page has no-break spaces
    return parse_text(source.name, text, syntax)


def parse_text(file: str, text: str, syntax: str) -> Any:
    if text.startswith("```"):
        raise refusal(file, "begins with a code fence; remove the lines of ```", 1)
    try:
        return _PARSERS[syntax](text)
    except DocumentError as error:
        raise refusal(file, error.cause, error.line) from None
    except RecursionError:
        raise refusal(file, "is nested too deeply") from None
    except ValueError:  # Python converts no integer of more than 4,300 digits
        raise refusal(file, "holds a number that is too long") from None


def _syntax_of(text: str) -> str | None:
    return next((syntax for syntax, sign in _SIGNS.items() if sign.search(text)), None)

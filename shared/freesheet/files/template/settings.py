"""An instance's settings as YAML or TOML, with a comment on each, and the unused ones commented out."""

import json
from collections.abc import Iterator
from typing import Any

from freesheet.model.instance import Instance

STATIONS_SHEET, MATRIX_SHEET = "Stations", "Matrix"

_COMMENT_COLUMN = 30
_INTRODUCTION = """\
# One morning's settings. Times are HH:MM; 23:00 is the evening before.
# To use a setting that is commented out, remove the # in front of it.
"""
_COMMENTS = {
    "name": "printed on the driver sheets",
    "stations.file": "the station list: XLSX, CSV or TSV, beside this file",
    "stations.sheet": "if more than one sheet has stations",
    "stations.columns": "headers that are not recognised, or could be mixed up",
    "stations.decimal": "the decimal mark, if 1.200 could be read two ways",
    "service_minutes": "for each stop, unless a station has its own",
    "depot.opens": "the earliest departure",
    "depot.closes": "the latest return",
    "depot.loading_minutes": "before each trip",
    "production": "when copies are ready to load",
    "consumption": "when readers take their copies",
    "consumption.shares": "each period's part of the demand",
    "consumption.model": "periods: all at a period's start; steady: evenly, safer for real vans",
    "consumption.grace_minutes": "a delivery this late is still on time",
    "fleet.capacity": "copies in one van",
    "fleet.capacity_batches": "batches in one van, in place of capacity",
    "fleet.vehicles": "the most vans available",
    "edition.copies_per_batch": "today's; needed to count in batches",
    "edition.whole_batches": "true: vans unload whole batches only",
    "costs": "the weights by which plans are compared",
    "travel.seconds": "a table of driving seconds, in place of source",
    "travel.source": "estimate: from coordinates; osrm: from the server at FREESHEET_OSRM_URL",
    "travel.speed_kmh": "for the estimate",
    "travel.detour": "for the estimate: road distance over straight distance",
}
_SUGGESTIONS = {
    "name": "Monday",
    "stations.sheet": STATIONS_SHEET,
    "stations.columns": {"id": "Code", "demand": "Monday"},
    "stations.decimal": ",",
    "depot.closes": "09:30",
    "fleet.capacity_batches": 200,
    "fleet.vehicles": 20,
    "edition.copies_per_batch": 40,
    "travel.seconds": "matrix.csv",
}
_ORDER = ("name", "service_minutes", "stations", "depot", "production", "consumption", "fleet", "edition")


def settings_text(instance: Instance, workbook: str, *, toml: bool) -> str:
    settings = instance.model_dump(exclude={"format": True, "stations": True, "travel": {"seconds"}})
    settings = dict.fromkeys(_ORDER) | settings
    settings["stations"] = {"file": workbook, "sheet": None, "columns": None, "decimal": None}
    settings["travel"]["seconds"] = None
    if instance.travel.seconds is not None:
        settings["stations"]["sheet"] = STATIONS_SHEET
        settings["travel"]["seconds"] = {"file": workbook, "sheet": MATRIX_SHEET}
    lines = (line for name, value in settings.items() for line in _entry(name, value, toml))
    return "\n".join([_INTRODUCTION, *lines, ""])


def _entry(name: str, value: Any, toml: bool) -> Iterator[str]:
    if isinstance(value, dict):
        yield from ("", _commented(f"[{name}]" if toml else f"{name}:", name))
        for key, each in value.items():
            yield from _setting(f"{name}.{key}", each, "" if toml else "  ", toml)
    elif isinstance(value, list) and toml:
        for index, item in enumerate(value):
            yield from ("", _commented(f"[[{name}]]", "" if index else name))
            yield from (_pair(key, each, toml) for key, each in item.items())
    elif isinstance(value, list):
        yield from ("", _commented(f"{name}:", name), *(f"  - {_literal(item, toml)}" for item in value))
    else:
        yield from _setting(name, value, "", toml)


def _setting(path: str, value: Any, indent: str, toml: bool) -> Iterator[str]:
    key = path.rpartition(".")[2]
    if value is not None:
        yield _commented(indent + _pair(key, value, toml), path)
    elif path in _SUGGESTIONS:
        # No space after the mark, so that removing it leaves the indent right.
        yield _commented(f"{indent}#{_pair(key, _SUGGESTIONS[path], toml)}", path)


def _commented(line: str, path: str) -> str:
    return f"{line:{_COMMENT_COLUMN}}  # {_COMMENTS[path]}" if path in _COMMENTS else line


def _pair(key: str, value: Any, toml: bool) -> str:
    return f"{key}{' =' if toml else ':'} {_literal(value, toml)}"


def _literal(value: Any, toml: bool) -> str:
    match value:
        case dict():
            return f"{{{', '.join(_pair(key, each, toml) for key, each in value.items())}}}"
        case list():
            return f"[{', '.join(_literal(each, toml) for each in value)}]"
        case float() if value.is_integer():
            return str(int(value))
    return json.dumps(value, ensure_ascii=False)

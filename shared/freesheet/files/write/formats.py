"""The export formats: their names, file endings and media types."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from freesheet.files.write.saving import save
from freesheet.model.errors import Fault, InputError
from freesheet.model.plan import Plan


@dataclass(frozen=True)
class Export:
    content: bytes
    media_type: str
    suffix: str


class _Format(NamedTuple):
    suffix: str
    media_type: str
    module: str  # has `render(plan) -> bytes`; imported on use, as some take long to load


_FORMATS = {
    "json": _Format(".json", "application/json", "write.document"),
    "csv": _Format(".csv", "text/csv; charset=utf-8", "write.stop_table"),
    "xlsx": _Format(
        ".xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "write.workbook"
    ),
    "geojson": _Format(".geojson", "application/geo+json", "write.geojson"),
    "sheets": _Format(".sheets.html", "text/html; charset=utf-8", "write.sheets"),
    "html": _Format(".html", "text/html; charset=utf-8", "plan_view"),
}
FORMATS = tuple(_FORMATS)


def export(plan: Plan, format: str) -> Export:
    if format not in _FORMATS:
        raise InputError([Fault(field="format", message=f"must be one of {', '.join(FORMATS)}")])
    suffix, media_type, module = _FORMATS[format]
    return Export(import_module(f"freesheet.files.{module}").render(plan), media_type, suffix)


def format_of(path: str | Path) -> str:
    """The format that a file's ending stands for. `sheets.html` counts as ending in `.sheets.html`."""
    name = f".{Path(path).name.lower()}"
    for format, (suffix, *_) in _FORMATS.items():
        if name.endswith(suffix):
            return format
    endings = ", ".join(each.suffix for each in _FORMATS.values())
    raise InputError([Fault(file=str(path), message=f"the ending names no format; use one of {endings}")])


def write_plan(plan: Plan, path: str | Path, format: str | None = None) -> None:
    save(path, export(plan, format or format_of(path)).content)

"""Which column of a station list holds which field."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from freesheet.files.read.findings import Findings, listed, quoted, shortened
from freesheet.files.read.tables.grid import Row, letter, tidy

_PLACES = ["", "station", "stations", "stop", "haltestelle", "haltestellen", "hst", "standort"]
_HEADERS = {
    "id": " ".join(f"{of}id {of}nr {of}no {of}nummer {of}number" for of in _PLACES) + " kennung code",
    "name": " ".join(f"{of}name" for of in _PLACES) + " bezeichnung",
    "lat": "lat latitude stoplat wgs84lat latwgs84 breite breitengrad geobreite geografischebreite",
    "lon": "lon lng long longitude stoplon wgs84lon lonwgs84 laenge lange laengengrad geolaenge "
    "geografischelaenge",
    "demand": "demand copies bedarf nachfrage exemplare menge auflage stueckzahl tagesbedarf",
    "capacity": "capacity boxcapacity kapazitaet kapazitat boxkapazitaet fassungsvermoegen",
    "boxes": "boxes boxsizes boxen boxgroessen",
    "opens": "opens open opening openingtime opensat openfrom oeffnet oeffnung oeffnungszeit oeffnetum "
    "oeffnetab geoeffnetab offenab ab von from",
    "closes": "closes close closing closingtime closesat openuntil schliesst schliessung schliesszeit "
    "schliesstum geoeffnetbis offenbis bis until",
    "service_minutes": "serviceminutes servicemin servicetime servicezeit serviceminuten entladezeit "
    "standzeit haltezeit service",
    "shares": "shares anteile",
    # The name; but the id, where another column has the name and none the id.
    "station": "station stop haltestelle standort",
}
_FIELD_OF = {header: name for name, headers in _HEADERS.items() for header in headers.split()}
FIELDS = [name for name in _HEADERS if name != "station"]
_NAMES_OF_LAST_RESORT = {"bezeichnung", "standort"}  # beside a name, they describe the spot

_COPIES = {"copies", "pcs", "pieces", "exemplare", "expl", "ex", "stueck", "stk", "st"}
_DEGREES = {"deg", "degrees", "grad", "wgs84", "dezimal", "decimal"}
_CLOCK = {"hhmm", "hhmmss", "uhr", "uhrzeit", "time"}
#: The units that fields are counted in. Any other would change what the numbers mean.
UNITS = {
    "lat": _DEGREES,
    "lon": _DEGREES,
    "demand": _COPIES,
    "capacity": _COPIES,
    "boxes": {"batches", "pakete", "buendel"},
    "opens": _CLOCK,
    "closes": _CLOCK,
    "service_minutes": {"min", "minutes", "minuten"},
}
CONVINCING = 100  # the fit of a header with a demand and one more field

_WITH_UNIT = re.compile(r"(.+?)(?:[(\[]| in )(.*)")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


def plain(text: str) -> str:
    """Without case, umlauts, spaces and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text[:200]).casefold().translate(_UMLAUTS))


@lru_cache(maxsize=10_000)
def _meaning(header: str) -> tuple[str | None, str]:
    """The field that a header names, and the unit that it adds."""
    if plain(header) not in _FIELD_OF and (match := _WITH_UNIT.fullmatch(header)):
        return _FIELD_OF.get(plain(match[1])), plain(match[2])
    return _FIELD_OF.get(plain(header)), ""


def header_fit(chosen: Mapping[str, str], cells: Sequence[str]) -> int:
    headers = [tidy(cell[:200]) for cell in cells if cell]
    present = set(map(plain, headers))
    fields = {_meaning(header)[0] for header in headers} - {None}
    fields |= {name for name, header in chosen.items() if header and plain(header) in present}
    return len(fields) + (CONVINCING if "demand" in fields and len(fields) > 1 else 0)


@dataclass
class Columns:
    header: Row
    of: dict[str, int] = field(default_factory=dict)
    #: Fields whose column is missing or in doubt. That is reported once, and not again for each row.
    unsettled: set[str] = field(default_factory=set)

    def label(self, column: int) -> str:
        """The header, or the letter where the header does not tell the column from the others."""
        header = self.header.at(column)
        alike = sum(cell == self.header.cells[column] for cell in self.header.cells) if header else 0
        return shortened(header) if alike == 1 else letter(column)

    def cell(self, row: Row, name: str) -> str:
        return row.at(self.of[name]) if name in self.of else ""

    def describe(self, columns: Sequence[int]) -> str:
        return listed([f"{quoted(self.header.at(each))} ({letter(each)})" for each in columns], most=40)

    def named(self) -> list[int]:
        return [column for column in range(len(self.header.cells)) if self.header.at(column)]


def find_columns(
    header: Row, chosen: Mapping[str, str], needed: Sequence[str], findings: Findings
) -> Columns:
    """`chosen` holds the user's own choices: a header or a column's letter for a field, or "" for none."""
    columns = Columns(header)
    for name, wanted in chosen.items():
        if wanted:
            _choose(columns, name, wanted, findings)
    for name, candidates in _candidates(columns, chosen).items():
        _recognise(columns, name, candidates, findings)
    if "name" in columns.of and "id" not in {*columns.of, *columns.unsettled}:
        columns.of["id"] = columns.of["name"]
        findings.notice("names_as_ids", f"has no id column, so the names serve as ids; or {_how_to('id')}")
    for name in needed:
        if name not in {*columns.of, *columns.unsettled}:
            _report_missing(columns, name, findings)
    return columns


def _choose(columns: Columns, name: str, wanted: str, findings: Findings) -> None:
    header, everywhere = columns.header, range(len(columns.header.cells))
    found = (
        [column for column in everywhere if header.at(column) == tidy(wanted)]
        or [column for column in columns.named() if plain(header.at(column)) == plain(wanted)]
        or [column for column in everywhere if letter(column) == wanted]
    )
    if found:
        _settle(columns, name, found, findings)
        return
    columns.unsettled.add(name)
    others = columns.describe(columns.named())
    findings.fault(f"has no column {quoted(wanted)} to read as {name}, only {others}", header.number)


def _candidates(columns: Columns, chosen: Mapping[str, str]) -> dict[str, list[int]]:
    candidates: dict[str, list[int]] = {}
    for column in columns.named():
        name, _ = _meaning(columns.header.at(column)[:200])
        if name and column not in columns.of.values():
            candidates.setdefault(name, []).append(column)
    if stations := candidates.pop("station", None):
        taken = {*candidates, *columns.of}
        candidates.setdefault("id" if "name" in taken and "id" not in taken else "name", []).extend(stations)
    names = candidates.get("name", [])
    if plainest := [each for each in names if plain(columns.header.at(each)) not in _NAMES_OF_LAST_RESORT]:
        candidates["name"] = plainest
    return {name: found for name, found in candidates.items() if name not in chosen}


def _recognise(columns: Columns, name: str, candidates: list[int], findings: Findings) -> None:
    header = columns.header.at(candidates[0])
    _, unit = _meaning(header[:200])
    if len(candidates) == 1 and unit and name in UNITS and unit not in UNITS[name]:
        columns.unsettled.add(name)
        cause = f"{quoted(header)} may not be in the unit of {name}; if it is, {_how_to(name)}"
        findings.fault(cause, columns.header.number, columns.label(candidates[0]))
    else:
        _settle(columns, name, candidates, findings)


def _settle(columns: Columns, name: str, candidates: list[int], findings: Findings) -> None:
    if len(candidates) == 1:
        columns.of[name] = candidates[0]
        return
    columns.unsettled.add(name)
    cause = f"each of the columns {columns.describe(candidates)} could be the {name}; {_how_to(name)}"
    findings.fault(cause, columns.header.number, columns.label(candidates[-1]))


def _report_missing(columns: Columns, name: str, findings: Findings) -> None:
    columns.unsettled.add(name)
    usual = {"id": "Nr", "lat": "Breite", "lon": "Länge", "demand": "Bedarf"}[name]
    why = ", which is needed without a matrix" if name in ("lat", "lon") else ""
    unused = [column for column in columns.named() if column not in columns.of.values()]
    fix = f"add one headed {name} or {usual}"
    if unused:
        fix += f". If it is among {columns.describe(unused)}, {_how_to(name)}"
    findings.fault(f"has no {name} column{why}; {fix}", columns.header.number)


def _how_to(name: str) -> str:
    return f"name the column with --column {name}=HEADER, or as stations.columns.{name} in the settings"

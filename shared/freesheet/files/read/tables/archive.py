"""Unpacks a workbook within limits, before a parser sees any of it."""

import io
import re
import zipfile

from freesheet.files.sources import Upload, refusal

MOST_SHEET_BYTES = 20_000_000  # a matrix of about 700 stations
_MOST_OTHER_BYTES = 8_000_000  # texts and styles, which are parsed in one piece
_MOST_PARTS = 2_000
_HIGHEST_RATIO = 100  # real sheets compress about tenfold; a zip bomb does far better
_MOST_TAGS, _MOST_EMPTY_TAGS = 2_000_000, 200_000  # in one sheet, to bound the time that parsing takes

_EMPTY = re.compile(rb'<(?:c|row) r="[^<>]*/>')
_UNNUMBERED = re.compile(rb"<(?:c|row)(?! r=)[ />]")


def unpacked(source: Upload) -> io.BytesIO:
    """The workbook's XML as an archive without compression, whose sizes are therefore true."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source.content)) as packed, zipfile.ZipFile(result, "w") as plain:
        parts = {part.filename: part for part in packed.infolist() if _is_needed(part.filename)}
        _check_sizes(source, list(parts.values()))
        for name, part in parts.items():
            with packed.open(part) as stream:
                plain.writestr(name, stream.read(part.file_size))  # with no size, `read` inflates it all
    return result


def without_empty_cells(file: str, sheet: bytes) -> bytes:
    """A sheet's XML without the cells and rows that hold only a format, of which there may be millions."""
    if not _UNNUMBERED.search(sheet):  # without numbers, empty cells are needed to place the others
        sheet = _EMPTY.sub(b"", sheet)
    if sheet.count(b"<") > _MOST_TAGS or sheet.count(b"/>") > _MOST_EMPTY_TAGS:
        raise refusal(file, "is too large: a sheet has too many cells; save the table as CSV")
    return sheet


def too_large(file: str) -> Exception:
    limit = f"{MOST_SHEET_BYTES // 10**6} MB of sheets and {_MOST_OTHER_BYTES // 10**6} MB of the rest"
    cause = f"unpacks to too much (the limits are {limit}, packed at most {_HIGHEST_RATIO} to 1)"
    return refusal(file, f"{cause}; save the table as CSV")


def _is_needed(name: str) -> bool:
    return name.endswith((".xml", ".rels")) and not any(word in name for word in ("pivot", "calcChain"))


def _check_sizes(source: Upload, parts: list[zipfile.ZipInfo]) -> None:
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise zipfile.BadZipFile
    total = sum(part.file_size for part in parts)
    sheets = sum(part.file_size for part in parts if "worksheets/" in part.filename)
    if (
        len(parts) > _MOST_PARTS
        or sheets > MOST_SHEET_BYTES
        or total - sheets > _MOST_OTHER_BYTES
        or total > _HIGHEST_RATIO * len(source.content) + 1_000_000
    ):
        raise too_large(source.name)

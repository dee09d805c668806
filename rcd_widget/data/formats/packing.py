"""Compressed files, unpacked no further than the limit on a file's size."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import PurePosixPath
from typing import IO, Any

from ... import limits
from ...errors import DataError
from ..phrases import listing, quote
from .options import Options, Remarks
from .r import is_workspace
from .signatures import file_kind

_OPENERS: dict[str, Callable[[IO[bytes]], Any]] = {
    "gzip": gzip.open,
    "bzip2": bz2.open,
    "xz": lzma.open,
}
_TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".dat", ".data", ".xlsx", ".xls", ".ods", ".dta", ".parquet"),
    *(".sav", ".zsav", ".por", ".sas7bdat", ".xpt", ".rds", ".rda", ".rdata", ".gz"),
)
_TEXT_SUFFIXES = (".csv", ".tsv", ".tab", ".dat", ".data", ".txt", ".asc", ".prn", "")
_NUMERAL = re.compile(rb"(?<![A-Za-z_\d.])\d+(?:\.\d+)?")
_START_BYTES = 2**16
_MOST_OPENED = 200
# Only these two methods let zipfile stop inflating at the size asked for.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_ENCRYPTED = 1
_ODS = b"application/vnd.oasis.opendocument.spreadsheet"


def decompressed(content: bytes, kind: str) -> bytes:
    """What a gzip, bzip2 or xz file holds."""
    with _OPENERS[kind](io.BytesIO(content)) as packed:
        return bytes(packed.read(limits.MAX_FILE_BYTES + 1))


def zip_kind(content: bytes) -> str:
    """One of "xlsx", "ods" and "zip". Other documents are zip archives too, and are refused."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = set(archive.namelist())
        # zipfile never unpacks a member beyond the size it declares.
        if names & {"xl/workbook.xml", "content.xml"}:
            limits.check_unpacked_size(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.xml" in names:
            return "xlsx"
        if {"mimetype", "content.xml"} <= names and archive.read("mimetype").startswith(_ODS):
            return "ods"
    if {"run.json", "data.npy"} <= names:
        raise DataError("It is a saved run. Open it with RCDWidget.load, under a name ending .rcd.")
    for member, kind in (
        ("xl/workbook.bin", "a binary Excel workbook (.xlsb)"),
        ("word/document.xml", "a Word document"),
        ("ppt/presentation.xml", "a PowerPoint presentation"),
        ("Index/Document.iwa", "an Apple Numbers or Pages document"),
        ("content.xml", "an OpenDocument file that is not a spreadsheet"),
    ):
        if member in names:
            raise DataError(f"It is {kind}. Save the table as .xlsx or CSV.")
    return "zip"


def zip_member(content: bytes, options: Options, remarks: Remarks) -> tuple[bytes, Options]:
    """The one table in an archive, and the options for reading it.

    Where there are several, `sheet` names the file, or a sheet in it as "book.xlsx/2024".
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        files = [m for m in archive.infolist() if not m.is_dir() and not _hidden(m.filename)]
        if not files:
            raise DataError("The archive is empty. It should hold one table.")
        named, inner = _named(files, options.sheet)
        candidates = named or _likely_tables(archive, files)
        names = [member.filename for member in files]
        unknown = options.sheet not in (None, 0, "0") and not named
        # The name may still be that of a sheet, if there is one file and it has sheets.
        if unknown and (len(candidates) > 1 or not _has_parts(_start(archive, candidates[0]))):
            raise DataError(
                f"There is no file {quote(options.sheet)} in the archive. It holds "
                f'{listing(names)}. Choose one with sheet="...", or a sheet in one with '
                'sheet="FILE/SHEET".'
            )
        if len(candidates) > 1:
            raise DataError(
                f"The archive holds several files: {listing([m.filename for m in candidates])}. "
                'Choose one with sheet="...", or unpack it.'
            )
        member = candidates[0]
        limits.check_file_size(member.file_size)
        if member.compress_type not in _BOUNDED_METHODS:
            raise DataError("The archive is compressed by an unusual method. Unpack it first.")
        if named and inner is not None and not _has_parts(_start(archive, member)):
            raise DataError(f"{quote(member.filename)} has no sheets. Name the file alone.")
        if len(files) > 1:
            remarks.note(f"Read {quote(member.filename)} from the archive.")
            remarks.member = "/".join(filter(None, (remarks.member, member.filename)))
        with archive.open(member) as file:
            return file.read(member.file_size + 1), replace(options, sheet=inner)


def _named(
    files: list[zipfile.ZipInfo], sheet: str | int | None
) -> tuple[list[zipfile.ZipInfo], str | int | None]:
    """The files that `sheet` names, and what is left of it to name a part of one."""
    if isinstance(sheet, str):
        parts = sheet.split("/")
        for size in range(len(parts), 0, -1):
            path = "/".join(parts[:size])
            named = [m for m in files if m.filename == path]
            if named := named or [m for m in files if PurePosixPath(m.filename).name == path]:
                return named, "/".join(parts[size:]) or None
    return [], sheet


def _likely_tables(archive: zipfile.ZipFile, files: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
    """The files that may hold the data. Text is judged by content, as a codebook is text too."""
    by_name = [member for member in files if member.filename.lower().endswith(_TABLE_SUFFIXES)]
    if not 1 < len(files) <= _MOST_OPENED:
        return by_name or files

    def is_likely(member: zipfile.ZipInfo) -> bool:
        suffix = PurePosixPath(member.filename).suffix.lower()
        if suffix not in _TEXT_SUFFIXES:
            return member in by_name
        lines = _start(archive, member).replace(b"\0", b"").splitlines()
        numeric = sum(len(_NUMERAL.findall(line)) >= 2 for line in lines)
        # Prose has numbers too, so a file that is not named as a table needs more of them.
        return numeric >= (1 if member in by_name else max(2, len(lines) / 2))

    return [member for member in files if is_likely(member)] or by_name or files


def _start(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.compress_type not in _BOUNDED_METHODS or member.flag_bits & _ENCRYPTED:
        return b""
    with archive.open(member) as file:
        return file.read(_START_BYTES)


def _has_parts(start: bytes) -> bool:
    """Whether a file may be a workbook, an archive or an R workspace, once it is decompressed."""
    kind = file_kind(start)
    return kind in ("zip", "xls", *_OPENERS) or (kind == "R" and is_workspace(start))


def _hidden(name: str) -> bool:
    return name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")

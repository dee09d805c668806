"""The files of SPSS and SAS."""

import io
import re
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

from ... import limits
from ...errors import DataError
from ..decoding import decode_cell, guess_code_page, is_encoding
from ..phrases import count, listing
from .optional import require
from .options import Options, Remarks

_READERS = {
    "SPSS": "read_sav",
    "SPSS portable": "read_por",
    "SAS": "read_sas7bdat",
    "SAS transport": "read_xport",
}
_BYTES = "ISO-8859-1"  # gives each byte a character, so that text can be decoded afterwards
_TRANSPORT_RECORD = 80
_TRANSPORT_ROWS = re.compile(rb"HEADER RECORD\*{7}OBSV8   HEADER RECORD!{7} *(\d{1,15}) ")


def readstat_frame(content: bytes, kind: str, options: Options, remarks: Remarks) -> pd.DataFrame:
    """An SPSS or SAS file, with labelled values as numbers and declared missing values as NaN."""
    library = require("pyreadstat", f"{kind} files")
    read = partial(_table, getattr(library, _READERS[kind]), content, kind)
    encoding = options.encoding
    if kind == "SPSS portable":  # it has a character table of its own
        frame, declared = read(remarks)
    elif encoding and not is_encoding(encoding):  # a name that only the library may know
        try:
            frame, declared = read(remarks, encoding=encoding)
        except library.ReadstatError as error:
            raise DataError(
                f'It cannot be read as "{encoding}" text. Try encoding="utf-8" or "cp1252".'
            ) from error
    else:
        try:
            frame, declared = read(remarks, encoding=encoding and _BYTES)
            raw = bool(encoding)
        except (UnicodeError, library.ReadstatError):
            # A file that is damaged, and not just in another encoding, fails again here.
            (frame, declared), raw = read(remarks, encoding=_BYTES), True
        frame = _decoded(frame, encoding, remarks) if raw else frame
    if declared:
        names = listing(frame.columns[declared].tolist())
        remarks.note(f"Applied the missing-value codes declared for {names}.")
    if kind == "SAS transport":
        _doubt_length(content, len(frame), remarks)
    return frame


def _table(
    reader: Callable[..., Any], content: bytes, kind: str, remarks: Remarks, **given: Any
) -> tuple[pd.DataFrame, list[int]]:
    """The frame, and the positions of the columns that declare missing-value codes."""

    def read(**more: Any) -> Any:
        return reader(io.BytesIO(content), **given, **more)

    about = read(metadataonly=True)[1]
    columns = max(about.number_columns, 1)
    limits.check_table_size(about.number_rows or 0, columns)
    # Not every file states its length, so stop just past the limit.
    most = min(limits.MAX_ROWS, limits.MAX_CELLS // columns) + 1
    try:
        frame = read(row_limit=most)[0]
    except OverflowError:
        frame = read(row_limit=most, disable_datetime_conversion=True)[0]
        remarks.doubt("A date is out of range, so all dates and times were read as numbers.")
    limits.check_table_size(*frame.shape)
    ranges = read(metadataonly=True, user_missing=True)[1].missing_ranges if kind == "SPSS" else {}
    return frame, [i for i, name in enumerate(frame.columns) if name in ranges]


def _decoded(frame: pd.DataFrame, encoding: str | None, remarks: Remarks) -> pd.DataFrame:
    """A frame that was read byte by byte, with its names and its text in their real encoding."""
    texts = [name for name, cells in frame.items() if cells.dtype.kind == "O"]
    cells = [*frame.columns, *(cell for name in texts for cell in frame[name].unique())]
    raw = {c: c.encode(_BYTES) for c in cells if isinstance(c, str) and not c.isascii()}
    if not encoding:
        encoding = guess_code_page(b"\n".join(raw.values())) if raw else "cp1252"
        remarks.guessed_encoding(encoding)
    words = {cell: decode_cell(content, encoding) for cell, content in raw.items()}
    for name in texts:
        frame[name] = frame[name].map(lambda cell: words.get(cell, cell))
    return frame.rename(columns=words)


def _doubt_length(content: bytes, rows: int, remarks: Remarks) -> None:
    """A transport file is whole records of 80 bytes, and from version 8 may state its rows."""
    stated = int(found[1]) if (found := _TRANSPORT_ROWS.search(content)) else 0
    if stated > rows or len(content) % _TRANSPORT_RECORD:
        whole = f" of the {stated:,} that it states" if stated > rows else ""
        remarks.doubt(
            f"The file seems to be cut short: it holds {count(rows, 'row')}{whole}. "
            "Save or download it again."
        )

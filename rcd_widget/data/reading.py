"""The one reader behind `fit`, the command line and the panel.

A file's kind is told from its content, since names mislead: many an ".xls" is text.
"""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path
from typing import IO, Any

import pandas as pd

from .. import limits
from ..errors import DataError
from .decoding import decode
from .formats.layout import build_frame, drop_saved_index, without_summaries
from .formats.options import WHITESPACE, Header, Options, Remarks
from .formats.packing import decompressed, zip_kind, zip_member
from .formats.r import is_workspace, r_frame
from .formats.signatures import file_kind
from .formats.statistical import readstat_frame
from .formats.text import text_frame
from .formats.typed import parquet_frame, stata_frame
from .formats.workbook import ods_rows, xls_rows, xlsx_rows
from .phrases import quote
from .preparation import Preparation
from .shaping import check_columns, transposed, without_codes

READER_OPTIONS = tuple(option.name for option in fields(Options))

_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", r"\s+": WHITESPACE}
_WORKBOOKS = {"xlsx": xlsx_rows, "xls": xls_rows, "ods": ods_rows}
_MOST_LAYERS = 3  # such as an .rds file, which is gzipped, in a zip archive


def read_table(
    source: str | os.PathLike[str] | bytes | IO[Any],
    *,
    name: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    encoding: str | None = None,
    header: Header = "auto",
    skiprows: int = 0,
    sheet: str | int | None = None,
    na_values: Mapping[str, Any] | Iterable[str | float] | str | float = (),
    transpose: bool = False,
) -> pd.DataFrame:
    r"""Read text such as CSV, or Excel, ODS, Stata, SPSS, SAS, R data or Parquet, as a DataFrame.

    The format and the layout are detected. The other arguments override what is detected.

    Parameters
    ----------
    source
        A path, an open file, or a file's bytes.
    name
        What to call the file in messages, if ``source`` is its bytes.
    sep
        What separates the cells: one character, ``"tab"`` or ``"whitespace"``.
    decimal, thousands
        The marks in numbers, such as ``","`` and ``"."``.
    encoding
        The name of a Python codec, such as ``"cp1250"``.
    header
        Which non-blank row holds the names, from 0, or ``None`` if none does.
    skiprows
        How many lines to ignore at the top.
    sheet
        A worksheet's name, or its position from 0. It may also name a table in an .RData file, a
        file in a zip, or a sheet of such a file, as in ``"book.xlsx/2024"``.
    na_values
        More codes for a missing value, such as ``-999``, or ``{"age": 99}`` for one column.
    transpose
        Whether the file has its variables in rows.

    Returns
    -------
    pandas.DataFrame
        Its ``attrs["notes"]`` lists what the reader did, such as skipping a title, and
        ``attrs["doubts"]`` lists those of the notes that a fit repeats as warnings.

    Raises
    ------
    DataError
        If the file cannot be read, or is ambiguous. The message names the argument to pass.

    Examples
    --------
    >>> from rcd_widget import read_table
    >>> read_table(b"dose;score\n1,5;2,25\n2,5;4,75\n")
       dose  score
    0   1.5   2.25
    1   2.5   4.75
    """
    if isinstance(header, bool):
        header = 0 if header else None
    by_column = (
        Preparation.of(na_values=na_values).na_values if isinstance(na_values, Mapping) else {}
    )
    na_values = () if isinstance(na_values, Mapping) else na_values
    codes = (
        list(na_values)
        if isinstance(na_values, Iterable) and not isinstance(na_values, str)
        else [na_values]
    )
    options = Options(
        sep=_SEPARATOR_NAMES.get(sep or "", sep),
        decimal=decimal,
        thousands=thousands,
        encoding=encoding,
        header=header,
        skiprows=skiprows,
        sheet=sheet,
        na_values=tuple(str(code).strip() for code in codes),
    )
    if isinstance(source, bytes | bytearray | memoryview):
        content = bytes(source)
    elif isinstance(source, str | os.PathLike):
        content, name = _file_content(os.fspath(source)), name or Path(source).name
    elif hasattr(source, "read"):
        content = source.read(limits.MAX_FILE_BYTES + 1)
        if isinstance(content, str):
            content, options = content.encode(errors="replace"), replace(options, encoding=None)
        path = getattr(source, "name", None)
        name = name or (Path(path).name if isinstance(path, str) else None)
    else:
        raise DataError(
            f"read_table takes a path, an open file or bytes, not a {type(source).__name__}."
        )

    remarks = Remarks()
    try:
        frame = _read(content, options, remarks)
        frame = transposed(frame) if transpose else frame
        check_columns(by_column, frame.columns.tolist())
        frame = without_codes(frame, by_column)
    except DataError as error:
        if not name:
            raise
        raise DataError(f"Cannot read {quote(name)}. {error}") from error.__cause__
    given = {key: value for key, value in vars(options).items() if value != getattr(Options, key)}
    if codes or by_column:
        given["na_values"] = {n: list(c) for n, c in by_column.items()} or list(options.na_values)
    if transpose:
        given["transpose"] = True
    frame.attrs = {"notes": remarks.notes, "doubts": remarks.doubts, "read_options": given}
    return frame


def is_file(data: object) -> bool:
    """Whether `data` is something for `read_table`."""
    if isinstance(data, str | os.PathLike | bytes | bytearray):
        return True
    return callable(getattr(data, "read", None))  # a frame's column called "read" is not


def _file_content(location: str) -> bytes:
    if re.match(r"\w\w+://", location):
        raise DataError(f"{quote(location)} is an address. Download the file, and give its path.")
    try:
        path = Path(location).expanduser()
        if path.is_dir():
            raise DataError(f'"{location}" is a folder. Give the path of a file in it.')
        limits.check_file_size(path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            return file.read() if path.is_file() else file.read(limits.MAX_FILE_BYTES + 1)
    except DataError:
        raise
    except FileNotFoundError as error:
        start = "" if path.is_absolute() else f' A relative path starts from "{Path.cwd()}".'
        raise DataError(f'There is no file "{location}". Check the path.{start}') from error
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise DataError(f"Cannot open {quote(location)}: {reason}.") from error


def _read(content: bytes, options: Options, remarks: Remarks) -> pd.DataFrame:
    content, kind, options = _unpacked(content, options, remarks)
    has_parts = kind in _WORKBOOKS or (kind == "R" and is_workspace(content))
    if options.sheet not in (None, 0, "0") and not has_parts:
        remarks.doubt(f"The file holds one table, so the sheet {quote(options.sheet)} was ignored.")
    if kind == "text":
        return without_summaries(_text(content, options, remarks), remarks)
    if kind in _WORKBOOKS:
        with _damage_reported("ODS" if kind == "ods" else "Excel"):
            rows = _WORKBOOKS[kind](content, options, remarks)
        return without_summaries(build_frame(rows, None, options, remarks), remarks)
    with _damage_reported(kind):
        if kind == "Stata":
            frame = stata_frame(content)
        elif kind == "Parquet":
            frame = parquet_frame(content)
        elif kind == "R":
            frame = r_frame(content, options, remarks)
        else:
            frame = readstat_frame(content, kind, options, remarks)
        return _tidy(frame, options, remarks)


def _unpacked(content: bytes, options: Options, remarks: Remarks) -> tuple[bytes, str, Options]:
    for _ in range(_MOST_LAYERS + 1):
        limits.check_file_size(len(content))
        kind = file_kind(content)
        with _damage_reported("zip or Excel" if kind == "zip" else kind):
            if kind in ("gzip", "bzip2", "xz"):
                content = decompressed(content, kind)
            elif kind == "zip" and (kind := zip_kind(content)) == "zip":
                content, options = zip_member(content, options, remarks)
            else:
                return content, kind, options
    raise DataError("It is compressed several times over. Unpack it first.")


def _text(content: bytes, options: Options, remarks: Remarks) -> pd.DataFrame:
    decoded = decode(content, options.encoding)
    if decoded.guess:
        remarks.guessed_encoding(decoded.guess)
    return text_frame(decoded.text, options, remarks)


def _tidy(frame: pd.DataFrame, options: Options, remarks: Remarks) -> pd.DataFrame:
    frame = drop_saved_index(frame.rename(columns=str), remarks)
    if not options.na_values:
        return frame
    numbers = pd.to_numeric(pd.Series(options.na_values), errors="coerce").dropna()
    return frame.mask(frame.isin([*options.na_values, *numbers]))


@contextmanager
def _damage_reported(kind: str) -> Iterator[None]:
    try:
        yield
    except DataError:
        raise
    except Exception as error:  # each library fails on a damaged file in many ways of its own
        raise DataError(
            f"It begins like a file in {kind} format, but is damaged, incomplete or locked with "
            f"a password ({quote(error)}). Save or download it again."
        ) from error

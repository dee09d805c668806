"""R's .rds and .RData files.

rdata parses the file, and runs no R code. Its conversion to pandas is used only for lists: it gives
up on a whole file for one odd object, and ignores the attributes that say what a number means.
"""

import re
import struct
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ... import limits
from ...errors import DataError
from ..decoding import decode_cell
from ..phrases import count, listing, quote
from .optional import require
from .options import Options, Remarks

_Object = Any  # an rdata.parser.RObject
_ATOMIC = ("LGL", "INT", "REAL", "CPLX", "STR")
_LATIN1, _UTF8 = 1 << 2, 1 << 3  # the flags on a string
_SECONDS = {"Date": 86_400, "POSIXct": 1}
_YEARS_1_TO_9999 = -62_135_596_800, 253_402_300_799  # in seconds from 1970
# In R's usual format: the start of a vector of strings, with its length and its first string.
_STRINGS = re.compile(rb"\x00[\x00-\x03]\x10(?=(....)\x00..\x09)", re.DOTALL)
_STRINGS_IN_ASCII = re.compile(rb"\n(?:16|528|784)\r?\n(\d{7,10})\r?\n(?:9|32777|262153)\r?\n")


def is_workspace(content: bytes) -> bool:
    """Whether the file is an .RData file, which may hold several tables."""
    return content.startswith(b"RD")


def r_frame(content: bytes, options: Options, remarks: Remarks) -> pd.DataFrame:
    """A data frame or matrix from an .rds or .RData file."""
    rdata = require("rdata", "R data files")
    decode_cell(b"", options.encoding)  # refuses an unknown encoding, before it can cost a column
    _check_string_counts(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of tags and classes that do not bear on a table
        try:
            parsed = rdata.parser.parse_data(
                content,
                extension=".rda" if is_workspace(content) else ".rds",
                altrep_constructor_dict=_bounded(rdata.parser.DEFAULT_ALTREP_MAP),
            )
        except (NotImplementedError, KeyError) as error:
            raise DataError(
                f"It holds a kind of R object that cannot be read here ({quote(error)}). Save a "
                "data frame of plain columns with saveRDS, or write a CSV."
            ) from error
        objects = _pairs(parsed.object) if is_workspace(content) else {"": parsed.object}
        tables = {name: found for name, found in objects.items() if _is_table(found)}
        table = tables[_choose(list(tables), options, remarks)]
        return _Converter(options.encoding, remarks).frame(table)


def _choose(names: list[str], options: Options, remarks: Remarks) -> str:
    if not names:
        raise DataError("It holds no data frame or matrix. Save one with saveRDS, or write a CSV.")
    if options.sheet is not None and names != [""]:
        known = {str(i): name for i, name in enumerate(names)} | {name: name for name in names}
        if str(options.sheet) not in known:
            raise DataError(f"There is no table {quote(options.sheet)}. It has {listing(names)}.")
        return known[str(options.sheet)]
    if len(names) > 1:
        remarks.doubt(
            f"Read {quote(names[0])}, the first of {count(len(names), 'table')}: "
            f"{listing(names)}. {remarks.how_to_choose}"
        )
    return names[0]


def _check_string_counts(content: bytes) -> None:
    """Parsing a million strings takes many seconds, so too many are refused beforehand."""
    if re.match(rb"(RDA.\r?\n)?A", content):
        sizes = [int(found[1]) for found in _STRINGS_IN_ASCII.finditer(content)]
    else:
        found = ((int.from_bytes(m[1], "big"), m.end() + 4) for m in _STRINGS.finditer(content))
        sizes = [size for size, start in found if size > 1000 and _strings_at(content, start)]
    limits.check_table_size(max(sizes, default=0), 1)
    if sizes:
        limits.check_table_size(sum(sizes) // len(sizes), len(sizes))


def _strings_at(content: bytes, position: int) -> bool:
    """Whether a run of strings begins here, since a column of numbers can look like its start."""
    for _ in range(50):
        if not 0 <= position <= len(content) - 8:
            return False
        flags, length = struct.unpack_from(">ii", content, position)
        if flags & 0xFF != 9 or length < -1:
            return False
        position += 8 + max(length, 0)
    return True


def _bounded(constructors: Mapping[bytes, Any]) -> dict[bytes, Any]:
    """R stores 1:1e9 in a few bytes, so such sequences are counted before they are spelled out."""
    cells = 0

    def counted(kind: bytes, construct: Any) -> Any:
        def expand(state: _Object) -> Any:
            nonlocal cells
            if kind.endswith(b"seq"):
                cells += int(state.value[0])
                limits.check_unpacked_size(8 * cells)
            elif kind == b"deferred_string":
                limits.check_table_size(len(state.value[0].value), 1)
            return construct(state)

        return expand

    return {kind: counted(kind, construct) for kind, construct in constructors.items()}


def _kind(found: _Object) -> str:
    return str(found.info.type.name)


def _pairs(pairlist: _Object | None) -> dict[str, _Object]:
    """The objects of a workspace, or the attributes of an object, by name."""
    pairs = {}
    while pairlist is not None and _kind(pairlist) == "LIST":
        symbol = pairlist.tag.referenced_object or pairlist.tag
        pairs[decode_cell(symbol.value.value)], pairlist = pairlist.value
    return pairs


def _classes(found: _Object) -> set[str]:
    attributes = _pairs(found.attributes)
    named = (attributes[key] for key in ("class", ".S3Class") if key in attributes)
    return {decode_cell(name.value or b"") for names in named for name in names.value}


def _shape(found: _Object) -> tuple[int, ...]:
    sizes = _pairs(found.attributes).get("dim")
    return () if sizes is None else tuple(map(int, sizes.value))


def _is_table(found: _Object) -> bool:
    if _kind(found) == "VEC":
        return "data.frame" in _classes(found)
    return _kind(found) in _ATOMIC and len(_shape(found)) == 2


class _Converter:
    """Turns one R table into a frame. A column that cannot be converted is left out."""

    def __init__(self, encoding: str | None, remarks: Remarks) -> None:
        self._encoding, self._remarks = encoding, remarks
        self._declared: list[str] = []
        self._lost: list[str] = []

    def frame(self, table: _Object) -> pd.DataFrame:
        attributes = _pairs(table.attributes)
        if _kind(table) == "VEC":
            labels = attributes.get("row.names")
            rows, width = _row_count(labels), len(table.value)
        else:
            labels = attributes["dimnames"].value[0] if "dimnames" in attributes else None
            rows, width = _shape(table)
        limits.check_table_size(rows, width)
        # By position, since R allows a name to be repeated.
        columns = list(self._columns(table, "", rows))
        limits.check_table_size(rows, len(columns))
        frame = pd.DataFrame({i: cells for i, (_, cells) in enumerate(columns)}, range(rows))
        frame.columns = pd.Index([name for name, _ in columns])
        if _kind(table) in ("LGL", "INT") and frame.notna().all(axis=None):
            frame = frame.astype(table.value.dtype)  # so that a matrix converts to a plain array
        if row_names := self._strings(labels):
            frame.index = pd.Index(row_names)
        if self._declared:
            names = listing(self._declared)
            self._remarks.note(f"Applied the missing-value codes declared for {names}.")
        if self._lost:
            names = listing(self._lost)
            self._remarks.doubt(f"Left out {names}, for not holding one plain value in each row.")
        return frame

    def _columns(self, found: _Object, name: str, rows: int) -> Iterator[tuple[str, Any]]:
        """The columns in an object. Those of an inner table are named as R prints them."""
        attributes, shape = _pairs(found.attributes), _shape(found)

        def inner(names: list[str | None], i: int) -> str:
            own = names[i] if i < len(names) else None
            return f"{name}.{own or i + 1}" if name else own or f"x{i}"

        if _kind(found) == "VEC" and _is_table(found):
            names = self._strings(attributes.get("names"))
            for i, column in enumerate(found.value):
                yield from self._columns(column, inner(names, i), rows)
            return
        cells = None
        with suppress(ValueError, TypeError, LookupError, AssertionError, NotImplementedError):
            cells = self._cells(found, name)
        width = shape[1] if len(shape) == 2 else 1
        if cells is None or len(cells) != rows * width:
            self._lost.append(name)
        elif name and width == 1:  # as scale() leaves a column
            yield name, cells
        else:
            limits.check_table_size(rows, width)
            names = (
                self._strings(attributes["dimnames"].value[1]) if "dimnames" in attributes else []
            )
            yield from ((inner(names, i), cells[i * rows : (i + 1) * rows]) for i in range(width))

    def _cells(self, found: _Object, name: str) -> Any:
        """A vector's values as an array, or None if it is no vector."""
        kind, classes, attributes = _kind(found), _classes(found), _pairs(found.attributes)
        if kind == "VEC" and "POSIXlt" not in classes:
            convert = require("rdata", "R data files").conversion.convert
            return pd.Series([convert(item) for item in found.value], dtype=object).to_numpy()
        if kind not in _ATOMIC:
            return None
        if "factor" in classes:
            # A level may be NA, or repeated. The last code is for the missing cells.
            codes, levels = pd.factorize(np.array([*self._strings(attributes["levels"]), None]))
            positions = np.ma.filled(found.value, 0) - 1
            return pd.Categorical.from_codes(codes[positions], levels, "ordered" in classes)
        if units := [_SECONDS[unit] for unit in classes & _SECONDS.keys()]:
            return _times(_floats(found) * units[0], self._strings(attributes.get("tzone")))
        cells = self._plain(found)
        if "na_values" in attributes or "na_range" in attributes:  # haven's, from an SPSS file
            self._declared.append(name)
            column = pd.Series(cells)
            if "na_values" in attributes:
                column = column.mask(column.isin(list(self._plain(attributes["na_values"]))))
            if "na_range" in attributes:
                inside = column.between(*self._plain(attributes["na_range"]))
                column = column.mask(inside.fillna(False))
            return column.array
        return cells

    def _plain(self, found: _Object) -> Any:
        kind = _kind(found)
        if kind == "STR":
            return pd.array(self._strings(found), dtype="string")
        values, missing = np.ma.getdata(found.value), np.ma.getmaskarray(found.value)
        if kind == "REAL" and "integer64" in _classes(found):
            # bit64 keeps an integer's bits in a double, and takes the least integer for NA.
            whole = values.view(np.int64)
            return pd.arrays.IntegerArray(whole, whole == np.iinfo(np.int64).min)
        if kind == "INT":
            return pd.arrays.IntegerArray(values, missing)
        return pd.arrays.BooleanArray(values, missing) if kind == "LGL" else values

    def _strings(self, found: _Object | None) -> list[str | None]:
        if found is None or _kind(found) != "STR":
            return []
        return [
            None if item.value is None else decode_cell(item.value, self._marked(item.info.gp))
            for item in found.value
        ]

    def _marked(self, flags: int) -> str | None:
        return "utf-8" if flags & _UTF8 else "cp1252" if flags & _LATIN1 else self._encoding


def _row_count(row_names: _Object | None) -> int:
    """R stores the row names 1 to n as NA and -n."""
    if row_names is None:
        return 0
    names = row_names.value
    compact = _kind(row_names) == "INT" and len(names) == 2 and np.ma.getmaskarray(names)[0]
    return abs(int(names[1])) if compact else len(names)


def _floats(found: _Object) -> np.ndarray:
    return np.asarray(np.ma.filled(np.ma.asarray(found.value).astype(float), np.nan))


def _times(seconds: np.ndarray, zone: list[str | None]) -> Any:
    """Dates and times, in their own time zone. One that is infinite is missing."""
    valid = (seconds >= _YEARS_1_TO_9999[0]) & (seconds <= _YEARS_1_TO_9999[1])
    times = np.rint(np.where(valid, seconds, 0) * 1e6).astype(np.int64).astype("datetime64[us]")
    times[~valid] = np.datetime64("NaT")
    if zone and zone[0] and zone[0] not in ("UTC", "GMT"):
        with suppress(LookupError, ValueError):  # a zone that is unknown here
            return pd.DatetimeIndex(times, tz="UTC").tz_convert(zone[0]).array
    return times

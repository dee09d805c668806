"""One column of a frame as numbers, or the reason it has none to give."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from .cautions import Remedy, adjust_for, declare_missing
from .phrases import count, quote

_DOUBLE = float(np.finfo(np.float64).eps)
_MOST_CODES = 3
TOO_LARGE = "holds a number too large to compute with"


@dataclass(frozen=True, eq=False)
class Column:
    """A column's values, with NaN where one is missing. They are empty if it is not numeric."""

    name: str
    values: np.ndarray
    fault: str = ""  # completes 'Column "name" ...'
    missing: int = 0
    precision: float = _DOUBLE  # relative rounding error of the type it was stored in
    remedies: tuple[Remedy, ...] = ()  # for the fault, other than leaving the column out
    unquoted: str = ""  # the fault without its example, if it quotes a cell


def numeric_column(name: str, series: pd.Series) -> Column:
    """Convert a column to float64. Text is never converted: that is the reader's job.

    Messages take their row numbers from the index of `series`.
    """
    if isinstance(series.dtype, pd.CategoricalDtype):
        series = series.astype(object)
    fault, unquoted = _type_fault(series)
    if fault:
        return Column(
            name,
            np.empty(0),
            fault,
            int(series.isna().sum()),
            remedies=_text_remedies(name, series),
            unquoted=unquoted,
        )
    try:
        values = _floats(series)
    except OverflowError:
        return Column(name, np.empty(0), TOO_LARGE)

    missing = 0
    remedies: tuple[Remedy, ...] = ()
    if not np.isfinite(values).all():
        missing = int(np.isnan(values).sum())
        infinite = np.flatnonzero(np.isinf(values))
        if infinite.size:
            first = series.index[infinite[0]]
            fault = f"holds {count(infinite.size, 'infinite value')} (see row {first})"
            remedies = (declare_missing({name: np.unique(values[infinite]).astype(str).tolist()}),)
    if not fault and missing < len(values):
        fault = _range_fault(values)
    if missing and missing == len(values):
        fault = "is empty: every value is missing"
    stored = getattr(series.dtype, "numpy_dtype", series.dtype)
    precision = float(np.finfo(np.float32).eps) if stored == np.float32 else _DOUBLE
    return Column(name, values, fault, missing, precision, remedies)


def _range_fault(values: np.ndarray) -> str:
    """Numbers whose sum would overflow, or that have lost their digits to underflow."""
    largest, floats = max(np.nanmax(values), -np.nanmin(values)), np.finfo(np.float64)
    if largest > floats.max / (4 * len(values)):
        return TOO_LARGE
    return "holds only numbers too small to compute with" if 0 < largest < floats.tiny else ""


def _text_remedies(name: str, series: pd.Series) -> tuple[Remedy, ...]:
    """A few words among numbers may stand for gaps, and a few labels may name groups."""
    try:
        counts = series.value_counts()
    except TypeError:
        return ()
    words = [cell for cell in counts.index if isinstance(cell, str) and not is_numeral(cell)]
    if 0 < len(words) <= _MOST_CODES and 2 * counts.loc[words].sum() < counts.sum():
        return (declare_missing({name: words}),)
    return (adjust_for(name),) if words and 1 < len(counts) <= len(series) / 2 else ()


def _floats(series: pd.Series) -> np.ndarray:
    if isinstance(series.dtype, np.dtype) and series.dtype.kind in "biuf":
        return np.asarray(series.to_numpy(), dtype=np.float64)
    present = series.notna().to_numpy()
    values = np.full(len(series), np.nan)
    values[present] = series[present].to_numpy(dtype=np.float64)
    return values


def _type_fault(series: pd.Series) -> tuple[str, str]:
    """Why the cells are not numbers. If that quotes a cell, also the same without the quotation."""
    if series.dtype.kind in "biuf":
        return "", ""
    texts = []
    for row, cell in series.items():
        if isinstance(cell, Real | Decimal | np.bool_) or cell is None:
            continue
        if cell is pd.NA or cell is pd.NaT:
            continue
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta | pd.Period):
            return "holds dates or times, not numbers", ""
        if not isinstance(cell, str):
            return f"holds {type(cell).__name__} values, not real numbers", ""
        if not is_numeral(cell):
            fault = "holds text ({} row {}), not numbers"
            return fault.format(f"{quote(cell)} in", row), fault.format("see", row)
        texts.append(cell)
    if texts:
        fault = "holds numbers stored as text"
        return f"{fault}, such as {quote(texts[0])}", fault
    return "", ""


def as_numbers(series: pd.Series) -> np.ndarray:
    """Each cell as a number, even if it is stored as text, or NaN if it is none."""
    plain = series if series.dtype.kind in "biuf" else series.astype(object)
    return pd.to_numeric(plain, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def is_numeral(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return "_" not in text

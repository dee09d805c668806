"""The steps of a Preparation that choose rows and rewrite cells."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
import pandas as pd

from .. import limits
from ..errors import DataError
from .cautions import Remedy, declare_missing, leave_out_rows
from .columns import TOO_LARGE, Column, as_numbers
from .filters import filtered, holds
from .phrases import cell, column_name, count, listing, quote
from .preparation import ROW_NUMBER, Preparation, Value

_MOST_ROWS_NAMED = 10


def transposed(frame: pd.DataFrame) -> pd.DataFrame:
    """Rows as columns, named by the row labels or by a first column of text."""
    limits.check_table_size(frame.shape[1], len(frame))
    if (
        frame.shape[1]
        and len(frame) > 1
        and pd.isna(frame.iloc[0, 0])
        and isinstance(frame.iloc[1, 0], str)
    ):
        frame = frame.iloc[1:]  # an empty corner, so that row only numbers the observations
    if frame.shape[1] and all(isinstance(label, str) for label in frame.iloc[:, 0]):
        names, body = frame.iloc[:, 0].tolist(), frame.iloc[:, 1:]
    elif frame.index.dtype.kind in "iu":
        names, body = [f"x{i}" for i in range(len(frame))], frame
    else:
        names, body = [column_name(label) for label in frame.index], frame
    turned = body.T.set_axis(names, axis="columns")
    if not all(dtype.kind in "biuf" for dtype in turned.dtypes):
        turned = turned.apply(_numbers_if_all)
    turned.attrs = frame.attrs
    return turned


def oriented(frame: pd.DataFrame, preparation: Preparation) -> pd.DataFrame:
    """The table whose columns and rows a preparation names, indexed by row number from 1."""
    frame = transposed(frame) if preparation.transpose else frame
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1), axis="index")


def check_columns(names: Iterable[str], known: Sequence[str]) -> None:
    """Refuse a name that is not a column, and suggest the nearest."""
    present = set(known)
    for name in names:
        if name not in present:
            folded = {other.casefold(): other for other in known}
            near = get_close_matches(name.casefold(), folded, n=1)
            hint = f" Did you mean {quote(folded[near[0]])}?" if near else ""
            raise DataError(
                f"There is no column {quote(name)}.{hint} The columns are {listing(known)}."
            )


def chosen_rows(frame: pd.DataFrame, preparation: Preparation) -> pd.DataFrame:
    """The rows of an `oriented` frame that are used, with declared codes made missing."""
    p, known = preparation, frame.columns.tolist()
    single = [*p.na_values, *p.where, *(name for name in p.adjust_for if name != ROW_NUMBER)]
    single += p.roles
    check_columns([*(p.columns or ()), *p.exclude, *p.transform, *single], known)
    for name in single:
        if known.count(name) > 1:
            raise DataError(f"Column {quote(name)} has a repeated name. Give each its own name.")
    if p.exclude_rows and p.exclude_rows[-1] > len(frame):
        raise DataError(f"There is no row {p.exclude_rows[-1]}. The last is {len(frame)}.")

    frame = without_codes(frame.iloc[: p.nrows], p.na_values)
    for name, condition in p.where.items():
        frame = filtered(frame, name, condition, p.exclude_rows)
    kept = ~frame.index.isin(p.exclude_rows)
    return frame if kept.all() else frame[kept]


def without_codes(frame: pd.DataFrame, codes: Mapping[str, Sequence[Value]]) -> pd.DataFrame:
    """A frame in which each column's `codes` are missing."""
    if codes:
        frame = frame.copy(deep=False)
    for name, values in codes.items():
        frame[name] = _numbers_if_all(frame[name].mask(holds(frame[name], values)))
    return frame


def _numbers_if_all(column: pd.Series) -> pd.Series:
    if column.dtype.kind not in "OU":
        return column
    numbers = pd.Series(as_numbers(column), column.index)
    return numbers if numbers.count() == column.count() else column


def transformed(
    column: Column, steps: Sequence[str], rows: np.ndarray, follows: np.ndarray
) -> Column:
    """A column after its transforms. A row that follows no other has no difference."""
    if column.fault:
        return column
    values = column.values
    for done, step in enumerate(steps):
        if step == "difference":
            with np.errstate(over="ignore", invalid="ignore"):
                values = np.where(follows, np.diff(values, prepend=np.nan), np.nan)
            if np.isinf(values).any():
                return replace(column, fault=TOO_LARGE)
            continue
        least = 0 if step == "log" else -1
        if (outside := np.flatnonzero(values <= least)).size:
            fault = (
                f"has {count(outside.size, 'value')} of {least} or less "
                f"({cell(values[outside[0]])} in row {rows[outside[0]]}), which {step} cannot take"
            )
            remedies = () if done else _log_remedies(column.name, values[outside], rows[outside])
            return replace(column, fault=fault, remedies=remedies)
        values = np.log(values) if step == "log" else np.log1p(values)
    return replace(column, values=values)


def _log_remedies(name: str, values: np.ndarray, rows: np.ndarray) -> tuple[Remedy, ...]:
    if len(rows) <= _MOST_ROWS_NAMED:
        return (leave_out_rows(rows.tolist()),)
    return (declare_missing({name: values[:1].tolist()}),) if np.ptp(values) == 0 else ()

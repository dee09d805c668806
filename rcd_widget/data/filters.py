"""Which cells hold a value, and which rows meet the conditions of ``where``."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import cache, partial
from unicodedata import normalize

import numpy as np
import pandas as pd

from ..errors import DataError
from .cautions import Caution, Kind, declare_missing
from .columns import as_numbers, is_numeral
from .dates import DATE, as_dates, has_zone, period
from .phrases import cell, count, quote, series
from .preparation import Range, Value

Condition = tuple[Value, ...] | Range
_MOST_CODES = 3
_MOST_COMPARED = 1000  # distinct values among which a near spelling is looked for


def holds(column: pd.Series, values: Sequence[Value]) -> np.ndarray:
    """Which cells hold one of the values. 99 and "99" are the same, as a file cannot tell.

    A date stands for its whole day, in any spelling.
    """
    given = pd.Series(values, dtype=object)
    found = np.zeros(len(column), dtype=bool)
    if column.dtype.kind not in "iuf":
        dates = _dates_of(column)
        for text in (v for v in values if isinstance(v, str) and _is_date(v, column)):
            with suppress(DataError):  # the cell may still be spelled just as the value is
                found |= _between_dates(dates, text, text)[0]
    if column.dtype.kind == "M":
        return found
    numbers = pd.to_numeric(given, errors="coerce").dropna().to_numpy(dtype=float)
    if column.dtype == np.float32:
        numbers = numbers.astype(np.float32)
    found |= np.isin(as_numbers(column), numbers)
    if column.dtype.kind not in "iuf":
        # An accent may be stored as part of its letter or apart from it, as a Mac does.
        forms = {normalize(form, str(value)) for value in values for form in ("NFC", "NFD")}
        found |= column.astype(str).isin(forms.union(map(str, values))).to_numpy()
    return found


def _is_date(text: str, column: pd.Series) -> bool:
    return column.dtype.kind == "M" or bool(re.match(DATE, text) and not is_numeral(text))


def filtered(
    frame: pd.DataFrame, name: str, condition: Condition, excluded: Sequence[int]
) -> pd.DataFrame:
    """The rows that meet a condition. Cells in the `excluded` rows need not be comparable."""
    column = frame[name]
    if isinstance(condition, Range):
        kept = _within(name, column, condition, excluded)
        wanted = str(condition)
    else:
        kept = holds(column, condition)
        wanted = series([*map(cell, condition)], "or")
    if not kept.any():
        found = (
            series([quote(value) for value in column.dropna().astype(str).unique()]) or "nothing"
        )
        raise DataError(f"There is no row where {quote(name)} is {wanted}. It holds {found}.")
    return frame[kept]


def absent(column: pd.Series, values: Sequence[Value]) -> list[Value]:
    """The values that no cell holds."""
    distinct = column.dropna().drop_duplicates()
    exact = set(distinct.tolist())
    return [v for v in values if v not in exact and not holds(distinct, [v]).any()]


def filter_cautions(name: str, column: pd.Series, condition: Condition) -> Iterator[Caution]:
    """Values that match no row, and rows that only just miss. A plain misspelling is refused."""
    if isinstance(condition, Range):
        return
    distinct = column.dropna().drop_duplicates()
    others = [c for c in distinct[~holds(distinct, condition)] if isinstance(c, str)]
    folded = {_folded(other): other for other in others}
    words = [value for value in condition if isinstance(value, str)]
    lacking = absent(column, condition)
    for value in lacking:
        # Names that differ in a digit, such as "wave 3" and "wave 4", are no misspellings.
        if value in words and len(folded) <= _MOST_COMPARED:
            rivals = [key for key in folded if _digits(key) == _digits(str(value))]
            if near := get_close_matches(_folded(str(value)), rivals, 1, 0.75):
                raise DataError(
                    f"There is no row where {quote(name)} is {quote(value)}. "
                    f"Did you mean {quote(folded[near[0]])}?"
                )
    if lacking:
        text = f"There is no row where {quote(name)} is {series([*map(cell, lacking)], 'or')}."
        yield Caution(Kind.FILTER, f"{text} Check the condition.", (name,))
    wanted = set(map(_folded, words))
    if variants := [other for other in others if _folded(other) in wanted]:
        rows = tuple(column.index[column.isin(variants)].tolist())
        text = (
            f"Column {quote(name)} is {series([*map(quote, variants)], 'or')} in "
            f"{count(len(rows), 'row')}, which the condition leaves out as spelled differently. "
            "List each spelling to keep them."
        )
        yield Caution(Kind.FILTER, text, (name,), rows)


def _folded(text: str) -> str:
    """Text without the differences that typing makes: capitals, spaces, width and a full stop."""
    return " ".join(normalize("NFKC", text).casefold().split()).removesuffix(".")


def _digits(text: str) -> str:
    return "".join(filter(str.isdigit, text))


def _within(name: str, column: pd.Series, ends: Range, excluded: Sequence[int]) -> np.ndarray:
    given = [end for end in (ends.min, ends.max) if end is not None]
    numbers = as_numbers(column)
    numerals = all(not isinstance(end, str) or is_numeral(end) for end in given)
    dated = np.isnan(numbers).all() and column.dropna().head(20).astype(str).str.match(DATE).any()
    if numerals and not dated:
        low = -np.inf if ends.min is None else float(ends.min)
        high = np.inf if ends.max is None else float(ends.max)
        if column.dtype == np.float32:  # or a cell that shows 0.1 would lie above 0.1
            low, high = np.array([low, high], dtype=np.float32).tolist()
        kept, readable, noun = (numbers >= low) & (numbers <= high), ~np.isnan(numbers), "number"
    else:
        first, last = (None if end is None else str(end) for end in (ends.min, ends.max))
        try:
            (kept, readable), noun = _between_dates(_dates_of(column), first, last), "date"
        except DataError as error:
            raise DataError(f"The condition on {quote(name)} cannot be used. {error}") from None
    odd = column[column.notna().to_numpy() & ~readable & ~column.index.isin(excluded)].astype(str)
    if len(odd := odd[odd.str.strip() != ""]):
        text = (
            f"Column {quote(name)} holds {quote(odd.iloc[0])} in row {odd.index[0]}, which is not "
            f"a {noun}, so it cannot be compared with the range. Correct "
            f"{'it' if len(odd) == 1 else f'the {len(odd):,} such cells'}"
            f"{', writing dates as 2024-01-31' * (noun == 'date')}."
        )
        words = odd.unique().tolist()
        remedies = (declare_missing({name: words}),) if len(words) <= _MOST_CODES else ()
        raise Caution(Kind.UNUSABLE, text, (name,), tuple(odd.index.tolist()), remedies).refusal()
    return kept


def _dates_of(column: pd.Series) -> Callable[[bool], pd.Series]:
    """`as_dates` of this column, which is parsed only when it is needed, and then only once."""
    return cache(partial(as_dates, column))


def _between_dates(
    dates_of: Callable[[bool], pd.Series], first: str | None, last: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Which cells lie from the start of `first` to the end of `last`, and which are dates."""
    instants = any(end and has_zone(end) for end in (first, last))
    dates = dates_of(instants)
    kept = dates.notna()
    for side, end in enumerate((first, last)):
        if end is not None:
            if (span := period(end, instants)) is None:
                raise DataError(f"{quote(end)} is not a date. Write it as 2024-01-31.")
            kept &= dates <= span[1] if side else dates >= span[0]
    return kept.to_numpy(), dates.notna().to_numpy()

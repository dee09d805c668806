"""Cells as dates, however they are spelled."""

import re
import warnings

import pandas as pd

from ..errors import DataError
from .phrases import quote

_DAY_OR_MONTH = r"(?:\d\d?|[A-Za-z]{3,9})"
DATE = rf"\d{{4}}[-/.](?:\d\d|\d[-/.]\d)|{_DAY_OR_MONTH}[-/. ]+{_DAY_OR_MONTH}[-/., ]+\d{{4}}"
_YEAR_LAST = r"^(\d\d?)[-/. ]+(\d\d?)[-/., ]+(\d{4})"
_OFFSET = r"(:\d\d(?:\.\d+)?) ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)$"


def as_dates(cells: pd.Series, instants: bool = False) -> pd.Series:
    """Each cell as a time with no zone, or NaT if it is not a date.

    A time with a zone is as its own clock shows it, or in UTC with `instants`. Raises DataError if
    the cells do not settle whether the day or the month comes first.
    """
    if isinstance(cells.dtype, pd.PeriodDtype):
        cells = cells.dt.to_timestamp()
    if cells.dtype.kind != "M":
        text = _year_first(cells.astype(str).where(cells.notna(), "").str.strip())
        text = text if instants else text.str.replace(_OFFSET, r"\1", regex=True)
        dates = pd.to_datetime(text, errors="coerce", format="ISO8601", utc=True)
        # Only what looks like a date is parsed freely, or "May" and "3rd" would pass for one.
        if (others := dates.isna() & text.str.match(DATE)).any():
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # on the names of time zones
                rest = pd.to_datetime(text[others], errors="coerce", format="mixed", utc=True)
            dates = dates.dt.as_unit("us").fillna(rest.dt.as_unit("us"))
        return dates.dt.tz_localize(None)
    if cells.dt.tz is None:
        return cells
    return cells.dt.tz_convert(None) if instants else cells.dt.tz_localize(None)


def has_zone(text: str) -> bool:
    """Whether a written time says which zone it is in."""
    return re.search(_OFFSET, text.strip()) is not None


def period(text: str, instants: bool = False) -> tuple[pd.Timestamp, pd.Timestamp] | None:
    """The first and last moment of a written date, so that a day or a month is meant whole."""
    start = as_dates(pd.Series([text]), instants).iloc[0]
    if pd.isna(start):
        return None
    if re.search(r":|\dT\d", text):
        return start, start
    text = text.strip()
    unit = (
        "years" if len(text) == 4 else "months" if re.fullmatch(r"\d{4}\D\d\d?", text) else "days"
    )
    return start, start + pd.DateOffset(**{unit: 1}) - pd.Timedelta(microseconds=1)


def _year_first(text: pd.Series) -> pd.Series:
    """Dates such as 31/01/2024 as 2024-01-31. One such date settles the order for all."""
    parts = text.str.extract(_YEAR_LAST).dropna()
    if parts.empty:
        return text
    first, second = parts[0].astype(int), parts[1].astype(int)
    day_first, month_first = (first > 12).any(), (second > 12).any()
    unsure = (first != second) & (first <= 12) & (second <= 12)
    if day_first == month_first and unsure.any():
        raise DataError(
            f"The date {quote(text[unsure.idxmax()])} may have its day or its month first. "
            "Write dates as 2024-01-31."
        )

    def turned(date: re.Match[str]) -> str:
        swap = int(date[1]) > 12 or (day_first and int(date[2]) <= 12)
        month, day = (date[2], date[1]) if swap else (date[1], date[2])
        return f"{date[3]}-{month:0>2}-{day:0>2}"

    return text.str.replace(_YEAR_LAST, turned, regex=True)

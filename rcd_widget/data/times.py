"""A column of times as numbers on an even scale, and the size of one time step on that scale."""

import numpy as np
import pandas as pd

from ..errors import DataError
from .columns import as_numbers
from .dates import DATE, as_dates
from .phrases import quote

# A logger's clock drifts, and a day may have 23 hours. Within this share of a step, a time is even.
TOLERANCE = 0.25
_QUARTER = r"^(\d{4})[-/ ]?[Qq]([1-4])$"
_DAY = 86_400.0
_SHORTEST_MONTH = 28
_WEEK = 7


def read_times(cells: pd.Series) -> np.ndarray:
    """Each cell as a number, or NaN if it is missing. Raises DataError for a cell that is no time.

    Months differ in length, and working days skip the weekend. Such dates are therefore counted
    in months or in working days, so that one step is always the same distance.
    """
    present = cells.dropna()
    times = np.full(len(cells), np.nan)
    if len(present):
        times[cells.notna().to_numpy()] = _read(present)
    return times


def time_step(jumps: np.ndarray) -> float:
    """The commonest of the positive distances between neighbouring times."""
    candidates = np.quantile(jumps, [0.1, 0.25, 0.5, 0.75], method="lower")
    near = [np.abs(jumps / size - 1) <= TOLERANCE for size in candidates]
    return float(jumps[max(near, key=np.count_nonzero)].mean())


def _read(cells: pd.Series) -> np.ndarray:
    if cells.dtype.kind == "m":
        return cells.dt.total_seconds().to_numpy()
    if cells.dtype.kind == "M" or isinstance(cells.dtype, pd.PeriodDtype):
        return _counted(as_dates(cells, instants=True), as_dates(cells))
    numbers = as_numbers(cells)
    if np.isfinite(numbers).all():
        dates = _packed_dates(numbers)
        return numbers if dates is None else _counted(dates, dates)
    text = cells.astype(str).str.strip()
    quarters = text.str.extract(_QUARTER).astype(float)
    if quarters.notna().all(axis=None):
        return (4 * quarters[0] + quarters[1]).to_numpy()
    dates = as_dates(text, instants=True).where(text.str.match(DATE))
    if dates.notna().all():
        return _counted(dates, as_dates(text))
    readable = max(
        (np.isfinite(numbers), quarters[0].notna().to_numpy(), dates.notna().to_numpy()),
        key=np.count_nonzero,
    )
    odd = text[~readable]
    raise DataError(
        f"Column {quote(cells.name)} gives the time, but holds {quote(odd.iloc[0])} in row "
        f"{odd.index[0]}. Write every time as a number, as a date such as 2024-01-31, or as a "
        "quarter such as 2024Q1."
    )


def _packed_dates(numbers: np.ndarray) -> pd.Series | None:
    """Numbers such as 202401 or 20240131 as dates, if every one of them is such a date."""
    for scale, form in ((100, "%Y%m"), (10_000, "%Y%m%d")):
        if (
            numbers % 1 == 0
        ).all() and 1700 * scale < numbers.min() <= numbers.max() < 2200 * scale:
            digits = pd.Series(numbers.astype(np.int64).astype(str))
            dates = pd.to_datetime(digits, format=form, errors="coerce")
            return dates if dates.notna().all() else None
    return None


def _counted(instants: pd.Series, local: pd.Series) -> np.ndarray:
    """Dates in months, working days or seconds. `local` has them as their own clock shows them."""
    seconds = (instants - instants.min()).dt.total_seconds().to_numpy()
    jumps = np.diff(np.unique(seconds))
    if not jumps.size:
        return seconds
    days = jumps / _DAY
    if days.min() > _SHORTEST_MONTH - TOLERANCE and (np.round(days) % _WEEK).any():
        months = (12 * local.dt.year + local.dt.month).to_numpy(dtype=float)
        if len(np.unique(months)) == len(jumps) + 1:
            return months
    daily = abs(days.min() - 1) <= TOLERANCE
    if daily and days.sum() > _WEEK and (local.dt.day_of_week < 5).all():
        dates = local.to_numpy().astype("datetime64[D]")
        return np.busday_count(dates.min(), dates).astype(float)
    return seconds

"""Regressing covariates out of every variable, before the search.

The same projection is applied to each variable, so the linear equations among them still hold for
what is left, with the same coefficients.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import qr
from scipy.special import fdtrc

from .. import limits
from ..errors import DataError
from .columns import Column, numeric_column
from .dates import DATE, as_dates
from .phrases import count, listing, quote
from .redundancy import is_constant, standardize

_GROUPS_ALPHA = 0.001
# Removing the means of groups of k inflates a correlation's variance by k / (k - 1).
_SMALL_GROUP = 5
_FEW_LEVELS = 0.05  # of the rows: a further factor with fewer levels adds little to that
COSTLY = 0.1  # the share of the rows that groups may lose, for being alone in theirs


@dataclass(frozen=True, eq=False)
class Adjusted:
    """`values` has only the rows that are `kept`. `forms` says how each covariate was used."""

    values: np.ndarray
    kept: np.ndarray
    forms: dict[str, str]


def covariate_column(name: str, series: pd.Series) -> tuple[Column, bool]:
    """A covariate as numbers, and whether these only label groups. Dates become times."""
    if not isinstance(series.dtype, pd.CategoricalDtype):
        column = numeric_column(name, series)
        if len(column.values):
            return column, False
        if (times := as_times(series)) is not None:
            return numeric_column(name, times), False
    codes = pd.factorize(series.astype(str).where(series.notna()))[0]
    return numeric_column(name, pd.Series(codes, series.index).where(codes >= 0)), True


def as_times(series: pd.Series) -> pd.Series | None:
    """Seconds, if the column holds dates, durations or text that can be only one set of dates."""
    if series.dtype.kind != "m":
        present = series.dropna()
        typed = series.dtype.kind == "M" or isinstance(series.dtype, pd.PeriodDtype)
        if not typed and (present.empty or not present.head(20).astype(str).str.match(DATE).all()):
            return None
        try:
            series = as_dates(series, instants=True)
        except DataError:
            return None
        if series.count() < len(present):
            return None
    return (series - series.min()).dt.total_seconds()


def adjust(values: np.ndarray, covariates: Sequence[tuple[Column, bool]]) -> Adjusted:
    """Take the covariates out of each variable (a row of `values`), leaving its mean."""
    groups, lines, forms = {}, [], {}
    for column, labels in covariates:
        codes = np.unique(column.values, return_inverse=True)[1]
        if is_constant(column.values[np.newaxis])[0]:
            forms[column.name] = "which is constant here"
        elif labels or acts_as_groups(column.values, values):
            groups[column.name] = codes
            forms[column.name] = f"as {count(int(codes.max()) + 1, 'group')}"
        else:
            lines.append(standardize(column.values[np.newaxis])[0])
            forms[column.name] = "as a straight line"

    # A row alone in its group would become 0 in every variable, which reads as dependence.
    kept = np.ones(values.shape[1], dtype=bool)
    while (alone := _alone(list(groups.values()), kept)).any():
        kept &= ~alone  # which may leave another row alone in a group of another factor
    factors = [np.unique(codes[kept], return_inverse=True)[1] for codes in groups.values()]
    rows = int(kept.sum())
    if rows - len(lines) - sum(codes.max(initial=0) for codes in factors) < limits.MIN_ROWS:
        raise DataError(
            f"Adjusting for {listing([column.name for column, _ in covariates])} leaves too little "
            "to search, since nearly every row has values of its own. Adjust for fewer or larger "
            "groups, and write any dates as 2024-01-31."
        )

    # Group means remove the largest factor, so that thousands of subjects need no dummies.
    largest, *others = sorted(factors, key=np.max, reverse=True) or [np.zeros(rows, dtype=int)]
    if rows * sum(codes.max() for codes in others) > limits.MAX_CELLS:
        raise DataError(
            f"There are too many groups in {listing(list(groups))} to adjust for them together. "
            f"Adjust for one of them, such as {quote(next(iter(groups)))}."
        )
    design = [line[kept] for line in lines]
    design += [(codes == level) / np.sqrt(rows) for codes in others for level in range(codes.max())]
    values = values[:, kept]
    left, means = within_groups(values, largest), values.mean(axis=1, keepdims=True)
    if design:
        basis, sizes, _ = np.linalg.svd(within_groups(np.array(design), largest).T, False)
        basis = basis[:, sizes > 1e-9]
        left -= left @ basis @ basis.T
        further = basis.shape[1] - len(lines)
        if further > _FEW_LEVELS * rows and rows < _SMALL_GROUP * (largest.max() + 1 + further):
            left, free = _uncorrelated(left, largest, basis)
            kept[np.delete(np.flatnonzero(kept), free)] = False
            return Adjusted(left + means, kept, forms)
    left += means
    if factors and rows < _SMALL_GROUP * (largest.max() + 1):
        # The others determine each group's first row. Counting it would make the tests too eager.
        first = np.unique(largest, return_index=True)[1]
        kept[np.flatnonzero(kept)[first]] = False
        left = np.delete(left, first, axis=1)
    return Adjusted(left, kept, forms)


def _alone(factors: Sequence[np.ndarray], kept: np.ndarray) -> np.ndarray:
    """Which of the `kept` rows have no other kept row in one of their groups."""
    alone = np.zeros_like(kept)
    for codes in factors:
        alone |= np.bincount(codes, kept)[codes] == 1
    return alone & kept


def _uncorrelated(
    residuals: np.ndarray, codes: np.ndarray, basis: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """One residual for each degree of freedom, and the positions of their rows.

    After several large factors, residuals are correlated from row to row and differ in variance,
    which the tests read as dependence between variables. Theil's BLUS residuals are the closest
    ones that are uncorrelated and alike in variance. `codes` are the groups of the largest factor,
    and `basis` is orthonormal and spans the other covariates within those groups.
    """
    first, sizes = np.unique(codes, return_index=True)[1], np.bincount(codes)
    free = np.delete(np.arange(len(codes)), first)

    def without_first_rows(centred: np.ndarray) -> np.ndarray:
        # The formula below, worked out for one group's mean. It keeps lengths and angles.
        return centred[:, free] - (centred[:, first] / (1 + np.sqrt(sizes)))[:, codes[free]]

    residuals, directions = without_first_rows(residuals), without_first_rows(basis.T)
    # Pivoting gives up the rows that say most about the covariates.
    order = qr(directions, mode="r", pivoting=True)[1]
    spent, left = order[: len(directions)], np.sort(order[len(directions) :])
    u, singular, vt = np.linalg.svd(directions[:, spent])
    correction = (residuals[:, spent] @ vt.T / (1 + singular)) @ u.T @ directions[:, left]
    return residuals[:, left] - correction, free[left]


def within_groups(values: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Each variable less the mean of its group."""
    sizes = np.bincount(codes)
    return np.array([row - (np.bincount(codes, row) / sizes)[codes] for row in values])


def group_effects(
    unit: np.ndarray, codes: np.ndarray, smooth: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """What groups explain of each variable beyond the rows of `smooth`: a share, and a p-value.

    The share is corrected for chance, and the p-value is that of the F test.
    """
    rows, levels = unit.shape[1], int(codes.max()) + 1
    basis = np.linalg.qr(smooth.T)[0]
    total = np.maximum(np.square(unit - unit @ basis @ basis.T).sum(axis=1), 1e-20)
    within = np.maximum(np.square(within_groups(unit, codes)).sum(axis=1), 1e-20)
    between_df, within_df = levels - len(smooth), rows - levels
    ratio = np.maximum(total - within, 0) / between_df / (within / within_df)
    share = 1 - within / within_df / (total / (rows - len(smooth)))
    return share, fdtrc(between_df, within_df, ratio)


def acts_as_groups(covariate: np.ndarray, values: np.ndarray) -> bool:
    """Numbers may be labels, as for subjects. They are if they repeat and no line fits them."""
    codes = np.unique(covariate, return_inverse=True)[1]
    if not 2 < codes.max() + 1 <= 0.7 * len(codes):
        return False
    line = np.vstack([np.ones(len(codes)), standardize(covariate[np.newaxis])])
    varying = values[~is_constant(values)]
    if not len(varying):
        return False
    if group_effects(standardize(varying), codes, line)[1].min() >= _GROUPS_ALPHA / len(values):
        return False
    # One mistyped value is a group of its own that no line fits, so the repeated values must agree.
    repeated = np.bincount(codes)[codes] > 1
    return share_alone(codes) <= COSTLY or acts_as_groups(covariate[repeated], values[:, repeated])


def share_alone(codes: np.ndarray) -> float:
    """The share of the rows that are the only one in their group."""
    return float(np.mean(np.bincount(codes)[codes] == 1))

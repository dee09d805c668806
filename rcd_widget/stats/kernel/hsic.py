"""The Hilbert-Schmidt independence criterion (HSIC), a test of any kind of dependence.

Correlation only sees straight lines. HSIC asks whether rows that are alike in x also tend to be
alike in y, where "alike" is a Gaussian kernel. This is the biased statistic, with the gamma
approximation to its distribution under independence.

Gretton, Fukumizu, Teo, Song, Schölkopf and Smola (2007), "A kernel statistical test of
independence", NIPS 20.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special.cython_special import gammaincc

from ...errors import DataError
from ..threads import one_blas_thread
from .bandwidth import BW_METHODS, kernel_width, kernel_widths
from .gram import Gram, grams
from .grid_gram import GridGram

FEWEST_ROWS = 6
_LONGEST_RANGE = 1e150  # in kernel widths


class Prepared(Protocol):
    """A kernel matrix. ``spread`` is one minus its mean entry off the diagonal."""

    @property
    def rows(self) -> int: ...
    @property
    def spread(self) -> float: ...

    def sums(self, other: Any) -> tuple[float, float]:
        """With another of its kind, both centred: Σ K∘L, and Σ (K∘L)² off the diagonal."""


@one_blas_thread
def hsic_test(x: ArrayLike, y: ArrayLike, bw_method: str = "mdbs") -> tuple[float, float]:
    """Test whether two variables are independent, by the Hilbert-Schmidt criterion (HSIC).

    Parameters
    ----------
    x, y
        Columns of numbers, paired by position.
    bw_method
        The kernel's width: ``"mdbs"`` (median distance), ``"scott"`` or ``"silverman"``.

    Returns
    -------
    statistic : float
        The number of rows times the biased HSIC.
    p_value : float
        A small one says that the variables are dependent.

    Examples
    --------
    >>> import numpy as np
    >>> from rcd_widget import hsic_test
    >>> x = np.linspace(-1, 1, 200)
    >>> statistic, p_value = hsic_test(x, x**2)  # uncorrelated, yet dependent
    >>> p_value < 1e-25
    True
    """
    if not isinstance(bw_method, str) or bw_method not in BW_METHODS:
        choices = ", ".join(map(repr, BW_METHODS))
        raise ValueError(f"bw_method is {bw_method!r}. Use one of {choices}.")
    a, b = _column(x, "x"), _column(y, "y")
    if len(a) != len(b):
        raise DataError(f"x has {len(a):,} values and y has {len(b):,}. Give them the same rows.")
    # The grid works in double precision at any size, and one test has no need to be faster.
    return hsic(GridGram(_in_widths(a, bw_method, "x")), GridGram(_in_widths(b, bw_method, "y")))


def prepare(values: np.ndarray, bw_method: str = "mdbs") -> Gram:
    """The kernel of one centred variable that varies, to pass to `hsic` as often as needed."""
    return prepare_all(values[None], bw_method)[0]


def prepare_all(values: np.ndarray, bw_method: str = "mdbs") -> Sequence[Gram]:
    """`prepare` for each row. A few dozen together take half as long as they do one by one."""
    ordered = np.sort(values.astype(float, copy=False))
    return grams(values, kernel_widths(ordered, bw_method), ordered)


def hsic(a: Prepared, b: Prepared) -> tuple[float, float]:
    """The statistic and p-value for two prepared variables."""
    statistic, mean, variance = moments(a, b)
    if variance <= 0:  # lost in rounding, which takes two columns that vary in one row only
        return statistic, math.nan
    return statistic, float(gammaincc(mean * mean / variance, statistic * mean / variance))


def moments(a: Prepared, b: Prepared) -> tuple[float, float, float]:
    """The statistic, and the mean and variance it would have under independence."""
    n = a.rows
    total, squares = a.sums(b)
    variance = 2 * (n - 4) * (n - 5) / ((n - 1) ** 2 * (n - 2) * (n - 3)) * squares
    return max(total / n, 0.0), a.spread * b.spread, variance


def _column(values: ArrayLike, name: str) -> np.ndarray:
    """The checked values, centred on their median and scaled to at most a few units."""
    try:
        raw = np.asarray(values)
        if raw.dtype.kind not in "biufO":
            raise TypeError(raw.dtype)
        column = raw.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(
            f"{name} holds something other than real numbers. Convert it, or drop those rows."
        ) from error
    if column.ndim != 1 and column.shape[1:] != (1,):
        raise DataError(f"{name} has shape {column.shape}. Pass one column of numbers.")
    column = column.ravel()
    if len(column) < FEWEST_ROWS:
        raise DataError(f"{name} has {len(column)} values. HSIC needs {FEWEST_ROWS} or more.")
    if np.ma.is_masked(values) or not np.isfinite(column).all():
        raise DataError(f"{name} has missing or infinite values. Drop those rows from x and y.")
    if column.min() == column.max():
        raise DataError(
            f"{name} is constant (always {column[0]}), so it cannot be tested. "
            "Pass a column that varies."
        )
    column = np.ldexp(column, -np.frexp(np.abs(column).max())[1])
    return column - np.median(column)


def _in_widths(column: np.ndarray, bw_method: str, name: str) -> np.ndarray:
    width = kernel_width(column, bw_method)
    if width * _LONGEST_RANGE < np.abs(column).max():
        raise DataError(
            f"{name} has a value more than {_LONGEST_RANGE:.0e} times its usual spread. "
            "If it stands for a missing value, drop that row."
        )
    return column / width

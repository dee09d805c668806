"""Quick signs of dependence, read from ranks so that no outlier can sway them."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy.special import chdtri, ndtri

# Where `rank_correlation` and `rank_dependence` are significant at the 1% level.
CORRELATED, DEPENDENT = chdtri([1, 9], 0.01)


def normal_scores(values: np.ndarray) -> np.ndarray:
    """Each value replaced by the Gaussian quantile of its rank. Ties must be spread out first."""
    return _by_rank(values, _quantiles(len(values)))


def signature(values: np.ndarray) -> np.ndarray:
    """Three orthonormal functions of the ranks: level, size and lopsidedness.

    For independent variables, each product of one's function with the other's, times the square
    root of the rows, is standard normal.
    """
    return _by_rank(values, _polynomials(len(values)))


def rank_dependence(first: np.ndarray, second: np.ndarray) -> float:
    """From two signatures: chi-squared on 9 degrees of freedom, if they are independent."""
    products = (first @ second.T).ravel()
    return first.shape[1] * float(products @ products)


def rank_correlation(first: np.ndarray, second: np.ndarray) -> float:
    """From two signatures: chi-squared on 1 if they are uncorrelated, even if they share a size."""
    products = first[0] * second[0]
    return float(products.sum() ** 2 / (products @ products))


def _by_rank(values: np.ndarray, table: np.ndarray) -> np.ndarray:
    result = np.empty_like(table)
    result[..., np.argsort(values)] = table
    return result


@lru_cache(maxsize=2)
def _quantiles(rows: int) -> np.ndarray:
    return ndtri(np.arange(1, rows + 1) / (rows + 1))


@lru_cache(maxsize=2)
def _polynomials(rows: int) -> np.ndarray:
    # Unbounded, one row that is extreme in both variables would pass for dependence.
    bounded = 2 * np.tanh(_quantiles(rows) / 2)
    return np.linalg.qr(np.vander(bounded, 4, increasing=True))[0].T[1:]

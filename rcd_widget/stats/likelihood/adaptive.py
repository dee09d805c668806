"""Linear regression that adapts to the shape of its errors, and is scored by their entropy.

Least squares wastes most of what non-Gaussian errors can tell: a spike or a sharp edge pins a line
down far better than the variance does. Minus the entropy, times the rows, is the log-likelihood of
the errors under their own density, so no family of densities has to be chosen.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dasum
from scipy.linalg.lapack import dposv
from scipy.special import digamma

# Mean absolute deviation over standard deviation: 0.80 for Gaussian errors and 0.71 for Laplace.
HEAVY_BELOW = 0.66
END_BIN = 4
SHIFTS = 8
REWEIGHTINGS = 7
OVERSHOOT = 1.5  # each reweighting falls short, so it is stretched; under 2 it still converges
SETTLED = 0.3  # about the nats that the last reweighting gained
NEWTON_STEPS = 2
KNOTS = np.array([0.04, 0.2, 0.8, 0.96])
RIDGE = 1e-12
SMALLEST_GAP = 1e-9  # columns have unit variance, so this is rounding error

_MEAN_SLOPES = np.concatenate([[0, 1], np.minimum(KNOTS, 1 - KNOTS)])


class Regression(NamedTuple):
    coefficients: np.ndarray
    log_likelihood: float
    heavy_tailed: bool


def log_likelihood(errors: np.ndarray) -> float:
    """The log-likelihood under histograms with edges at fixed ranks, averaged over shifts of them.

    This is a spacing estimate of entropy in which every gap between neighbouring values counts
    equally. Vasicek's gives the outermost gaps extra weight, and is about twice as noisy for it.
    """
    return _of_ordered(np.sort(errors))


def _of_ordered(ordered: np.ndarray) -> float:
    low, high, weights, offset = _bins(len(ordered))
    return offset - float(np.log(ordered[high] - ordered[low] + SMALLEST_GAP).dot(weights))


@lru_cache(maxsize=4)
def _bins(rows: int) -> tuple[np.ndarray, np.ndarray, np.ndarray, float]:
    gap = np.arange(rows - 1)
    # Bins hold fewer values towards the ends, where the density changes fastest.
    sizes = np.minimum(max(0.42 * rows**0.75, END_BIN), END_BIN + np.minimum(gap, gap[::-1]))
    bins_below = np.append(0, np.cumsum(1 / sizes))
    stops = round(bins_below[-1] * SHIFTS)
    marks = np.arange(1 - SHIFTS, stops + SHIFTS) * (bins_below[-1] / stops)
    edges = np.rint(np.interp(marks, bins_below, np.arange(rows))).astype(int)
    low, high = edges[:-SHIFTS], edges[SHIFTS:]
    low, high = low[high > low], high[high > low]
    weights = (high - low) * (rows / (high - low).sum())
    return low, high, weights, float((digamma(high - low) - digamma(rows + 1)) @ weights)


def regress(design: np.ndarray, target: np.ndarray) -> Regression:
    """Fit ``target`` on the rows of ``design`` (regressors × rows), the first being all ones."""
    gram = design.dot(design.T)
    coefficients = solve(gram, design.dot(target))
    errors = target - coefficients.dot(design)
    ordered = np.sort(errors)
    best, heavy = _of_ordered(ordered), heavy_tailed(errors)
    if len(design) > 1:
        if heavy:
            other = _reweight(design, target)
        else:
            other = coefficients + _follow_score(design, gram, errors, ordered)
        rival = log_likelihood(target - other.dot(design))
        if rival > best:
            coefficients, best = other, rival
    return Regression(coefficients, best, heavy)


def least_squares(design: np.ndarray, target: np.ndarray) -> Regression:
    """As `regress`, if the errors were known to be Gaussian."""
    coefficients = solve(design.dot(design.T), design.dot(target))
    errors = target - coefficients.dot(design)
    variance = errors.dot(errors) / len(errors) + SMALLEST_GAP**2
    return Regression(
        coefficients, -len(errors) / 2 * math.log(math.tau * math.e * variance), False
    )


def heavy_tailed(errors: np.ndarray) -> bool:
    return dasum(errors) < HEAVY_BELOW * math.sqrt(len(errors) * errors.dot(errors))


def beyond_line(target: np.ndarray, regressor: np.ndarray) -> np.ndarray:
    """What the best straight line in ``regressor`` leaves of ``target``."""
    design = np.array([np.ones(len(target)), regressor])
    return target - regress(design, target).coefficients @ design


def solve(gram: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Solve normal equations, which may be singular."""
    # LAPACK is called directly because numpy's checks cost more than so small a solve.
    _, solution, failed = dposv(gram * _ridge(len(gram)), right)
    return np.linalg.lstsq(gram, right, rcond=None)[0] if failed else solution


@lru_cache(maxsize=64)
def _ridge(size: int) -> np.ndarray:
    return 1 + RIDGE * np.eye(size)


def robust_weights(errors: np.ndarray) -> np.ndarray:
    """Cauchy weights, on the scale of the smaller errors."""
    squares = errors * errors
    rank = len(errors) * 2 // 5
    ordered = squares.copy()
    ordered.partition(rank)
    squares += ordered.item(rank) + SMALLEST_GAP**2
    return np.reciprocal(squares, squares)


def _reweight(design: np.ndarray, target: np.ndarray) -> np.ndarray:
    both = np.concatenate([design, target[None]])

    def weighted_fit(weights: np.ndarray) -> np.ndarray:
        products = (design * weights).dot(both.T)
        return solve(products[:, :-1], products[:, -1])

    # A row that is extreme in a regressor would hold the line to itself, and so never lose weight.
    leverage = 1 + np.add.reduce(design[1:] * design[1:]) / (len(design) - 1)
    errors = target - weighted_fit(1 / (leverage * leverage)).dot(design)
    for _ in range(REWEIGHTINGS):
        weights = robust_weights(errors)
        coefficients = weighted_fit(weights)
        change = target - coefficients.dot(design) - errors
        if weights.dot(change * change) < SETTLED:
            break
        errors += OVERSHOOT * change
    return coefficients


def _follow_score(
    design: np.ndarray, gram: np.ndarray, errors: np.ndarray, ordered: np.ndarray
) -> np.ndarray:
    """The steps are short, so the first errors place the knots for all of them."""
    shift = np.zeros(len(design))
    for _ in range(NEWTON_STEPS):
        shift += solve(gram, design.dot(scoring_step(errors - shift.dot(design), ordered)))
    return shift


def scoring_step(errors: np.ndarray, ordered: np.ndarray) -> np.ndarray:
    """The working residual of Fisher scoring, with the slope of the log-density a broken line."""
    rows = len(errors)
    basis = np.empty((len(_MEAN_SLOPES), rows))
    basis[0], basis[1] = 1, errors
    knots = ordered[(KNOTS * rows).astype(int), None]
    np.minimum(errors, knots[:2], out=basis[2:4])
    np.maximum(errors, knots[2:], out=basis[4:])
    # Integrating by parts gives the best fit to the score without knowing the density.
    mix = solve(basis.dot(basis.T) / rows, _MEAN_SLOPES)
    return mix.dot(basis) / max(mix.dot(_MEAN_SLOPES), SMALLEST_GAP)

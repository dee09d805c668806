"""Regress a variable on a sum of smooth functions, one for each regressor.

The bends of each term get a Gaussian prior, whose width is chosen by marginal likelihood. A width
of zero is a straight line, and is kept unless a curve makes the data far likelier.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from ..likelihood.adaptive import heavy_tailed, scoring_step, solve
from .basis import BENDS, Basis

# The prior variances tried, as multiples of the noise variance over the rows. At 1 the smoothest
# bend is halved, and at the last every bend is free.
WIDTHS = np.logspace(0, 9, 19)
FIRST_WIDTH = 1e4
STRAIGHT = 1e-6  # a width at which no bend is left
SCORING_STEPS = 2
WORTH_SCORING = 0.85  # a step is skipped unless it would shrink the estimates' variance this far
REWEIGHTINGS = 3
RIDGE = 1e-10
TINY = 1e-18  # a variance that is only rounding error, for a target whose own is 1


class AdditiveFit(NamedTuple):
    """``terms`` has a row of coefficients for each basis: its slope, and then its bends.

    ``costs`` holds what each term's bends are charged in log-likelihood: 0 if it is straight.
    """

    terms: np.ndarray
    costs: np.ndarray
    errors: np.ndarray

    @property
    def bent(self) -> np.ndarray:
        return self.costs > 0


class _Design(NamedTuple):
    """Regressors × rows, with ones last; the same times each row's weight; their mean products."""

    plain: np.ndarray
    weighted: np.ndarray
    gram: np.ndarray


def curve_price(rows: int) -> float:
    """The log of the Bayes factor that a curve needs: what BIC asks of one more parameter."""
    return math.log(rows) / 2


def fit_additive(bases: Sequence[Basis], target: np.ndarray) -> AdditiveFit:
    """Start from least squares, and adapt to the shape of its errors.

    Heavy tails are weighted down, or a curve would chase them. Otherwise Fisher scoring lets a
    sharp edge in the errors pin the curves down, as the variance alone cannot.
    """
    if not bases:
        return AdditiveFit(np.zeros((0, 1 + BENDS)), np.zeros(0), target - target.mean())
    design = np.concatenate([*(basis.columns for basis in bases), np.ones((1, len(target)))])
    even = _Design(design, design, design @ design.T / len(target))
    fit, widths = _fit(even, target, np.full(len(bases), FIRST_WIDTH))
    if heavy_tailed(fit.errors):
        for _ in range(REWEIGHTINGS):
            weighted = design * _weights(fit.errors)
            robust = _Design(design, weighted, weighted @ design.T / len(target))
            fit, widths = _fit(robust, target, widths)
        return fit
    for _ in range(SCORING_STEPS):
        working = scoring_step(fit.errors, np.sort(fit.errors))
        if not TINY < working.var() < WORTH_SCORING * fit.errors.var():
            break
        ignored = fit.errors - working
        fit, widths = _fit(even, target - ignored, widths)
        fit = fit._replace(errors=fit.errors + ignored)
    return fit


def _weights(errors: np.ndarray) -> np.ndarray:
    """Cauchy weights with a mean of 1, which halve at twice the median error."""
    squares = errors * errors
    middle = len(errors) // 2
    weights = 1 / (squares + 4 * np.partition(squares, middle)[middle] + TINY)
    return weights / weights.mean()


def _inverse(matrix: np.ndarray) -> np.ndarray:
    """By Cholesky, which is quicker, unless rounding has left the matrix indefinite."""
    factor, failed = dpotrf(matrix, lower=True)
    if failed:
        return np.linalg.inv(matrix)
    root = dtrtri(factor, lower=True)[0]
    return root.T @ root


def _fit(
    regressors: _Design, target: np.ndarray, widths: np.ndarray
) -> tuple[AdditiveFit, np.ndarray]:
    """Choose each term's width given the others', and fit with those."""
    rows, terms = len(target), np.arange(len(widths))
    design, weighted, gram = regressors
    pull = weighted @ target / rows
    places = np.arange(len(design) - 1).reshape(len(widths), -1)[:, 1:]

    def penalised(chosen: np.ndarray) -> np.ndarray:
        penalty = np.full(len(design), RIDGE)
        penalty[places] = 1 / chosen[:, None]
        return gram + np.diag(penalty)

    covariance = _inverse(penalised(widths))
    coefficients = covariance @ pull
    errors = target - coefficients @ design
    used = float((covariance * gram).sum())
    # The variance of the weighted errors, as in a sandwich estimate. The last row is the weights.
    noise = float(((weighted[-1] * errors) ** 2).sum()) / max(rows - used, 1) + TINY

    # What the data say of one term's bends, with every other coefficient integrated out.
    precisions = np.linalg.inv(covariance[places[:, :, None], places[:, None, :]])
    sizes, axes = np.linalg.eigh(precisions - np.eye(BENDS) / widths[:, None, None])
    pulls = (coefficients[places][:, None, :] @ precisions @ axes) ** 2 * (rows / noise)
    spreads = 1 + WIDTHS[:, None] * np.maximum(sizes, 0)[:, None, :]
    occam = np.log(spreads).sum(axis=2) / 2
    evidence = (pulls * WIDTHS[:, None] / spreads).sum(axis=2) / 2 - occam
    best = evidence.argmax(axis=1)
    bent = evidence[terms, best] > curve_price(rows)
    before, widths = widths, np.where(bent, WIDTHS[best], STRAIGHT)
    flexible, coefficients = coefficients, solve(penalised(widths), pull)

    # Two regressors that are nearly one can each do without a bend while the other has it.
    (dropped,) = np.nonzero(~bent & (before > STRAIGHT))
    lost = float(pull @ (flexible - coefficients)) * (rows / noise) / 2
    if len(dropped) > 1 and lost > 2 * curve_price(rows) * len(dropped):
        weakest = dropped[evidence[dropped, best[dropped]].argmin()]
        return _fit(regressors, target, np.where(terms == weakest, STRAIGHT, before))

    coefficients[places[~bent]] = 0
    prior = (coefficients[places] ** 2).sum(axis=1) / widths * (rows / noise) / 2
    shrunk = np.minimum(prior, BENDS / 2)
    costs = np.where(bent, curve_price(rows) + occam[terms, best] + shrunk, 0)
    by_term = coefficients[:-1].reshape(len(widths), -1)
    return AdditiveFit(by_term, costs, target - coefficients @ design), widths

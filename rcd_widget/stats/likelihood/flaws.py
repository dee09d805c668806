"""What a straight line with even noise loses, where the effect bends or the noise is uneven.

Both flaws follow the least-squares fit of the line, so they cost the same however many regressors
there are. The errors keep their own density, and so the scores compare with those of `adaptive`.
"""

from __future__ import annotations

import math

import numpy as np

from . import adaptive
from .adaptive import SMALLEST_GAP, Regression, solve

ROUNDS = 2  # of fitting the noise's size and the line in turn
SCORING_STEPS = 4
LONGEST_STEP = 4.0  # so that one outlier cannot throw the size off


def flawed_likelihood(design: np.ndarray, target: np.ndarray, line: Regression) -> float:
    """The best log-likelihood with a bend, uneven noise or both, less log(rows) a parameter."""
    level = solve(design @ design.T, design @ target) @ design
    low, middle, high = np.sort(level)[[len(level) * tenths // 10 for tenths in (1, 5, 9)]]
    spread = level.std() + SMALLEST_GAP
    level = (level - middle) / spread
    # Two straight lines, joined by a rounded corner at the median.
    bent = np.vstack([design, np.hypot(level, (high - low) / spread / 3)])
    tamed = np.arcsinh(level)
    shape = np.array([design[0], tamed, tamed * tamed])
    price, curve = math.log(len(target)), adaptive.regress(bent, target)
    return max(
        curve.log_likelihood - price,
        _uneven(design, target, line, shape) - 2 * price,
        _uneven(bent, target, curve, shape) - 3 * price,
    )


def _uneven(design: np.ndarray, target: np.ndarray, start: Regression, shape: np.ndarray) -> float:
    """The log of the noise's size is a mix of the rows of ``shape``."""
    errors = target - start.coefficients @ design
    for _ in range(ROUNDS):
        log_sizes = _log_sizes(errors, shape)
        weights = np.exp(-log_sizes)
        scaled, evened = design * weights, target * weights
        errors = target - solve(scaled @ scaled.T, scaled @ evened) @ design
    fit = adaptive.regress(np.vstack([design[0], scaled]), evened)
    return fit.log_likelihood - float(log_sizes.sum())


def _log_sizes(errors: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """By Fisher scoring, as if the errors were Laplace."""
    sizes = np.abs(errors - np.partition(errors, len(errors) // 2)[len(errors) // 2]) + SMALLEST_GAP
    gram, fitted = shape @ shape.T, np.full(len(errors), math.log(sizes.mean()))
    for _ in range(SCORING_STEPS):
        fitted += solve(gram, shape @ np.minimum(sizes * np.exp(-fitted) - 1, LONGEST_STEP)) @ shape
    return fitted

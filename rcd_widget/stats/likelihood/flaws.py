"""What a regression gains if its effect may bend, and its noise may vary in size.

The errors keep their own density, so the scores compare with those of `adaptive`.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import chdtri

from . import adaptive
from .adaptive import SMALLEST_GAP, Regression, solve

SCORING_STEPS = 3
LONGEST_STEP = 4.0  # so that one outlier cannot throw the size off
REAL_EFFECT = chdtri(1, 0.01)


def flaw_gain(design: np.ndarray, target: np.ndarray, line: Regression) -> float:
    """The log-likelihood that a bend and uneven noise add to ``line``, net of their price.

    Each parameter costs log(rows). A flaw that does not pay is left out, so the gain is never
    negative, and one that a quick estimate puts far below its price is not fitted.
    """
    rows = len(target)
    price, gram = math.log(rows), design.dot(design.T)
    level = solve(gram, design.dot(target)).dot(design)
    errors = target - level
    # Each regressor may bend, and so may their sum: two lines joined by a rounded corner.
    inputs = np.concatenate([design[1:], level[None]]) if len(design) > 2 else level[None]
    low, middle, high = np.sort(inputs).T[[rows // 10, rows // 2, rows * 9 // 10], :, None]
    bends = np.sqrt((inputs - middle) ** 2 + ((high - low) / 3) ** 2)
    level = (level - middle[-1]) / (math.sqrt(level.dot(level) / rows) + SMALLEST_GAP)
    bends -= solve(gram, design.dot(bends.T)).T.dot(design)
    best, gain = line, 0.0
    if chosen := _forward_selection(bends, errors, price):
        bent = np.vstack([design, *(bends[at] / math.sqrt(_variance(bends[at])) for at in chosen)])
        curve = adaptive.regress(bent, target)
        if (net := curve.log_likelihood - line.log_likelihood - price * len(chosen)) > 0:
            design, best, gain = bent, curve, net

    # The noise's size follows the effect, so there must be one. Otherwise two variables whose
    # noise merely has a size in common would be joined by an arrow.
    products = (level - level.sum() / rows) * target
    if gain or products.sum() ** 2 > REAL_EFFECT * products.dot(products):
        gain += max(_uneven_gain(design, target, best, np.arcsinh(level), 2 * price) - 2 * price, 0)
    return gain


def _forward_selection(terms: np.ndarray, errors: np.ndarray, price: float) -> list[int]:
    """The terms that least squares would add, if the first cost half of ``price``."""
    both = np.concatenate([terms, errors[None]])
    products, chosen = both.dot(both.T), list[int]()
    for _ in terms:
        shares = products[-1, :-1] ** 2 / (products.diagonal()[:-1] + SMALLEST_GAP)
        best = int(shares.argmax())
        if len(errors) * shares[best] <= price * (2 if chosen else 1) * products[-1, -1]:
            break
        chosen.append(best)
        products = products - np.outer(products[best], products[best] / products[best, best])
    return chosen


def _uneven_gain(
    design: np.ndarray, target: np.ndarray, even: Regression, level: np.ndarray, price: float
) -> float:
    """The log of the noise's size is a quadratic in ``level``, fitted as for Laplace errors.

    The gain is 0 if a score test foresees less than half of ``price``.
    """
    errors, rows = target - even.coefficients.dot(design), len(target)
    sizes = np.abs(errors - np.partition(errors, rows // 2)[rows // 2]) + SMALLEST_GAP
    shape = np.array([design[0], level, level * level])
    gram, log_sizes = shape.dot(shape.T), np.full(rows, math.log(sizes.sum() / rows))
    for count in range(SCORING_STEPS):
        excess = np.minimum(sizes * np.exp(-log_sizes) - 1, LONGEST_STEP)
        step = solve(gram, shape.dot(excess)).dot(shape)
        if not count and _variance(step) * rows < price * _variance(excess):
            return 0.0
        log_sizes += step
    weights = np.exp(-log_sizes)
    fit = adaptive.regress(np.concatenate([design[:1], design * weights]), target * weights)
    return fit.log_likelihood - float(log_sizes.sum()) - even.log_likelihood


def _variance(values: np.ndarray) -> float:
    """For values of small mean, and several times quicker than ``var``."""
    return values.dot(values) / len(values) - (values.sum() / len(values)) ** 2

"""Maximum likelihood for a pair of variables under any mixture of bivariate Gaussians.

The log of a weighted Gaussian density is a quadratic in (x, y). A model is a function from
parameters to the six coefficients of each component's quadratic, and needs to supply no gradient.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .adaptive import solve

MOST_STEPS = 20
SETTLED = 0.4  # nats that one more step is expected to gain
STEPS_AHEAD = 4  # the steps shrink, so all that follow seldom gain more than this many of the last
CURVATURE_ROWS = 350  # the curvature only steers the steps, so a sample of the rows will do
NUDGE = 1e-6  # for differences that stand in for derivatives
SCORED_AT_ONCE = 20_000

# Points × parameters in, points × 6 × components out.
Quadratics = Callable[[np.ndarray], np.ndarray]


class Prior(NamedTuple):
    """Independent Gaussians on the parameters."""

    centre: np.ndarray
    precision: np.ndarray

    def costs(self, point: np.ndarray) -> np.ndarray:
        return self.precision * (point - self.centre) ** 2 / 2


class Estimate(NamedTuple):
    point: np.ndarray
    variances: np.ndarray  # of each parameter's estimate
    log_likelihood: float


def powers(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The terms of a quadratic, for each row."""
    return np.array([np.ones(len(x)), x, y, x * x, x * y, y * y])


def log_likelihood(quadratics: np.ndarray, terms: np.ndarray) -> float:
    starts = range(0, terms.shape[1], SCORED_AT_ONCE)
    return sum(_shares(quadratics, terms[:, at : at + SCORED_AT_ONCE])[1] for at in starts)


def maximise(
    model: Quadratics, terms: np.ndarray, start: np.ndarray, prior: Prior, goal: float = -math.inf
) -> Estimate:
    """Damped Newton steps, with the curvature estimated from the rows' own gradients (BHHH).

    The damping follows Levenberg and Marquardt. The curvature also gives standard errors. The
    climb is given up once its pace shows that it will not reach ``goal``.
    """
    nudges = np.vstack([np.zeros(len(start)), NUDGE * np.eye(len(start))])
    every = -(-terms.shape[1] // CURVATURE_ROWS)
    some = terms[:, ::every].astype(np.float32)
    diagonal = slice(None, None, len(start) + 1)

    def evaluate(point: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        nearby = model(point + nudges)
        shares, total = _shares(nearby[0], terms)
        return total - prior.costs(point).sum(), nearby, shares

    point, damping, moved = start, 0.1, True
    height, nearby, shares = evaluate(point)
    for _ in range(MOST_STEPS):
        if moved:
            slopes = np.subtract(nearby[1:], nearby[0], order="C").reshape(len(point), -1) / NUDGE
            gradient = slopes.dot(terms.dot(shares.T.astype(float)).ravel())
            gradient -= prior.precision * (point - prior.centre)
            by_term = slopes.astype(np.float32).reshape(-1, len(shares)).dot(shares[:, ::every])
            by_row = np.einsum("ptr,tr->pr", by_term.reshape(len(point), 6, -1), some).astype(float)
            curvature = every * by_row.dot(by_row.T)
            curvature.ravel()[diagonal] += prior.precision
        damped = curvature.copy()
        damped.ravel()[diagonal] += damping * (curvature.diagonal() + terms.shape[1] / 3) / 10
        step = solve(damped, gradient)
        step /= max(1, np.abs(step).max())
        trial = evaluate(point + step)
        gain = trial[0] - height
        foreseen = step.dot(gradient - curvature.dot(step) / 2)
        if moved := gain > 0:
            point, (height, nearby, shares) = point + step, trial
        if foreseen < SETTLED or height + STEPS_AHEAD * max(foreseen, gain) < goal:
            break
        damping *= max(1 / 3, 1 - (2 * gain / foreseen - 1) ** 3) if moved else 6
    variances = np.abs(solve(curvature, np.eye(len(point))).diagonal())
    return Estimate(point, variances, float(height + prior.costs(point).sum()))


def _shares(quadratics: np.ndarray, terms: np.ndarray) -> tuple[np.ndarray, float]:
    """Each component's share of each row, and the log-likelihood."""
    logs = quadratics.T.dot(terms)
    peak = np.maximum.reduce(logs)
    logs -= peak
    # Far smaller numbers would change nothing, and underflow is slow.
    shares = np.maximum(logs, -40, dtype=np.float32)
    total = np.add.reduce(np.exp(shares, shares))
    shares /= total
    return shares, float((peak + np.log(total)).sum())

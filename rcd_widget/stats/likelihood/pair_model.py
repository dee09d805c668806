"""One family of models for two variables, which holds both an arrow and a shared cause.

There are three independent sources: a cause f, and a private noise for each variable::

    x = a·f + size₁(f)·e₁
    y = b·f + size₂(f)·e₂

With both noises, f is a hidden cause. Without e₁, x *is* the cause, and this is the arrow x → y.
The cause has any shape, as a mixture of a few Gaussians. So the pair is a mixture of bivariate
Gaussians, one for each choice of a component from every source, and has an exact likelihood.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property

import numpy as np
from scipy.special import expit

COMPONENTS = 4
NARROWEST = 0.03  # a component's standard deviation, for a source whose own is 1
START_ROWS, EM_STEPS = 300, 5  # for the shape from which a fit starts
LOG_TAU = float(np.log(2 * np.pi))

# The first parameters. The cause's shape follows, as log-weights, means and log-deviations.
# UNEVEN is how fast noise grows with the cause, and LEAN how much of that growth falls to x.
X_SCALE, Y_SCALE, X_CENTRE, Y_CENTRE, SLOPE, BEND, LEAN, UNEVEN, X_SHARE, Y_SHARE = range(10)
GEOMETRY = 10


class Joint(Enum):
    """What joins x and y, with the parameters that it needs."""

    ARROW = (SLOPE, BEND)
    SHARED = (X_SHARE, Y_SHARE)
    BOTH = (SLOPE, X_SHARE, Y_SHARE)


class Noise(Enum):
    """The shape of the private noises."""

    GAUSSIAN = "gaussian"
    LIKE_CAUSE = "like the cause"


@dataclass(frozen=True)
class PairModel:
    """``signs`` says which of f, e₁ and e₂ are mirror images of their shape."""

    joint: Joint
    noise: Noise
    signs: tuple[float, float, float] = (1, 1, 1)

    @cached_property
    def geometry(self) -> list[int]:
        """Those of the first parameters that are free. The others are zero."""
        free = [X_SCALE, Y_SCALE, X_CENTRE, Y_CENTRE, *self.joint.value]
        # With noise that is both shaped and uneven, a hidden cause could mimic any flawed arrow.
        if self.noise is Noise.GAUSSIAN:
            free += [UNEVEN] if self.joint is Joint.ARROW else [LEAN, UNEVEN]
        return free

    def quadratics(self, points: np.ndarray) -> np.ndarray:
        """Points × 6 × components: each component's log-density, as `mixture` wants it."""
        # The points run along the last axis, since numpy is slow along short ones.
        free, parameters = len(self.geometry), np.ascontiguousarray(points.T)
        values = np.zeros((GEOMETRY, len(points)))
        values[self.geometry] = parameters[:free]
        choice, signs = _choices(self.joint, self.noise), np.array(self.signs)[:, None, None]
        log_weights, means, variances = _standardised(parameters[free:]).take(choice, 1)
        f, e1, e2 = means * signs
        f_var, e1_var, e2_var = variances
        x_scale, y_scale = scales = np.exp(values[: Y_SCALE + 1])
        # The size of a noise follows the cause's component, less so in the far tails. The
        # two grow together: if one could shrink as the other grows, they would mimic a bend.
        x_size = y_size = 1.0
        if UNEVEN in self.geometry:
            growth, lean = values[UNEVEN] * np.arcsinh(f), np.tanh(values[LEAN] / 2)
            x_size, y_size = np.exp(growth * (1 + lean)), np.exp(growth * (1 - lean))

        # The means and covariance of x and of what a direct effect leaves of y.
        if self.joint is Joint.ARROW:
            size = y_scale * y_size
            root = np.sqrt(1 + f * f)
            mx, my = x_scale * f, size * e2 + values[BEND] * x_scale * (root - 1)
            xx, xy, yy = x_scale * x_scale * f_var, 0.0, size * size * e2_var
            slope = values[SLOPE] + values[BEND] * f / root
        else:
            share = expit(values[X_SHARE:])
            (a, b), (p, q) = scales * np.sqrt(share), scales * np.sqrt(1 - share)
            p, q = p * x_size, q * y_size
            mx, my = a * f + p * e1, b * f + q * e2
            xx, xy = a * a * f_var + p * p * e1_var, a * b * f_var
            yy = b * b * f_var + q * q * e2_var
            slope = values[SLOPE]
        determinant = xx * yy - xy * xy
        mx, my = mx + values[X_CENTRE], my + values[SLOPE] * mx + values[Y_CENTRE]
        xy, yy = xy + slope * xx, yy + slope * (2 * xy + slope * xx)

        result = np.empty((6, *f.shape))
        result[1], result[2] = yy * mx - xy * my, xx * my - xy * mx
        result[3], result[4], result[5] = yy * -0.5, xy, xx * -0.5
        result[1:] /= determinant
        distance = result[1] * mx + result[2] * my
        result[0] = np.add.reduce(log_weights) - LOG_TAU - (np.log(determinant) + distance) / 2
        return result.transpose(2, 0, 1)


@cache
def _choices(joint: Joint, noise: Noise) -> np.ndarray:
    """Sources × components: which Gaussian each source takes, where the last is N(0, 1)."""
    shaped, gaussian = np.arange(COMPONENTS), np.array([COMPONENTS])
    own = gaussian if noise is Noise.GAUSSIAN else shaped
    return np.reshape(np.meshgrid(shaped, gaussian if joint is Joint.ARROW else own, own), (3, -1))


def _standardised(shape: np.ndarray) -> np.ndarray:
    """The components' log-weights, means and variances, for a mean of 0 and a variance of 1."""
    logits, means, log_sds = shape.reshape(3, COMPONENTS, -1)
    weights = np.exp(logits)
    weights /= np.add.reduce(weights)
    means = means - np.add.reduce(weights * means)
    variances = np.exp(2 * log_sds)
    total = np.add.reduce(weights * (variances + means * means))
    result = np.zeros((3, COMPONENTS + 1, shape.shape[1]))
    result[:, :-1] = np.log(weights), means / np.sqrt(total), variances / total + NARROWEST**2
    result[2, -1] = 1
    return result


def first_shape(values: np.ndarray) -> np.ndarray:
    """A mixture for standardised values: side by side or nested, as a few EM steps favour."""
    ordered = np.sort(values)
    values = ordered[_midpoints(len(values), min(len(values), START_ROWS))]
    middles, centre = _midpoints(len(values), COMPONENTS), ordered[len(ordered) // 2]
    means = np.array([values[middles], np.full(COMPONENTS, centre)])
    variances = np.array([np.full(COMPONENTS, 0.15), np.sort((values - centre) ** 2)[middles]])
    variances += NARROWEST**2
    counts = np.ones((2, COMPONENTS))
    terms = np.array([np.ones(len(values)), values, values * values])
    for _ in range(EM_STEPS):
        constant = np.log(counts) - (np.log(variances) + means * means / variances) / 2
        logs = np.array([constant, means / variances, -0.5 / variances]).transpose(1, 2, 0) @ terms
        peak = np.maximum.reduce(logs, axis=1, keepdims=True)
        shares = np.exp(np.maximum(logs - peak, -40))
        total = np.add.reduce(shares, axis=1, keepdims=True)
        counts, first, second = ((shares / total) @ terms.T).transpose(2, 0, 1)
        means = first / counts
        variances = np.maximum(second / counts - means * means, 0) + NARROWEST**2
    best = np.argmax((peak + np.log(total)).sum(axis=(1, 2)))
    logits = np.log(counts[best] / counts[best].mean())
    return np.concatenate([logits, means[best], np.log(variances[best]) / 2])


def _midpoints(size: int, parts: int) -> np.ndarray:
    """The index at the middle of each of so many equal parts."""
    return ((np.arange(parts) + 0.5) * (size / parts)).astype(int)

"""The curves that an effect may follow: natural cubic splines of its cause.

A spline is a straight line plus a *bend*. The bends are scaled so that the sum of their squared
coefficients is the curve's roughness, which turns a smoothing spline into ridge regression.

Wood (2017), *Generalized Additive Models*, second edition, chapter 5.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

KNOTS = 14  # enough for three waves; the penalty, and not this, decides how smooth a fit is
BENDS = KNOTS - 2
ROWS_PER_KNOT = 5
CLOSEST_KNOTS = 1e-6  # as a share of the range; nearer ones would differ by rounding alone


@dataclass(frozen=True)
class Curve:
    """A natural cubic spline, which goes on straight beyond its ends. Call it to get its values.

    Attributes
    ----------
    knots, heights
        The points that it passes through, from left to right.

    Examples
    --------
    >>> Curve((0.0, 1.0, 2.0), (0.0, 1.0, 0.0))([1, 3]).tolist()
    [1.0, -1.5]
    """

    knots: tuple[float, ...]
    heights: tuple[float, ...]

    def __call__(self, values: ArrayLike) -> np.ndarray:
        # On the unit interval, so that no cube of the data's units overflows.
        low, span = self.knots[0], self.knots[-1] - self.knots[0]
        spline = CubicSpline((np.array(self.knots) - low) / span, self.heights, bc_type="natural")
        at = (np.asarray(values, dtype=float) - low) / span
        inside = np.clip(at, 0, 1)
        return spline(inside) + spline(inside, 1) * (at - inside)


class Basis:
    """``columns`` holds the values themselves, then `BENDS` bends, the smoothest first.

    Each bend is uncorrelated with the values and with the other bends. A variable with too few
    distinct values for them all has zeros in place of the last.
    """

    def __init__(self, values: np.ndarray) -> None:
        self.knots = knots = _knots(values)
        self.columns = np.zeros((1 + BENDS, len(values)))
        self.at_knots = np.zeros((1 + BENDS, len(knots)))
        self.columns[0], self.at_knots[0] = values, knots
        if len(knots) < 3:
            return
        splines = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")
        heights = np.linalg.eigh(_roughness(splines))
        at_knots = heights[1][:, 2:] / np.sqrt(np.maximum(heights[0][2:], heights[0][-1] * 1e-15))
        bends = splines(values) @ at_knots
        slope, level = np.polyfit(values, bends, 1)
        bends -= values[:, None] * slope + level
        at_knots -= knots[:, None] * slope + level
        sizes, turn = np.linalg.eigh(bends.T @ bends / len(values))
        turn = turn[:, ::-1] / np.sqrt(sizes[-1])
        self.columns[1 : len(knots) - 1] = (bends @ turn).T
        self.at_knots[1 : len(knots) - 1] = (at_knots @ turn).T

    @property
    def nbytes(self) -> int:
        return self.columns.nbytes


def _knots(values: np.ndarray) -> np.ndarray:
    """Halfway between evenly spaced and at quantiles, so that neither bulk nor tails go short."""
    distinct, counts = np.unique(values, return_counts=True)
    most = max(min(KNOTS, len(values) // ROWS_PER_KNOT), 2)
    if len(distinct) > most:
        ranks = np.cumsum(counts) - counts / 2
        place = (ranks - ranks[0]) / np.ptp(ranks) + (distinct - distinct[0]) / np.ptp(distinct)
        nearest = np.interp(np.linspace(0, 2, most), place, np.arange(len(distinct)))
        distinct = distinct[np.unique(np.rint(nearest).astype(int))]
    return distinct[np.diff(distinct, prepend=-np.inf) > CLOSEST_KNOTS * np.ptp(distinct)]


def _roughness(splines: CubicSpline) -> np.ndarray:
    """The integral of the squared second derivative, with each gap between knots as the unit."""
    gaps = np.diff(splines.x)[:, None]
    second = splines(splines.x, 2)
    left, right = second[:-1] * gaps**2, second[1:] * gaps**2
    return (left.T @ left + right.T @ right + (left + right).T @ (left + right)) / 6

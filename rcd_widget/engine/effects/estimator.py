"""The one estimator of effects: least squares, with standard errors that allow for uneven noise.

Least squares measures a change in the outcome's *mean*, whatever the shape of the noise, and that
is what a trial reports. The repair's own slopes are more precise where the model holds, but follow
the bulk of the rows where it does not, as with earnings or a yes-or-no outcome.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.special import stdtrit

from ...stats.splines.basis import BENDS, Basis, Curve
from ..steps import Names
from .diagram import Diagram
from .estimands import Estimand, Slope, direct_estimands, total_estimands

CONFIDENCE = 0.95
_WEAK_INSTRUMENT = 10.0  # the usual least value of the first stage's F statistic
_ROWS_PER_BEND = 10
_SPARE_BENDS = 2  # beyond those that BIC picks, since a band allows for no smoothing bias
_FAR = 0.9  # one row's share of a sum of squares, which even heavy tails all but never give it
_ROUNDING = 1e-9  # for columns of unit variance


class Estimate(NamedTuple):
    """A value with its standard error and degrees of freedom. A curve has arrays of the two."""

    value: np.ndarray
    error: np.ndarray
    freedom: int

    @property
    def margin(self) -> np.ndarray:
        """Half the width of the 95% interval."""
        return stdtrit(self.freedom, (1 + CONFIDENCE) / 2) * self.error


class Measured(NamedTuple):
    estimand: Estimand
    estimate: Estimate


class _Fit(NamedTuple):
    """Coefficients, and each row's influence on them, whose norm is the standard error (HC3)."""

    values: np.ndarray
    influence: np.ndarray
    freedom: int
    errors: np.ndarray


class Estimator:
    """Estimates from one table. With ``bends``, whatever is held fixed is removed by splines.

    Rows in time come in ``blocks``, each given by its first row. The standard errors are then those
    that resampling whole blocks would give. With ``robust``, a row that would decide a slope all by
    itself is left out of it, as the repair leaves it out of the graph, except in a trial.
    """

    def __init__(
        self,
        names: Names,
        values: np.ndarray,
        bends: bool = False,
        blocks: Iterable[int] = (),
        robust: bool = False,
    ) -> None:
        self._blocks, self._robust = list(blocks), robust
        centred = values - np.median(values, axis=0)
        reach = np.abs(centred).max(axis=0)
        reach[reach == 0] = 1
        centred = centred / reach  # so that no square overflows
        spread = np.maximum(centred.std(axis=0), _ROUNDING)
        self._columns = dict(zip(names, (centred / spread).T, strict=True))
        self._scales = dict(zip(names, reach * spread, strict=True))
        self._medians = dict(zip(names, np.median(values, axis=0), strict=True))
        self._bends, self.rows = bends, len(values)
        self._estimates: dict[Estimand, Estimate | None] = {}
        self._bases: dict[str, Basis] = {}

    def total(self, diagram: Diagram, cause: str, outcome: str) -> Measured | None:
        """The effect by all paths, or None if the diagram and the data offer no way to it."""
        return self._first(total_estimands(diagram, cause, outcome, self.rows))

    def direct(self, diagram: Diagram, cause: str, outcome: str) -> Measured | None:
        """The effect by one arrow, or None likewise."""
        return self._first(direct_estimands(diagram, cause, outcome, self.rows))

    def _first(self, estimands: Iterable[Estimand]) -> Measured | None:
        for estimand in estimands:
            if estimate := self.estimate(estimand):
                return Measured(estimand, estimate)
        return None

    def estimate(self, estimand: Estimand) -> Estimate | None:
        """In the table's units. None if the rows are too few, or the instrument is weak."""
        if estimand not in self._estimates:
            self._estimates[estimand] = self._estimate(estimand)
        return self._estimates[estimand]

    def _estimate(self, estimand: Estimand) -> Estimate | None:
        cause, outcome = estimand.first.cause, estimand.products[0][-1].outcome
        unit = self._scales[outcome] / self._scales[cause]
        if estimand.method == "knowledge":
            return Estimate(np.zeros(()), np.zeros(()), self.rows)
        if estimand.method == "no path":
            # An effect would show as a slope of the outcome on the cause's own noise, so the
            # precision of that slope says how large a one could have gone unseen.
            space = self._space(estimand.first.held)
            noise = self._columns[cause] - space @ (space.T @ self._columns[cause])
            fit = _regress(self._space(()), noise[:, None], self._columns[outcome])
            return fit and self._with_error(np.zeros(()), fit.influence[0], unit, fit.freedom)
        value, influence, freedom = 0.0, np.zeros(self.rows), self.rows
        for product in estimand.products:
            fits = [fit for s in product if (fit := self._slope(s, self._far_rows(s, estimand)))]
            if len(fits) < len(product):
                return None
            slopes = [float(fit.values[0]) for fit in fits]
            value += math.prod(slopes)
            for index, fit in enumerate(fits):  # the product rule
                influence += math.prod(slopes[:index] + slopes[index + 1 :]) * fit.influence[0]
                freedom = min(freedom, fit.freedom)
        return self._with_error(np.asarray(value), influence, unit, freedom)

    def _with_error(
        self, value: np.ndarray, influence: np.ndarray, unit: float, freedom: int
    ) -> Estimate:
        if self._blocks:
            influence = np.add.reduceat(influence, self._blocks, axis=-1)
            freedom = min(freedom, len(self._blocks) - 1)
        return Estimate(value * unit, np.linalg.norm(influence, axis=-1) * unit, freedom)

    def rows_left_out(self, estimand: Estimand) -> list[int]:
        """The positions of the rows that would have decided one of its slopes."""
        slopes = (slope for product in estimand.products for slope in product)
        return sorted({row for slope in slopes for row in self._far_rows(slope, estimand)})

    def _far_rows(self, slope: Slope, estimand: Estimand) -> list[int]:
        if not self._robust or estimand.method == "randomised" or estimand.is_zero:
            return []
        rows: list[int] = []
        for name, held in ((slope.cause, slope.held), (slope.outcome, (*slope.held, slope.cause))):
            space, column = self._space(held, rows), self._columns[name]
            squares = (column - space @ (space.T @ column)) ** 2
            # If nothing varies but that row, it is all there is to learn from.
            if _FAR * squares.sum() < squares.max() and np.ptp(np.delete(column, squares.argmax())):
                rows.append(int(squares.argmax()))
        return rows

    def _slope(self, slope: Slope, left_out: Sequence[int]) -> _Fit | None:
        space, cause = self._space(slope.held, left_out), self._columns[slope.cause]
        if slope.instrument is None:
            return _regress(space, cause[:, None], self._columns[slope.outcome])
        instrument = self._columns[slope.instrument][:, None]
        first = _regress(space, instrument, cause)
        if not first or first.values[0] ** 2 < _WEAK_INSTRUMENT * (first.influence**2).sum():
            return None
        second = _regress(space, instrument, self._columns[slope.outcome])
        if not second:
            return None
        ratio = second.values / first.values
        influence = (second.influence - ratio * first.influence) / first.values
        return second._replace(values=ratio, influence=influence)

    def curve(self, slope: Slope, at: np.ndarray) -> Estimate | None:
        """How far the outcome moves when the cause goes from its median to each of ``at``."""
        space, basis = self._space(slope.held), self._basis(slope.cause)
        most = min(BENDS, len(basis.knots) - 2, self.rows // _ROWS_PER_BEND)
        outcome = self._columns[slope.outcome]
        tried = (_regress(space, basis.columns[: 1 + k].T, outcome) for k in range(most + 1))
        fits = [fit for fit in tried if fit]
        if not fits:
            return None
        price = math.log(self.rows) / self.rows
        costs = [math.log(fit.errors.var() + _ROUNDING) + price * len(fit.values) for fit in fits]
        fit = fits[min(int(np.argmin(costs)) + _SPARE_BENDS, len(fits) - 1)]
        places = (at - self._medians[slope.cause]) / self._scales[slope.cause]
        terms = [Curve(tuple(basis.knots), tuple(row)) for row in basis.at_knots[: len(fit.values)]]
        change = np.array([term(places) - term(0.0) for term in terms]).T
        unit = self._scales[slope.outcome]
        return self._with_error(change @ fit.values, change @ fit.influence, unit, fit.freedom)

    def net_of(self, values: np.ndarray, held: Names) -> np.ndarray:
        """``values``, less what ``held`` explains of them beyond their mean."""
        space, centred = self._space(held), values - values.mean()
        return values - space @ (space.T @ centred)

    def _space(self, held: Names, left_out: Sequence[int] = ()) -> np.ndarray:
        """An orthonormal basis (rows × terms) of the intercept and what is held fixed.

        A row is ``left_out`` by giving it a term of its own.
        """
        bends = min(BENDS, self.rows // (_ROWS_PER_BEND * (1 + len(held)))) if self._bends else 0
        terms = [
            self._basis(name).columns[: 1 + bends].T if bends else self._columns[name]
            for name in held
        ]
        terms += [np.arange(self.rows) == row for row in left_out]
        return orth(np.column_stack([np.ones(self.rows), *terms]))

    def _basis(self, name: str) -> Basis:
        if name not in self._bases:
            self._bases[name] = Basis(self._columns[name])
        return self._bases[name]


def _regress(space: np.ndarray, regressors: np.ndarray, target: np.ndarray) -> _Fit | None:
    """Least squares on ``regressors`` (rows × terms), once ``space`` is taken out of both sides."""
    freedom = len(target) - space.shape[1] - regressors.shape[1]
    own, sizes, turn = np.linalg.svd(regressors - space @ (space.T @ regressors), False)
    if freedom < 1 or sizes[-1] < _ROUNDING:
        return None
    weights = (turn.T / sizes) @ own.T
    errors = target - space @ (space.T @ target) - own @ (own.T @ target)
    leverage = (space**2).sum(axis=1) + (own**2).sum(axis=1)
    influence = weights * (errors / np.maximum(1 - leverage, _ROUNDING))
    return _Fit(weights @ target, influence, freedom, errors)

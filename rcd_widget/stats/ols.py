"""Least squares with an intercept, for many regressions among the columns of one table.

A regression only depends on the lengths of the centred columns and the angles between them. One
QR factorisation gives short vectors with the same lengths and angles, so after it no regression
or correlation depends on the number of rows. Unlike a covariance matrix, it squares no errors,
so it also serves regressors that are nearly collinear.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgelsy, dgeqrt, dpotrf, dpotrs
from scipy.sparse import csr_array

from .rows import dots, row_order

_EPSILON = float(np.finfo(float).eps)
_COLLINEAR = 1e-12
# While each regressor has this share of its spread to itself, the normal equations err by far less
# than the rounding that `Fit.noise` allows for.
_DISTINCT = 0.03
# A long table is worked through in pieces of this size, which stay in the processor's cache.
_CACHED_CELLS = 2**17


class Fit(NamedTuple):
    """One standardised column regressed on others. Its residual is ``weights @ columns[terms]``.

    The dot product of two ``direction`` vectors is the correlation of the two residuals. It is
    NaN unless the residual ``varies``: is more than rounding error, with enough rows left for it to
    mean anything. ``noise`` bounds the standard deviation of that rounding error.
    """

    terms: tuple[int, ...]
    weights: tuple[float, ...]
    direction: np.ndarray
    noise: float
    varies: bool


class LeastSquares:
    """Regressions among the columns of ``values``, each centred and scaled to unit variance.

    Rows are held in sorted order, so that not even rounding depends on the order they came in.
    ``places`` says where each of the table's rows went.
    """

    def __init__(self, values: np.ndarray) -> None:
        order = row_order(values.T)
        self.places = np.empty_like(order)
        self.places[order] = np.arange(len(order))
        columns = np.empty(values.shape[::-1])
        units, sizes, spreads = np.empty((3, len(columns)))
        step = max(_CACHED_CELLS // len(order), 1)
        for start in range(0, len(columns), step):
            some = slice(start, start + step)
            columns[some] = np.ascontiguousarray(values.T[some]).take(order, axis=1)
            units[some], sizes[some], spreads[some] = _standardise(columns[some])
        self.scales = spreads * units
        self._columns = columns
        # How much of each standardised column may be rounding error, the data's or our own.
        self._rounding = _EPSILON * (4 * sizes / spreads + 1000)
        triangle = _triangle(columns)
        self._vectors = np.zeros((len(columns), len(columns)))
        self._vectors[:, : len(triangle)] = triangle.T / math.sqrt(len(order))
        self._correlations = self._vectors @ self._vectors.T

    def fit(self, problems: Sequence[tuple[int, tuple[int, ...]]]) -> list[Fit]:
        """Regress each column on its regressors. Collinear regressors share their coefficient."""
        solvers = {regressors: self._solver(regressors) for regressors in {r for _, r in problems}}
        terms = [(target, *regressors) for target, regressors in problems]
        weights = [(1.0, *solvers[regressors](target)) for target, regressors in problems]
        mixes = self._mixes(terms, weights)
        directions = mixes @ self._vectors
        lengths = np.sqrt(dots(directions, directions))
        rounding = np.abs(mixes.data) * self._rounding.take(mixes.indices)
        noises = np.add.reduceat(rounding, mixes.indptr[:-1])
        varies = (lengths > noises) & [len(self.places) >= len(one) + 2 for one in terms]
        directions /= np.where(varies, lengths, np.nan)[:, None]
        # Copies, so that a fit which is kept does not keep its whole batch.
        copies = map(np.ndarray.copy, directions)
        return list(map(Fit, terms, weights, copies, noises.tolist(), varies.tolist()))

    def residuals(self, fits: Sequence[Fit]) -> np.ndarray:
        """A row of values for each fit, in the sorted order of the table's rows."""
        return self._mixes([f.terms for f in fits], [f.weights for f in fits]) @ self._columns

    def _solver(self, regressors: tuple[int, ...]) -> Callable[[int], list[float]]:
        """A function from any column to minus its slopes on the regressors."""
        if not (count := len(regressors)):
            return lambda target: []
        # LAPACK directly: numpy's wrappers take several times as long as the solution.
        chosen = np.array(regressors)
        rows = self._correlations.take(chosen, 0)
        factor, failed = dpotrf(rows.take(chosen, 1))
        if not failed and min(factor.diagonal().tolist()) >= _DISTINCT:
            sides = (-rows).T
            return lambda target: dpotrs(factor, sides[target])[0].tolist()
        design, room = self._vectors.take(chosen, 0).T, 40 * count + 40

        def by_qr(target: int) -> list[float]:
            pivots = np.zeros(count, dtype=np.int32)
            solution = dgelsy(design, -self._vectors[target], pivots, _COLLINEAR, room)[1]
            return solution[:count].tolist()

        return by_qr

    def _mixes(self, terms: list[tuple[int, ...]], weights: list[tuple[float, ...]]) -> csr_array:
        # Sparse, since a dense product may round equal rows differently and so break ties.
        values = np.fromiter(chain.from_iterable(weights), float)
        columns = np.fromiter(chain.from_iterable(terms), np.int32)
        starts = np.fromiter(accumulate(map(len, terms), initial=0), np.int32)
        return csr_array((values, columns, starts), shape=(len(terms), len(self._columns)))


def regress(target: np.ndarray, regressors: Sequence[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """The slopes and the residual of a centred column on a few others, by Gram-Schmidt.

    Each argument may be a stack of such columns, for as many regressions. A regressor that adds
    nothing to the earlier ones gets a slope of zero.
    """
    left = [*regressors, target]
    steps = {}
    for index, regressor in enumerate(regressors):
        axis = left[index]
        size = dots(axis, axis)
        least = _COLLINEAR**2 * dots(regressor, regressor) if index else 0.0
        size = np.where(size > least, size, np.inf)
        for later in range(index + 1, len(left)):
            steps[index, later] = step = np.asarray(dots(axis, left[later]) / size)
            left[later] = left[later] - step[..., None] * axis
    count = len(regressors)
    slopes = np.empty((*target.shape[:-1], count))
    for index in reversed(range(count)):
        taken = sum(steps[index, later] * slopes[..., later] for later in range(index + 1, count))
        slopes[..., index] = steps[index, count] - taken
    return slopes, left[-1]


def _standardise(columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """In place. Returns a unit for each, and in that unit its mean size and its spread."""
    # Dividing by a power of two is exact, and keeps squares from overflowing or vanishing.
    units = np.ldexp(1.0, np.frexp(np.abs(columns).max(axis=1))[1] - 1)
    columns /= units[:, None]
    sizes = np.abs(columns).mean(axis=1)
    for _ in range(2):  # the first mean of a column far from zero is slightly off
        columns -= columns.mean(axis=1, keepdims=True)
    spreads = np.sqrt(dots(columns, columns) / columns.shape[1])
    spreads[spreads == 0] = 1.0
    columns /= spreads[:, None]
    return units, sizes, spreads


def _triangle(columns: np.ndarray) -> np.ndarray:
    """R of the QR factorisation. Each piece of rows is factorised with the R of those before."""
    count, rows = columns.shape
    triangle, step = np.empty((0, count)), max(_CACHED_CELLS // count, 8 * count)
    for start in range(0, rows, step):
        piece = np.concatenate([triangle.T, columns[:, start : start + step]], axis=1).T
        triangle = np.triu(dgeqrt(min(16, *piece.shape), piece, overwrite_a=True)[0][:count])
    return triangle

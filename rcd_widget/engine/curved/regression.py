"""What the curved rules ask of a table. Regressions are additive, and tests use kernels."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ...stats.kernel.fcorr import f_correlation, smooth_functions
from ...stats.kernel.gram import Gram
from ...stats.kernel.hsic import FEWEST_ROWS, hsic, prepare
from ...stats.splines.additive import AdditiveFit, fit_additive
from ...stats.splines.basis import BENDS, Basis
from ..repair.sample import canonical_sample
from ..residuals import Residual
from ..steps import Names

_BASIS_BYTES = 256 * 2**20
_FIT_BYTES = 32 * 2**20
_KERNEL_BYTES = 96 * 2**20
_KERNEL_BYTES_PER_ROW = 600  # at most, in either form
_REMEMBERED_TESTS = 100_000
_ROUNDING = 1e-6  # the spread of errors that are only rounding, for a column whose own is 1


class CurvedEvidence:
    """Residuals and their tests, remembered. A test that cannot be computed gives NaN."""

    def __init__(self, names: Names, values: np.ndarray) -> None:
        self.sample = sample = canonical_sample(names, values)
        self._means = dict(zip(names, (values / len(values)).sum(axis=0), strict=True))
        self._place = place = {name: index for index, name in enumerate(sample.names)}

        # Closures, because cached methods would form a cycle that keeps the table in memory.
        @lru_cache(max(8, _BASIS_BYTES // (8 * (1 + BENDS) * sample.rows)))
        def basis(place: int) -> Basis:
            return Basis(sample.columns[place])

        @lru_cache(max(8, _FIT_BYTES // (8 * sample.rows + 1000)))
        def fit(variable: str, removed: Names) -> AdditiveFit:
            bases = [basis(place[name]) for name in removed]
            return fit_additive(bases, sample.columns[place[variable]])

        def testable(residual: Residual) -> bool:
            enough = sample.rows >= max(FEWEST_ROWS, len(residual[1]) + 3)
            return enough and fit(*residual).errors.std() > _ROUNDING

        @lru_cache(max(8, _KERNEL_BYTES // (_KERNEL_BYTES_PER_ROW * sample.rows + 20_000)))
        def kernel(residual: Residual, bw_method: str) -> Gram:
            return prepare(fit(*residual).errors, bw_method)

        @lru_cache(_REMEMBERED_TESTS)
        def test(a: Residual, b: Residual, bw_method: str, measure: str) -> float:
            if not (testable(a) and testable(b)):
                return math.nan
            if measure == "fcorr":
                return f_correlation(*(smooth_functions(fit(*r).errors) for r in (a, b)))
            return hsic(kernel(a, bw_method), kernel(b, bw_method))[1]

        self.basis, self._fit, self._test = basis, fit, test

    def dependence(self, a: Residual, b: Residual, bw_method: str, measure: str = "hsic") -> float:
        """The p-value of HSIC between two residuals, or their F-correlation."""
        first, second = sorted((self._ordered(*a), self._ordered(*b)))
        return self._test(first, second, bw_method, measure)

    def residual(self, variable: str, removed: Names) -> np.ndarray:
        """What is left of the centred, unit-variance column, in an order of rows of its own."""
        return self._fit(*self._ordered(variable, removed)).errors * self._sign(variable)

    def slopes(self, variable: str, removed: Names) -> dict[str, float]:
        """The straight part of each term, between columns of unit variance."""
        _, ordered = self._ordered(variable, removed)
        return {
            name: float(term[0]) * self._sign(name) * self._sign(variable)
            for name, term in zip(ordered, self._fit(variable, ordered).terms, strict=True)
        }

    def partial_slope(self, cause: str, effect: str, held: Names) -> float:
        """The slope between what ``held`` leaves of each, in the table's units (Robinson, 1988)."""
        x, y = (self._fit(*self._ordered(name, held)).errors for name in (cause, effect))
        x, scales = x - x.mean(), self.sample.scales[[self._place[cause], self._place[effect]]]
        return float(x @ y / (x @ x) * (scales[1] / scales[0])) if x.any() else math.nan

    def in_own_units(self, node: int, values: np.ndarray) -> np.ndarray:
        """Turn values of the sample's column ``node`` back into the table's."""
        return values * self.sample.scales[node] + self._means[self.sample.names[node]]

    def _ordered(self, variable: str, removed: Names) -> Residual:
        return variable, tuple(sorted(removed, key=self._place.__getitem__))

    def _sign(self, name: str) -> float:
        return math.copysign(1, self.sample.scales[self._place[name]])

"""What the search asks of the data, and a table's remembered answers.

The search only sees `Evidence`, so exact answers from a known model can stand in for a sample.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Protocol
from weakref import WeakKeyDictionary, ref

import numpy as np

from ..data.table import Table
from .curved.equations import CurvedEquations
from .curved.regression import CurvedEvidence
from .memo import Memo
from .repair.equations import Equations
from .repair.sample import Sample, canonical_sample
from .residuals import Residuals
from .sinks import Kernel, SinkFit, SinkTests
from .steps import Names

__all__ = ["Evidence", "Kernel", "SampleEvidence", "SinkFit"]

# For each of the three kinds of test. An answer and its key take a few hundred bytes.
REMEMBERED_TESTS = 100_000
# The size of a batch: enough to share the cost of calling numpy, yet in the cache and soon done.
_GATES_AT_ONCE, _GATE_ROWS_AT_ONCE = 256, 64_000
_SINKS_AT_ONCE, _SINK_ROWS_AT_ONCE = 48, 20_000


class Evidence(Protocol):
    """The three tests of RCD, each on what is left after regressing out ``removed``.

    Regressions have an intercept. A test that cannot be computed, because no variance is left or
    the rows are too few, gives NaN.
    """

    def normality(self, variable: str, removed: Names) -> float:
        """The Shapiro-Wilk p-value."""

    def correlation(self, a: str, removed_a: Names, b: str, removed_b: Names) -> float:
        """The Pearson p-value."""

    def sink_fit(
        self, sink: str, others: Names, removed: Names, kernel: Kernel, mlhsicr: bool
    ) -> SinkFit:
        """Regress ``sink`` on ``others``, and test what is left against each of them."""


class SampleEvidence:
    """The `Evidence` in one table (rows × variables). Nothing is computed until it is asked for.

    The p-values it remembers depend on no alpha, so runs with different settings or knowledge
    can share it, from several threads. Every cache is bounded, and none is pickled.
    """

    def __init__(self, names: Sequence[str], values: np.ndarray) -> None:
        self.names = tuple(names)
        self.values = values
        self._residuals = residuals = Residuals(self.names, values)
        gates = min(_GATES_AT_ONCE, 1 + _GATE_ROWS_AT_ONCE // len(values))
        sinks = min(_SINKS_AT_ONCE, 1 + _SINK_ROWS_AT_ONCE // len(values))
        self.normality = Memo(residuals.normalities, REMEMBERED_TESTS, at_once=gates)
        self.correlation = Memo(residuals.correlations, REMEMBERED_TESTS, at_once=_GATES_AT_ONCE)
        self.sink_fit = Memo(SinkTests(residuals).fit, REMEMBERED_TESTS, at_once=sinks)

    def __reduce__(self) -> tuple[type[SampleEvidence], tuple[Names, np.ndarray]]:
        return type(self), (self.names, self.values)

    @cached_property
    def sample(self) -> Sample:
        """The same table, in a form that does not depend on its order or its units."""
        return canonical_sample(self.names, self.values)

    @cached_property
    def equations(self) -> Equations:
        """The repair's local scores."""
        return Equations(self.sample)

    @cached_property
    def curved(self) -> CurvedEvidence:
        """The same table, as the curved rules see it."""
        return CurvedEvidence(self.names, self.values)

    @cached_property
    def curved_equations(self) -> CurvedEquations:
        return CurvedEquations(self.curved)

    def residual(self, variable: str, removed: Names) -> np.ndarray:
        """What is left of the centred, unit-variance column, in the table's row order."""
        return self._residuals.in_table_order(self._residuals.values([(variable, removed)])[0])

    def coefficients(self, variable: str, regressors: Names) -> tuple[float, ...]:
        """Least-squares coefficients in the table's own units."""
        return self._residuals.coefficients(variable, regressors)


# The owner of a run, a model or a panel, keeps its evidence alive. This only finds it again.
_IN_USE: WeakKeyDictionary[Table, ref[SampleEvidence]] = WeakKeyDictionary()


def evidence_of(table: Table, preferred: SampleEvidence | None = None) -> SampleEvidence:
    """``preferred``, or the evidence last used for ``table`` if anyone still holds it, or new."""
    known = _IN_USE.get(table)
    evidence = preferred or (known and known()) or SampleEvidence(table.names, table.values)
    _IN_USE[table] = ref(evidence)
    return evidence

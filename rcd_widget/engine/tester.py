"""The regressions and tests of the first three stages, for effects that are straight lines."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

from .ancestry import Ancestry
from .evidence import Evidence, Kernel, SinkFit
from .residuals import Residual
from .settings import Settings
from .steps import Names, Question, Test

# What is regressed out of U's members: H_U, and failing that a set for each member.
Adjustment = tuple[Names, tuple[Names, ...]]


class Tester:
    """Holds a table's p-values against one run's alphas.

    ``link_p_value`` is the test of whether two residuals have anything to do with each other.
    A `Test` that many subsets have in common is made once, which keeps the trace small.
    """

    __test__ = False  # not a test case, whatever pytest makes of the name

    def __init__(
        self, evidence: Evidence, settings: Settings, link: Callable[..., float] | None = None
    ) -> None:
        self.evidence, self.settings, self._kernel = evidence, settings, Kernel.of(settings)
        self.link_p_value = link or evidence.correlation
        # Functions, because cached methods would form a cycle that keeps the table in memory.
        self.normality = cache(partial(_normality, evidence, settings))
        self.link = cache(partial(_link, self.link_p_value, settings))

    def adjustment(self, ancestry: Ancestry, subset: Names) -> Adjustment:
        """Line 9: the ancestors that all members have in common."""
        return ancestry.common_to(subset), ()

    def independence(
        self, sink: Residual, others: Sequence[Residual], mlhsicr: bool
    ) -> tuple[tuple[float, ...], tuple[Test, ...]]:
        """Regress ``sink`` on ``others``. Returns the slopes, and a test against each of them."""
        fit, (question, alpha) = self._fit(sink, others, mlhsicr), self.settings.independence_test
        return fit.coefficients, tuple(
            Test(question, (sink[0], other), p_value, alpha)
            for (other, _), p_value in zip(others, fit.p_values, strict=True)
        )

    def _fit(self, sink: Residual, others: Sequence[Residual], mlhsicr: bool) -> SinkFit:
        names = tuple([name for name, _ in others])
        return self.evidence.sink_fit(sink[0], names, sink[1], self._kernel, mlhsicr)


def _normality(evidence: Evidence, settings: Settings, a: Residual) -> Test:
    return Test(Question.NON_GAUSSIAN, a[:1], evidence.normality(*a), settings.shapiro_alpha)


def _link(p_value: Callable[..., float], settings: Settings, a: Residual, b: Residual) -> Test:
    return Test(settings.ruleset.link_question, (a[0], b[0]), p_value(*a, *b), settings.cor_alpha)

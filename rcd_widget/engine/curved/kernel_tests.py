"""The regressions and tests of the first three stages, for effects that may bend.

In A → B → C, C is g(f(A) + B's noise) plus its own. Unless g is straight, no function of A can be
subtracted from that to leave something free of A. So an ancestor that two variables share cannot be
regressed out as H_U is. Only a variable's *own* causes can, and that changes three things:

- Each member of U has its own M regressed out, in place of H_U.
- A candidate is fitted on its M and the other members at once. They enter as measured, since a
  curve of a variable is no curve of its residual.
- A sink shows that the others act on it additively, so M gains parents, and an ancestor further up
  only if the rest of its path is straight.

A bend can leave two variables uncorrelated, so dependence takes the place of correlation. It also
tells cause from effect under Gaussian noise, so there is no test of normality. A straight link with
Gaussian noise passes both ways, and teaches nothing.

Maeda and Shimizu (2021), "Causal additive models with unobserved variables", UAI.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..ancestry import Ancestry
from ..evidence import SampleEvidence, SinkFit
from ..residuals import Residual
from ..settings import Settings
from ..steps import Names
from ..tester import Adjustment, Tester


class CurvedTester(Tester):
    def __init__(self, evidence: SampleEvidence, settings: Settings) -> None:
        self._curved = curved = evidence.curved

        def dependence(a: str, removed_a: Names, b: str, removed_b: Names) -> float:
            return curved.dependence((a, removed_a), (b, removed_b), settings.bw_method)

        super().__init__(evidence, settings, dependence)

    def adjustment(self, ancestry: Ancestry, subset: Names) -> Adjustment:
        return (), ancestry.own_to(subset)

    def _fit(self, sink: Residual, others: Sequence[Residual], mlhsicr: bool) -> SinkFit:
        names, kernel = tuple([name for name, _ in others]), self._kernel
        left = sink[0], sink[1] + names
        slopes = self._curved.slopes(*left)
        p_values = [
            self._curved.dependence(left, other, kernel.bw_method, kernel.independence)
            for other in others
        ]
        return SinkFit(tuple([slopes[name] for name in names]), tuple(p_values))

"""A set of rules applied to one table: its regression, its tests and its repair.

The stages are the same under all rules. Whatever they need that differs comes from a `Method`.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .ancestors import Subsets, every_subset, find_ancestors
from .ancestry import Ancestry
from .curved.kernel_tests import CurvedTester
from .curved.score import CurvedScore
from .dropped import Progress
from .evidence import SampleEvidence
from .graph import Graph
from .knowledge import Constraints
from .pairs import find_confounded_pairs, find_parents
from .randomised import with_effects
from .repair.score import Score
from .repair.stage import Repair
from .repair.structure import Permissions
from .settings import Settings
from .sieve import Sieve
from .steps import Names
from .tester import Tester


class Method:
    """RCD as published: least squares, the table's own order of columns, and no repair."""

    def __init__(self, evidence: SampleEvidence, settings: Settings) -> None:
        self._evidence, self._settings = evidence, settings

    def search(self, constraints: Constraints) -> Iterator[Progress]:
        """Run the three published stages. `Trace` takes what this yields."""
        ancestry, tester = Ancestry(self._order(), constraints), self._tester()
        passes = yield from find_ancestors(ancestry, tester, self._subsets(ancestry))
        parents = yield from find_parents(ancestry, tester, passes + 1)
        yield from find_confounded_pairs(ancestry, parents, tester, passes + 2)

    def repair(self, draft: Graph, constraints: Constraints) -> Repair | None:
        """The stage that mends the graph of `search`, if these rules have one."""
        return None

    def score(self, constraints: Constraints) -> Score:
        """The score of a graph, which a repair raises and by which the findings judge an edge."""
        equations = self._evidence.equations
        return Score(equations, Permissions(equations.sample.names, constraints))

    def residual(self, variable: str, removed: Names) -> np.ndarray:
        """What this method's regression leaves. Its rows match those of its other residuals."""
        return self._evidence.residual(variable, removed)

    def _order(self) -> Names:
        return self._evidence.names

    def _tester(self) -> Tester:
        return Tester(self._evidence, self._settings)

    def _subsets(self, ancestry: Ancestry) -> Subsets:
        return Sieve(ancestry, self._evidence, self._settings).subsets


class RefinedMethod(Method):
    """The variables are taken in an order that comes from the data, and the graph is repaired."""

    def repair(self, draft: Graph, constraints: Constraints) -> Repair:
        return Repair(self.score(with_effects(constraints, draft)), draft, self._settings)

    def _order(self) -> Names:
        return self._evidence.sample.names


class CurvedMethod(RefinedMethod):
    """Regressions are additive splines, and every test uses kernels."""

    def score(self, constraints: Constraints) -> Score:
        equations = self._evidence.curved_equations
        return CurvedScore(equations, Permissions(equations.sample.names, constraints))

    def residual(self, variable: str, removed: Names) -> np.ndarray:
        return self._evidence.curved.residual(variable, removed)

    def _tester(self) -> Tester:
        return CurvedTester(self._evidence, self._settings)

    def _subsets(self, ancestry: Ancestry) -> Subsets:
        # The sieve groups subsets by H_U, and these rules have none.
        return every_subset(ancestry.order)


def method_for(evidence: SampleEvidence, settings: Settings) -> Method:
    """The method that ``settings.rules`` names."""
    kind = {"refined": RefinedMethod, "curved": CurvedMethod}.get(settings.rules, Method)
    return kind(evidence, settings)

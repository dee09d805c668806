"""The repair stage of the refined rules, on curved equations.

One thing is new. A hidden cause that acts through curves can leave any kind of dependence between
two errors, and has no small model to fit. So it is credited with the dependence that an additive
effect leaves unexplained. In measured data most true arrows leave some too, since noise is seldom
even. The arrows of the table itself say how much, and the credit is discounted by that, as a
quasi-likelihood is by its dispersion.
"""

from __future__ import annotations

from statistics import median_low
from typing import cast

import numpy as np
from scipy.special import chdtri

from ...stats.likelihood.work import Work
from ...stats.splines.basis import Curve
from ..graph import Arrow, Graph
from ..knowledge import Constraints
from ..repair.margins import Scores
from ..repair.stage import Repair
from ..repair.structure import Link, Permissions, Structure
from ..repair.weighing import Proposal, Scorer
from ..settings import Settings
from ..steps import Hypothesis
from .equations import CurvedEquation, CurvedEquations
from .regression import CurvedEvidence

TYPICAL_DEPENDENCE = chdtri(9, 0.5)  # the median between independent errors


class CurvedScorer(Scorer):
    _dispersion: float | None = None

    def weigh(
        self, structure: Structure, a: int, b: int, hidden_causes: bool, correlated: bool
    ) -> Work[dict[Hypothesis, Proposal]]:
        # Hidden causes are first weighed once the arrows are settled.
        if hidden_causes and self._dispersion is None:
            left = [self._dependence_left(structure, *arrow) for arrow in structure.arrows]
            self._dispersion = max(median_low(left or [0]) / TYPICAL_DEPENDENCE, 1)
        return super().weigh(structure, a, b, hidden_causes, correlated)

    def _handicap(self, straight: Scores, hidden: Proposal, pair: Link) -> Work[float]:
        """The discount takes its place."""
        yield
        return 0.0

    def _uncorrelated(self, structure: Structure, pair: Link) -> bool:
        """A bend from one error to the other counts as correlation."""
        return not self._bend_gain(structure, pair) and super()._uncorrelated(structure, pair)

    def _bend_gain(self, structure: Structure, pair: Link) -> float:
        return cast(CurvedEquations, self.equations).bend_gain(*self._pair(structure, *pair))

    def _shared_cause(self, structure: Structure, a: int, b: int) -> Work[float]:
        """The discount is waived as far as a cause with straight effects explains the errors."""
        cost, dispersion = self.equations.edge_cost, self._dispersion or 1
        # Half of chi-squared is about the nats that a model of the dependence would gain.
        gain = self._dependence_left(structure, a, b) / 2
        full, discounted = gain - cost, max(gain / dispersion - cost * dispersion, -cost)
        if full - discounted < cost / 2 or discounted > cost:
            return discounted  # a fit would change little
        # That model is held against a straight arrow, and so claims what a bend has explained.
        straight = yield from super()._shared_cause(structure, a, b)
        return max(discounted, min(full, straight - self._bend_gain(structure, (a, b))))


class CurvedRepair(Repair):
    def __init__(
        self, evidence: CurvedEvidence, draft: Graph, settings: Settings, constraints: Constraints
    ) -> None:
        self._evidence = evidence
        super().__init__(evidence.sample, draft, settings, constraints)

    def _scorer(self, permissions: Permissions) -> Scorer:
        return CurvedScorer(CurvedEquations(self._evidence), permissions)

    def curves(self) -> dict[Arrow, Curve]:
        """Each arrow drawn that bends, in the data's units, with a mean of 0 over the rows."""
        structure, sample, curves = self._climb.structure, self._sample, {}
        for equation in self._equations.of(structure):
            effect, terms = equation.node, cast(CurvedEquation, equation).terms
            for cause, term in zip(sorted(equation.parents), terms, strict=False):
                if term[1:].any() and (cause, effect) in structure.arrows:
                    basis = self._evidence.basis(cause)
                    knots = self._evidence.in_own_units(cause, basis.knots)
                    heights = term @ basis.at_knots * sample.scales[effect]
                    knots, firsts = np.unique(knots, return_index=True)
                    curve = Curve(tuple(knots.tolist()), tuple(heights[firsts].tolist()))
                    curves[sample.names[cause], sample.names[effect]] = curve
        return curves

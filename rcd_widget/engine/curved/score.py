"""The repair's score on curved equations. Only the evidence for a ↔ is new.

A hidden cause that acts through curves can leave any kind of dependence between two errors, and has
no small model to fit. So it is credited with the dependence that an additive effect leaves
unexplained. In measured data most true arrows leave some too, since noise is seldom even. The
arrows of the table itself say how much, and the credit is discounted by that, as a quasi-likelihood
is by its dispersion.
"""

from __future__ import annotations

from ..repair.equations import Equation
from ..repair.score import Score
from .equations import CurvedEquations


class CurvedScore(Score):
    equations: CurvedEquations
    tells_cause_from_size = False

    def _evidence(self, first: Equation, second: Equation) -> float:
        """The discount is waived as far as a cause with straight effects explains the errors."""
        equations, dispersion = self.equations, self._dispersion
        cost = equations.edge_cost
        gain = self._left(first, second)
        full, discounted = gain - cost, max(gain / dispersion - cost * dispersion, -cost)
        if full - discounted < cost / 2 or discounted > cost:
            return discounted  # a fit would change little
        # That model is held against a straight arrow, and so claims what a bend has explained.
        straight = equations.shared_cause(first, second) - equations.bend_gain(first, second)
        return max(discounted, min(full, straight))

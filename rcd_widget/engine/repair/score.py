"""The one number that the repair raises: a graph's log posterior, up to a constant.

    score = Σ local scores + Σ over each ↔ of its term + the prior from what the user knows

To the local scores, a hidden cause looks just like an arrow from one error to the other. The term
of a ↔ says how much better or worse than that arrow a shared cause explains the two errors.
docs/extensions.md gives each part as an equation.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import lru_cache
from statistics import median_low

from scipy.special import chdtri

from ..knowledge import Knowledge
from .equations import NO_PROXIES, Equation, Equations, Proxies
from .structure import Edge, Permissions, Structure

DECISIVE = 10.0  # nats: a lead that leaves no doubt
TYPICAL_DEPENDENCE = chdtri(9, 0.5)  # the median between independent errors
GIVEN_ARROW_COST = 1.0  # nats, for an arrow that carries a given ancestry, in place of the usual
# What depends on a randomised variable is its effect, even if no equation of ours describes how.
MISSED_EFFECT_COST = 50.0


def dispersion(dependences: Iterable[float]) -> float:
    """How much more dependence a typical arrow leaves than chance would. It is at least 1."""
    return max(median_low(list(dependences) or [0]) / TYPICAL_DEPENDENCE, 1)


def odds_against_cause(dispersion: float) -> float:
    """In nats. The worse the arrows fit, the more often a misfit passes for a hidden cause."""
    return 2 * math.log(dispersion)


class Score:
    """The score of any structure, for one table and one state of knowledge."""

    # Whether its evidence for a ↔ can tell a shared cause from noise of a shared size. If not, the
    # climb leaves out the moves on which the two are most alike.
    tells_cause_from_size = True

    def __init__(self, equations: Equations, permissions: Permissions) -> None:
        self.equations, self.permissions = equations, permissions
        self._dispersion = 1.0
        self.without_pairs = lru_cache(64)(self._without_pairs)

    def __call__(self, structure: Structure) -> float:
        terms = (self.pair_term(structure, pair) for pair in sorted(structure.confounded))
        return self.without_pairs(structure) + sum(terms)

    def without_knowledge(self) -> Score:
        names = self.equations.sample.names
        return type(self)(self.equations, Permissions(names, Knowledge().resolve(names)))

    def calibrate(self, structure: Structure) -> None:
        """Take the dispersion from a structure with no ↔, whose score it cannot alter.

        It must owe nothing to knowledge. Or ruling out the arrow that stood in for a hidden cause
        would make the table seem to fit worse, and so count against that cause.
        """
        ends = (self.ends(structure, arrow) for arrow in structure.arrows)
        self._dispersion = dispersion(self.equations.dependence(*both) for both in ends)

    def pair_term(self, structure: Structure, pair: Edge) -> float:
        """What the ↔ between ``pair`` adds to the local scores."""
        first, second = self.ends(structure, pair)
        if not self.may_share_cause(first, second):
            return -self.equations.edge_cost
        term = self._evidence(first, second) - self.pair_cost(first, second)
        # That an arrow would fit better is nothing against a ↔ where there can be no arrow.
        return max(term, 0) if self.permissions.unrelated(*pair) else term

    def may_share_cause(self, first: Equation, second: Equation) -> bool:
        """Without an arrow as well, the errors must be correlated."""
        return first.node in second.parents or self.equations.correlated(first, second)

    def pair_cost(self, first: Equation, second: Equation) -> float:
        """Minus the log of the prior odds of a ↔, against an arrow between the errors.

        One cause may join many variables, so each pays once, however many partners precede it.
        """
        if self.permissions.unrelated(first.node, second.node):
            return 0.0
        cost = odds_against_cause(self._dispersion) / len(second.proxies.partners)
        if first.node in second.parents:
            # A variable less its error sums up all its parents, so an arrow beside a ↔ can stand
            # in for an arrow from each of them. It is charged as many.
            cost += self.equations.edge_cost * max(len(first.parents - second.parents) - 1, 0)
        return cost

    def ends(self, structure: Structure, pair: Edge) -> tuple[Equation, Equation]:
        """The equations of a pair, the earlier first."""
        fitted, (first, second) = self.equations.of(structure), structure.in_order(*pair)
        return fitted[first], fitted[second]

    def _evidence(self, first: Equation, second: Equation) -> float:
        """The log Bayes factor of a shared cause, by the better of two models of it.

        The first has sources of one shape, or Gaussian noise. The second is any dependence that an
        arrow leaves even with its flaws, and is priced as two edges.
        """
        equations, factor = self.equations, self._dispersion
        fitted = equations.shared_cause(first, second)
        if first.node in second.parents:
            return fitted
        gain = self._left(first, second) - second.flaws
        return max(fitted, gain / factor - 2 * equations.edge_cost * factor)

    def _left(self, first: Equation, second: Equation) -> float:
        """About the nats that a model of the dependence left would gain: half its chi-squared."""
        equations = self.equations
        left = equations.dependence(first, second)
        if self.permissions.settled(first.node, second.node):
            # What the forbidden direction would explain is no sign of a hidden cause.
            cause = equations.equation(second.node, second.parents - {first.node}, NO_PROXIES)
            effect = equations.equation(first.node, first.parents, Proxies((cause,)))
            left = min(left, equations.dependence(cause, effect))
        return left / 2

    def _without_pairs(self, structure: Structure) -> float:
        """The score, less the terms of its ↔."""
        equations, permissions = self.equations, self.permissions
        usual = max(equations.edge_cost - GIVEN_ARROW_COST, 0)
        missing = permissions.unexplained(structure)
        cost = sum(MISSED_EFFECT_COST if c in permissions.randomised else usual for c in missing)
        return sum([equation.score for equation in equations.of(structure)]) - cost

"""Local scores: one variable's equation, fitted once for a table and then remembered.

A variable is regressed on its parents and on the *errors* of its earlier partners, those with which
it shares a hidden cause. Such an error is a proxy for that cause, so the coefficients stay unbiased
where least squares on the parents alone would not be. What is left over is then uncorrelated from
one variable to the next, and the log-likelihood of a graph is a sum over its variables.

Two log-likelihoods are averaged. One lets the errors have any shape, and allows a bend and uneven
noise at a price. It tells cause from effect, but on measured data it also rewards parents that only
patch a misfit. The other is Gaussian, and rewards nothing but explained variance.

Nothing here depends on prior knowledge or on the search, so every run on a table shares it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...stats.kernel.gram import Gram
from ...stats.kernel.hsic import hsic, prepare
from ...stats.likelihood import adaptive, ranks
from ...stats.likelihood.flaws import flaw_gain
from ...stats.likelihood.shared_cause import shared_cause_evidence
from ...stats.normality import shapiro_p_value
from ...stats.splines.basis import Curve
from ..graph import Arrow
from .sample import Sample
from .selection import Selection
from .structure import Nodes, Structure, reachable

REMEMBERED_EQUATIONS = 50_000
REMEMBERED_VALUES = 4_000_000  # in all the errors kept


class Proxies(NamedTuple):
    """The equations whose errors stand in for a variable's hidden causes.

    ``indirect`` are earlier variables tied to it only through a chain of partners. Their errors
    say which part of a partner's error is *not* shared with this variable.
    """

    partners: tuple[Equation, ...] = ()
    indirect: tuple[Equation, ...] = ()


NO_PROXIES = Proxies()


@dataclass(frozen=True, eq=False)
class Equation:
    """The coefficients are for the intercept, the parents in ascending order, then the proxies."""

    node: int
    parents: Nodes
    proxies: Proxies
    fit: adaptive.Regression
    score: float  # the log-likelihood, less the cost of its edges
    flaws: float  # what a bend and uneven noise add to it, beside the coefficients in ``fit``

    @property
    def slopes(self) -> np.ndarray:
        return self.fit.coefficients[1 : 1 + len(self.parents)]


class Equations:
    """Straight equations for one sample, and what their errors say of each other."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        # More than BIC asks, since many edges are tried and the likelihood is itself an estimate.
        self.edge_cost = math.log(sample.rows * len(sample.names) / 2)
        self._ones = np.ones((1, sample.rows))
        remember = lru_cache(REMEMBERED_EQUATIONS)
        remember_rows = lru_cache(max(8, REMEMBERED_VALUES // (3 * sample.rows)))
        self.equation = remember(self._equation)
        self.shared_cause = remember(self._shared_cause)
        self.dependence = remember(self._dependence)
        self.correlated = remember(self._correlated)
        self.normality = remember(lambda equation: shapiro_p_value(self.error(equation)))
        self.independence = remember(self._independence)
        self.of = lru_cache(64)(self._of)
        self.error = remember_rows(self._error)
        self._proxy_columns = remember_rows(self._proxy_errors)
        self._ranks = remember_rows(lambda equation: ranks.signature(self.error(equation)))
        self._kernel = lru_cache(len(sample.names))(self._rank_kernel)

    @cached_property
    def selection(self) -> Selection[Proxies]:
        return Selection(self.sample.columns[:, None], self.edge_cost, np.zeros(1), self._held)

    @staticmethod
    def proxies(node: int, partners: Sequence[Nodes], earlier: dict[int, Equation]) -> Proxies:
        direct = partners[node] & earlier.keys()
        if not direct:
            return NO_PROXIES
        among = [others & earlier.keys() if others else () for others in partners]
        groups = direct, reachable(among, direct) - direct
        return Proxies(*(tuple(earlier[other] for other in sorted(group)) for group in groups))

    def best(
        self, node: int, start: Set[int], allowed: Set[int], required: Nodes, proxies: Proxies
    ) -> Equation:
        """The equation on the parents that least squares chooses, from ``start``."""
        parents = self.selection.parents(node, start, allowed, required, proxies)
        return self.equation(node, parents, proxies)

    def arrow(self, cause: int, effect: int, held: Nodes) -> tuple[Equation, Equation]:
        """The two equations of an arrow, with ``held`` regressed out of both its ends.

        The arrow and its reverse then differ in nothing but direction.
        """
        return (
            self.equation(cause, held, NO_PROXIES),
            self.equation(effect, held | {cause}, NO_PROXIES),
        )

    def leftover(self, equation: Equation) -> np.ndarray:
        """The error, less what the proxies explain."""
        design = self._design(equation.parents, equation.proxies)
        return self.sample.targets[equation.node] - equation.fit.coefficients @ design

    def curves(self, structure: Structure) -> dict[Arrow, Curve]:
        """Each arrow drawn that bends, in the data's units, with a mean of 0 over the rows."""
        return {}

    def _of(self, structure: Structure) -> tuple[Equation, ...]:
        """Every variable's equation, by variable."""
        done: dict[int, Equation] = {}
        parents, partners = structure.parents, structure.partners
        for node in structure.order:
            proxies = self.proxies(node, partners, done) if partners[node] else NO_PROXIES
            done[node] = self.equation(node, parents[node], proxies)
        return tuple([done[node] for node in range(len(done))])

    def _equation(self, node: int, parents: Nodes, proxies: Proxies) -> Equation:
        design, target = self._design(parents, proxies), self.sample.targets[node]
        fit = adaptive.regress(design, target)
        if proxies.partners and fit.heavy_tailed:
            # A robust line ignores the shared cause, so the proxies may only have got in its way.
            plain = self.equation(node, parents, NO_PROXIES).fit
            if plain.log_likelihood > fit.log_likelihood:
                padding = 0, len(proxies.partners)
                fit = plain._replace(coefficients=np.pad(plain.coefficients, padding))
        free, flaws = fit.log_likelihood, 0.0
        if len(design) > 1:
            # Slopes of zero are a fit too, and the better one where a line would blur a sharp edge.
            alone = self.equation(node, frozenset(), NO_PROXIES).fit.log_likelihood
            flaws = flaw_gain(design, target, fit)
            free = max(free + flaws, alone)
        gaussian = adaptive.least_squares(design, target).log_likelihood
        cost = self.edge_cost * (len(design) - 1)
        return Equation(node, parents, proxies, fit, (free + gaussian) / 2 - cost, flaws)

    @cached_property
    def _regressors(self) -> np.ndarray:
        return np.concatenate([self.sample.columns, self._ones])

    def _design(self, parents: Nodes, proxies: Proxies) -> np.ndarray:
        design = self._regressors.take([-1, *sorted(parents)], 0)
        if not proxies.partners:
            return design
        return np.concatenate([design, self._proxy_columns(proxies)])

    def _held(self, proxies: Proxies) -> np.ndarray:
        return self._design(frozenset(), proxies)[1:]

    def _proxy_errors(self, proxies: Proxies) -> np.ndarray:
        errors = np.array([self.error(other) for other in proxies.partners])
        if proxies.indirect:
            others = np.array([self._ones[0], *map(self.error, proxies.indirect)])
            errors -= adaptive.solve(others @ others.T, others @ errors.T).T @ others
        return errors

    def _error(self, equation: Equation) -> np.ndarray:
        """What the parents leave of the variable: its own noise and its hidden causes."""
        explained = equation.slopes @ self.sample.columns[sorted(equation.parents)]
        return self.sample.targets[equation.node] - explained

    def _dependence(self, first: Equation, second: Equation) -> float:
        """Between the earlier error and all that the later equation leaves, as chi-squared on 9."""
        if not second.proxies.partners:
            return ranks.rank_dependence(self._ranks(first), self._ranks(second))
        return ranks.rank_dependence(self._ranks(first), ranks.signature(self.leftover(second)))

    def _correlated(self, first: Equation, second: Equation) -> bool:
        """A shared linear cause correlates two errors. Noise of a shared size does not."""
        return ranks.rank_correlation(self._ranks(first), self._ranks(second)) > ranks.CORRELATED

    def _shared_cause(self, first: Equation, second: Equation) -> float:
        """The log Bayes factor of a shared cause of two errors, against an arrow between them."""
        partners, indirect = second.proxies
        later = self.error(second)
        if indirect:  # take out what they put in through the proxies
            loadings = second.fit.coefficients[-len(partners) :]
            later = self.leftover(second) + loadings @ np.array([*map(self.error, partners)])
        linked, fits = (
            first.node in second.parents,
            self.dependence(first, second) < ranks.DEPENDENT,
        )
        return shared_cause_evidence(self.error(first), later, linked, fits)

    def _rank_kernel(self, equation: Equation, bw_method: str) -> Gram:
        # On ranks, a few outliers cannot upset the far tail that a small alpha reads.
        return prepare(ranks.normal_scores(self.error(equation)), bw_method)

    def _independence(self, a: Equation, b: Equation, bw_method: str) -> float:
        """The p-value of HSIC between two errors."""
        return hsic(self._kernel(a, bw_method), self._kernel(b, bw_method))[1]

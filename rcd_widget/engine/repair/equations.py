"""The penalised log-likelihood of a structure, one variable's equation at a time.

A variable is regressed on its parents and on the *errors* of its earlier partners. Such an error
stands in for the hidden cause, so the coefficients stay unbiased where least squares on the parents
alone would not be. What is left over is then uncorrelated from one variable to the next, and the
log-likelihood is a sum over variables.
"""

from __future__ import annotations

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...stats.likelihood import adaptive
from ...stats.likelihood.flaws import flawed_likelihood
from .sample import Sample
from .structure import Nodes, Structure, reachable

REMEMBERED_EQUATIONS = 50_000
REMEMBERED_VALUES = 4_000_000  # in all the errors kept
TRIED_AT_ONCE = 2  # additions, and removals, that get a full fit
ROWS_PER_REGRESSOR = 4
NEGLIGIBLE = 0.7  # an effect of this many standard errors, as least squares would reckon them


class Proxies(NamedTuple):
    """The errors that stand in for a variable's hidden causes.

    ``bystanders`` are earlier variables tied to it only through a chain of partners. Their errors
    say which part of a partner's error is *not* shared with this variable.
    """

    partners: tuple[Equation, ...] = ()
    bystanders: tuple[Equation, ...] = ()


@dataclass(frozen=True, eq=False)
class Equation:
    """The coefficients are for the intercept, the parents in ascending order, then the proxies."""

    node: int
    parents: Nodes
    proxies: Proxies
    fit: adaptive.Regression
    score: float  # the log-likelihood, less the cost of its edges

    @property
    def slopes(self) -> np.ndarray:
        return self.fit.coefficients[1 : 1 + len(self.parents)]


class Prospects(NamedTuple):
    """Quick estimates of which changes to an equation's parents are worth a full fit."""

    gains: list[float]  # for each variable, as one more parent
    weak: list[int]  # parents that might go, the weakest first
    hopeful: list[int]  # variables that might join, the best first


class Equations:
    """Fits equations to one sample, and remembers them."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        # More than BIC asks, since many edges are tried and the likelihood is itself an estimate.
        self.edge_cost = math.log(sample.rows * len(sample.names) / 2)
        self._ones = np.ones((1, sample.rows))
        self._spreads = np.array([_spread(column) for column in sample.targets])
        remember = lru_cache(REMEMBERED_EQUATIONS)
        remember_rows = lru_cache(max(8, REMEMBERED_VALUES // sample.rows))
        self.equation = remember(self._equation)
        self.of = lru_cache(64)(self._of)
        self.prospects = remember(self._prospects)
        self.allowance = remember(self._allowance)
        self.error = remember_rows(self._error)
        self._stand_ins = remember_rows(self._proxy_columns)

    def _of(self, structure: Structure) -> tuple[Equation, ...]:
        """Every variable's equation, by variable."""
        done: dict[int, Equation] = {}
        parents, partners = structure.parents, structure.partners
        for node in structure.order:
            proxies = self.proxies(node, partners, done) if partners[node] else _NO_PROXIES
            done[node] = self.equation(node, parents[node], proxies)
        return tuple([done[node] for node in range(len(done))])

    @staticmethod
    def proxies(node: int, partners: Sequence[Nodes], earlier: dict[int, Equation]) -> Proxies:
        direct = partners[node] & earlier.keys()
        if not direct:
            return _NO_PROXIES
        among = [others & earlier.keys() if others else () for others in partners]
        groups = direct, reachable(among, direct) - direct
        return Proxies(*(tuple(earlier[other] for other in sorted(group)) for group in groups))

    def choose(
        self, node: int, start: Nodes, allowed: Set[int], required: Nodes, proxies: Proxies
    ) -> Equation:
        """Add and drop parents, from ``start``, until neither helps."""
        best = self.equation(node, (start & allowed) | required, proxies)
        while True:
            _, weak, hopeful = self.prospects(best)
            better = self._improve(best, [cause for cause in weak if cause not in required])
            better = better or self._improve(best, [cause for cause in hopeful if cause in allowed])
            if better is None:
                return best
            best = better

    def leftover(self, equation: Equation) -> np.ndarray:
        """The error, less what the proxies explain."""
        design = self._design(equation.parents, equation.proxies)
        return self.sample.targets[equation.node] - equation.fit.coefficients @ design

    def own_error(self, equation: Equation) -> np.ndarray:
        """The error, without what bystanders put into it through the proxies."""
        partners, bystanders = equation.proxies
        if not bystanders:
            return self.error(equation)
        loadings = equation.fit.coefficients[-len(partners) :]
        return self.leftover(equation) + loadings @ np.array([*map(self.error, partners)])

    def _improve(self, equation: Equation, causes: Sequence[int]) -> Equation | None:
        for cause in causes[:TRIED_AT_ONCE]:
            trial = self.equation(equation.node, equation.parents ^ {cause}, equation.proxies)
            if trial.score > equation.score:
                return trial
        return None

    @cached_property
    def _regressors(self) -> np.ndarray:
        return np.concatenate([self.sample.columns, self._ones])

    def _design(self, parents: Nodes, proxies: Proxies) -> np.ndarray:
        design = self._regressors.take([-1, *sorted(parents)], 0)
        return np.concatenate([design, self._stand_ins(proxies)]) if proxies.partners else design

    def _proxy_columns(self, proxies: Proxies) -> np.ndarray:
        errors = np.array([self.error(other) for other in proxies.partners])
        if proxies.bystanders:
            others = np.array([self._ones[0], *map(self.error, proxies.bystanders)])
            errors -= adaptive.solve(others @ others.T, others @ errors.T).T @ others
        return errors

    def _equation(self, node: int, parents: Nodes, proxies: Proxies) -> Equation:
        fit = adaptive.regress(self._design(parents, proxies), self.sample.targets[node])
        if proxies.partners and fit.heavy_tailed:
            # A robust line ignores the shared cause, so the proxies may only have got in its way.
            plain = self.equation(node, parents, _NO_PROXIES).fit
            if plain.log_likelihood > fit.log_likelihood:
                padding = 0, len(proxies.partners)
                fit = plain._replace(coefficients=np.pad(plain.coefficients, padding))
        if fit.heavy_tailed and (faint := self._negligible(node, parents, proxies, fit)):
            without = self.equation(node, parents - faint, proxies).fit.log_likelihood
            fit = fit._replace(log_likelihood=min(fit.log_likelihood, without))
        cost = self.edge_cost * (len(parents) + len(proxies.partners))
        return Equation(node, parents, proxies, fit, fit.log_likelihood - cost)

    def _allowance(self, equation: Equation) -> float:
        """What the equation would gain by a bend or by uneven noise."""
        if not (equation.parents or equation.proxies.partners):
            return 0.0
        design = self._design(equation.parents, equation.proxies)
        flawed = flawed_likelihood(design, self.sample.targets[equation.node], equation.fit)
        return max(flawed - equation.fit.log_likelihood, 0.0)

    def _negligible(
        self, node: int, parents: Nodes, proxies: Proxies, fit: adaptive.Regression
    ) -> Nodes:
        """Parents with next to no effect. They can still sharpen a spike in the errors by luck."""
        causes = sorted(parents)
        effects = np.abs(fit.coefficients[1 : 1 + len(causes)]) * self._spreads[causes]
        least = NEGLIGIBLE / math.sqrt(self.sample.rows)
        if not (effects < least * self._spreads[node]).any():
            return frozenset()
        errors = self.sample.targets[node] - fit.coefficients @ self._design(parents, proxies)
        return frozenset(compress(causes, effects < least * _spread(errors)))

    def _error(self, equation: Equation) -> np.ndarray:
        """What the parents leave of the variable: its own noise and its hidden causes."""
        explained = equation.slopes @ self.sample.columns[sorted(equation.parents)]
        return self.sample.targets[equation.node] - explained

    def _prospects(self, equation: Equation) -> Prospects:
        node, parents, fit = equation.node, equation.parents, equation.fit
        design = self._design(parents, equation.proxies)
        errors = self.sample.targets[node] - fit.coefficients.dot(design)
        gains, losses = adaptive.stakes(design, errors, fit, self.sample.columns)
        ranked = sorted(zip(losses[1:], sorted(parents), strict=False))
        weak = [cause for loss, cause in ranked if loss < 4 * self.edge_cost]
        room = (len(design) + 1) * ROWS_PER_REGRESSOR <= self.sample.rows
        hopeful = [c for c, gain in enumerate(gains) if room and gain > self.edge_cost / 3]
        hopeful = sorted((c for c in hopeful if c not in parents), key=lambda c: -gains[c])
        return Prospects(gains, weak, hopeful)


_NO_PROXIES = Proxies()


def _spread(values: np.ndarray) -> float:
    """The interquartile range."""
    low, high = len(values) // 4, len(values) * 3 // 4
    ordered = np.partition(values, (low, high))
    return float(ordered[high] - ordered[low])

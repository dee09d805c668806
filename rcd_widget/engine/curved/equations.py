"""The repair's equations, with a spline in place of each straight line that the data reject."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import NamedTuple, cast

import numpy as np

from ...stats.likelihood import adaptive
from ...stats.splines.additive import TINY, curve_price, fit_additive
from ...stats.splines.basis import BENDS, Basis, Curve
from ..graph import Arrow
from ..repair.equations import NO_PROXIES, REMEMBERED_VALUES, Equation, Equations, Proxies
from ..repair.selection import Selection
from ..repair.structure import Nodes, Structure
from .regression import CurvedEvidence

# Parents are proposed by a variable's straight line and its smoothest bends. With too few of those,
# a sibling is proposed to make up for a true parent's sharper turns.
FEWEST_TERMS, MOST_TERMS, ROWS_PER_TERM = 3, 9, 25


@dataclass(frozen=True, eq=False)
class CurvedEquation(Equation):
    """``terms`` has a row for each parent and then each proxy, as in `AdditiveFit`.

    The log-likelihood in ``fit`` is net of what the bends cost.
    """

    terms: np.ndarray


class _Model(NamedTuple):
    log_likelihood: float
    heavy_tailed: bool
    terms: np.ndarray


class CurvedEquations(Equations):
    """A hidden cause may act through a curve too, so a proxy is a term like any other.

    The score is the free likelihood. With curves, explained variance differs with the direction,
    and on skewed data it often favours the wrong one.
    """

    def __init__(self, evidence: CurvedEvidence) -> None:
        super().__init__(evidence.sample)
        self.basis, self._in_own_units = evidence.basis, evidence.in_own_units
        self._width = min(max(self.sample.rows // ROWS_PER_TERM, FEWEST_TERMS), MOST_TERMS)
        kept = max(8, REMEMBERED_VALUES // (BENDS * self.sample.rows))
        self._error_basis = lru_cache(kept)(lambda equation: Basis(self._unit_error(equation)))

    @cached_property
    def selection(self) -> Selection[Proxies]:
        """Each bend is charged a nat, and a curve as such its price."""
        terms = [self.basis(node).columns[: self._width] for node in range(len(self.sample.names))]
        prices = np.arange(float(self._width))
        prices[1:] += curve_price(self.sample.rows)
        return Selection(np.array(terms), self.edge_cost, prices, self._held)

    @staticmethod
    def proxies(node: int, partners: Sequence[Nodes], earlier: dict[int, Equation]) -> Proxies:
        """No indirect ones: what they put into a curve's argument cannot be subtracted."""
        return Proxies(tuple(earlier[other] for other in sorted(partners[node] & earlier.keys())))

    def leftover(self, equation: Equation) -> np.ndarray:
        left = self.sample.targets[equation.node] - sum(self._effects(equation))
        return left - (np.median(left) if equation.fit.heavy_tailed else left.mean())

    def bend_gain(self, partner: Equation, equation: Equation) -> float:
        """What ``equation`` gains by letting the error of ``partner`` act through a curve."""
        place = len(equation.parents) + equation.proxies.partners.index(partner)
        bends = cast(CurvedEquation, equation).terms[place, 1:]
        if not bends.any():
            return 0.0
        left = self.leftover(equation)
        straightened = left + bends @ self._error_basis(partner).columns[1:]
        gain = adaptive.log_likelihood(left) - adaptive.log_likelihood(straightened)
        return max(gain - curve_price(len(left)), 0.0)

    def curves(self, structure: Structure) -> dict[Arrow, Curve]:
        sample, curves = self.sample, {}
        for equation in self.of(structure):
            effect, terms = equation.node, cast(CurvedEquation, equation).terms
            for cause, term in zip(sorted(equation.parents), terms, strict=False):
                if term[1:].any() and (cause, effect) in structure.arrows:
                    basis = self.basis(cause)
                    knots = self._in_own_units(cause, basis.knots)
                    heights = term @ basis.at_knots * sample.scales[effect]
                    knots, firsts = np.unique(knots, return_index=True)
                    curve = Curve(tuple(knots.tolist()), tuple(heights[firsts].tolist()))
                    curves[sample.names[cause], sample.names[effect]] = curve
        return curves

    def _correlated(self, first: Equation, second: Equation) -> bool:
        """A bend from one error to the other counts as correlation."""
        return self.bend_gain(first, second) > 0 or super()._correlated(first, second)

    def _error(self, equation: Equation) -> np.ndarray:
        explained = sum(self._effects(equation)[: len(equation.parents)])
        return self.sample.targets[equation.node] - explained

    def _unit_error(self, equation: Equation) -> np.ndarray:
        error = self.error(equation)
        return (error - error.mean()) / np.sqrt(error.var() + TINY)

    def _effects(self, equation: Equation) -> list[np.ndarray]:
        bases = self._bases(equation.parents, equation.proxies)
        terms = cast(CurvedEquation, equation).terms
        return [term @ basis.columns for term, basis in zip(terms, bases, strict=True)]

    def _bases(self, parents: Nodes, proxies: Proxies) -> list[Basis]:
        return [*map(self.basis, sorted(parents)), *map(self._error_basis, proxies.partners)]

    def _design(self, parents: Nodes, proxies: Proxies) -> np.ndarray:
        """The straight part of every term."""
        return np.concatenate([self._ones, *(b.columns[:1] for b in self._bases(parents, proxies))])

    def _held(self, proxies: Proxies) -> np.ndarray:
        bends = (self._error_basis(error).columns[1 : self._width] for error in proxies.partners)
        return np.concatenate([super()._held(proxies), *(bend[bend.any(axis=1)] for bend in bends)])

    def _equation(self, node: int, parents: Nodes, proxies: Proxies) -> Equation:
        models = list(self._models(node, parents, proxies))
        if proxies.partners and any(model.heavy_tailed for model in models):
            # A robust fit ignores the shared cause, so the proxies may only have got in its way.
            plain = cast(CurvedEquation, self.equation(node, parents, NO_PROXIES))
            padded = np.pad(plain.terms, ((0, len(proxies.partners)), (0, 0)))
            models.append(_Model(plain.fit.log_likelihood, plain.fit.heavy_tailed, padded))
        value, heavy, terms = max(models, key=attrgetter("log_likelihood"))
        fit = adaptive.Regression(np.append(0, terms[:, 0]), value, heavy)
        if len(terms):
            # A line that blurs a spike in the errors still shows a link. So it earns at least what
            # the Gaussian half of a straight equation would.
            alone = self.equation(node, frozenset(), NO_PROXIES).fit.log_likelihood
            line, level = (
                adaptive.least_squares(design, self.sample.targets[node]).log_likelihood
                for design in (self._design(parents, proxies), self._ones)
            )
            value = max(value, alone + (line - level) / 2)
        score = value - self.edge_cost * len(terms)
        return CurvedEquation(node, parents, proxies, fit, score, 0.0, terms)

    def _models(self, node: int, parents: Nodes, proxies: Proxies) -> Iterator[_Model]:
        """The curves, if there are any, and straight lines if those could still win."""
        target, lines = self.sample.targets[node], self._design(parents, proxies)
        curves = fit_additive(self._bases(parents, proxies), target)
        if curves.bent.any():
            terms, heavy = curves.terms.copy(), adaptive.heavy_tailed(curves.errors)
            if heavy:  # a spike in the errors pins the slopes down further
                shifts, value, _ = adaptive.regress(lines, curves.errors)
                terms[:, 0] += shifts[1:]
            else:
                value = adaptive.log_likelihood(curves.errors)
            yield _Model(value - curves.costs.sum(), heavy, terms)
            # A curve's cost grows with the evidence for it, so a costly one is beyond doubt.
            if not heavy and curves.costs.max() > 6 * curve_price(len(target)):
                return
        line = adaptive.regress(lines, target)
        terms = np.zeros_like(curves.terms)
        terms[:, 0] = line.coefficients[1:]
        yield _Model(line.log_likelihood, line.heavy_tailed, terms)

"""Arrows that take one or more time steps, each with its standing and the reason.

The search has found each variable's parents within one time step. The variable is regressed on
those and on the past of every variable, and the past values that it does not need are dropped one
at a time. Time gives the direction of those that remain, so no test of direction is needed.

>>> from rcd_widget import RCD, World
>>> data = World(("A", "B"), lagged={("A", "B", 2): 0.7}).sample(500, "exponential")
>>> [(a.source, a.target, a.lag, a.standing) for a in lagged_arrows(RCD().fit(data, lags=2).run_)]
[('A', 'B', 2, 'supported')]
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np
from scipy.special import ndtri, stdtrit

from ..data.cautions import Kind
from ..data.past import standardised
from ..data.phrases import count
from ..data.table import Table
from ..engine.effects.estimator import CONFIDENCE
from ..engine.graph import Graph
from ..engine.run import Run
from ..worlds.world import LaggedLink
from .stability import Stability

# In standard errors. Arrows are picked from many candidates, and one near the threshold of 3.5 or
# so is often chance or a slight flaw of the model.
_FIRM = 5.0
_CLEAR = float(-ndtri(0.005))
_RIDGE = 1e-12  # keeps a matrix of nearly collinear values invertible
_DEPENDENT_ROWS = (Kind.GROUPS, Kind.SEASON, Kind.TREND, Kind.SERIAL)


@dataclass(frozen=True)
class LaggedArrow:
    """``source`` acts on ``target`` after ``lag`` time steps. The two may be one variable.

    ``coefficient`` is in the data's units, with a 95% interval from ``low`` to ``high``.
    ``account`` is the ``reason`` in a few words.
    """

    source: str
    target: str
    lag: int
    coefficient: float
    low: float
    high: float
    standing: Literal["supported", "tentative"]
    account: str
    reason: str

    @property
    def link(self) -> LaggedLink:
        return self.source, self.target, self.lag


# Kept beside each run and not in it, as the findings are.
_KNOWN: WeakKeyDictionary[Run, tuple[LaggedArrow, ...]] = WeakKeyDictionary()
_SHARES: WeakKeyDictionary[Stability, dict[LaggedLink, float]] = WeakKeyDictionary()


def lagged_arrows(run: Run) -> tuple[LaggedArrow, ...]:
    """In column order and then by lag. There are none unless the run is finished and has lags."""
    if not (run.finished and run.table.lags):
        return ()
    if run not in _KNOWN:
        equations, place = _Equations(run.table, run.settings.cor_alpha), run.table.names.index
        found = [arrow for name in run.table.names for arrow in _into(name, run, equations)]
        _KNOWN[run] = tuple(sorted(found, key=lambda a: (place(a.source), place(a.target), a.lag)))
    return _KNOWN[run]


def lagged_pairs(run: Run) -> dict[tuple[str, str], list[LaggedArrow]]:
    """What a graph draws: the lagged arrows between two different variables, by their ends."""
    pairs: dict[tuple[str, str], list[LaggedArrow]] = {}
    for arrow in lagged_arrows(run):
        if arrow.source != arrow.target:
            pairs.setdefault((arrow.source, arrow.target), []).append(arrow)
    return pairs


def lagged_shares(stability: Stability) -> Mapping[LaggedLink, float]:
    """The share of the resamples in which each lagged arrow comes back, given their own graphs."""
    if stability not in _SHARES:
        table, counts = stability._problem.table, Counter[LaggedLink]()
        fitted = (rows for i, rows in enumerate(stability._plan) if i not in stability._failed)
        for rows, (graph, _) in zip(fitted, stability._graphs if table.lags else (), strict=False):
            equations = _Equations(table, stability._problem.settings.cor_alpha, rows)
            for target in table.names:
                columns = equations.equation(target, graph).columns
                counts.update(equations.link(column, target) for column in columns)
        _SHARES[stability] = {link: times / stability.fitted for link, times in counts.items()}
    return _SHARES[stability]


class _Fit(NamedTuple):
    """Slopes, and each row's influence on them, whose norm is the standard error (HC3)."""

    slopes: np.ndarray
    influence: np.ndarray

    @property
    def z(self) -> np.ndarray:
        return self.slopes / np.maximum(np.linalg.norm(self.influence, axis=1), _RIDGE)


class _Equation(NamedTuple):
    """The ``columns`` of the past that a variable needs, and what else is ``held`` fixed.

    ``shared`` gives, for some columns, a variable that needs them too and has a ↔ with this one.
    """

    columns: list[int]
    held: list[np.ndarray]
    shared: dict[int, str]


class _Equations:
    """Regressions of a table's present on its past, which has a column for each lag and name."""

    def __init__(self, table: Table, alpha: float, rows: np.ndarray | slice = slice(None)) -> None:
        assert table.timeline is not None and table.timeline.history is not None
        unit, sizes = standardised(table.timeline.history[rows].transpose(1, 2, 0))
        self._names, self.sizes = table.names, dict(zip(table.names, sizes, strict=True))
        self.present = dict(zip(table.names, unit[0], strict=True))
        self.past = np.concatenate(unit[1:])
        residuals = table.values[rows] / sizes
        self._residuals = dict(
            zip(table.names, (residuals - residuals.mean(axis=0)).T, strict=True)
        )
        # Every lag of every pair is a candidate, so they share the alpha (Bonferroni).
        freedom = max(self.past.shape[1] - len(self.past) - len(sizes), 1)
        self._critical = -stdtrit(freedom, alpha / 2 / len(self.past) / len(sizes))

    def link(self, column: int, target: str) -> LaggedLink:
        lag, source = divmod(column, len(self._names))
        return self._names[source], target, lag + 1

    def equation(self, target: str, graph: Graph) -> _Equation:
        """The target's lagged causes.

        A ↔ may hide an arrow, and the partner's lagged causes would then seem to act on the target
        too. They are dropped if one such arrow explains several, and its reverse does not.
        """
        own, shared = self._plain(target, graph), dict[int, str]()
        for partner in self._names:
            if frozenset((partner, target)) in graph.confounded:
                theirs = self._plain(partner, graph)
                simpler = self._through(partner, target, own, graph)
                if simpler and not self._through(target, partner, theirs, graph):
                    own = simpler
                else:
                    shared |= dict.fromkeys({*own.columns} & {*theirs.columns}, partner)
        return own._replace(shared=shared)

    def _plain(self, target: str, graph: Graph) -> _Equation:
        held = self._held(target, graph)
        return _Equation(self._select(target, held, range(len(self.past))), held, {})

    def _through(self, cause: str, target: str, own: _Equation, graph: Graph) -> _Equation | None:
        """The target's equation with an arrow from ``cause``, if that needs fewer terms."""
        common = [
            self.present[name]
            for name in self._names
            if {(name, cause), (name, target)} <= graph.directed
        ]
        theirs = self._select(cause, common, range(len(self.past)))
        if len(overlap := sorted({*own.columns} & {*theirs})) < 2:
            return None
        held = [*own.held, self.fit(cause, theirs, common).slopes @ self.past[theirs]]
        # The new term is a sum of the cause's columns, so one of those must make way for it.
        tried = (self._select(target, held, {*own.columns, *theirs} - {c}) for c in overlap)
        fewest = min(tried, key=len)
        return _Equation(fewest, held, {}) if len(fewest) + 1 < len(own.columns) else None

    def _held(self, target: str, graph: Graph) -> list[np.ndarray]:
        """The target's parents, and the errors of their ancestors that share a cause with it.

        Such a hidden cause would bias a parent's slope, and the parent's past would make up for it.
        """
        drawn = nx.DiGraph(sorted(graph.directed))
        drawn.add_nodes_from(self._names)
        held = [self.present[parent] for parent in drawn.pred[target]]
        for other in sorted(nx.ancestors(drawn, target) - set(drawn.pred[target])):
            if frozenset((other, target)) in graph.confounded:
                error = self._residuals[other]
                if causes := [self._residuals[cause] for cause in drawn.pred[other]]:
                    error = error - _regress(np.array(causes), error).slopes @ causes
                held.append(error)
        return held

    def fit(self, target: str, columns: Sequence[int], held: Sequence[np.ndarray]) -> _Fit:
        """The slopes on these columns of the past, with the others left out."""
        found = _regress(np.vstack([self.past[list(columns)], *held]), self.present[target])
        return _Fit(found.slopes[: len(columns)], found.influence[: len(columns)])

    def _select(self, target: str, held: Sequence[np.ndarray], among: Iterable[int]) -> list[int]:
        """Backward elimination: by the usual t statistic, and then by the robust one."""
        candidates = sorted(among)
        design, outcome = np.vstack([self.past[candidates], *held]), self.present[target]
        inverse, moments = _inverse(design), design @ outcome
        columns = list(range(len(candidates)))
        while columns:
            slopes = inverse @ moments
            freedom = max(len(outcome) - len(columns) - len(held) - 1, 1)
            variance = max(outcome @ outcome - slopes @ moments, 0) / freedom
            gains = slopes[columns] ** 2 / inverse.diagonal()[columns]
            if gains.min() > self._critical**2 * variance:
                break
            weakest = columns.pop(int(gains.argmin()))
            # The inverse without that column, which leaves zeros in its place.
            inverse -= np.outer(inverse[weakest], inverse[weakest]) / inverse[weakest, weakest]
        columns = [candidates[position] for position in columns]
        # With heavy tails, one coincidence of two large values can pass the usual test.
        while columns and (z := np.abs(self.fit(target, columns, held).z)).min() < self._critical:
            columns.pop(int(z.argmin()))
        return columns


def _inverse(design: np.ndarray) -> np.ndarray:
    products = design @ design.T
    return np.linalg.inv(products + _RIDGE * np.diag(products.diagonal() + _RIDGE))


def _regress(design: np.ndarray, outcome: np.ndarray) -> _Fit:
    """Least squares on the centred rows of ``design``."""
    weights = _inverse(design) @ design
    slopes = weights @ outcome
    leverage = np.einsum("ij,ij->j", weights, design) + 1 / len(outcome)
    return _Fit(slopes, weights * ((outcome - slopes @ design) / np.maximum(1 - leverage, _RIDGE)))


def _into(target: str, run: Run, equations: _Equations) -> list[LaggedArrow]:
    columns, held, shared = equations.equation(target, run.graph)
    if not columns:
        return []
    fit, blocks = equations.fit(target, columns, held), run.table.blocks
    errors = np.linalg.norm(np.add.reduceat(fit.influence, blocks, axis=1), axis=1)
    margins = stdtrit(len(blocks) - 1, (1 + CONFIDENCE) / 2) * errors
    # A missed or a false parent would leave a false lagged arrow. So each arrow is tried with none
    # of the present held fixed, and with all of it.
    others = [values for name, values in equations.present.items() if name != target]
    everything = range(len(equations.past))
    rivals = [equations.fit(target, everything, fixed).z[columns] for fixed in ([], others)]
    steady = (np.sign(fit.slopes) * rivals).min(axis=0) > _CLEAR
    firm = np.abs(fit.slopes) > _FIRM * errors

    arrows = []
    for i, column in enumerate(columns):
        link = equations.link(column, target)
        scale = equations.sizes[target] / equations.sizes[link[0]]
        slope, margin = float(fit.slopes[i] * scale), float(margins[i] * scale)
        verdict = _judge(run, link, bool(firm[i]), bool(steady[i]), shared.get(column))
        arrows.append(LaggedArrow(*link, slope, slope - margin, slope + margin, *verdict))
    return arrows


def _judge(
    run: Run, link: LaggedLink, firm: bool, steady: bool, partner: str | None
) -> tuple[Literal["supported", "tentative"], str, str]:
    """The standing, its account and its reason. ``partner`` is as in `_Equation.shared`."""
    (source, target, lag), label = link, run.table.labels

    def warned(name: str, *kinds: Kind) -> bool:
        return any(c.kind in kinds and name in c.columns for c in run.table.cautions)

    a, b = label[source], label[target]
    if warned(target, Kind.SHORT_SERIES):
        return (
            "tentative",
            "short series",
            "The series are so short that lagged effects are biased.",
        )
    if source != target and warned(source, Kind.WANDERING):
        words = f"{a} wanders, and such a series can seem to predict anything that drifts."
        return "tentative", "a wandering series", words
    if warned(target, *_DEPENDENT_ROWS):
        words = f"The rows of {b} are still not independent, so a slow hidden cause may be at work."
        return "tentative", "rows still dependent", words
    if not firm:
        words = "The link is weak. Chance or a slight misfit could produce it."
        return "tentative", "weak link", words
    if partner is not None and source != target:
        words = (
            f"{a} also predicts {'itself' if partner == source else label[partner]} at that lag. "
            f"The ↔ between {label[partner]} and {b} may hide an arrow, which would explain "
            "this one."
        )
        return "tentative", "may pass through a ↔", words
    if not steady:
        words = (
            f"It shows only if the edges into {b} within one time step are right. With other "
            "variables held fixed, it fades."
        )
        return "tentative", "rests on other edges", words
    words = (
        f"{a} clearly predicts {'itself' if source == target else b} {count(lag, 'time step')} "
        "later, beyond the rest of the past, and whether or not the other variables are held "
        "fixed. A hidden cause that lasts for several steps could do the same."
    )
    return "supported", "predicts it later", words

"""The paper's way to choose alpha_I on real data (section 4.2).

If alpha_I is too large no residual passes as independent, and if it is too small every one does.
Either way no direction is found, and correlated pairs end up marked as confounded. So the paper
tries alpha_I = 0.1^k for k = 1 to 25, and keeps the result with the fewest confounded pairs.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import pandas as pd

from ..engine.evidence import SampleEvidence
from ..engine.graph import Graph
from ..engine.run import Run
from ..engine.work import Work, as_part, finish
from .jobs import Problem

EXPONENTS = range(1, 26)


@dataclass(frozen=True)
class SweepPoint:
    """The result of the search at one level of the independence test.

    Attributes
    ----------
    k
        The point's number, from 1.
    alpha
        The ``ind_alpha`` that was used, which is 0.1^k.
    arrows
        The number of arrows found.
    confounded
        The number of confounded pairs found.
    graph
        The graph found.
    """

    k: int
    alpha: float
    arrows: int
    confounded: int
    graph: Graph = field(repr=False)


@dataclass(frozen=True, eq=False, repr=False)
class AlphaLevels:
    """The results of the search at each level of the independence test.

    Attributes
    ----------
    points
        A ``SweepPoint`` for each k, in order.
    """

    points: tuple[SweepPoint, ...]
    _problem: Problem
    _evidence: SampleEvidence

    @property
    def best(self) -> SweepPoint:
        """The point with the fewest confounded pairs. A tie goes to the smallest k.

        That is the largest alpha, at which a residual is hardest to call independent.
        """
        return min(self.points, key=lambda point: (point.confounded, point.k))

    def _run_at(self, k: int | SweepPoint) -> Run:
        for point in self.points:
            if k in (point, point.k):
                return finish(_with_alpha(self._problem, point.alpha).work(self._evidence))
        raise ValueError(f"k is {k!r}. Use a whole number from 1 to {self.points[-1].k}.")

    def to_frame(self) -> pd.DataFrame:
        """List the points as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each point, with ``k``, ``alpha``, ``arrows``, ``confounded`` and ``best``.
        """
        best = self.best
        rows = [(p.k, p.alpha, p.arrows, p.confounded, p is best) for p in self.points]
        return pd.DataFrame(rows, columns=["k", "alpha", "arrows", "confounded", "best"])

    def __repr__(self) -> str:
        return f"<Sweep of {len(self.points)} levels, best at {self.best}>"


def sweep_points(problem: Problem, evidence: SampleEvidence) -> Work[tuple[SweepPoint, ...]]:
    if problem.settings.independence == "fcorr":
        raise ValueError(
            'The sweep varies ind_alpha, which independence="fcorr" does not use. '
            'Fit with independence="hsic" first.'
        )
    points, total = [], len(EXPONENTS)
    yield 0, total
    for k in EXPONENTS:
        alpha = float(f"1e-{k}")  # 0.1**2 is not 0.01
        graph = (
            yield from as_part(_with_alpha(problem, alpha).work(evidence), (k - 1, total))
        ).graph
        points.append(SweepPoint(k, alpha, len(graph.directed), len(graph.confounded), graph))
        yield k, total
    return tuple(points)


def _with_alpha(problem: Problem, alpha: float) -> Problem:
    return replace(problem, settings=replace(problem.settings, ind_alpha=alpha))

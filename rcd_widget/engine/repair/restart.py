"""A second start for the climb, for when no change to a single pair leads anywhere better.

A variable placed far too late has several arrows the wrong way round, and turning any one of them
makes the score worse. This builds a whole graph without looking at the current one.
"""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from ...stats.likelihood.adaptive import log_likelihood
from .equations import NO_PROXIES, ROWS_PER_REGRESSOR, Equations
from .score import Score
from .structure import Nodes, Structure


def fresh_structure(score: Score) -> Generator[None, None, Structure]:
    """Sums are more Gaussian than their terms, so the least Gaussian residual comes next."""
    equations, permissions = score.equations, score.permissions
    left = dict(enumerate(equations.sample.targets))
    nothing = (frozenset[int](),) * len(left)
    parents = list(nothing)
    order: list[int] = []
    while left:
        ready = [node for node in left if not permissions.given[node] & left.keys()]
        ready = [n for n in ready if not permissions.must_wait(n, left.keys())] or ready
        node = max(ready, key=lambda other: log_likelihood(_unit(left[other])))
        allowed = set(order) - permissions.barred_parents(parents, node)
        start = _backward_elimination(equations, node, sorted(allowed))
        parents[node] = equations.best(node, start, allowed, frozenset(), NO_PROXIES).parents
        order.append(node)
        placed = _unit(left.pop(node))
        left = {other: rest - (rest @ placed) * placed for other, rest in left.items()}
        yield
    return Structure(tuple(parents), nothing, tuple(order))


def _backward_elimination(equations: Equations, node: int, causes: list[int]) -> Nodes:
    """The causes that least squares would keep.

    Adding parents one by one can get stuck on a sibling, which sums up several true parents and
    so looks better than any one of them.
    """
    rows = equations.sample.rows
    if (len(causes) + 1) * ROWS_PER_REGRESSOR > rows:
        return frozenset()
    columns = equations.sample.columns[[*causes, node]]
    precision = np.linalg.inv(columns @ columns.T / rows + 1e-10 * np.eye(len(columns)))
    while causes:
        partial = precision[-1, :-1] ** 2 / (precision.diagonal()[:-1] * precision[-1, -1])
        weakest = int(partial.argmin())
        if partial[weakest] * rows > equations.edge_cost:
            break
        precision -= np.outer(precision[weakest], precision[weakest] / precision[weakest, weakest])
        precision = np.delete(np.delete(precision, weakest, 0), weakest, 1)
        del causes[weakest]
    return frozenset(causes)


def _unit(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean()
    return centred / (np.linalg.norm(centred) + 1e-300)

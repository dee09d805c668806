"""A second start for the climb, for when no change to a single pair leads anywhere better.

A variable placed far too late has several arrows the wrong way round, and turning any one of them
makes the score worse. This builds a whole graph without looking at the current one.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence

import numpy as np

from ...stats.likelihood.adaptive import log_likelihood
from .equations import NO_PROXIES
from .score import Score
from .structure import Structure


def fresh_structure(score: Score, preferred: Sequence[int]) -> Generator[None, None, Structure]:
    """Place the variables in the ``preferred`` order, as far as knowledge allows.

    If there is none, the least Gaussian residual comes next, as sums are more Gaussian than terms.
    """
    equations, permissions = score.equations, score.permissions
    left = dict(enumerate(equations.sample.targets))
    nothing = (frozenset[int](),) * len(left)
    parents = list(nothing)
    order: list[int] = []
    while left:
        ready = [node for node in left if not permissions.given[node] & left.keys()]
        ready = [n for n in ready if not permissions.must_wait(n, left.keys())] or ready
        if preferred:
            node = min(ready, key=preferred.index)
        else:
            node = max(ready, key=lambda other: log_likelihood(_unit(left[other])))
        allowed = set(order) - permissions.barred_parents(parents, node)
        # Adding parents one by one can get stuck on a sibling, which sums up several true parents
        # and so looks better than any one of them.
        start = allowed if equations.selection.has_room(len(allowed)) else set()
        parents[node] = equations.best(node, start, allowed, frozenset(), NO_PROXIES).parents
        order.append(node)
        placed = _unit(left.pop(node))
        left = {other: rest - (rest @ placed) * placed for other, rest in left.items()}
        yield
    return Structure(tuple(parents), nothing, tuple(order))


def _unit(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean()
    return centred / (np.linalg.norm(centred) + 1e-300)

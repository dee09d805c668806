"""A second start for the climb, for when no change to a single pair leads anywhere better.

A variable placed far too late has several arrows the wrong way round, and turning any one of them
makes the score worse. This builds a whole graph without looking at the current one.
"""

from __future__ import annotations

from collections.abc import Generator, Mapping, Sequence
from functools import cache

import numpy as np

from ...stats.likelihood.adaptive import log_likelihood
from .equations import NO_PROXIES
from .score import Score
from .structure import Structure

SHORTLIST = 10
ORDERING_ROWS = 2000


def fresh_structure(score: Score, preferred: Sequence[int]) -> Generator[None, None, Structure]:
    """Place the variables as far as knowledge allows, in the ``preferred`` order if given."""
    equations, permissions = score.equations, score.permissions
    some = equations.sample.targets[:, :: -(-equations.sample.rows // ORDERING_ROWS)]
    left = dict(enumerate(map(_unit, some)))
    nothing = (frozenset[int](),) * len(left)
    parents = list(nothing)
    order: list[int] = []
    while left:
        ready = [node for node in left if not permissions.given[node] & left.keys()]
        ready = [n for n in ready if not permissions.must_wait(n, left.keys())] or ready
        node = min(ready, key=preferred.index) if preferred else _likeliest_root(ready, left)
        allowed = set(order) - permissions.barred_parents(parents, node)
        # Adding parents one by one can get stuck on a sibling, which sums up several true parents
        # and so looks better than any one of them.
        start = allowed if equations.selection.has_room(len(allowed)) else set()
        parents[node] = equations.best(node, start, allowed, frozenset(), NO_PROXIES).parents
        order.append(node)
        placed = left.pop(node)
        left = {other: _beyond(rest, placed) for other, rest in left.items()}
        yield
    return Structure(tuple(parents), nothing, tuple(order))


def _likeliest_root(ready: Sequence[int], left: Mapping[int, np.ndarray]) -> int:
    """The one least like an effect, judged as in DirectLiNGAM by each pair's two likelihoods.

    Sums are more Gaussian than their terms, so only the least Gaussian are considered.
    """
    alone = {node: log_likelihood(values) for node, values in left.items()}

    @cache
    def as_cause(cause: int, effect: int) -> float:
        return alone[cause] + log_likelihood(_beyond(left[effect], left[cause]))

    def doubt(node: int) -> float:
        others = (other for other in left if other != node)
        return sum(max(as_cause(other, node) - as_cause(node, other), 0) ** 2 for other in others)

    return min(sorted(ready, key=alone.__getitem__, reverse=True)[:SHORTLIST], key=doubt)


def _beyond(values: np.ndarray, unit: np.ndarray) -> np.ndarray:
    rest = values - values.dot(unit) * unit
    return rest / (rest.dot(rest) ** 0.5 + 1e-300)


def _unit(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean()
    return centred / (np.linalg.norm(centred) + 1e-300)

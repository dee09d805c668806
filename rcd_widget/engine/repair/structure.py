"""A candidate graph over variables 0, 1, 2, ..., and the arrows that may be added to it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..knowledge import Constraints
from ..steps import Hypothesis, Names

Nodes = frozenset[int]
Edge = tuple[int, int]


@dataclass(frozen=True)
class Structure:
    """``partners[v]`` share a hidden cause with v. ``order`` puts causes before their effects.

    A partner may also be a parent. The result shows such a pair as confounded only, but the arrow
    has to stay in the model or the other coefficients would be wrong.
    """

    parents: tuple[Nodes, ...]
    partners: tuple[Nodes, ...]
    order: tuple[int, ...]

    @cached_property
    def arrows(self) -> frozenset[Edge]:
        """The (cause, effect) arrows that the result shows."""
        return frozenset((c, v) for v in self.order for c in self.parents[v] - self.partners[v])

    @cached_property
    def confounded(self) -> frozenset[Edge]:
        return frozenset((a, b) for b in self.order for a in self.partners[b] if a < b)

    @cached_property
    def children(self) -> tuple[Nodes, ...]:
        return tuple(map(frozenset, children_of(self.parents)))

    def linked(self, a: int, b: int) -> bool:
        return a in self.parents[b] or b in self.parents[a] or a in self.partners[b]

    def hypothesis(self, a: int, b: int) -> Hypothesis:
        """How the structure explains the pair (a, b)."""
        if a in self.partners[b]:
            return Hypothesis.HIDDEN_CAUSE
        if a in self.parents[b]:
            return Hypothesis.FORWARD
        return Hypothesis.BACKWARD if b in self.parents[a] else Hypothesis.NO_EDGE

    def in_order(self, a: int, b: int) -> Edge:
        return (a, b) if self.order.index(a) < self.order.index(b) else (b, a)


def causal_order(parents: Sequence[Nodes], preferred: Iterable[int]) -> tuple[int, ...]:
    """The ``preferred`` order, with causes brought forward where they have to be."""
    rank = {node: place for place, node in enumerate(preferred)}
    placed: dict[int, None] = {}
    waiting = list(reversed(rank))
    while waiting:
        missing = [cause for cause in parents[waiting[-1]] if cause not in placed]
        if missing:
            waiting.append(min(missing, key=rank.__getitem__))
        else:
            placed[waiting.pop()] = None
    return tuple(placed)


def reachable(neighbours: Sequence[Iterable[int]], start: Iterable[int]) -> set[int]:
    """``start``, and everything that a chain of neighbours leads to from there."""
    seen = set(start)
    waiting = list(seen)
    while waiting:
        for node in neighbours[waiting.pop()]:
            if node not in seen:
                seen.add(node)
                waiting.append(node)
    return seen


def children_of(parents: Sequence[Iterable[int]]) -> list[list[int]]:
    children: list[list[int]] = [[] for _ in parents]
    for effect, causes in enumerate(parents):
        for cause in causes:
            children[cause].append(effect)
    return children


class Permissions:
    """Prior knowledge by position. A given ancestry counts as a link in every chain."""

    def __init__(self, names: Names, constraints: Constraints) -> None:
        place = {name: index for index, name in enumerate(names)}
        self.given, self._forbidden = (
            tuple(frozenset(place[cause] for cause in causes[name]) for name in names)
            for causes in (constraints.given, constraints.forbidden)
        )
        self.randomised = {place[name] for name in constraints.randomised}
        self._anything = any(self._forbidden)

    def __bool__(self) -> bool:
        return self._anything or any(self.given) or bool(self.randomised)

    def barred_parents(self, parents: Sequence[Nodes], node: int) -> set[int]:
        """Those whose arrow into ``node`` would complete a chain that knowledge forbids."""
        if not self._anything:
            return set()
        children = children_of([a | b for a, b in zip(parents, self.given, strict=True)])
        below = reachable(children, [node])
        return reachable(children, below.union(*(self._forbidden[effect] for effect in below)))

    def must_wait(self, node: int, others: Iterable[int]) -> bool:
        """Whether one of ``others`` could be a cause of ``node`` but not its effect."""
        barred = self._forbidden
        return any(node in barred[other] and other not in barred[node] for other in others)

    def settled(self, a: int, b: int) -> bool:
        """Whether knowledge leaves just one direction for an arrow between the two."""
        return self.must_wait(a, [b]) or self.must_wait(b, [a])

    def unrelated(self, a: int, b: int) -> bool:
        """Whether neither may affect the other, so that only a shared cause could link them."""
        return a in self._forbidden[b] and b in self._forbidden[a]

    def may_share_cause(self, first: int, second: int) -> bool:
        """Whether a ↔ may be fitted with the error of ``first`` as a proxy in ``second``.

        That is much like an arrow, so it must not run the way that knowledge forbids. Or a
        forbidden arrow would come back as a hidden cause.
        """
        return self.randomised.isdisjoint((first, second)) and not self.must_wait(first, [second])

    def unexplained(self, structure: Structure) -> list[int]:
        """The cause in each given ancestry that no chain of the arrows that are drawn carries."""
        if not any(self.given):
            return []
        drawn = [a - b for a, b in zip(structure.parents, structure.partners, strict=True)]
        return [
            c for node, given in enumerate(self.given) for c in given - reachable(drawn, [node])
        ]

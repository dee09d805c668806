"""A result read as a causal diagram, which says what to hold fixed to measure an effect.

The coefficient of a cause is its total effect when the other regressors are not its descendants
and block every back-door path to the outcome (Pearl's back-door criterion). RCD's graph leaves one
thing open: a confounded pair may also have an arrow, either way (equation 4 of the paper). So a
set is accepted only if it would pass whichever of those arrows exist.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Set
from dataclasses import replace
from functools import cached_property

import networkx as nx

from ..graph import Arrow, Graph, Pair
from ..knowledge import Constraints
from ..steps import Names

Node = str | Pair  # a pair stands for its hidden cause


class Diagram:
    """``known`` holds the arrows. ``possible`` adds each ↔ as a hidden cause and as both arrows.

    ``ancestors`` are the search's ancestor sets, as links. The arrows in ``absent`` are taken not
    to lie under their ↔.
    """

    def __init__(
        self,
        graph: Graph,
        ancestors: Collection[Arrow],
        constraints: Constraints,
        absent: Set[Arrow] = frozenset(),
    ) -> None:
        self.graph, self.constraints = graph, constraints
        self._ancestors, self._absent = ancestors, absent
        self._affected: dict[str, frozenset[str]] = {}

    @cached_property
    def known(self) -> nx.DiGraph:
        known = nx.DiGraph(list(self.graph.directed))
        known.add_nodes_from(self.graph.names)
        below = {name: nx.descendants(known, name) for name in known}
        # An ancestor that no chain of arrows explains must act in some way, so assume directly.
        known.add_edges_from((a, b) for a, b in self._ancestors if a != b and b not in below[a])
        return known

    @cached_property
    def possible(self) -> nx.DiGraph:
        possible, forbidden = self.known.copy(), self.constraints.forbidden
        for pair in self.graph.confounded:
            a, b = pair
            possible.add_edges_from([(pair, a), (pair, b)])
            for cause, effect in {(a, b), (b, a)} - self._absent:
                if cause not in forbidden[effect] and not nx.has_path(self.known, effect, cause):
                    possible.add_edge(cause, effect)
        return possible

    @cached_property
    def as_drawn(self) -> Diagram:
        """The same diagram, if no ↔ hides an arrow."""
        pairs = map(tuple, self.graph.confounded)
        return self.without(arrow for a, b in pairs for arrow in ((a, b), (b, a)))

    def without(self, arrows: Iterable[Arrow]) -> Diagram:
        """The same diagram, if no ↔ hides one of ``arrows``."""
        return Diagram(self.graph, self._ancestors, self.constraints, {*self._absent, *arrows})

    def erasing(self, arrow: Arrow) -> Diagram:
        """The same diagram, if one of its drawn arrows is false."""
        graph = replace(self.graph, directed=self.graph.directed - {arrow})
        return Diagram(graph, graph.directed, self.constraints, self._absent)

    def confounding(self, pairs: Set[Pair]) -> Diagram:
        """The same diagram, if ``pairs`` are confounded too."""
        graph = replace(self.graph, confounded=self.graph.confounded | pairs)
        return Diagram(graph, self._ancestors, self.constraints, self._absent)

    def descendants(self, cause: str) -> Names:
        return self.ordered(nx.descendants(self.known, cause))

    def parents(self, name: str) -> Names:
        return self.ordered({cause for cause, effect in self.graph.directed if effect == name})

    def partners(self, name: str) -> Names:
        """The variables that share a hidden cause with ``name``."""
        pairs = (pair for pair in self.graph.confounded if name in pair)
        return self.ordered({other for pair in pairs for other in pair} - {name})

    def in_the_way(self, cause: str, outcome: str) -> Names:
        """The partners of ``cause`` that may lead on to ``outcome``, or else all of them."""
        partners = self.partners(cause)
        onward = nx.ancestors(nx.restricted_view(self.possible, [cause], []), outcome) | {outcome}
        return self.ordered(onward.intersection(partners)) or partners

    def on_paths(self, cause: str, outcome: str) -> set[str]:
        """The variables after ``cause`` on its paths to ``outcome``. Empty if there is no path."""
        return nx.descendants(self.known, cause) & {outcome, *nx.ancestors(self.known, outcome)}

    def cycle_above(self, outcome: str) -> Names:
        """The variables of a cycle that leads to ``outcome``, if there is one."""
        cycles = (c for c in self._cycles if nx.has_path(self.known, c[0], outcome))
        return min(cycles, default=())

    @cached_property
    def _cycles(self) -> list[Names]:
        parts = nx.strongly_connected_components(self.known)
        return [self.ordered(part) for part in parts if len(part) > 1]

    def may_be_affected(self, cause: str) -> frozenset[str]:
        """The cause, and all that it could reach if each ↔ hid an arrow."""
        if cause not in self._affected:
            # No path from the cause can run through its own ancestors, or where it is forbidden to.
            barred = nx.ancestors(self.known, cause) | set(self.unaffected(cause))
            onward = {n: self.possible.succ[n].keys() - barred for n in self.graph.names}
            steps = nx.generic_bfs_edges(self.possible, cause, lambda name: iter(onward[name]))
            self._affected[cause] = frozenset({cause, *(name for _, name in steps)})
        return self._affected[cause]

    def unaffected(self, cause: str) -> Names:
        """The variables that prior knowledge says ``cause`` cannot affect."""
        return tuple(name for name in self.graph.names if cause in self.constraints.forbidden[name])

    def adjustment(self, cause: str, outcome: str) -> Names | None:
        """A set that passes the back-door criterion, or None if none of those tried does."""
        known, on_paths = self.known, self.on_paths(cause, outcome)
        # The parents of the variables on the way leave the least noise in the estimate.
        precise = {parent for name in on_paths | {outcome} for parent in known.pred[name]}
        own = set(known.pred[cause])
        # Where no path was found, a missed link is likely enough to guard against at both ends.
        first = precise if on_paths else precise | own
        barred = self.may_be_affected(cause) | {outcome}
        candidates = first, own, nx.ancestors(self.possible, outcome)
        sets = (self.ordered(candidate - barred) for candidate in candidates)
        return next((held for held in sets if self.separated(cause, outcome, held, cause)), None)

    def admits(self, cause: str, outcome: str, held: Names) -> bool:
        """Whether ``held`` passes the back-door criterion."""
        unaffected = self.may_be_affected(cause).isdisjoint(held)
        return unaffected and self.separated(cause, outcome, held, cause)

    def separated(self, a: str, b: str, held: Names, cut: str | Arrow) -> bool:
        """d-separation once ``cut`` is removed: one arrow, or all that leave a variable.

        This walks the open paths itself, since networkx's own test refuses a graph with cycles.
        """
        graph = self.possible
        pending: list[tuple[Node, bool]] = [(a, False)]  # and whether an arrowhead led to it
        seen = set(pending)
        while pending:
            node, by_head = pending.pop()
            steps = []
            if node not in held and node != cut:
                steps += [(child, True) for child in graph.succ[node] if (node, child) != cut]
            if by_head == (node in held):
                steps += [(up, False) for up in graph.pred[node] if cut not in (up, (up, node))]
            pending += [step for step in steps if step not in seen]
            seen.update(steps)
        return seen.isdisjoint({(b, True), (b, False)})

    def ordered(self, names: Set[Node]) -> Names:
        """The measured variables among ``names``, in column order."""
        return tuple(name for name in self.graph.names if name in names)

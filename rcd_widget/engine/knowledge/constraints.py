"""Knowledge worked out for one table: all that it gives and forbids, typed or implied."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import networkx as nx

from .statements import Randomised, Statement, forbidden_pairs
from .validation import given_graph


@dataclass(frozen=True)
class Constraints:
    """Both mappings are keyed by effect, and have an entry for every variable.

    ``given[e]`` holds the given ancestors of ``e``, closed transitively. ``forbidden[e]`` holds
    every other variable that could not become an ancestor of ``e`` without breaking a statement.
    Nothing causes a variable in ``randomised``, not even a hidden cause, so every other variable is
    forbidden as its ancestor.
    """

    given: Mapping[str, frozenset[str]]
    forbidden: Mapping[str, frozenset[str]]
    randomised: frozenset[str] = frozenset()


def derive_constraints(statements: Sequence[Statement], names: Sequence[str]) -> Constraints:
    """Close consistent statements about ``names``."""
    graph = given_graph(statements)
    graph.add_nodes_from(names)
    # Each variable starts out barred from itself, which is what rules out a cycle below.
    barred = {name: {name} for name in names}
    for statement in statements:
        for cause, effect in forbidden_pairs(statement, names):
            barred[effect].add(cause)
    # If a may not reach b, then no descendant of a may reach any ancestor of b.
    downstream = {name: nx.descendants(graph, name) | {name} for name in names}
    forbidden = {}
    for name in names:
        causes = set().union(*(barred[effect] for effect in downstream[name]))
        forbidden[name] = frozenset().union(*(downstream[cause] for cause in causes)) - {name}
    given = {name: frozenset(nx.ancestors(graph, name)) for name in names}
    return Constraints(given, forbidden, randomised_in(statements))


def randomised_in(statements: Iterable[Statement]) -> frozenset[str]:
    return frozenset(s.name for s in statements if isinstance(s, Randomised))

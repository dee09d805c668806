"""The paths of the drawn graph that bear on one effect, and what the estimate does about them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

import networkx as nx

from ...engine.effects.diagram import Diagram, Node
from ...engine.graph import Pair
from ...engine.run import Run
from ...engine.steps import Names
from ..reading import Reading

_MOST_STEPS = 20_000  # a dense graph has too many paths to follow them all


class Paths(NamedTuple):
    """Each edge is given by its pair. A back door is ``closed`` by a variable that is ``held``."""

    causal: set[Pair]
    open: set[Pair]
    closed: set[Pair]
    held: Names
    instruments: Names


def paths_of(run: Run, cause: str, outcome: str) -> Paths:
    reading = Reading(run)
    diagram, found = reading.diagram, reading.total(cause, outcome)
    estimand = found.estimand if found and not found.estimand.is_zero else None
    held = estimand.held if estimand else ()
    on_paths = diagram.on_paths(cause, outcome)
    causal = {
        frozenset((a, b))
        for a, b in run.graph.directed
        if b in on_paths and (a == cause or a in on_paths)
    }
    open_, closed = set[Pair](), set[Pair]()
    for path in islice(_walks(diagram, cause, outcome), _MOST_STEPS):
        if path[-1] == outcome:
            measured = [node for node in path if isinstance(node, str)]
            edges = map(frozenset, pairwise(measured))
            (open_ if set(held).isdisjoint(measured) else closed).update(edges)
    instruments = estimand.through if estimand and estimand.method == "instrument" else ()
    return Paths(causal, open_ - causal, closed - open_ - causal, held, instruments)


def _walks(diagram: Diagram, cause: str, outcome: str) -> Iterator[tuple[Node, ...]]:
    """Each path that goes up from the cause and then down towards the outcome, step by step."""
    graph = diagram.as_drawn.possible
    leading = {outcome, *nx.ancestors(nx.restricted_view(graph, [cause], []), outcome)}
    pending: list[tuple[tuple[Node, ...], bool]] = [((cause, up), True) for up in graph.pred[cause]]
    while pending:
        path, rising = pending.pop()
        yield path
        if path[-1] != outcome:
            steps = [(up, True) for up in graph.pred[path[-1]] if rising]
            steps += [(down, False) for down in graph.succ[path[-1]] if down in leading]
            pending += [((*path, node), up) for node, up in steps if node not in path]

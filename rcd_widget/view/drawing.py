"""Graphs as plain data for ``static/graph.js``."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from functools import cache

from ..engine.graph import Arrow, Pair
from ..engine.history import History
from ..engine.knowledge import Ancestor
from ..engine.picture.layout import Layout, place_hidden
from ..engine.run import Run
from ..engine.steps import Edit, Stage
from ..worlds.world import World
from .blocks import ask_why, go_to
from .curves import fitted_sketch, true_sketch
from .lagged import lagged_edges
from .sentences import OBSTACLES
from .shapes import Drawing, Edge, EdgeKind, EdgeLook, Graph, Node, Patch

_KINDS: dict[Edit, EdgeKind] = {
    Edit.ANCESTOR: "ancestor",
    Edit.CONFIRM: "ancestor",
    Edit.ARROW: "arrow",
    Edit.CONFOUND: "confounded",
    Edit.POOR_FIT: "poor-fit",
}
_DIRECTED = ("ancestor", "arrow")


def edge(a: str, b: str, kind: EdgeKind, note: str = "", look: EdgeLook | None = None) -> Edge:
    title = {
        "ancestor": f"{a} is an ancestor of {b}",
        "confounded": f"{a} ↔ {b}",
        "poor-fit": f"{a} and {b} fit poorly",
    }.get(kind, f"{a} → {b}")
    title += f": {note}" if note else ""
    return {"from": a, "to": b, "kind": kind, "title": title, **(look or {})}


def graph_block(
    label: str, layout: Layout, edges: Sequence[Edge], hidden: Sequence[str] = ()
) -> Graph:
    nodes = [Node(name=n, x=x, y=y, hidden=n in hidden) for n, (x, y) in layout.items()]
    return {"type": "graph", "label": label, "nodes": nodes, "edges": list(edges)}


def world_block(label: str, world: World, layout: Layout) -> Graph:
    """A true graph with its hidden causes. Variables that ``layout`` lacks are drawn as hidden."""
    hidden = [name for name in (*world.hidden, *world.names) if name not in layout]
    edges = [
        edge(*arrow, "arrow", world.curves[arrow], {"sketch": true_sketch(world, *arrow)})
        if arrow in world.curves
        else edge(*arrow, "arrow")
        for arrow in world.weights
    ]
    edges += [
        edge(a, b, "lagged", f"lag {lag}", {"mark": f"lag {lag}"})
        for a, b, lag in world.lagged
        if a != b
    ]
    links = [*world.weights, *(link[:2] for link in world.lagged)]
    return graph_block(label, place_hidden(layout, hidden, links), edges, hidden)


def difference(base: Drawing, drawing: Drawing) -> Patch:
    """Both must be of the same variables."""
    old, new = ({edge["title"]: edge for edge in d["edges"]} for d in (base, drawing))
    sets = enumerate(zip(base["sets"], drawing["sets"], strict=True))
    return {
        "gone": [i for i, edge in enumerate(base["edges"]) if new.get(edge["title"]) != edge],
        "added": [edge for edge in drawing["edges"] if old.get(edge["title"]) != edge],
        "sets": {i: members for i, (before, members) in sets if members != before},
    }


def _in_order(pairs: frozenset[Pair]) -> frozenset[Arrow]:
    return frozenset((min(pair), max(pair)) for pair in pairs)


class GraphDrawer:
    """Draws a run's graph at any step. An edge is described once, however many steps show it."""

    def __init__(self, run: Run, history: History) -> None:
        self._run, self._history = run, history
        self._edge = cache(self._describe)
        typed = {s.names for s in run.knowledge.statements if isinstance(s, Ancestor)}
        self._given = {link: "typed" if link in typed else "implied" for link in run.trace.given}
        self._made: dict[tuple[str, str, EdgeKind], list[int]] = {}
        for index in run.trace.change_indices:
            for change in run.trace[index].changes:
                if kind := _KINDS.get(change.edit):
                    link = [change.source, change.target]
                    a, b = link if kind in _DIRECTED else sorted(link)
                    self._made.setdefault((a, b, kind), []).append(index)

    def before(self, stop: int) -> Drawing:
        """The edges and the ancestor sets once the steps before index ``stop`` are done."""
        state = self._run.trace.state_before(stop)
        final = self._run.finished and stop == len(self._run.trace)
        kinds: dict[EdgeKind, frozenset[Arrow]] = {
            "ancestor": state.undecided,
            "arrow": state.arrows,
            "confounded": _in_order(state.confounded),
            "poor-fit": _in_order(state.poor_fit),
        }
        edges = []
        for kind, links in kinds.items():
            for a, b in sorted(links):
                made = self._made.get((a, b, kind), ())
                count = bisect_left(made, stop)
                edges.append(self._edge(a, b, kind, made[count - 1] if count else None, final))
        sets = [
            [(a, self._given.get((a, name), "")) for a in state.ancestors_of(name)]
            for name in state.names
        ]
        return {"edges": edges + (lagged_edges(self._run) if final else []), "sets": sets}

    def _describe(self, a: str, b: str, kind: EdgeKind, index: int | None, final: bool) -> Edge:
        given = self._given.get((a, b)) if kind in _DIRECTED else None
        notes = ["given" if given == "typed" else "implied by what was given"] if given else []
        look: EdgeLook = {"given": given} if given else {}
        if index is None:
            look["action"] = ask_why(a, b)
            return edge(a, b, kind, "".join(notes), look)
        fitted = kind == "arrow" and final and (a, b) in self._run.coefficients
        if fitted and (a, b) in self._run.curves:
            notes.append("curved")
            look["sketch"] = fitted_sketch(self._run, a, b)
        elif fitted:
            notes.append(f"coefficient {self._run.coefficients[a, b]:.3g}")
        stage = self._run.trace[index].stage
        rechecked = final and self._run.settings.ruleset.repairs
        if stage is Stage.CONFOUNDERS and not rechecked and (why := self._history.obstacle(a, b)):
            notes.append(OBSTACLES[why])
            look["mark"] = "?"
        notes.append(f"step {index + 1}")
        shows_shape = fitted and self._run.settings.ruleset.curves
        look["action"] = ask_why(a, b) if shows_shape else go_to(index)
        return edge(a, b, kind, ", ".join(notes), look)

"""The graph for other tools: networkx, DoWhy, Graphviz and DAGitty."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import count
from typing import Protocol

import networkx as nx

from ..data.phrases import quote, series

Arrow = tuple[str, str]


class Edges(Protocol):
    """What the writers need of a graph."""

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def directed(self) -> frozenset[Arrow]: ...

    @property
    def confounded(self) -> frozenset[frozenset[str]]: ...


_CONTROL = re.compile("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
# DAGitty's two keywords, and what every JavaScript object inherits: it looks names up in one.
_DAGITTY_RESERVED = frozenset(
    {"graph", "node", "constructor", "hasOwnProperty", "isPrototypeOf", "propertyIsEnumerable"}
    | {"toLocaleString", "toString", "valueOf", "__proto__"}
    | {"__defineGetter__", "__defineSetter__", "__lookupGetter__", "__lookupSetter__"}
)


def ordered_arrows(names: Iterable[str], arrows: Iterable[Arrow]) -> list[Arrow]:
    """Sorted by column, so that an export is the same every time."""
    position = {name: index for index, name in enumerate(names)}
    return sorted(arrows, key=lambda arrow: (position[arrow[0]], position[arrow[1]]))


def ordered_pairs(names: tuple[str, ...], pairs: Iterable[frozenset[str]]) -> list[Arrow]:
    return ordered_arrows(
        names, [(min(pair, key=names.index), max(pair, key=names.index)) for pair in pairs]
    )


def visible(text: str) -> str:
    """Spell out control characters, which drawings and most graph formats cannot hold."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def to_networkx(graph: Edges, coefficients: Mapping[Arrow, float] | None = None) -> nx.DiGraph:
    """The edges are the arrows, with any coefficient as ``weight``.

    Confounded pairs are listed in ``result.graph["confounded"]``. As edges, networkx would follow
    them, and report ancestors and cycles that are not there.
    """
    result = nx.DiGraph(confounded=ordered_pairs(graph.names, graph.confounded))
    result.add_nodes_from(graph.names)
    result.add_edges_from(ordered_arrows(graph.names, graph.directed))
    nx.set_edge_attributes(result, dict(coefficients or {}), "weight")
    return result


def to_dag(graph: Edges) -> nx.DiGraph:
    """Each confounded pair gets a latent parent of its own: U1, U2 and so on.

    Every node has DoWhy's attribute ``observed``, which is ``"yes"`` or ``"no"``.
    """
    dag = to_networkx(graph)
    if not nx.is_directed_acyclic_graph(dag):
        cycle = [cause for cause, _ in nx.find_cycle(dag)]
        raise ValueError(
            f"The arrows form a cycle, {' → '.join([*cycle, cycle[0]])}, so there is no DAG. "
            'Search with rules="paper" or rules="refined", which allow none.'
        )
    nx.set_node_attributes(dag, "yes", "observed")
    fresh = (name for k in count(1) if (name := f"U{k}") not in graph.names)
    for pair, latent in zip(dag.graph.pop("confounded"), fresh, strict=False):
        dag.add_node(latent, observed="no")
        dag.add_edges_from((latent, name) for name in pair)
    return dag


def dag_caveat(graph: Edges) -> str:
    """What `to_dag` asserts that the search did not show. Empty if there is no ↔."""
    pairs = [f"{quote(a)} ↔ {quote(b)}" for a, b in ordered_pairs(graph.names, graph.confounded)]
    if not pairs:
        return ""
    return (
        f"This DAG has a latent cause and no arrow for {series(pairs)}, but RCD cannot tell "
        "whether one of such a pair also acts on the other. If it does, an effect estimated from "
        "this DAG can be far off. Add each arrow that you cannot rule out, or use total_effects, "
        "which allows for them."
    )


def to_dot(graph: Edges, lagged: Mapping[Arrow, str] | None = None) -> str:
    """Graphviz text, with a dashed, two-headed edge for each confounded pair.

    Each of the ``lagged`` arrows is drawn with a hollow head and its label.
    """
    ids = _identifiers(graph.names, _dot_spelling)
    lines = [_dot_node(name, ids) for name in graph.names]
    lines += [_dot_edge(arrow, ids) for arrow in ordered_arrows(graph.names, graph.directed)]
    lines += [
        f"{_dot_edge(pair, ids)} [dir=both, style=dashed, constraint=false]"
        for pair in ordered_pairs(graph.names, graph.confounded)
    ]
    lines += [
        f"{_dot_edge(arrow, ids)} [label={_dot_text(label)}, arrowhead=empty, constraint=false]"
        for arrow, label in (lagged or {}).items()
    ]
    return _block("digraph", (f"{line};" for line in lines))


def to_dag_dot(graph: Edges) -> str:
    """``to_dag`` as Graphviz text."""
    dag = to_dag(graph)
    ids, latent = _identifiers(tuple(dag), _dot_spelling), ('observed="no"', "style=dashed")
    lines = [_dot_node(name, ids, () if name in graph.names else latent) for name in dag]
    lines += [_dot_edge(arrow, ids) for arrow in dag.edges]
    return _block("digraph", (f"{line};" for line in lines))


def _identifiers(
    names: tuple[str, ...], spell: Callable[[str], str], reserved: frozenset[str] = frozenset()
) -> dict[str, str]:
    """Each name as a format can hold it, with ``_`` added while that is reserved or another's."""
    ids = {name: name for name in names if spell(name) == name and name not in reserved}
    taken = {*ids, *reserved}
    for name in names:
        if name not in ids:
            ids[name] = spell(name)
            while ids[name] in taken:
                ids[name] += "_"
            taken.add(ids[name])
    return ids


def _dot_spelling(name: str) -> str:
    """Graphviz draws tabs and line breaks, and no other control character."""
    return re.sub(r"[^\t\n]+", lambda found: visible(found[0]), name.replace("\r\n", "\n"))


def _dot_text(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n")
    return f'"{escaped}"'


def _dot_node(name: str, ids: Mapping[str, str], attributes: tuple[str, ...] = ()) -> str:
    # Graphviz reads HTML entities in any label, and renumbers a node whose name starts with %.
    label = _dot_spelling(name).replace("&", "&amp;")
    if label != ids[name] or name.startswith("%"):
        attributes = (f"label={_dot_text(label)}", *attributes)
    return _with_attributes(_dot_text(ids[name]), attributes)


def _dot_edge(link: Arrow, ids: Mapping[str, str]) -> str:
    return " -> ".join(_dot_text(ids[name]) for name in link)


def to_dagitty(graph: Edges, layout: Mapping[str, tuple[float, float]] | None = None) -> str:
    """Model text for dagitty.net and the R package, with ``<->`` for each confounded pair."""
    ids = _identifiers(graph.names, visible, _DAGITTY_RESERVED)
    lines = []
    for name in graph.names:
        attributes = [] if ids[name] == visible(name) else [f"label={_dagitty_text(visible(name))}"]
        if at := (layout or {}).get(name):
            attributes.append(f'pos="{at[0]:.3f},{at[1]:.3f}"')
        lines.append(_with_attributes(_dagitty_text(ids[name]), attributes))
    for sign, links in (
        ("->", ordered_arrows(graph.names, graph.directed)),
        ("<->", ordered_pairs(graph.names, graph.confounded)),
    ):
        lines += [f"{_dagitty_text(ids[a])} {sign} {_dagitty_text(ids[b])}" for a, b in links]
    return _block("dag", lines)


def _dagitty_text(text: str) -> str:
    # DAGitty's only escapes are \" and a backslash that continues the line. The second keeps a
    # final backslash from swallowing the closing quote.
    text = text.replace('"', '\\"')
    return f'"{text}\\\n"' if text.endswith("\\") else f'"{text}"'


def _with_attributes(node: str, attributes: Iterable[str]) -> str:
    return f"{node} [{listed}]" if (listed := ", ".join(attributes)) else node


def _block(keyword: str, lines: Iterable[str]) -> str:
    return f"{keyword} {{\n" + "".join(f"  {line}\n" for line in lines) + "}\n"

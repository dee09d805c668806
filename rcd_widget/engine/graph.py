"""The answer: arrows, and pairs that share a hidden cause."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..errors import DataWarning
from .graph_text import Arrow, dag_caveat, to_dag, to_dagitty, to_dot, to_networkx
from .steps import Names

if TYPE_CHECKING:
    import networkx as nx

Pair = frozenset[str]


@dataclass(frozen=True)
class Graph:
    """The arrows and the confounded pairs among some variables. ``print`` lists them.

    Attributes
    ----------
    names
        The variables, in column order.
    directed
        The arrows, as (cause, effect) tuples.
    confounded
        The pairs that share a hidden cause, each a frozenset of two names.
    """

    names: Names
    directed: frozenset[Arrow]
    confounded: frozenset[Pair]

    def __str__(self) -> str:
        lines = [f"{cause} → {effect}" for cause, effect in sorted(self.directed)]
        lines += [f"{a} ↔ {b}" for a, b in sorted(map(sorted, self.confounded))]
        return "\n".join(lines) or "no edges"

    def _repr_pretty_(self, printer: object, cycle: bool) -> None:
        printer.text(str(self))  # type: ignore[attr-defined]

    def _repr_svg_(self) -> str | None:
        from .picture.svg import bare_graph_svg  # a plain fit draws nothing

        return bare_graph_svg(self)

    def to_networkx(self) -> nx.DiGraph:
        """Convert the graph for networkx.

        Returns
        -------
        networkx.DiGraph
            Its edges are the arrows. The confounded pairs are listed in ``.graph["confounded"]``,
            so that networkx does not follow them as paths.
        """
        return to_networkx(self)

    def to_dag(self) -> nx.DiGraph:
        """Convert the graph to a DAG with explicit hidden causes, as DoWhy takes it.

        A ↔ may also hide an arrow, which the DAG leaves out, so any such pair gives a warning.

        Returns
        -------
        networkx.DiGraph
            Each confounded pair has a parent of its own, named U1, U2 and so on. Every node has the
            attribute ``observed``, which is ``"yes"`` or ``"no"``.
        """
        dag = to_dag(self)
        if caveat := dag_caveat(self):
            warnings.warn(caveat, DataWarning, stacklevel=2)
        return dag

    def to_dot(self) -> str:
        """Write the graph for Graphviz. DoWhy would read ↔ as an arrow, so give it :meth:`to_dag`.

        Returns
        -------
        str
            Text in the DOT language.
        """
        return to_dot(self)

    def to_dagitty(self) -> str:
        """Write the graph for DAGitty. DoWhy misreads its ↔, so give it :meth:`to_dag`.

        Returns
        -------
        str
            DAGitty's model text.
        """
        return to_dagitty(self)

"""Compare a result with the true graph, as section 4.1 of the paper does.

An arrow is right when its position and its direction are. A pair that is both linked and
confounded counts as confounded only (equation 4).

>>> from rcd_widget.engine.graph import Graph
>>> truth = Graph(("A", "B", "C"), frozenset({("A", "B"), ("B", "C")}), frozenset())
>>> found = Graph(("A", "B", "C"), frozenset({("A", "B")}), frozenset())
>>> arrows = score(found, truth).arrows
>>> arrows.precision, arrows.recall
(1.0, 0.5)
"""

from __future__ import annotations

from collections.abc import Collection, Set
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..engine.graph import Arrow, Graph
from ..errors import DataError


class Link(Enum):
    """What joins an ordered pair (a, b). The value is the sign to write between the names."""

    NONE = ""
    FORWARD = "→"
    BACKWARD = "←"
    CYCLE = "⇄"  # only rules="lingam" can draw both arrows
    CONFOUNDED = "↔"


class Match(Enum):
    """How what was drawn compares with what is true."""

    RIGHT = "right"
    MISSED = "missed"
    REVERSED = "reversed"
    FALSE = "false"
    WRONG_KIND = "wrong kind"


@dataclass(frozen=True)
class ScoredEdge:
    """One pair of variables, as it truly is and as it was drawn.

    Attributes
    ----------
    a, b
        The two variables. A true arrow points from ``a`` to ``b``. If there is none, a drawn arrow
        does.
    true
        What joins them in the true graph.
    drawn
        What joins them in the estimate.
    """

    a: str
    b: str
    true: Link
    drawn: Link

    @property
    def outcome(self) -> Match:
        """How what was drawn compares with what is true."""
        if self.true is self.drawn:
            return Match.RIGHT
        if self.drawn is Link.NONE:
            return Match.MISSED
        if self.true is Link.NONE:
            return Match.FALSE
        if {self.true, self.drawn} == {Link.FORWARD, Link.BACKWARD}:
            return Match.REVERSED
        return Match.WRONG_KIND


@dataclass(frozen=True, repr=False)
class Tally:
    """The counts behind precision and recall, for one kind of edge.

    A ratio with nothing to divide by is 1 if there was nothing to find and nothing was drawn,
    and 0 otherwise.

    Attributes
    ----------
    right
        The number of edges that are both drawn and true.
    drawn
        The number of edges in the estimate.
    true
        The number of edges in the true graph.
    """

    right: int
    drawn: int
    true: int

    @property
    def precision(self) -> float:
        """The share of the drawn edges that are true."""
        return self._ratio(self.right, self.drawn)

    @property
    def recall(self) -> float:
        """The share of the true edges that were drawn."""
        return self._ratio(self.right, self.true)

    @property
    def f(self) -> float:
        """The harmonic mean of precision and recall."""
        return self._ratio(2 * self.right, self.drawn + self.true)

    def _ratio(self, part: int, whole: int) -> float:
        return part / whole if whole else float(self.drawn == self.true)

    def __repr__(self) -> str:
        return (
            f"<{self.right} right of {self.drawn} drawn and {self.true} true: "
            f"precision {self.precision:.2f}, recall {self.recall:.2f}, F {self.f:.2f}>"
        )


@dataclass(frozen=True)
class Scores:
    """How well an estimate matches the true graph.

    Attributes
    ----------
    arrows
        The counts, precision, recall and F for arrows.
    confounded
        The same for confounded pairs.
    edges
        Every pair that is joined in either graph, sorted by name.
    """

    arrows: Tally
    confounded: Tally
    edges: tuple[ScoredEdge, ...]

    def __repr__(self) -> str:
        return f"Scores(arrows={self.arrows}, confounded={self.confounded})"


def score(estimate: Any, truth: Any) -> Scores:
    """Compare an estimated graph with the true one.

    A true variable that was left out of the search is treated as hidden: a chain through it counts
    as an arrow, and its effects as confounded.

    Parameters
    ----------
    estimate, truth
        Each is a fitted :class:`RCD`, or anything with ``directed`` and ``confounded``, such as a
        graph or a :class:`World`.

    Returns
    -------
    Scores

    Examples
    --------
    >>> from rcd_widget import RCD, example, score
    >>> data, truth = example("chain")
    >>> scores = score(RCD().fit(data), truth)
    >>> scores.arrows.precision, scores.arrows.recall
    (1.0, 1.0)
    """
    estimate, truth = _unwrap(estimate, "estimate"), _unwrap(truth, "truth")
    drawn, true = _as_graph(estimate), _as_graph(truth)
    if hasattr(estimate, "names") and hasattr(truth, "names"):
        unknown = [name for name in drawn.names if name not in true.names]
        if unknown:
            raise DataError(
                f'The true graph has no variable "{unknown[0]}". Use the same names in both: '
                f"it has {', '.join(true.names)}."
            )
        # A world's arrows under a confounded pair still carry other variables' effects.
        links = {arrow for arrow in getattr(truth, "weights", ()) if arrow[0] in true.names}
        true = _hide_all_but(drawn.names, links | true.directed, true)
    drawn, true = _confounded_only(drawn), _confounded_only(true)
    return Scores(
        _tally(drawn.directed, true.directed),
        _tally(drawn.confounded, true.confounded),
        _compare_pairs(drawn, true),
    )


def _unwrap(value: Any, role: str) -> Any:
    graph = value.graph_ if hasattr(value, "fit") else value
    if not (hasattr(graph, "directed") and hasattr(graph, "confounded")):
        raise TypeError(
            f"The {role} is a {type(value).__name__}. Pass a fitted RCD, its graph_, or the truth "
            "of a simulation."
        )
    return graph


def _as_graph(value: Any) -> Graph:
    return Graph(
        tuple(getattr(value, "names", ())),
        frozenset((cause, effect) for cause, effect in value.directed),
        frozenset(map(frozenset, value.confounded)),
    )


def _hide_all_but(kept: tuple[str, ...], links: Set[Arrow], graph: Graph) -> Graph:
    """The latent projection, one variable at a time."""
    arrows, pairs = set(links), set(graph.confounded)
    for hidden in set(graph.names) - set(kept):
        causes = {cause for cause, effect in arrows if effect == hidden}
        effects = {effect for cause, effect in arrows if cause == hidden}
        partners = {name for pair in pairs if hidden in pair for name in pair}
        arrows |= {(a, b) for a in causes for b in effects if a != b}
        pairs |= {frozenset((a, b)) for a in effects | partners for b in effects if a != b}
        arrows = {arrow for arrow in arrows if hidden not in arrow}
        pairs = {pair for pair in pairs if hidden not in pair}
    return Graph(kept, frozenset(arrows), frozenset(pairs))


def _confounded_only(graph: Graph) -> Graph:
    arrows = frozenset(a for a in graph.directed if frozenset(a) not in graph.confounded)
    return Graph(graph.names, arrows, graph.confounded)


def _tally(drawn: Set[Collection[str]], true: Set[Collection[str]]) -> Tally:
    return Tally(len(drawn & true), len(drawn), len(true))


def _compare_pairs(drawn: Graph, true: Graph) -> tuple[ScoredEdge, ...]:
    joined = {*map(frozenset, drawn.directed | true.directed), *drawn.confounded, *true.confounded}
    edges = []
    for a, b in sorted(map(sorted, joined)):
        arrows = true.directed if {(a, b), (b, a)} & true.directed else drawn.directed
        if (b, a) in arrows:
            a, b = b, a
        edges.append(ScoredEdge(a, b, _link(true, a, b), _link(drawn, a, b)))
    return tuple(edges)


def _link(graph: Graph, a: str, b: str) -> Link:
    if frozenset((a, b)) in graph.confounded:
        return Link.CONFOUNDED
    if (a, b) in graph.directed:
        return Link.CYCLE if (b, a) in graph.directed else Link.FORWARD
    return Link.BACKWARD if (b, a) in graph.directed else Link.NONE

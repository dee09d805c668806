"""How each kind of edge looks in a still picture."""

from __future__ import annotations

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field, replace

import numpy as np

from ..graph_text import Arrow, Edges, ordered_arrows, ordered_pairs

INK = "#1f2933"
_PURPLE = "#7d45b8"
_BLUE = "#1a5da8"
_GREY = "#66707a"
_TENTATIVE = (3.5, 2.0)
CURVE_BOX = np.array([0.19, 0.14])  # half the width and height of a curve's inset, in inches
MARK_RADIUS = 0.07


@dataclass(frozen=True)
class Look:
    """Dashes, heads and width tell every kind apart. Colour only repeats what they say."""

    meaning: str
    colour: str
    width: float = 1.4
    heads: int = 1
    dashes: tuple[float, ...] = ()  # in widths
    hollow: bool = False
    double: bool = False
    mark: str = ""  # written at its middle

    @property
    def mark_half(self) -> np.ndarray:
        """Half the width and height of the room for its mark."""
        return np.array([MARK_RADIUS + 0.033 * max(len(self.mark) - 1, 0), MARK_RADIUS])

    @property
    def head_length(self) -> float:
        return 0.15 if self.double else 0.12

    @property
    def lines(self) -> list[tuple[str, float]]:
        """The colour and width of each line to paint along the shaft, in order."""
        if self.double:
            return [(self.colour, 2 * self.width + 1.4), ("white", 1.4)]
        return [(self.colour, self.width)]


Stroke = tuple[Arrow, Look]

ARROW = Look("direct cause", INK)
GIVEN_ARROW = Look("direct cause, given as an ancestor", _PURPLE, width=1.1, double=True)
ANCESTOR = Look("ancestor, perhaps not direct", INK, 1.0, dashes=(4, 2.5), hollow=True)
GIVEN_ANCESTOR = Look("given ancestor, perhaps not direct", _PURPLE, 0.7, hollow=True, double=True)
CONFOUNDED = Look("dependent, perhaps by a hidden cause", "#c2500a", heads=2)
POOR_FIT = Look("poor fit: dependent, with no edge to explain it", _GREY, 2, 0, (0.1, 2.2))
LAGGED = {
    "supported": Look("lagged effect: supported", _BLUE, 1.7, hollow=True),
    "tentative": Look("lagged effect: tentative", _BLUE, 1.0, dashes=_TENTATIVE, hollow=True),
}
_UNMARKED = {look.meaning: look for look in LAGGED.values()}  # for the legend

# Each look that findings can judge, when it is supported and when it is tentative.
JUDGED = {
    ARROW: (
        replace(ARROW, meaning="direct cause: supported", width=1.7),
        Look("direct cause: tentative", _GREY, 1.0, dashes=_TENTATIVE, mark="?"),
    ),
    GIVEN_ARROW: (
        replace(GIVEN_ARROW, meaning="direct cause, given as an ancestor: supported"),
        replace(GIVEN_ARROW, meaning="direct cause, given as an ancestor: tentative", mark="?"),
    ),
    CONFOUNDED: (
        replace(CONFOUNDED, meaning="hidden common cause: supported", width=1.7),
        Look("unexplained dependence: tentative", "#b5764a", 0.9, 2, _TENTATIVE, mark="?"),
    ),
}


@dataclass(frozen=True)
class Annotations:
    """What a run adds to the picture of its graph.

    ``supported`` holds arrows as (cause, effect), and each ↔ as a set. If it is None, no edge was
    judged. ``curves`` holds the heights of each bent effect at even steps along its cause.
    ``lagged`` holds the lagged arrows, each marked with its lags.
    """

    labels: Mapping[str, str] = field(default_factory=dict)
    supported: Set[Arrow | frozenset[str]] | None = None
    curves: Mapping[Arrow, np.ndarray] = field(default_factory=dict)
    caption: str = ""
    lagged: Sequence[Stroke] = ()

    @property
    def room(self) -> float:
        """The length that an edge needs for its mark."""
        judged = self.supported is not None
        usual = 2.6 * float(CURVE_BOX[0]) if self.curves else 2 * MARK_RADIUS * judged
        return max([usual, *(2 * float(look.mark_half[0]) for _, look in self.lagged)])

    def legend(self, strokes: Sequence[Stroke]) -> list[tuple[str, Look | None]]:
        """Its rows: each kind of edge that appears, and then those that are only words."""
        looks = {look.meaning: _UNMARKED.get(look.meaning, look) for _, look in strokes}
        rows: list[tuple[str, Look | None]] = list(looks.items())
        if any(self.inset(stroke) is not None for stroke in strokes):
            rows.append(("A box shows the fitted curve of an effect that bends.", None))
        return [*rows, (self.caption, None)] if self.caption else rows

    def mark_radius(self, stroke: Stroke) -> float:
        plain = self.inset(stroke) is None
        return (
            float(stroke[1].mark_half[0]) * bool(stroke[1].mark) if plain else float(CURVE_BOX[0])
        )

    def inset(self, stroke: Stroke) -> np.ndarray | None:
        """The points of an arrow's curve within `CURVE_BOX`, around its centre, y downwards."""
        link, look = stroke
        if link not in self.curves or look.heads != 1 or stroke in self.lagged:
            return None
        heights = self.curves[link]
        ups = 2 * (heights - heights.min()) / (np.ptp(heights) or 1) - 1
        return np.column_stack([np.linspace(-1, 1, len(ups)), -ups]) * (CURVE_BOX - 0.035)


PLAIN = Annotations()


def graph_strokes(graph: Edges) -> list[Stroke]:
    """For a graph that comes without its run."""
    arrows = [(arrow, ARROW) for arrow in ordered_arrows(graph.names, graph.directed)]
    return arrows + [(pair, CONFOUNDED) for pair in ordered_pairs(graph.names, graph.confounded)]

"""A graph as boxes, lines and words. The SVG and the matplotlib figure both paint this scene.

Places and sizes are in inches, with y downwards. Line widths and type sizes are in points.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from .looks import CURVE_BOX, INK, MARK_RADIUS, Annotations, Look, Stroke
from .names import wrapped
from .routing import corner_radius, place, points_on, route, spots_along

_NAME_SIZE, _NOTE_SIZE = 11.5, 9.5
_LINE = 1.2 * _NAME_SIZE / 72
_MARGIN = 0.15
_LEGEND_ROW = 0.24


class Box(NamedTuple):
    centre: np.ndarray
    half: np.ndarray  # half its width and height
    radius: float
    fill: str
    colour: str = "none"
    width: float = 1.0


class Line(NamedTuple):
    """A ``"curve"`` is quadratic, with three control points. A ``"polygon"`` is closed."""

    kind: Literal["curve", "polygon", "polyline"]
    points: np.ndarray
    colour: str
    width: float
    fill: str = "none"
    dashes: tuple[float, ...] = ()  # in widths
    cap: Literal["butt", "round"] = "butt"


class Words(NamedTuple):
    at: np.ndarray
    text: str
    size: float
    centred: bool = True


Shape = Box | Line | Words


class Scene(NamedTuple):
    """``shapes`` are in the order of painting, and lie between the two corners."""

    shapes: list[Shape]
    top_left: np.ndarray
    bottom_right: np.ndarray


def compose(
    names: Sequence[str],
    strokes: Sequence[Stroke],
    layout: Mapping[str, tuple[float, float]],
    annotations: Annotations,
    width_of: Callable[[str, float], float],
) -> Scene:
    """The nodes at ``layout``, the edges, and a legend.

    ``width_of(text, size)`` gives the inches that a line of text takes when it is painted.
    """
    labels = [wrapped(annotations.labels.get(name, name)) or [""] for name in names]
    widths = [max(width_of(line, _NAME_SIZE) for line in lines) for lines in labels]
    sizes = np.column_stack([widths, [len(lines) * _LINE for lines in labels]])
    halves = np.maximum(sizes / 2 + (0.09, 0.06), 0.2)
    centres = place(np.array([layout[name] for name in names], float), halves, annotations.room)
    curves = route(centres, halves, [(names.index(a), names.index(b)) for (a, b), _ in strokes])
    spots = spots_along(curves, list(map(annotations.mark_radius, strokes)), centres, halves)

    shapes: list[Shape] = []
    for curve, (_, look) in zip(curves, strokes, strict=True):
        shapes += _edge(curve, look)
    for centre, half, lines in zip(centres, halves, labels, strict=True):
        shapes += _node(centre, half, lines)
    for spot, stroke in zip(spots, strokes, strict=True):
        shapes += _mark(spot, stroke[1], annotations.inset(stroke))

    marks = zip(spots, (look for _, look in strokes), strict=True)
    wide = [at + side * look.mark_half for at, look in marks if look.mark[1:] for side in (1, -1)]
    drawn = np.vstack([centres - halves, centres + halves, *map(points_on, curves), *wide])
    (left, top), (right, bottom) = drawn.min(axis=0), drawn.max(axis=0) + np.array([0, _MARGIN])
    for words, sample_look in annotations.legend(strokes):
        bottom += _LEGEND_ROW
        sample = np.linspace((left, bottom), (left + 0.6, bottom), 3)
        if sample_look:
            shapes += [*_edge(sample, sample_look), *_mark(sample[1], sample_look, None)]
        start = sample[2] + (0.1, 0) if sample_look else sample[0]
        shapes.append(Words(start, words, _NOTE_SIZE, centred=False))
        right = max(right, start[0] + width_of(words, _NOTE_SIZE))
    return Scene(shapes, np.array([left, top]) - _MARGIN, np.array([right, bottom]) + _MARGIN)


def _node(centre: np.ndarray, half: np.ndarray, lines: list[str]) -> Iterator[Shape]:
    yield Box(centre, half, corner_radius(half), "#f4f6f8", INK)
    for row, line in enumerate(lines):
        offset = (row - (len(lines) - 1) / 2) * _LINE
        yield Words(centre + np.array([0, offset]), line, _NAME_SIZE)


def _edge(curve: np.ndarray, look: Look) -> Iterator[Shape]:
    """The shaft and the heads are separate shapes, since dashes would break up a head."""
    shaft, heads = curve.copy(), []
    for tip in (shaft[2], shaft[0])[: look.heads]:
        back = (curve[1] - tip) * look.head_length / max(np.hypot(*(curve[1] - tip)), 1e-9)
        side = 0.36 * np.array([-back[1], back[0]])
        heads.append(np.array([tip + back + side, tip, tip + back - side]))
        tip += 0.6 * back  # the shaft ends inside the head
    for colour, width in look.lines:
        cap: Literal["butt", "round"] = "butt" if look.heads else "round"
        yield Line("curve", shaft, colour, width, dashes=look.dashes, cap=cap)
    for head in heads:
        yield Line("polygon", head, look.colour, 1.0, "white" if look.hollow else look.colour)


def _mark(at: np.ndarray, look: Look, inset: np.ndarray | None) -> Iterator[Shape]:
    """An edge's curve in a box, and its mark, which moves to the corner of such a box."""
    if inset is not None:
        yield Box(at, CURVE_BOX, 0.04, "white", look.colour, 0.5)
        yield Line("polyline", at + inset, INK, 1.2)
        at = at + CURVE_BOX * (1.2, -1)
    if look.mark:
        yield Box(at, look.mark_half, MARK_RADIUS, "white")
        yield Words(at, look.mark, _NOTE_SIZE)

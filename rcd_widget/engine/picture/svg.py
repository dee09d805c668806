"""A graph as SVG text. It needs no plotting library, so a notebook output costs milliseconds."""

from __future__ import annotations

import base64
import unicodedata
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from ..graph_text import Edges
from .layout import Layout, causal_order
from .looks import INK, PLAIN, Annotations, Stroke, graph_strokes
from .scene import Box, Shape, Words, compose

_PIXELS = 80  # to an inch
_POINT = _PIXELS / 72
MOST_EDGES = 600  # that a picture made unasked may have: more are slow to draw, and unreadable


def graph_svg(
    names: Sequence[str],
    strokes: Sequence[Stroke],
    layout: Mapping[str, tuple[float, float]],
    annotations: Annotations = PLAIN,
) -> str:
    """The nodes at ``layout``, the edges, and a legend, on white so that any theme can show it."""
    shapes, low, high = compose(names, strokes, layout, annotations, _width)
    x, y, width, height = np.round(np.r_[low, high - low] * _PIXELS)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{width:g}" height="{height:g}" '
        f'viewBox="{x:g} {y:g} {width:g} {height:g}" font-family="system-ui, sans-serif">'
        f'<title>Causal graph</title><rect x="{x:g}" y="{y:g}" width="{width:g}" '
        f'height="{height:g}" fill="white"/>{"".join(map(_element, shapes))}</svg>'
    )


def result_layout(graph: Edges) -> Layout:
    """Causal order, or a ring if there is no arrow to give one."""
    return causal_order(graph.names, graph.directed, graph.confounded)


def bare_graph_svg(graph: Edges) -> str | None:
    """A graph in causal order, for a notebook. None leaves the notebook to show its text."""
    strokes = graph_strokes(graph)
    if not graph.names or len(strokes) > MOST_EDGES:
        return None
    return graph_svg(graph.names, strokes, result_layout(graph))


def as_image(svg: str, description: str) -> str:
    """An ``<img>``, which a notebook shows even untrusted, and in which MathJax alters no name."""
    source = base64.b64encode(svg.encode()).decode()
    return (
        f'<img src="data:image/svg+xml;base64,{source}" alt="{escape(description)}" '
        'style="max-width:100%;height:auto">'
    )


def _width(text: str, size: float) -> float:
    """No font is at hand to measure, so this errs on the wide side."""
    return sum(map(_ems, text)) * size / 72


def _ems(letter: str) -> float:
    if letter in "MWmw@%" or unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.75 if letter.isupper() else 0.6


def _xy(point: np.ndarray) -> str:
    return f"{point[0] * _PIXELS:.1f},{point[1] * _PIXELS:.1f}"


def _element(shape: Shape) -> str:
    if isinstance(shape, Words):
        return (
            f'<text transform="translate({_xy(shape.at)})" dy=".35em" '
            f'text-anchor="{"middle" if shape.centred else "start"}" '
            f'font-size="{shape.size * _POINT:.1f}" fill="{INK}">{escape(shape.text)}</text>'
        )
    paint = f'fill="{shape.fill}" stroke="{shape.colour}" stroke-width="{shape.width:g}"'
    if isinstance(shape, Box):
        width, height = 2 * shape.half * _PIXELS
        return (
            f'<rect transform="translate({_xy(shape.centre - shape.half)})" width="{width:.1f}" '
            f'height="{height:.1f}" rx="{shape.radius * _PIXELS:.1f}" {paint}/>'
        )
    points = list(map(_xy, shape.points))
    if shape.kind != "curve":
        return f'<{shape.kind} points="{" ".join(points)}" {paint}/>'
    dashes = " ".join(f"{length * shape.width:g}" for length in shape.dashes) or "none"
    return (
        f'<path d="M{points[0]}Q{points[1]} {points[2]}" {paint} stroke-dasharray="{dashes}" '
        f'stroke-linecap="{shape.cap}"/>'
    )

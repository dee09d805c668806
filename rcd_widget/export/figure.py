"""The graph at one step as a matplotlib figure. pyplot is never used, so no backend is needed."""

from __future__ import annotations

import io
from collections.abc import Mapping
from threading import Lock
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import FancyBboxPatch, PathPatch, Polygon
from matplotlib.path import Path
from matplotlib.text import Text

from ..engine.picture.layout import circle
from ..engine.picture.looks import INK, PLAIN, Annotations
from ..engine.picture.scene import Box, Shape, Words, compose
from ..engine.run import Run
from ..engine.state import State
from .annotations import annotations_at, strokes_of
from .lettering import literal_style

Layout = Mapping[str, tuple[float, float]]

_PNG_DPI = 200
_MOST_PIXELS = 5000
# No dates or random ids, so that the same graph gives the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "svg": {"Date": None},
    "png": {},
    "pdf": {"CreationDate": None},
}
_SAVING: Any = {"svg.fonttype": "none", "svg.hashsalt": "rcd", "savefig.bbox": "standard"}
_SAVING_LOCK = Lock()  # matplotlib's settings are global, and the panel exports from threads


class _NotebookFigure(Figure):
    """A figure that a notebook shows even if pyplot was never imported there."""

    def _repr_png_(self) -> bytes:
        return _save(self, "png", dpi=100)


def draw_step(run: Run, index: int, layout: Layout | None = None) -> Figure:
    """The graph after a step of a finished run, with each edge's standing."""
    state = run.trace.state_after(index)
    return draw_graph(state, layout=layout, annotations=annotations_at(run, index))


def draw_graph(
    state: State, *, layout: Layout | None = None, annotations: Annotations = PLAIN
) -> Figure:
    """Draw what is known at one step, with a legend for the kinds of edge that appear.

    ``layout`` has positions from 0 to 1, with y downwards. The default is a ring.
    """
    figure = _NotebookFigure(facecolor="white")
    figure.set_layout_engine("none")
    FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()

    def width_of(text: str, size: float) -> float:
        measured = Text(text=text, fontsize=size, figure=figure, **literal_style(text))
        return measured.get_window_extent().width / figure.dpi

    places, strokes = {**circle(state.names), **(layout or {})}, strokes_of(state, annotations)
    shapes, low, high = compose(state.names, strokes, places, annotations, width_of)
    for order, shape in enumerate(shapes):
        axes.add_artist(_artist(shape)).set_zorder(order)
    # One unit is one inch, so that text, measured before the canvas had a size, still fits.
    axes.set(xlim=(low[0], high[0]), ylim=(high[1], low[1]))
    figure.set_size_inches(*(high - low))
    return figure


def figure_bytes(figure: Figure, format: str) -> bytes:
    """The figure as an ``"svg"``, ``"png"`` or ``"pdf"`` file."""
    return _save(figure, format, _PNG_DPI)


def _save(figure: Figure, format: str, dpi: float) -> bytes:
    buffer = io.BytesIO()
    dpi = min(dpi, _MOST_PIXELS / max(figure.get_size_inches()))
    with _SAVING_LOCK, matplotlib.rc_context(_SAVING):
        figure.savefig(buffer, format=format, dpi=dpi, metadata=_METADATA[format])
    return buffer.getvalue()


def _artist(shape: Shape) -> Artist:
    if isinstance(shape, Words):
        style = {"ha": "center" if shape.centred else "left", **literal_style(shape.text)}
        x, y = shape.at
        return Text(x, y, shape.text, color=INK, fontsize=shape.size, va="center", **style)
    paint: dict[str, Any] = {"fc": shape.fill, "ec": shape.colour, "lw": shape.width}
    if isinstance(shape, Box):
        (x, y), (width, height) = shape.centre - shape.half, 2 * shape.half
        corners = f"round,pad=0,rounding_size={shape.radius}"
        return FancyBboxPatch((x, y), width, height, corners, **paint)
    if shape.kind == "polygon":
        return Polygon(shape.points, **paint)
    if shape.kind == "polyline":
        return Line2D(*shape.points.T, color=shape.colour, lw=shape.width, ls="-", marker="")
    path = Path(shape.points, [Path.MOVETO, Path.CURVE3, Path.CURVE3])
    dashes = (0, shape.dashes) if shape.dashes else "solid"
    return PathPatch(path, ls=dashes, capstyle=shape.cap, **paint)

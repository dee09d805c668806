"""What a still picture of a run shows: its edges, labels, standings, curves and verdict."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..analysis.findings import findings_of
from ..analysis.lagged import lagged_pairs
from ..engine.graph_text import Arrow, ordered_arrows, ordered_pairs
from ..engine.picture import looks
from ..engine.picture.layout import Point
from ..engine.picture.looks import PLAIN, Annotations, Look, Stroke
from ..engine.picture.svg import MOST_EDGES, graph_svg, result_layout
from ..engine.run import Run
from ..engine.state import State
from ..view.lagged import lag_mark, pair_standing

_CURVE_POINTS = 30


def result_svg(run: Run, layout: Mapping[str, Point] | None = None) -> str | None:
    """The final graph, in causal order by default. None if it has too many edges to draw."""
    names, annotations = run.table.names, annotations_at(run)
    strokes = strokes_of(run.final_state, annotations)
    if len(strokes) > MOST_EDGES:
        return None
    places = {**result_layout(run.graph), **(layout or {})}
    return graph_svg(names, strokes, places, annotations)


def strokes_of(state: State, annotations: Annotations = PLAIN) -> list[Stroke]:
    """Each edge that is known at a step, with the look of its kind and its standing."""
    names, given = state.names, state.given
    kinds = (
        (ordered_arrows(names, state.arrows - given), looks.ARROW),
        (ordered_arrows(names, state.arrows & given), looks.GIVEN_ARROW),
        (ordered_arrows(names, state.undecided - given), looks.ANCESTOR),
        (ordered_arrows(names, state.undecided & given), looks.GIVEN_ANCESTOR),
        (ordered_pairs(names, state.confounded), looks.CONFOUNDED),
        (ordered_pairs(names, state.poor_fit), looks.POOR_FIT),
    )
    supported = annotations.supported

    def judged(ends: Arrow, look: Look) -> Look:
        if supported is None or look not in looks.JUDGED:
            return look
        return looks.JUDGED[look][(ends if look.heads == 1 else frozenset(ends)) not in supported]

    strokes = [(ends, judged(ends, look)) for edges, look in kinds for ends in edges]
    return [*strokes, *annotations.lagged]


def annotations_at(run: Run, index: int = -1) -> Annotations:
    """For the graph after a step. An edge that the result has dropped counts as tentative."""
    state, labels = run.trace.state_after(index), run.table.labels
    final = range(len(run.trace))[index] == len(run.trace) - 1
    if not (final or state.arrows or state.confounded):
        return Annotations(labels)
    findings = findings_of(run)
    supported = {
        (edge.source, edge.target)
        if edge.kind == "directed"
        else frozenset((edge.source, edge.target))
        for edge in findings.edges
        if edge.account.supports
    }
    if not final:
        return Annotations(labels, supported)
    curves = {
        arrow: curve(np.linspace(curve.knots[0], curve.knots[-1], _CURVE_POINTS))
        for arrow, curve in run.curves.items()
    }
    lagged = [
        (ends, replace(looks.LAGGED[pair_standing(arrows)], mark=lag_mark(arrows)))
        for ends, arrows in lagged_pairs(run).items()
    ]
    return Annotations(labels, supported, curves, f"Model fit: {findings.verdict}", lagged)

"""Every format that a run can be exported in. The download menu and ``export`` both read this."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ..analysis.findings import findings_of
from ..analysis.lagged import lagged_arrows, lagged_pairs
from ..engine.graph import Graph
from ..engine.graph_text import dag_caveat, to_dag_dot, to_dagitty, to_dot
from ..engine.run import Run
from ..engine.work import finish
from ..view.lagged import lag_mark
from .annotations import strokes_of
from .report import build_report
from .tables import edge_table, test_table, to_csv

Layout = Mapping[str, tuple[float, float]] | None
Render = Callable[[Run, int, Layout], bytes]

_PICTURES = ("svg", "png", "pdf")


@dataclass(frozen=True)
class Format:
    """``render(run, step_index, layout)`` gives the file, with steps indexed from 0.

    A format that does not ``follow_step`` describes the whole run, wherever the cursor is.
    """

    key: str
    label: str
    suffix: str
    mime: str
    render: Render
    follows_step: bool = True

    def caveats(self, run: Run, step_index: int) -> list[str]:
        """What to tell whoever asks for this file at this step."""
        if not self.follows_step:
            return []
        state, last = run.trace.state_after(step_index), len(run.trace)
        said = [dag_caveat(state.graph)] if self.key == "dag" and state.confounded else []
        if self.key in ("dag", "dagitty") and lagged_arrows(run):
            said.append(
                "This graph has only the edges within one time step, so an effect estimated from "
                "it must also hold the past fixed. The table of edges lists the lagged arrows."
            )
        # A picture also shows the ancestors found so far.
        shown = strokes_of(state) if self.key in _PICTURES else state.arrows or state.confounded
        if not shown and (run.graph.directed or run.graph.confounded):
            said.append(
                f"The graph at step {range(last)[step_index] + 1} of {last} has no edges yet. "
                f"For the result, ask for step={last}."
            )
        return said


def _picture(kind: str) -> Render:
    def render(run: Run, step_index: int, layout: Layout) -> bytes:
        from .figure import draw_step, figure_bytes  # matplotlib is slow to import

        return figure_bytes(draw_step(run, step_index, layout), kind)

    return render


def _report(run: Run, _index: int, _layout: Layout) -> bytes:
    return finish(build_report(run, findings_of(run))).html().encode()


def _graph_text(write: Callable[[Graph, Layout], str]) -> Render:
    return lambda run, index, layout: write(run.trace.state_after(index).graph, layout).encode()


def _dot(run: Run, index: int, _layout: Layout) -> bytes:
    final = range(len(run.trace))[index] == len(run.trace) - 1
    lagged = {ends: lag_mark(arrows) for ends, arrows in lagged_pairs(run).items() if final}
    return to_dot(run.trace.state_after(index).graph, lagged).encode()


def _table(make: Callable[[Run], pd.DataFrame]) -> Render:
    return lambda run, _index, _layout: to_csv(make(run))


_DOT = "text/vnd.graphviz"
FORMATS: Mapping[str, Format] = {
    entry.key: entry
    for entry in (
        Format("svg", "Picture (SVG)", ".svg", "image/svg+xml", _picture("svg")),
        Format("png", "Picture (PNG)", ".png", "image/png", _picture("png")),
        Format("pdf", "Picture (PDF)", ".pdf", "application/pdf", _picture("pdf")),
        Format(
            "dot",
            "Graphviz (DOT, not for DoWhy)",
            ".dot",
            _DOT,
            _dot,
        ),
        Format(
            "dagitty", "DAGitty (not for DoWhy)", ".dagitty", "text/plain", _graph_text(to_dagitty)
        ),
        Format(
            "dag",
            "DAG with latent nodes (DOT, for DoWhy)",
            ".dag.dot",
            _DOT,
            _graph_text(lambda graph, _: to_dag_dot(graph)),
        ),
        Format("report", "Report (HTML)", ".report.html", "text/html", _report, follows_step=False),
        Format(
            "edges",
            "Edges of the result (CSV)",
            ".csv",
            "text/csv",
            _table(edge_table),
            follows_step=False,
        ),
        Format(
            "tests",
            "All tests (CSV)",
            ".tests.csv",
            "text/csv",
            _table(test_table),
            follows_step=False,
        ),
    )
}


def choose_format(path: str | os.PathLike[str], key: str | None = None) -> Format:
    """The format called ``key``, or else the one that the end of the file's name asks for."""
    if key is not None:
        chosen = FORMATS.get(str(key).lower().removeprefix("."))
        if chosen is None:
            raise ValueError(f'There is no format "{key}". Choose one of: {", ".join(FORMATS)}.')
        return chosen
    # The leading dot lets a file called just "tests.csv" match ".tests.csv".
    name = "." + Path(path).name.lower()
    matches = [entry for entry in FORMATS.values() if name.endswith(entry.suffix)]
    if not matches:
        suffixes = ", ".join(entry.suffix for entry in FORMATS.values())
        raise ValueError(
            f'Cannot tell a format from the name "{Path(path).name}". End it in one of '
            f"{suffixes}, or pass format=..."
        )
    return max(matches, key=lambda entry: len(entry.suffix))

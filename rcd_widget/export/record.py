"""A panel as last left, in a form that a notebook can hold and any viewer can show.

The HTML has no script and no style sheet, which GitHub and an untrusted notebook would strip.
Users' text goes in ``<pre>`` and ``<code>``, which MathJax leaves alone.

The record is hidden from its author while the panel is live, so it quotes no value of any row.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import lru_cache
from html import escape

from ..analysis.findings import Findings
from ..engine.picture.layout import Layout, Point
from ..engine.picture.looks import Annotations
from ..engine.picture.svg import MOST_EDGES, as_image, graph_svg
from ..engine.run import Run
from ..engine.settings import Settings
from ..engine.state import State
from ..view.shapes import Answer
from .annotations import annotations_at, strokes_of
from .privacy import notes_without_values

_MOST_REDRAWN = 60  # edges: drawing more at every step would slow the stepping
_MOST_LINES = 12
_TOP_LEFT = "vertical-align:top;text-align:left"
_SIGNS = {0: "⋯", 1: "→", 2: "↔"}


@dataclass(frozen=True)
class Record:
    """``run`` is None until the search has finished. A ``withheld`` step awaits a prediction."""

    title: str
    settings: Settings
    knowledge: str
    draft: str
    run: Run | None
    problem: str
    index: int
    withheld: bool
    predicting: bool
    answers: Mapping[int, Answer]
    layout: Layout
    findings: Findings | None = None


class Recorder:
    """Remembers its last few pictures, since most changes to a panel leave them as they are."""

    def __init__(self) -> None:
        self._graph = lru_cache(maxsize=4)(_graph)

    def bundle(self, record: Record) -> dict[str, str]:
        """By MIME type."""
        facts, figures, places = _facts(record), "", tuple(record.layout.items())
        for caption, state, judged in _graphs(record):
            edges, picture = self._graph(record.run, state, judged, places)
            facts.append((caption, edges))
            figures += f'<td style="{_TOP_LEFT}"><b>{caption}</b><br>{picture}</td>'
        rows = "".join(
            f'<tr><th style="{_TOP_LEFT}">{label}</th><td style="{_TOP_LEFT}">'
            f'<pre style="white-space:pre-wrap;margin:0">{escape(words)}</pre></td></tr>'
            for label, words in facts
        )
        heading = "The RCD panel, as last left"
        tables = f"<table><tr>{figures}</tr></table><table>{rows}</table>"
        return {
            "text/html": f"<p><b>{heading}</b></p>{tables}",
            "text/plain": "\n".join([heading, *(f"{label}: {words}" for label, words in facts)]),
        }


def _facts(record: Record) -> list[tuple[str, str]]:
    run, usual = record.run, asdict(Settings())
    always = ("rules", "max_explanatory_num", "shapiro_alpha", "cor_alpha", "ind_alpha")
    settings = [
        f"{name}={value!r}"
        for name, value in asdict(record.settings).items()
        if name in always or value != usual[name]
    ]
    size = f", {len(run.table.values):,} rows, {len(run.table.names)} variables" if run else ""
    facts = [
        ("Data", record.title + size),
        ("Settings", ", ".join(settings)),
        ("Prior knowledge", record.knowledge.strip() or "none"),
    ]
    if record.draft.strip() != record.knowledge.strip():
        facts.append(("Typed but not applied", record.draft.strip() or "an empty box"))
    if run is None:
        # An error's message may quote a cell, so the record says only that there was one.
        error = "The panel showed an error. Run the cell again to read it."
        return [*facts, ("No result", error if record.problem else "The search had not finished.")]
    facts.append(("Place", f"step {record.index + 1} of {len(run.trace)}"))
    if steps := run.table.describe(values=False):
        facts.append(("Preparation", " ".join(steps)))
    if record.answers or record.predicting:
        right = sum(answer["right"] for answer in record.answers.values())
        facts.append(("Predict score", f"{right} of {len(record.answers)}"))
    if record.findings and not record.predicting:
        facts.append(
            ("Model fit", f"{record.findings.verdict}. {' '.join(record.findings.grounds)}")
        )
    if run.notes and not record.predicting:
        facts.append(("Warnings", "\n".join(notes_without_values(run))))
    return facts


def _graphs(record: Record) -> list[tuple[str, State, bool]]:
    """Each with whether its edges have standings. In predict mode, only what the panel shows."""
    if record.run is None:
        return []
    trace, stop = record.run.trace, record.index + (not record.withheld)
    if record.predicting:
        return [("The graph so far", trace.state_before(stop), False)]
    final = ("The final graph", record.run.final_state, record.findings is not None)
    if (
        1 < stop < len(trace)
        and len(strokes_of(state := trace.state_before(stop))) <= _MOST_REDRAWN
    ):
        return [final, ("The graph so far", state, False)]
    return [final]


def _graph(
    run: Run, state: State, judged: bool, places: tuple[tuple[str, Point], ...]
) -> tuple[str, str]:
    """Its edges as text, and its picture."""
    annotations = annotations_at(run) if judged else Annotations(run.table.labels)
    strokes, labels = strokes_of(state, annotations), run.table.labels
    lines = [
        f"{labels[a]} {'⇢' if look.hollow else _SIGNS[look.heads]} {labels[b]}"
        + " (tentative)" * bool(look.mark)
        for (a, b), look in strokes
    ]
    edges = ("\n" if len(lines) <= _MOST_LINES else ";  ").join(lines) or "no edges"
    if len(strokes) > MOST_EDGES:
        return edges, "Too many edges to draw."
    drawn = graph_svg(state.names, strokes, dict(places), annotations)
    return edges, as_image(drawn, "The graph, whose edges are listed below")

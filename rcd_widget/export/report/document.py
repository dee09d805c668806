"""Putting a report together."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

from ...analysis.alphas import AlphaLevels
from ...analysis.effects import answer, estimate_effects
from ...analysis.exploration import Exploration
from ...analysis.findings import Findings
from ...analysis.findings.records import Grade
from ...analysis.jobs import Problem
from ...analysis.lagged import lagged_arrows
from ...analysis.stability import Stability
from ...engine.graph import Arrow
from ...engine.picture.svg import as_image
from ...engine.run import Run
from ...engine.work import Work
from ...view.contradictions import in_words
from ...view.lagged import lagged_name
from ...view.tables import edge_name
from ..annotations import result_svg
from ..code import python_code
from ..files import write_atomically
from ..privacy import findings_without_values
from . import inputs, results
from .answers import answers
from .lagged import lagged_section
from .markup import Html, element, joined, paragraph, section
from .methods import CITATION, methods
from .trials import trials_section

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_PAGE = "@page { margin: 1.6cm }"  # for the file alone, since a notebook has its own pages
_TOO_DENSE = "The graph has too many edges to read as a picture."


@dataclass(frozen=True, repr=False)
class Report:
    """What a run found, and how. It shows itself in a notebook, and ``print`` gives a summary.

    The report holds no rows of the data, except a value that a warning or a filter quotes, and
    ``values=False`` leaves those out.

    Attributes
    ----------
    verdict
        How well the model fits the data: ``"good"``, ``"mixed"`` or ``"poor"``.
    """

    verdict: Grade
    _title: str
    _summary: str
    _above: str
    _graph: str | None
    _below: str

    def to_html(self, path: str | os.PathLike[str]) -> Path:
        """Write the report as one file that needs no network, and prints well.

        Parameters
        ----------
        path
            Where to write it.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return write_atomically(path, self.html().encode())

    def html(self) -> str:
        """Give the page that :meth:`to_html` writes.

        Returns
        -------
        str
            A whole HTML document.
        """
        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
            '<meta name="viewport" content="width=device-width, initial-scale=1">'
            f"{element('title', self._title)}<style>{_PAGE}{_styles()}</style></head>"
            f"<body><main>{self._body(self._graph)}</main></body></html>\n"
        )

    def _repr_html_(self) -> str:
        graph = self._graph and as_image(self._graph, "The graph; its edges are listed below")
        return f"<style>{_styles()}</style>{self._body(graph)}"

    def _body(self, graph: str | None) -> str:
        drawn = element("figure", Html(graph)) if graph else paragraph(_TOO_DENSE)
        parts = Html(self._above), section("The graph", drawn), Html(self._below)
        # Without these two classes, MathJax would typeset a name between dollar signs.
        return element("div", *parts, style="rcd-report tex2jax_ignore mathjax_ignore")

    def __repr__(self) -> str:
        return self._summary


def build_report(
    run: Run,
    findings: Findings,
    *,
    stability: Stability | None = None,
    sweep: AlphaLevels | None = None,
    title: str = "",
    code: str = "",
    layout: Mapping[str, tuple[float, float]] | None = None,
    values: bool = True,
    asked: Sequence[Arrow] = (),
    exploration: Exploration | None = None,
) -> Work[Report]:
    """By default the graph is in causal order, and the code expects a variable called ``data``.

    Without ``values`` no value of a row is quoted. Any ``code`` must then be written that way too.
    Each (cause, outcome) in ``asked`` gets a full answer. A panel gives its ``exploration``.
    """
    exploration = exploration or Exploration()
    declined, trials = exploration.declined, exploration.trials
    findings = findings if values else findings_without_values(findings)
    code = code or python_code(run, values=values, asked=asked)
    if sweep is not None and not (isinstance(sweep, AlphaLevels) and _swept(sweep, run)):
        raise ValueError("sweep must be alpha_sweep(model) of this very model, or None.")
    effects = yield from estimate_effects(run, stability)
    answered = []
    for question in asked:
        answered.append((yield from answer(run, *question)))
    graph = result_svg(run, layout)
    yield 1, 1
    title = f"Causal structure of {title}" if title else "Causal structure"
    above = (
        element("h1", title),
        paragraph(inputs.size(run), style="faint"),
        results.contradicted(run),
        results.verdict(findings, declined),
    )
    below = (
        answers(run, answered, values),
        results.edges(run, findings, stability),
        lagged_section(run, stability),
        results.total_effects(run, findings, effects),
        results.resamples(run, stability),
        results.levels(run, sweep),
        inputs.data(run, values),
        inputs.warnings(run, values, declined),
        inputs.knowledge(run),
        trials_section(trials, values),
        section(
            "Methods",
            paragraph(methods(run, values, len(trials))),
            paragraph(CITATION, style="citation"),
        ),
        section("Code that repeats the run", element("pre", code)),
    )
    summary = "\n\n".join([*in_words(run), _summary(run, findings, declined)])
    return Report(findings.verdict, title, summary, joined(above), graph, joined(below))


def _swept(sweep: AlphaLevels, run: Run) -> bool:
    """Whether the sweep is of this run, or of one that differs only in the alpha it varies."""
    settings = replace(run.settings, ind_alpha=sweep._problem.settings.ind_alpha)
    return sweep._problem.same_as(replace(Problem.of(run), settings=settings))


def _summary(run: Run, findings: Findings, declined: Sequence[str]) -> str:
    edges = [
        f"{edge_name(edge, run.table.labels)}: {edge.standing}. {edge.reason}"
        for edge in findings.edges
    ]
    edges += [
        f"{lagged_name(arrow, run.table.labels)}: {arrow.standing}. {arrow.reason}"
        for arrow in lagged_arrows(run)
    ]
    blocks = (
        [f"Model fit: {findings.verdict}", *findings.grounds],
        edges or ["no edges"],
        [f"Next: {idea.advice()}" for idea in findings.suggestions if idea.topic not in declined],
    )
    return "\n\n".join("\n".join(lines) for lines in blocks)


def _styles() -> str:
    return (files(__package__) / "report.css").read_text(encoding="utf-8")

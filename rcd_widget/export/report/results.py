"""The report's sections on what was found."""

from __future__ import annotations

from collections.abc import Collection

import networkx as nx

from ...analysis.alphas import AlphaLevels
from ...analysis.effects import Effect, Effects
from ...analysis.findings import EdgeFinding, Findings
from ...analysis.stability import Stability
from ...data.phrases import count, series
from ...engine.run import Run
from ...view import tables
from ...view.blocks import styled
from ...view.contradictions import EITHER_IS_WRONG, in_words
from ...view.shapes import Row
from .markup import Html, bullets, element, joined, paragraph, section, table

_MOST_STEPS = 4
_MOST_EFFECTS = 200
_OFTEN = 0.2  # the share of resamples from which an edge that was not drawn deserves a line


def contradicted(run: Run) -> Html:
    if not (wrong := in_words(run)):
        return Html()
    advice = f"{EITHER_IS_WRONG} To withdraw it, take it out of the knowledge and search again."
    heading = element("h2", "Prior knowledge is contradicted")
    return element("section", heading, bullets(wrong), paragraph(advice), style="verdict poor")


def verdict(findings: Findings, declined: Collection[str]) -> Html:
    return element(
        "section",
        element("h2", f"Model fit: {findings.verdict}"),
        bullets(findings.grounds),
        element("h3", "What to try next"),
        bullets(findings.advice(declined)),
        style=f"verdict {findings.verdict}",
    )


def edges(run: Run, findings: Findings, stability: Stability | None) -> Html:
    if not findings.edges:
        return section("Edges", paragraph("The search drew no edge."))
    headings = ["Edge", "Standing", "Direct effect", *["Stability"] * bool(stability), "Why"]
    rows: list[Row] = []
    for edge in tables.supported_first(findings):
        name = tables.edge_name(edge, run.table.labels)
        standing = tables.STANDINGS[edge.standing], styled(edge.summary, "remark")
        shares = [tables.shares(edge, stability)] if stability else []
        why = joined([edge.reason, " ", element("span", _steps(edge), style="faint")])
        rows.append((name, standing, tables.direct_effect(edge), *shares, why))
    key = (
        "Supported means that the data favour the edge over its rivals, which is no proof. A "
        "tentative arrow may be reversed or absent, and a tentative ↔ is only unexplained "
        "dependence. Effects are in the data's units, and their 95% intervals take the graph as "
        "right."
    )
    if run.final_state.poor_fit:
        key += " ⋯ marks dependence that the graph leaves unexplained."
    return section("Edges", paragraph(key, style="faint"), table(headings, rows, "edges"))


def _steps(edge: EdgeFinding) -> str:
    numbers = [f"{index + 1:,}" for index in edge.steps[-_MOST_STEPS:]]
    return f"Step{'s' * (len(numbers) > 1)} {series(numbers)}." if numbers else ""


def total_effects(run: Run, findings: Findings, effects: Effects) -> Html:
    if not effects:
        return Html()
    drawn, label = nx.DiGraph(list(run.graph.directed)), run.table.labels
    drawn.add_nodes_from(run.table.names)
    below = {name: nx.descendants(drawn, name) | {name} for name in drawn}
    doubted = [link for kind, link in findings.tentative if kind == "directed"]
    unexplained = {n for kind, link in findings.tentative if kind == "confounded" for n in link}

    def doubt(effect: Effect) -> str:
        if effect.estimate is None:
            return "Taking a tentative ↔ at its word: " * (effect.cause in unexplained)
        if effect.method == "randomised":
            return "The cause was randomised. "
        reach = below[effect.cause]
        rests = any(a in reach and effect.effect in below[b] for a, b in doubted)
        return "Runs through a tentative arrow. " * (rests or effect.effect not in reach)

    key = tables.EFFECTS_KEY
    if len(effects) > _MOST_EFFECTS:
        key += f" These are the first {_MOST_EFFECTS} of {len(effects):,}. total_effects gives all."
    listed = table(*tables.effects_table(effects[:_MOST_EFFECTS], label, doubt), "effects")
    return section("Total effects", paragraph(key, style="faint"), listed)


def resamples(run: Run, stability: Stability | None) -> Html:
    if stability is None:
        return Html()
    undrawn = tables.undrawn_edges(
        [*run.graph.directed, *run.graph.confounded], run.table.labels, stability
    )
    missed = [f"{name} ({share:.0%})" for share, name in undrawn if share >= _OFTEN]
    words = (
        f"The table of edges gives the share of {count(stability.fitted, 'resample')} that drew "
        "each. A share is not the probability that an edge is true: a mistake can be stable."
    )
    others = f"Often drawn, though not in the result: {series(missed)}." if missed else ""
    return section("Stability", *map(paragraph, filter(None, (words, *stability.notes, others))))


def levels(run: Run, sweep: AlphaLevels | None) -> Html:
    if sweep is None:
        return Html()
    best, points = sweep.best, sweep.points
    words = (
        f"With the independence test at α = 0.1ᵏ, the fewest ↔ ({best.confounded}) come at "
        f"k = {best.k}. This report is of α = {run.settings.ind_alpha:g}."
    )
    rows = ["Arrows", *(str(p.arrows) for p in points)], ["↔", *(str(p.confounded) for p in points)]
    listed = table(["k", *(str(point.k) for point in points)], rows, "sweep")
    return section("The alpha sweep", paragraph(words), listed)

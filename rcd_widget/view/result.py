"""The findings as the Result view shows them: the verdict, the graph, and a row for each edge."""

from __future__ import annotations

from collections.abc import Mapping

from ..analysis.findings import Findings
from ..analysis.stability import Stability
from ..data.phrases import count
from .blocks import ask_why, bullets, button, folded, step_links, styled, table, text
from .next_step import NextSteps
from .shapes import Block, Drawing, EdgeKind, Headline, Row, Why
from .tables import STANDINGS, direct_effect, edge_name, shares, supported_first, undrawn_edges

_MOST_GROUNDS = 2  # above the table of edges, which more would push out of sight
_KINDS: dict[str, EdgeKind] = {
    "directed": "arrow",
    "confounded": "confounded",
    "poor fit": "poor-fit",
}
_TONES = {"good": "yes", "mixed": "mixed", "poor": "no"}
_MOST_EXPLAINED = 6  # edges whose reasons fit in the table


def fit_badge(findings: Findings) -> Block:
    look = f"button fit-badge is-{_TONES[findings.verdict]}"
    return text(
        button(f"model fit: {findings.verdict}", {"type": "view", "name": "result"}, style=look)
    )


def headline(findings: Findings | None, finished: bool, steps: NextSteps) -> Headline:
    if not finished:
        words = (
            "The search has not finished, so there is no result. Its steps so far are under Steps."
        )
        return {"label": "Unfinished", "tone": "", "blocks": [text(words)]}
    if findings is None:
        return {"label": "Checking…", "tone": "", "blocks": [text("Each edge is being weighed.")]}
    blocks: list[Block] = [text(*findings.grounds[:1]), steps.first()]
    return {
        "label": f"Model fit: {findings.verdict}",
        "tone": _TONES[findings.verdict],
        "blocks": blocks,
    }


def verdict_blocks(findings: Findings, steps: NextSteps) -> list[Block]:
    """What the headline has no room for."""
    grounds = findings.grounds[1:]
    shown = len(grounds) if len(grounds) <= _MOST_GROUNDS + 1 else _MOST_GROUNDS
    blocks: list[Block] = [text(ground) for ground in grounds[:shown]]
    if rest := grounds[shown:]:
        blocks.append(folded(f"{len(rest)} more findings", bullets([ground] for ground in rest)))
    return blocks + steps.others()


def with_standings(final: Drawing, findings: Findings, *, ask: bool = False) -> Drawing:
    """The final graph with each edge's standing. With ``ask``, a click on one asks why."""
    judged = {(_KINDS[f.kind], frozenset((f.source, f.target))): f for f in findings.edges}
    edges = []
    for drawn in final["edges"]:
        a, b = drawn["from"], drawn["to"]
        if found := judged.get((drawn["kind"], frozenset((a, b)))):
            marked = drawn.copy()
            marked["tone"] = found.standing
            marked["title"] += f"; {found.standing}: {found.summary}"
            if ask:
                marked.pop("mark", None)  # the table beside the graph gives the reason
                marked["action"] = ask_why(a, b)
            edges.append(marked)
        elif not ask or drawn["kind"] == "lagged":
            edges.append(drawn)
    return {"edges": edges, "sets": final["sets"]}


def verdict_line(findings: Findings) -> Block:
    return text(styled(f"Model fit: {findings.verdict}. ", "strong"), " ".join(findings.grounds))


def edge_blocks(
    findings: Findings, labels: Mapping[str, str], stability: Stability | None
) -> list[Block]:
    if not findings.edges:
        return [text("RCD drew no edge. That does not show that the variables are unrelated.")]
    explained = len(findings.edges) <= _MOST_EXPLAINED
    sized = any(edge.kind == "directed" for edge in findings.edges)
    rows: list[Row] = []
    for found in supported_first(findings):
        name = edge_name(found, labels)
        action = ask_why(found.source, found.target)
        why = button(name, action, label=f"Why {name}?", style="link edge-name")
        account = styled(found.reason if explained else found.summary, "remark")
        size = [direct_effect(found)] if sized else []
        share = [shares(found, stability)] if stability else []
        rows.append(([why], [STANDINGS[found.standing], account], *size, *share))
    header, notes = ["Edge", "Standing"], []
    if sized:
        header.append("Direct effect")
        notes.append(
            "Direct effect: of raising the cause by 1, by this arrow alone. Its 95% interval takes "
            "the graph as right."
        )
    if stability:
        header.append("Stability")
        notes.append(
            f"Stability: the share of {count(stability.fitted, 'subsample')} in which the search "
            "drew the edge. A stable edge can still be wrong."
        )
    return [
        table(header, rows),
        *(text(note, style="warning") for note in (stability.notes if stability else ())),
        *([text(" ".join(notes), style="hint")] if notes else ()),
        *(_undrawn(findings, labels, stability) if stability else ()),
    ]


def _undrawn(findings: Findings, labels: Mapping[str, str], stability: Stability) -> list[Block]:
    drawn = [(edge.source, edge.target) for edge in findings.edges]
    rows = [(name, f"{share:.0%}") for share, name in undrawn_edges(drawn, labels, stability)]
    summary = f"{count(len(rows), 'edge')} that only subsamples drew"
    return [folded(summary, table(("Edge", "Stability"), rows))] if rows else []


def judged_why(answer: Why, findings: Findings | None) -> Why:
    """The answer to "why?", led by the standing of the pair's edge."""
    standings = [
        text(STANDINGS[found.standing], f": {found.reason} See ", *step_links(found.steps), ".")
        if found.steps
        else text(STANDINGS[found.standing], f": {found.reason}")
        for found in (findings.edges if findings else ())
        if {found.source, found.target} == set(answer["pair"])
    ]
    return {**answer, "blocks": [*standings, *answer["blocks"]]}

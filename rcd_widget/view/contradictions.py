"""What the Result view says of prior knowledge that the data contradict."""

from __future__ import annotations

from ..analysis.findings import Findings
from ..analysis.knowledge_check import Contradiction, contradictions
from ..data.phrases import count, series
from ..engine.run import Run
from ..engine.work import finish
from ..notation import shorten
from .blocks import button, step_links, styled, text
from .shapes import Action, Block, Headline, Part

EITHER_IS_WRONG = "Either the statement is wrong, or RCD's assumptions do not hold here."
_MOST_SHOWN = 8
_MOST_EDGES = 4


def consequence(found: Contradiction, run: Run) -> str:
    """A sentence on the edges that rest on the statement."""
    graph, label = run.graph, run.table.labels
    edges = [f"{label[a]} → {label[b]}" for a, b in graph.directed if {a, b} in found.pairs]
    edges += [" ↔ ".join(sorted(label[n] for n in p)) for p in graph.confounded & found.pairs]
    if not edges:
        return "No edge is drawn only because of it."
    named = sorted(edges) if len(edges) <= _MOST_EDGES else [count(len(edges), "edge")]
    return f"{series(named)} {'is' if len(edges) == 1 else 'are'} drawn only because of it."


def in_words(run: Run) -> list[str]:
    """A paragraph for each contradicted statement, for where there is no button."""
    return [
        f"{found.statement} is contradicted. {found.reason} {consequence(found, run)}"
        for found in finish(contradictions(run))
    ]


def leading(run: Run, findings: Findings, usual: Headline) -> Headline:
    """A contradicted statement takes the headline, and `knowledge_blocks` shows ``usual``."""
    if not (wrong := findings.contradictions):
        return usual
    return {"label": "Contradicted", "tone": "no", "blocks": [text(*_parts(wrong[0], run))]}


def knowledge_blocks(run: Run, findings: Findings, usual: Headline) -> list[Block]:
    """What comes first beside the graph."""
    blocks: list[Block] = []
    if wrong := findings.contradictions:
        also = styled("Also contradicted: ", "bad")
        blocks += [text(also, *_parts(found, run)) for found in wrong[1:_MOST_SHOWN]]
        if (more := len(wrong) - _MOST_SHOWN) > 0:
            blocks.append(text(f"Prior knowledge lists {more} more."))
        blocks += [text(EITHER_IS_WRONG, style="warning")]
        return [*blocks, text(styled(usual["label"], "strong")), *usual["blocks"]]
    return blocks


def _parts(found: Contradiction, run: Run) -> list[Part]:
    said = str(found.statement)
    withdraw: Action = {"type": "drop", "statement": said}
    links = [" See ", *step_links(found.steps, 2)] if found.steps else []
    return [
        "You said ",
        styled(shorten(said), "code strong"),
        ". ",
        button("Withdraw it", withdraw, label=f"Withdraw {said}", style="button next"),
        f" {found.reason} {consequence(found, run)}",
        *links,
    ]

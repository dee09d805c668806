"""What the data say about each statement of prior knowledge."""

from __future__ import annotations

from ..analysis.knowledge_check import Standing, hidden_confounder_tests, standings_of
from ..engine.knowledge import Ancestor, Knowledge, NotAncestor
from .blocks import (
    button,
    go_to,
    joined,
    step_links,
    styled,
    table,
    text,
)
from .frames import Frames
from .shapes import Block, Part, Row

KINDS: dict[str, type[Ancestor | NotAncestor]] = {"ancestor": Ancestor, "not-ancestor": NotAncestor}
_STANDINGS = {
    Standing.SUPPORTED: styled("✓ supported", "good"),
    Standing.CONTRADICTED: styled("✗ contradicted", "bad"),
    Standing.UNDECIDED: styled("? undecided", "strong"),
}
_MOST_HIDDEN = 12


def findings_table(knowledge: Knowledge, frames: Frames | None) -> list[Block]:
    """Each statement with its standing. Without a judged run's ``frames``, those are left blank."""
    if not knowledge:
        return []
    findings = {f.statement: f for f in standings_of(frames.run)} if frames else {}
    history = frames.history if frames else None
    rows: list[Row] = []
    wrong = {said for said, found in findings.items() if found.standing is Standing.CONTRADICTED}
    for statement in sorted(knowledge.statements, key=lambda said: said not in wrong):
        remove = button(
            "Remove", {"type": "drop", "statement": str(statement)}, label=f"Remove {statement}"
        )
        said: list[Part] = ["…"]
        if finding := findings.get(statement):
            said = [_STANDINGS[finding.standing], f" {finding.reason} ", *step_links(finding.steps)]
        rows.append(([styled(str(statement), "code")], said, [remove]))
    blocks: list[Block] = [table(("You said", "The data say", "Change"), rows)]
    # The search would skip the test for an ancestry that it finds by itself, too.
    supported = [found for found in findings.values() if found.standing is Standing.SUPPORTED]
    explained = {step for found in supported for step in found.steps}
    if history and (hidden := [i for i in hidden_confounder_tests(history) if i not in explained]):
        links: list[Part] = [
            button(" and ".join(history.trace[i].subset), go_to(i), style="link")
            for i in hidden[:_MOST_HIDDEN]
        ]
        if len(hidden) > _MOST_HIDDEN:
            links.append(f"and {len(hidden) - _MOST_HIDDEN} more")
        blocks.append(
            text(
                "Your knowledge makes RCD skip the test for a hidden cause of ",
                *joined(links, "; "),
                ". If such a pair has one, it will not be shown.",
                style="warning",
            )
        )
    return blocks

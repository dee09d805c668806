"""What an edit to the knowledge or the settings changed."""

from __future__ import annotations

from dataclasses import asdict

from ..analysis.compare import compare
from ..analysis.scores import Link, ScoredEdge
from .blocks import ask_why, button, folded, joined, step_link, styled, text
from .frames import Frames
from .sentences import sentence
from .shapes import Block, Part
from .words import braces

_MOST_IN_SIGHT = 3  # edges
_LABELS = {
    "max_explanatory_num": "n",
    "shapiro_alpha": "non-Gaussian α",
    "cor_alpha": "correlation α",
    "ind_alpha": "independence α",
}


def pair_text(edge: ScoredEdge, link: Link) -> str:
    return f"{edge.a} {link.value} {edge.b}" if link.value else f"no edge for {edge.a}, {edge.b}"


def what_changed(before: Frames, after: Frames) -> list[Block]:
    """Nothing, if the two runs had the same settings and knowledge.

    The first block only counts the edges. The note shares its column with what the user is working
    on, so all but a few edges are folded away.
    """
    edits = _edits(before, after)
    if not edits:
        return []
    difference = compare(before.run.trace, after.run.trace)
    every = {"gained": difference.gained, "lost": difference.lost, "turned": difference.turned}
    groups = {name: edges for name, edges in every.items() if edges}
    counts = ", ".join(f"{len(edges)} {name}" for name, edges in groups.items())
    outcome = styled(f"Edges: {counts}.", "strong") if groups else "The final graph is the same."
    headline = text(f"What changed with {edits}? ", outcome)
    lists = [
        text(f"{name.capitalize()}: ", *joined(map(_edge_link, edges), "; "))
        for name, edges in groups.items()
    ]
    parting = _parting(before, after, difference.parting)
    if sum(map(len, groups.values())) > _MOST_IN_SIGHT:
        return [headline, folded("Which edges, and where the two runs part", *lists, *parting)]
    if difference.parting is None:
        return [headline, *lists, *parting]
    return [headline, *lists, folded("Where the two runs part", *parting)]


def _edits(before: Frames, after: Frames) -> str:
    old, new = asdict(before.run.settings), asdict(after.run.settings)
    edits = [
        f"{_LABELS.get(name, name)} = {_shown(value)} (was {_shown(old[name])})"
        for name, value in new.items()
        if value != old[name]
    ]
    if before.run.knowledge != after.run.knowledge:
        edits.append("the new knowledge")
    return ", ".join(edits)


def _shown(value: object) -> str:
    if isinstance(value, float):
        return f"{value:g}".replace("e-0", "e-")
    return "default" if value is None else str(value)


def _edge_link(edge: ScoredEdge) -> Part:
    states = [pair_text(edge, link) for link in (edge.true, edge.drawn) if link is not Link.NONE]
    return button(" became ".join(states), ask_why(edge.a, edge.b), style="link")


def _parting(before: Frames, after: Frames, index: int | None) -> list[Block]:
    if index is None:
        return [text("Every step reaches the same verdict as before.")]
    told = [
        f"{braces(frames.run.trace[index].subset)}. {sentence(frames.history, index)}"
        if index < len(frames.run.trace)
        else "The run had ended."
        for frames in (before, after)
    ]
    reordered = before.run.settings.ruleset.repairs != after.run.settings.ruleset.repairs
    aside = " The refined rules visit the variables in an order of their own." if reordered else ""
    link = step_link(min(index, len(after.run.trace) - 1))
    return [
        text("The two runs part at ", link, f".{aside}"),
        text(styled("Before: ", "strong"), told[0]),
        text(styled("Now: ", "strong"), told[1]),
    ]

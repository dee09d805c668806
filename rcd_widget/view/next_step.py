"""The suggestions as the panel shows them: each with a way to take it, and a way to decline it."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from ..analysis.findings import Suggestion
from ..data.phrases import count, uncapitalised
from .blocks import bullets, button, folded, styled, text
from .shapes import Action, Block, Part


@dataclass(frozen=True)
class Offer:
    """``index`` is the suggestion's place in the findings. ``label`` is that of the button that
    carries it out, and is empty if the panel cannot.
    """

    index: int
    suggestion: Suggestion
    label: str


@dataclass(frozen=True)
class NextSteps:
    """The best of the ``offers`` is first. ``declined`` holds topics."""

    offers: Sequence[Offer] = ()
    declined: Collection[str] = ()

    def first(self) -> Block:
        left = self._left()
        return text(*_parts(left[0])) if left else text("There is nothing else to suggest.")

    def others(self) -> list[Block]:
        """What the headline has no room for, and a way back from each refusal."""
        ideas = (offer.suggestion for offer in self.offers)
        refused = {idea.topic: idea for idea in ideas if idea.topic in self.declined}
        blocks: list[Block] = [
            text(f"{idea.refusal()} ", reconsider(topic, idea.label), style="hint")
            for topic, idea in refused.items()
        ]
        if rest := self._left()[1:]:
            summary = f"{count(len(rest), 'more thing')} to try"
            blocks.append(folded(summary, bullets(map(_parts, rest))))
        return blocks

    def _left(self) -> list[Offer]:
        return [offer for offer in self.offers if offer.suggestion.topic not in self.declined]


def yes(label: str, action: Action, style: str = "button") -> Part:
    return button(f"Yes: {uncapitalised(label)}", action, style=style)


def no(topic: str, style: str = "button") -> Part:
    return button("No", {"type": "decline", "name": topic}, style=style)


def reconsider(topic: str, label: str) -> Part:
    action: Action = {"type": "reconsider", "name": topic}
    return button("Offer it again", action, label=f"Offer it again: {label}", style="link")


def _parts(offer: Offer) -> list[Part]:
    idea, look = offer.suggestion, "button next"
    attempt: Action = {"type": "try", "index": offer.index}
    if idea.question:
        asked: list[Part] = [f"{idea.why} ", styled(idea.question, "strong"), " "]
        way = (
            yes(offer.label, attempt, look)
            if offer.label
            else f"If so, {uncapitalised(idea.label)}."
        )
        return [*asked, way, " ", no(idea.topic, look)]
    way = (
        button(offer.label, attempt, style=look)
        if offer.label
        else styled(f"{idea.label}.", "strong")
    )
    decline: Action = {"type": "decline", "name": idea.topic}
    skip = button(
        "No thanks", decline, label=f"No thanks: {offer.label or idea.label}", style="link"
    )
    return [way, f" {idea.why} ", *([skip] if idea.topic else [])]

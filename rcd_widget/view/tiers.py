"""Tiers and randomised variables, arranged without typing."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ..engine.steps import Names
from .blocks import button, choice, styled, text
from .shapes import Action, Block, Part

Groups = tuple[Names, ...]  # earliest first


def tier_blocks(tiers: Groups, names: Sequence[str]) -> list[Block]:
    """A line for each tier, and one that starts the next."""
    blocks: list[Block] = [
        text(styled("Tiers. ", "strong"), "Nothing in a later tier affects an earlier one.")
    ]
    for index, tier in enumerate((*tiers, ())):
        title = f"tier {index + 1}"
        parts: list[Part] = [styled(f"{title.capitalize()} ", "strong" if tier else "hint")]
        parts += [
            _chip(name, {"type": "untier", "value": name}, f"Take {name} out of {title}")
            for name in tier
        ]
        if others := [name for name in names if name not in tier]:
            parts += [choice("add…", others, {"type": "tier", "index": index}, f"Add to {title}")]
        if tier and index:
            swap: Action = {"type": "tier-earlier", "index": index}
            parts += [" ", button("move up", swap, label=f"Move {title} up", style="link")]
        if tiers and not tier and _unplaced(tiers, names):
            parts += [" ", button("all the rest", {"type": "tier-rest"}, style="link")]
        blocks.append(text(*parts))
    if len(tiers) == 1:
        blocks.append(text("One tier alone says nothing yet. Add a later one.", style="hint"))
    return blocks


def rearranged(tiers: Groups, action: Action, names: Sequence[str]) -> Groups:
    """The tiers after a control of `tier_blocks` is used. A tier that is left empty goes."""
    moved = action.get("value")
    groups = [[name for name in tier if name != moved] for tier in (*tiers, ())]
    index = min(action.get("index", 0), len(tiers))
    match action["type"]:
        case "tier":
            groups[index].append(action["value"])
        case "tier-earlier":
            groups.insert(index - 1, groups.pop(index))
        case "tier-rest":
            groups[-1] = _unplaced(tiers, names)
    return tuple(tuple(group) for group in groups if group)


def randomised_blocks(randomised: Collection[str], names: Sequence[str]) -> list[Block]:
    chips = [
        _chip(name, {"type": "unrandomise", "value": name}, f"{name} was not randomised")
        for name in names
        if name in randomised
    ]
    others = [name for name in names if name not in randomised]
    add = choice("add…", others, {"type": "randomise"}, "Mark a variable as randomised")
    words = "Assigned at random, so nothing causes it: "
    return [text(styled("Randomised. ", "strong"), words, *chips, add)]


def _chip(name: str, action: Action, label: str) -> Part:
    return button(f"{name} ✕", action, label=label, style="chip is-typed")


def _unplaced(tiers: Groups, names: Sequence[str]) -> list[str]:
    return [name for name in names if not any(name in tier for tier in tiers)]

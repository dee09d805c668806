"""Writing a world as text, and editing such a text without disturbing its other lines."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace

from ..notation import quote, split_lines, write_name
from .text import ENDS_IN_WEIGHT, Draft, parse_world, read_draft
from .world import Arrow, World


def world_text(world: World) -> str:
    """Text that reads back as ``world``, with its variables in the same order."""
    lines = [f"variables: {_write(world.names)}"]
    lines += [f"hidden: {_write(world.hidden)}"] if world.hidden else []
    for (a, b), weight in world.weights.items():
        lines.append(_link(a, "->", b, float(weight), world.curves.get((a, b))))
    for (a, b, lag), weight in world.lagged.items():
        lines.append(_link(a, "->", b, float(weight), f"lag {lag}"))
    return "\n".join(lines) + "\n"


def adjustable(world: World) -> list[Arrow]:
    """Each arrow between observed variables, and then the first arrow of each hidden cause."""
    first = {a: b for a, b in reversed(list(world.weights)) if a in world.hidden}
    observed = [arrow for arrow in world.weights if arrow[0] not in world.hidden]
    return observed + [(name, first[name]) for name in world.hidden if name in first]


def with_strength(text: str, arrow: Arrow, strength: float, seed: int = 0) -> str:
    """Give an arrow of a valid text this weight. A hidden cause's others take the same size."""
    world, whole = parse_world(text, seed), read_draft(text)
    cause = arrow[0]
    effects = [b for a, b in world.weights if a == cause and cause in world.hidden]
    weights = {(cause, b): math.copysign(strength, world.weights[cause, b]) for b in effects}
    weights[arrow] = strength
    lines = split_lines(text)
    for index, line in enumerate(lines):
        part = read_draft(line)
        links = part.arrows
        if cause not in whole.mentioned:  # it is the hidden cause of an A <-> B
            links, weights = part.confounded, {(min(effects), max(effects)): strength}
        for ends in links.keys() & weights.keys():
            links[ends] = replace(links[ends], weight=weights[ends])
            lines[index] = _rewrite(part, links[ends].line.comment)
    edited = "".join(lines)
    # Each variable's random draws depend on its place in the order of first mention.
    if parse_world(edited, seed).names != world.names:
        return f"variables: {_write(world.names)}\n{edited}"
    return edited


def without_arrow(text: str, cause: str, effect: str, lag: int = 0) -> str:
    """Take an arrow out of a valid text. Only the lines that draw it are written again.

    An arrow from the hidden cause of ``A <-> B`` takes that whole link with it.
    """
    world, whole = parse_world(text), read_draft(text)
    children = tuple(sorted(child for source, child in world.weights if source == cause))
    lines = split_lines(text)
    for index, line in enumerate(lines):
        part = read_draft(line)
        if lag:
            removed = part.lagged.pop((cause, effect, lag), None)
        elif cause in whole.mentioned:
            removed = part.arrows.pop((cause, effect), None)
        else:
            removed = part.confounded.pop((children[0], children[-1]), None)
        if removed:
            lines[index] = _rewrite(part, removed.line.comment)
    return "".join(lines)


def _rewrite(draft: Draft, comment: str) -> str:
    clauses = [f"hidden: {_write(draft.hidden)}"] if draft.hidden else []
    linked = {*draft.hidden}.union(*draft.arrows, *draft.confounded, *(k[:2] for k in draft.lagged))
    if loose := [name for name in draft.mentioned if name not in linked]:
        clauses.append(_write(loose))
    for sign, drawn in (("->", draft.arrows), ("<->", draft.confounded)):
        clauses += [_link(a, sign, b, link.weight, link.shape) for (a, b), link in drawn.items()]
    for (a, b, lag), link in draft.lagged.items():
        clauses.append(_link(a, "->", b, link.weight, f"lag {lag}"))
    return f"{'; '.join(clauses)}  {comment}".rstrip() + "\n"


def _link(a: str, sign: str, b: str, *details: float | str | None) -> str:
    detail = " ".join(str(part) for part in details if part is not None)
    return f"{_write([a])} {sign} {_write([b])}{detail and ': '}{detail}"


def _write(names: Iterable[str]) -> str:
    return ", ".join((quote if ENDS_IN_WEIGHT.search(n) else write_name)(n) for n in names)

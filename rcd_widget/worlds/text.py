"""A world written as text, one arrow or declaration to a line.

>>> world = parse_world("A -> B: 0.8\\nB <-> C")
>>> world.names, world.hidden, world.weights["A", "B"]
(('A', 'B', 'C'), ('f1',), 0.8)
>>> parse_world("A -> B: 0.8 square").curves
{('A', 'B'): 'square'}
>>> parse_world("A -> B: 0.8 lag 2").lagged
{('A', 'B', 2): 0.8}
"""

from __future__ import annotations

import json
import math
import random
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import TypeVar

import networkx as nx

from ..errors import DataError
from ..limits import MIN_VARIABLES, check_variables
from ..notation import (
    Kind,
    Line,
    NotationError,
    Token,
    appearance,
    heading,
    links,
    name_list,
    read_lines,
    show,
    split,
    write_name,
)
from .shapes import SHAPES
from .world import MAX_LAG, Arrow, LaggedLink, World

_Ends = TypeVar("_Ends", Arrow, LaggedLink)

_HIDDEN_HEADINGS = ("hidden", "latent", "latents", "unobserved")
_ANY_SHAPE = "curved"
_OBSERVED_HEADINGS = ("variables", "observed")
# "B 0.8", "B (0.8)" or "B = 2" is far likelier a misplaced weight than a name.
ENDS_IN_WEIGHT = re.compile(r"(?:\s[-+−]?\d*\.\d+|[=(\[*]\s*[-+−]?\d*\.?\d+\s*[)\]]?)$")
_LAG = re.compile(r"(?i)[\s,]*\blag\b[\s=]*([^\s,]*)[\s,]*")


@dataclass(frozen=True)
class _Link:
    line: Line
    weight: float | None
    shape: str | None
    lag: int = 0


@dataclass
class Draft:
    """What the lines have said so far. Dictionaries serve as sets that keep their order."""

    mentioned: dict[str, None] = field(default_factory=dict)
    hidden: dict[str, None] = field(default_factory=dict)
    arrows: dict[Arrow, _Link] = field(default_factory=dict)
    confounded: dict[Arrow, _Link] = field(default_factory=dict)
    lagged: dict[LaggedLink, _Link] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)

    def respelled(self, token: Token) -> Token:
        """A bare name that looks just like an earlier one is the same variable."""
        if token.kind is not Kind.NAME or token.quoted:
            return token
        return Token(Kind.NAME, self.spellings.setdefault(appearance(token.text), token.text))


def parse_world(text: str, seed: int = 0) -> World:
    """Read a world. Its variables come in the order of their first mention.

    An arrow with no weight gets one from ``seed`` and its own two names, so editing one line
    leaves the other weights as they were. So does the shape of an arrow that is only ``curved``.
    """
    try:
        return _build(read_draft(text), seed)
    except NotationError as error:
        raise DataError(str(error)) from None


def read_draft(text: str) -> Draft:
    draft = Draft()
    for line in read_lines(text):
        for clause in line.clauses():
            _read_clause(draft, line, [draft.respelled(token) for token in clause])
    return draft


def _read_clause(draft: Draft, line: Line, clause: Sequence[Token]) -> None:
    title = heading(clause)
    if title in _HIDDEN_HEADINGS:
        clause = clause[2:]
        causes = split(clause, Kind.ARROW)[0][0]
        draft.hidden |= dict.fromkeys(name_list(line, causes, f'after "{title}:"'))
    elif title in _OBSERVED_HEADINGS:
        clause = clause[2:]
    elif title is not None:
        raise line.error(
            f"{show(clause[0].text + ':')} starts no known statement. "
            "Write A -> B, A -> B: 0.8, A <-> B or hidden: F."
        )
    (body, *after_colon), _ = split(clause, Kind.COLON)
    pairs = list(links(line, body))
    if not pairs:
        name_list(line, clause, "here")
    link = _link(line, after_colon)
    for token in body:
        if token.kind is Kind.NAME:
            if not token.quoted and ENDS_IN_WEIGHT.search(token.text):
                raise line.error(
                    f"{show(token.text)} seems to end in a weight. Write A -> B: 0.8, "
                    "or put the name in quotes."
                )
            draft.mentioned[token.text] = None
    for cause, kind, effect in pairs:
        if kind is Kind.NOT_ARROW:
            raise line.error("a world lists only the arrows it has. Remove this one.")
        if cause == effect and not link.lag:
            raise line.error(f"{show(cause)} is linked to itself. Change one of the names.")
        if link.lag and (kind is Kind.BOTH or link.shape):
            raise line.error("only a straight arrow can have a lag, as in A -> B: 0.8 lag 1.")
        if link.lag:
            _add(draft.lagged, (cause, effect, link.lag), link)
        elif kind is Kind.BOTH:
            _add(draft.confounded, (min(cause, effect), max(cause, effect)), link)
        else:
            _add(draft.arrows, (cause, effect), link)


def _link(line: Line, parts: Sequence[Sequence[Token]]) -> _Link:
    """What follows the colon: any of a weight, a shape and a lag."""
    if not parts:
        return _Link(line, None, None)
    typed = ":".join("".join(token.text for token in part) for part in parts)
    lag = 0
    if delayed := _LAG.search(typed):
        if not re.fullmatch("[0-9]{1,3}", delayed[1]) or int(delayed[1]) > MAX_LAG:
            raise line.error(f"a lag is a whole number up to {MAX_LAG}, as in A -> B: 0.8 lag 1.")
        lag, typed = int(delayed[1]), f"{typed[: delayed.start()]} {typed[delayed.end() :]}".strip()
        if not typed:
            return _Link(line, None, None, lag)
    named = re.search(rf"(?i)[\s,*]*\b({'|'.join([*SHAPES, _ANY_SHAPE])})\b[\s,]*", typed)
    if not named:
        return _Link(line, _weight(line, typed), None, lag)
    rest = f"{typed[: named.start()]} {typed[named.end() :]}".strip()
    return _Link(line, _weight(line, rest) if rest else None, named[1].casefold(), lag)


def _weight(line: Line, typed: str) -> float:
    try:
        weight = float(re.sub("^[−–] ?|^- ", "-", typed))
    except ValueError:
        weight = math.nan
    if not math.isfinite(weight):
        raise line.error(
            f"{show(typed)} is not a weight. End the line with one number, written with a "
            "decimal point, as in A -> B: 0.8. For a curve, add one of "
            f"{', '.join(SHAPES)} or {_ANY_SHAPE}."
        )
    return weight


def _add(known: dict[_Ends, _Link], pair: _Ends, link: _Link) -> None:
    earlier = known.get(pair, link)
    if earlier.weight is not None and link.weight not in (None, earlier.weight):
        clash = f"weight {earlier.weight:g}"
    elif earlier.shape and link.shape not in (None, earlier.shape):
        clash = f"shape {earlier.shape}"
    else:
        weighted = link if earlier.weight is None else earlier
        known[pair] = replace(weighted, shape=earlier.shape or link.shape)
        return
    raise link.line.error(
        f"the link between {show(pair[0])} and {show(pair[1])} already has the {clash}, "
        f"on line {earlier.line.number}. Keep one of the two."
    )


def _build(draft: Draft, seed: int) -> World:
    names = tuple(name for name in draft.mentioned if name not in draft.hidden)
    check_variables(len(names))
    _check_arrows(draft)
    if len(names) < MIN_VARIABLES:
        raise DataError("A world needs at least 2 observed variables. Start with A -> B.")
    weights = {arrow: _weight_of(link, seed, *arrow) for arrow, link in draft.arrows.items()}
    shapes = {arrow: _shape_of(link, seed, *arrow) for arrow, link in draft.arrows.items()}
    hidden = list(draft.hidden)
    fresh = (name for k in count(1) if (name := f"f{k}") not in draft.mentioned)
    for pair, link in draft.confounded.items():
        hidden.append(next(fresh))
        for effect in pair:
            # Drawn from the pair, since the cause's own name shifts when another is added.
            weights[hidden[-1], effect] = _weight_of(link, seed, *pair, effect)
            shapes[hidden[-1], effect] = _shape_of(link, seed, *pair, effect)
    curves = {arrow: shape for arrow, shape in shapes.items() if shape}
    lagged = {
        # Half the usual strength, so that a few such arrows in a loop still settle.
        (a, b, lag): _weight_of(link, seed, a, b, str(lag)) / (2 if link.weight is None else 1)
        for (a, b, lag), link in draft.lagged.items()
    }
    return World(names, weights, tuple(hidden), curves, lagged)


def _check_arrows(draft: Draft) -> None:
    effects = [(effect, link) for (_, effect), link in draft.arrows.items()]
    effects += [(effect, link) for pair, link in draft.confounded.items() for effect in pair]
    effects += [(effect, link) for (_, effect, _), link in draft.lagged.items()]
    for effect, link in effects:
        if effect in draft.hidden:
            raise link.line.error(
                f"{show(effect)} is hidden, so it can only be a cause. Remove the arrow into it."
            )
    graph = nx.DiGraph(list(draft.arrows))
    if not nx.is_directed_acyclic_graph(graph):
        cycle = nx.find_cycle(graph)
        last = max((draft.arrows[arrow].line for arrow in cycle), key=lambda line: line.number)
        path = " -> ".join(write_name(cause) for cause, _ in [*cycle, cycle[0]])
        raise last.error(f"this closes a cycle, {path}. Remove one of its arrows.")


def _weight_of(link: _Link, seed: int, *names: str) -> float:
    if link.weight is not None:
        return link.weight
    # Python promises that random() follows a text seed the same way in every release.
    draw = random.Random(json.dumps([int(seed), *names]))
    size = round(0.5 + draw.random() / 2, 2)
    return size if draw.random() < 0.5 else -size


def _shape_of(link: _Link, seed: int, *names: str) -> str | None:
    if link.shape != _ANY_SHAPE:
        return link.shape
    draw = random.Random(json.dumps([_ANY_SHAPE, int(seed), *names]))
    return list(SHAPES)[int(draw.random() * len(SHAPES))]

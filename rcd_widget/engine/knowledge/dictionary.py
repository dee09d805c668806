"""Ancestor sets pasted into the text as a dictionary, such as ``{'C': ['A', 'B']}``.

It is read piece by piece and not as Python, so that it may stand among other statements, and so
that each of its lines keeps its number and its comment.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from ...notation import QUOTED, Line, NotationError, read_line, shorten
from .statements import Ancestor

_NAME = rf"{QUOTED}|\w+(?:[ .]\w+)*"
_START = re.compile(rf"\s*(?:M\s*=\s*)?(?=\{{\s*(?:\}}?\s*(?:#|$)|(?:{_NAME})\s*:))")
_PIECE = re.compile(
    rf"(?P<comment>#.*)|set\(\)|(?P<name>{_NAME})(?P<colon>\s*:)?|[][{{}}(),]|(?P<other>\S)"
)
_FORM = "Write each variable with its ancestors, names in quotes, as in {'C': ['A', 'B']}."


def starts_dictionary(text: str) -> bool:
    return bool(_START.match(text))


def read_dictionary(
    first: tuple[int, str], rest: Iterator[tuple[int, str]]
) -> tuple[list[Ancestor], tuple[Line, ...]]:
    """Its statements and its lines. Numbered lines are taken from ``rest`` until it closes."""
    statements, lines, depth, effect = [], [], 0, None
    following: tuple[int, str] | None = first[0], _START.sub("", first[1], count=1)
    while following:
        (number, text), comment, closed = following, "", False
        for piece in _PIECE.finditer(text.rstrip()):
            if piece["comment"]:
                comment = piece[0]
            elif closed or piece["other"] or (piece["name"] and not piece["colon"] and not depth):
                found = shorten(text[piece.start() :].strip())
                raise NotationError(number, f"{found} does not belong in a dictionary. {_FORM}")
            elif piece["name"]:
                name = read_line(number, piece["name"]).tokens[0].text
                if piece["colon"] and depth == 1:
                    effect = name
                elif piece["colon"] or effect is None:
                    raise NotationError(number, f"this is no dictionary of ancestors. {_FORM}")
                else:
                    statements.append(Ancestor(name, effect))
            else:
                depth += (piece[0] in "[{(") - (piece[0] in "]})")
                closed = not depth
                if piece[0] == "," and depth == 1:
                    effect = None
        lines.append(Line(number, (), comment))
        if closed:
            return statements, tuple(lines)
        following = next(rest, None)
    raise NotationError(first[0], "a { is never closed. Add the }.")

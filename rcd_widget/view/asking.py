"""A question to the user about one pair, and what each answer states."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from ..analysis.asking import OpenQuestion
from ..data.table import Table
from ..engine.graph import Arrow
from ..engine.knowledge import Ancestor, NotAncestor, Statement
from ..notation import write_name
from .blocks import button, joined, text
from .charts import scatter
from .shapes import Action, Block, Drawing

_UNKNOWN = "# don't know: "


def question_blocks(question: OpenQuestion, table: Table) -> list[Block]:
    """The pair is in column order and the buttons look alike, so that nothing hints."""
    a, b = table.labels[question.a], table.labels[question.b]
    x, y = (table.values[:, table.names.index(name)] for name in (question.a, question.b))
    answers = {
        "forward": f"{a} affects {b}",
        "backward": f"{b} affects {a}",
        "neither": "Neither",
        "unknown": "I don't know",
    }
    reply: Action = {"type": "reply", "pair": [question.a, question.b]}
    buttons = [button(words, {**reply, "kind": kind}) for kind, words in answers.items()]
    advice = "Answer from what you know, not from the plot. Indirect effects count."
    return [
        text(f"Does {a} affect {b}, or the reverse, or neither?", style="heading"),
        text(*joined(buttons, " "), style="replies"),
        scatter(a, x, b, y, {}),
        text(f"{question.reason} {advice} The graph hides this pair meanwhile.", style="hint"),
    ]


def statements_for(kind: str, a: str, b: str) -> tuple[Statement, ...]:
    if kind == "neither":
        return NotAncestor(a, b), NotAncestor(b, a)
    return (Ancestor(a, b) if kind == "forward" else Ancestor(b, a),)


def with_skip(typed: str, a: str, b: str) -> str:
    """A skipped question is a comment in the text, so it is kept, saved and undone with that."""
    ending = "\n" if typed and not typed.endswith("\n") else ""
    return f"{typed}{ending}{_skip_line(a, b)}\n"


def skipped_in(typed: str, names: Sequence[str]) -> list[Arrow]:
    lines = {line.strip() for line in typed.split("\n") if _UNKNOWN in line}
    pairs = combinations(names, 2) if lines else ()
    return [(a, b) for a, b in pairs if lines & {_skip_line(a, b), _skip_line(b, a)}]


def without_pair(drawing: Drawing, names: Sequence[str], pair: Arrow) -> Drawing:
    """The drawing with nothing of what the search made of ``pair``."""
    return {
        "edges": [edge for edge in drawing["edges"] if {edge["from"], edge["to"]} != {*pair}],
        "sets": [
            [member for member in members if {name, member[0]} != {*pair}]
            for name, members in zip(names, drawing["sets"], strict=True)
        ],
    }


def _skip_line(a: str, b: str) -> str:
    return f"{_UNKNOWN}{write_name(a)}, {write_name(b)}"

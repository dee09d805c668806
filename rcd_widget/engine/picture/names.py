"""Users' names as the lines of a picture."""

from __future__ import annotations

import math
import re

from ..graph_text import visible

_ONE_LINE = 20
# A line may end after a run of punctuation, before a bracket, or between the words of camelCase.
_BREAK = re.compile(r"(?<=[\s_:/.@,-])(?![\s_:/.@,-])|(?=[(\[])|(?<=[a-z])(?=[A-Z])")


def wrapped(text: str) -> list[str]:
    """Long text is wrapped, never cut, since names often differ only at the end."""
    width = max(_ONE_LINE, round(2.5 * math.sqrt(len(text))))
    lines = [visible(line) for line in text.splitlines()]
    return [part for line in lines for part in _wrap(line, width)]


def _wrap(line: str, width: int) -> list[str]:
    """Words are cut only if they are longer than a line."""
    if len(line) <= width:
        return [line]
    parts = [""]
    for word in _BREAK.split(line):
        for start in range(0, len(word), width):
            piece = word[start : start + width]
            if len((parts[-1] + piece).rstrip()) > width:
                parts.append("")
            parts[-1] += piece
    return [part.strip() for part in parts if part.strip()]

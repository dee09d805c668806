"""Users' names as the lines of a picture."""

from __future__ import annotations

import math
import textwrap

from ..graph_text import visible

_ONE_LINE = 18


def wrapped(text: str) -> list[str]:
    """Long text is wrapped, never cut, since names often differ only at the end."""
    width = max(_ONE_LINE, round(2.5 * math.sqrt(len(text))))
    lines = [visible(line) for line in text.splitlines()]
    return [part for line in lines for part in _wrap(line, width)]


def _wrap(line: str, width: int) -> list[str]:
    if len(line) <= width:
        return [line]
    # Underscores pose as hyphens, after which textwrap is willing to break.
    posed = textwrap.wrap(line.replace("_", "-"), width, drop_whitespace=False)
    parts, start = [], 0
    for piece in posed:
        parts.append(line[start : start + len(piece)].strip())
        start += len(piece)
    return [part for part in parts if part]

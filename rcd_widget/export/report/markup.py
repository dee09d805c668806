"""A few HTML elements. A plain string is always escaped, so users' text stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from html import escape

from ...engine.graph_text import visible
from ...view.shapes import Parts, Row


class Html(str):
    """Text that is markup already."""


def joined(parts: Iterable[str]) -> Html:
    return Html("".join(part if isinstance(part, Html) else _text(part) for part in parts))


def element(tag: str, *parts: str, style: str = "") -> Html:
    opening = f'{tag} class="{style}"' if style else tag
    return Html(f"<{opening}>{joined(parts)}</{tag}>")


def paragraph(*parts: str, style: str = "") -> Html:
    return element("p", *parts, style=style)


def bullets(items: Iterable[str]) -> Html:
    listed = [element("li", item) for item in items]
    return element("ul", *listed) if listed else Html()


def section(heading: str, *parts: str) -> Html:
    return element("section", element("h2", heading), *parts)


def table(headings: Sequence[str], rows: Iterable[Row], style: str = "") -> Html:
    head = element("thead", element("tr", *(element("th", heading) for heading in headings)))
    body = (element("tr", *(_cell(cell) for cell in row)) for row in rows)
    return element(
        "div", element("table", head, element("tbody", *body), style=style), style="wide"
    )


def _cell(content: Parts | str) -> Html:
    """A part that the panel would style goes on a line of its own, with that style as its class."""
    parts = [content] if isinstance(content, str) else content
    lines = (
        p if isinstance(p, str) else element("div", p["text"], style=p["style"]) for p in parts
    )
    return element("td", *lines)


def _text(words: str) -> str:
    return escape(re.sub(r"[^\t\n]+", lambda found: visible(found[0]), words))

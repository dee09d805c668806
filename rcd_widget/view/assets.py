"""The JavaScript and CSS in ``view/static``, as the single texts that a widget or a page needs."""

from __future__ import annotations

import json
import re
from functools import cache
from importlib.resources import files

_IMPORT = re.compile(r'from "\./(\w+\.js)"')
# The stage comes last, since it adapts the others to its width.
_SHARED_STYLES = ("base", "transport", "drawing", "evidence", "plots", "effect", "cards", "stage")


def _read(name: str) -> str:
    return (files("rcd_widget") / "view" / "static" / name).read_text(encoding="utf-8")


def styles(*own: str) -> str:
    """All the shared styles, then the panel's or the page's ``own``."""
    return "\n".join(_read(f"{name}.css") for name in (*_SHARED_STYLES, *own))


@cache
def script(entry: str) -> str:
    """A module in which ``entry`` is a promise of that file's default export."""
    modules: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in modules:
            source = _read(name)
            for imported in _IMPORT.findall(source):
                add(imported)
            modules[name] = source

    add(entry)
    # With no "<" in it, the text cannot end the script element that holds it.
    listing = json.dumps(list(modules.items())).replace("<", "\\u003c")
    return f"{_read('loader.js')}\nconst entry = load({listing});\n"

"""Users' names as matplotlib text: literal, and in a font that has their glyphs."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import Any

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_BASE_FAMILY = "DejaVu Sans"  # it comes with matplotlib


def literal_style(text: str) -> dict[str, Any]:
    """Keyword arguments that draw ``text`` as it is, whatever the user's matplotlibrc says."""
    return {"parse_math": False, "usetex": False, "fontfamily": _families(text)}


def _families(text: str) -> list[str]:
    families = [_BASE_FAMILY]
    lacking = {ord(letter) for letter in text}
    lacking -= _glyphs(str(font_manager.findfont(_BASE_FAMILY)))
    for family, path in _installed() if lacking else ():
        if found := lacking & _glyphs(path):
            families.append(family)
            lacking -= found
        if not lacking:
            break
    return [*families, "sans-serif"]  # the last is for SVG viewers that have none of the others


def _installed() -> list[tuple[str, str]]:
    """Upright fonts of ordinary weight, sans serif first."""
    _add_new_fonts()
    fonts = {
        font.name: font.fname
        for font in font_manager.fontManager.ttflist
        if font.style == "normal"
        and font.weight in (400, "normal", "regular")
        # One has a placeholder for every character, and the other only coloured bitmaps.
        and not any(word in font.name.replace(" ", "") for word in ("LastResort", "ColorEmoji"))
    }
    return sorted(fonts.items(), key=lambda f: ("Sans" not in f[0], "Mono" in f[0], f[0]))


def _add_new_fonts() -> None:
    """Matplotlib lists fonts once, so it misses one that was installed to cure missing glyphs."""
    listed = {font.fname for font in font_manager.fontManager.ttflist}
    for path in sorted(_system_fonts() - listed):
        if _glyphs(path):
            with suppress(OSError, RuntimeError, ValueError):  # such as a font of bitmaps only
                font_manager.fontManager.addfont(path)


@cache
def _system_fonts() -> frozenset[str]:
    return frozenset(font_manager.findSystemFonts())


@cache
def _glyphs(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # matplotlib's list of fonts outlives the fonts
        return frozenset()

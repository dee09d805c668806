"""Names and numbers as they appear in sentences."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ..engine.steps import Stage

STAGE_NAMES = {
    Stage.ANCESTORS: "Ancestors",
    Stage.PARENTS: "Parents",
    Stage.CONFOUNDERS: "Confounders",
    Stage.REPAIR: "Repair",
}


def listed(names: Sequence[str], most: int = 6) -> str:
    """``A, B and C``."""
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} and {len(names) - most + 1} others"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def braces(names: Sequence[str]) -> str:
    return "{" + ", ".join(names) + "}" if names else "∅"


def agree(names: Sequence[str], one: str, many: str) -> str:
    return one if len(names) == 1 else many


def figure(value: float, against: float = math.nan) -> str:
    """Two significant digits, or as many as it takes to tell ``value`` from ``against``."""
    digits = 2
    while digits < 17 and value != against and f"{value:.{digits}g}" == f"{against:.{digits}g}":
        digits += 1
    if 0 < abs(value) < 0.001:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{float(mantissa):.{digits}g}e{int(exponent)}"
    return f"{value:.{digits}g}"


def number(value: float, digits: int = 3) -> str:
    """To that many significant digits, with an exponent only where it is very large or small."""
    if not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits}g}"
    return np.format_float_positional(value, digits, unique=False, fractional=False, trim="-")

"""The alpha sweep and total effects, as blocks."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..analysis.alphas import AlphaLevels
from ..analysis.effects import Effects
from ..data.phrases import count
from .blocks import styled, table, text
from .shapes import Block, SweepPoint
from .tables import EFFECTS_HEADER, EFFECTS_KEY, effect_row
from .words import figure


def sweep_blocks(sweep: AlphaLevels, current_alpha: float) -> list[Block]:
    best = sweep.best
    points: list[SweepPoint] = [
        {
            "k": point.k,
            "arrows": point.arrows,
            "confounded": point.confounded,
            "best": point is best,
            "current": math.isclose(point.alpha, current_alpha),
            "title": f"Load k = {point.k}: {count(point.arrows, 'arrow')}, "
            f"{count(point.confounded, 'confounded pair')}",
            "action": {"type": "alpha", "alpha": point.alpha},
        }
        for point in sweep.points
    ]
    return [
        text(
            styled("The alpha sweep. ", "strong"),
            f"The fewest confounded pairs ({best.confounded}) come at k = {best.k}, "
            f"α = {figure(best.alpha)}. A tie goes to the smallest k, which is the strictest test. "
            "Click a point to load its run.",
        ),
        {"type": "sweep", "points": points},
    ]


def effects_blocks(effects: Effects, labels: Mapping[str, str], resampled: bool) -> list[Block]:
    heading = styled("Total effects. ", "strong")
    if not effects:
        return [text(heading, "No variable has an ancestor, so there is no effect to estimate.")]
    intervals = "" if resampled else " Run stability for intervals."
    rows = (effect_row(effect, labels) for effect in effects)
    return [text(heading, EFFECTS_KEY + intervals), table(EFFECTS_HEADER, rows)]

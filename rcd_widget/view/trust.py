"""The alpha sweep and total effects, as blocks."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ..analysis.alphas import AlphaLevels
from ..analysis.effects import Effects
from ..data.phrases import count
from .blocks import styled, table, text
from .shapes import Block, SweepPoint
from .tables import EFFECTS_KEY, effects_table
from .words import figure

_ANY_PAIR = "To see how large an effect the data still allow, choose a cause and an outcome."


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
        return [text(heading, f"The graph joins no pair. {_ANY_PAIR}")]
    intervals = "" if resampled else " Run stability for intervals."
    return [text(heading, EFFECTS_KEY + intervals), table(*effects_table(effects, labels))]

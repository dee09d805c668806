"""The report's section on the effects that the user asked for."""

from __future__ import annotations

from collections.abc import Sequence

from ...analysis.effects import Band, Effect
from ...engine.run import Run
from ...view.lagged import RESPONSE_HEADER, response_rows
from ...view.words import number
from .markup import Html, bullets, element, joined, paragraph, section, table

_CURVE_ROWS = 9


def answers(run: Run, effects: Sequence[Effect], values: bool) -> Html:
    """Without ``values``, neither a binary cause's groups nor a curve's places are quoted."""
    parts = [_answer(run, effect, values) for effect in effects]
    return section("Effects asked for", *parts) if parts else Html()


def _answer(run: Run, effect: Effect, values: bool) -> Html:
    cause, outcome = run.table.labels[effect.cause], run.table.labels[effect.effect]
    curve = effect.curve if values and effect.estimate is None else None
    sentence = effect.sentence if values or not effect.method else _per_unit(effect, cause)
    details = "" if curve else effect.reason, effect._basis, effect.caution
    return joined(
        [
            element("h3", f"What {cause} does to {outcome}"),
            paragraph(element("strong", sentence)) if sentence else "",
            _curve(curve, cause, outcome) if curve else "",
            table(RESPONSE_HEADER, response_rows(effect), "numbers") if effect.response else "",
            paragraph(" ".join(filter(None, details))),
            bullets(rival.sentence for rival in effect.rivals),
        ]
    )


def _per_unit(effect: Effect, cause: str) -> str:
    if effect.estimate is None or effect.low is None or effect.high is None:
        return ""
    interval = f"{number(effect.low)} to {number(effect.high)}"
    return (
        f"The effect is {number(effect.estimate)} per unit of {cause} (95% interval: {interval})."
    )


def _curve(band: Band, cause: str, outcome: str) -> Html:
    points = list(zip(band.at, band.estimate, band.low, band.high, strict=True))
    chosen = (points[i * (len(points) - 1) // (_CURVE_ROWS - 1)] for i in range(_CURVE_ROWS))
    rows = [(number(x), number(y), f"{number(a)} to {number(b)}") for x, y, a, b in chosen]
    return table((cause, f"Change in {outcome}", "95% interval"), rows, "numbers")

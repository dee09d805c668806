"""Total effects: how much one variable moves, by all paths, when an ancestor is raised by one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import astuple, dataclass, fields, replace

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ..data.phrases import listing, quote
from ..engine.evidence import SampleEvidence
from ..engine.run import Run
from ..engine.steps import Names
from ..engine.work import Work
from .adjustment import Diagram
from .jobs import Problem
from .slopes import adjusted_slope, curve_between
from .stability import Stability

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Effect:
    """The total effect of ``cause`` on ``effect``, in units of the effect per unit of the cause.

    ``estimate`` comes from a regression that holds ``adjusted_for`` fixed. Where there is none,
    ``reason`` says why; ``caution`` says what an estimate takes on trust. After resampling,
    ``low`` and ``high`` bound a 95% interval that takes the graph as right, and ``support`` is
    the share of resamples in which the cause was an ancestor of the effect. ``scale`` gives the
    units where a variable was transformed, such as ``log(income) per age``.
    """

    cause: str
    effect: str
    estimate: float | None = None
    low: float | None = None
    high: float | None = None
    support: float | None = None
    adjusted_for: Names = ()
    reason: str = ""
    caution: str = ""
    scale: str = ""


class Effects(tuple[Effect, ...]):
    """One :class:`Effect` for each variable and each of its descendants, in column order."""

    def to_frame(self) -> pd.DataFrame:
        """One row for each effect, with NaN for a number that is absent."""
        frame = pd.DataFrame(map(astuple, self), columns=[field.name for field in fields(Effect)])
        if not any(effect.scale for effect in self):
            frame = frame.drop(columns="scale")
        return frame.astype(dict.fromkeys(("estimate", "low", "high", "support"), float))

    def __repr__(self) -> str:
        return "\n".join(map(_describe, self)) or "no variable has an ancestor"


def estimate_effects(
    run: Run,
    evidence: SampleEvidence,
    stability: Stability | None = None,
) -> Work[Effects]:
    """The total effect of each variable on each of its descendants."""
    if stability is not None:
        if not isinstance(stability, Stability):
            raise TypeError("stability must be the result of stability(model), or None.")
        if not stability._problem.same_as(Problem.of(run)):
            raise ValueError(
                "These resamples come from other data, settings or knowledge than the model's. "
                "Run stability(model) again."
            )
    table, effects, bends = run.table, [], bool(run.curves)
    total = len(table.names) + (stability._plan.count if stability else 0)
    yield 0, total
    for done, found in enumerate(_identify(run), 1):
        effects += [
            e if e.reason else replace(e, estimate=_slope(evidence, e, bends)) for e in found
        ]
        yield done, total
    if stability is not None:
        effects = yield from _with_intervals(effects, stability, total, bends)
    return Effects(replace(effect, scale=_scale(effect, table.labels)) for effect in effects)


def _scale(effect: Effect, labels: Mapping[str, str]) -> str:
    cause, outcome = labels[effect.cause], labels[effect.effect]
    return "" if (cause, outcome) == (effect.cause, effect.effect) else f"{outcome} per {cause}"


def _identify(run: Run) -> Iterator[list[Effect]]:
    """For each variable, its effects and what to hold fixed for each."""
    state = run.final_state
    forbidden = run.knowledge.resolve(state.names).forbidden
    drawn = Diagram(state, state.confounded, forbidden)
    # Finding an arrow rules out a hidden cause for that pair. Being told of one does not.
    untested = {frozenset(link) for link in (state.given - state.found) & state.arrows}
    doubts = {
        "This takes on trust that no hidden cause lies behind an arrow given as prior knowledge, "
        "which no test confirmed.": untested,
        "The model fits poorly around these variables, so this may be biased.": state.poor_fit,
    }
    doubted = {
        caution: Diagram(state, state.confounded | pairs, forbidden)
        for caution, pairs in doubts.items()
        if pairs
    }

    def effects_of(cause: str) -> Iterator[Effect]:
        for effect in drawn.descendants(cause):
            if cycle := drawn.cycle_above(effect):
                reason = f"The arrows among {listing(cycle)} form a cycle, so they cannot all hold."
                yield Effect(cause, effect, reason=reason)
            elif curve := curve_between(state.arrows, run.curves, cause, effect):
                reason = (
                    f"The effect of {quote(curve[0])} on {quote(curve[1])} is curved, so there is "
                    "no single slope."
                )
                yield Effect(cause, effect, reason=reason)
            elif (held := drawn.adjustment(cause, effect)) is None:
                yield Effect(cause, effect, reason=_confounding(cause, effect, drawn))
            else:
                cautions = [c for c, d in doubted.items() if not d.admits(cause, effect, held)]
                yield Effect(cause, effect, adjusted_for=held, caution=" ".join(cautions))

    return (list(effects_of(cause)) for cause in state.names)


def _confounding(cause: str, effect: str, diagram: Diagram) -> str:
    partners = diagram.partners(cause)
    if effect in partners:
        return (
            f"{quote(cause)} and {quote(effect)} share a hidden cause, and its influence cannot "
            "be told apart from the effect."
        )
    return (
        f"{quote(cause)} shares a hidden cause with {listing(partners)}, which may link it to "
        f"{quote(effect)} by a second route that cannot be told apart from the effect."
    )


def _slope(evidence: SampleEvidence, effect: Effect, bends: bool) -> float:
    return adjusted_slope(evidence, effect.cause, effect.effect, effect.adjusted_for, bends)


def _with_intervals(
    effects: list[Effect], stability: Stability, total: int, bends: bool
) -> Work[list[Effect]]:
    """Repeat each regression on the same resamples, and scale its spread to the full sample."""
    plan, table = stability._plan, stability._problem.table
    draws: dict[Effect, list[float]] = {effect: [] for effect in effects if not effect.reason}
    for index, rows in enumerate(plan):
        if index not in stability._failed:
            evidence = SampleEvidence(table.names, table.values[rows])
            for effect, slopes in draws.items():
                slopes.append(_slope(evidence, effect, bends))
        yield len(table.names) + index + 1, total
    bounded = []
    for effect in effects:
        low = high = None
        if effect.estimate is not None and stability.fitted > 1:
            unit = max(map(abs, draws[effect])) or 1.0  # so that no square overflows
            error = plan.error_scale * np.std(np.divide(draws[effect], unit), ddof=1) * unit
            margin = float(stdtrit(stability.fitted - 1, (1 + CONFIDENCE) / 2) * error)
            low, high = effect.estimate - margin, effect.estimate + margin
        support = stability._ancestry.get((effect.cause, effect.effect), 0.0)
        bounded.append(replace(effect, low=low, high=high, support=support))
    return bounded


def _describe(effect: Effect) -> str:
    size = f"no estimate. {effect.reason}" if effect.reason else f"{effect.estimate:.3g}"
    if effect.low is not None:
        size += f" ({effect.low:.3g} to {effect.high:.3g})"
    if effect.scale and not effect.reason:
        size += f" in {effect.scale}"
    return f"{effect.cause} on {effect.effect}: {size} {effect.caution}".rstrip()

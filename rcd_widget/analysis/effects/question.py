"""One effect, from its estimate to its interval, its rivals and its sentences."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import stdtrit

from ...data.phrases import count, listing, quote, rows_named
from ...engine.effects.diagram import Diagram
from ...engine.effects.estimands import Estimand
from ...engine.effects.estimator import CONFIDENCE, Estimate, Estimator, Measured
from ..reading import Reading
from ..stability import Stability
from .obstacles import obstacle
from .pooling import Vote, dissent, dissent_from_curve, pooled_interval, vote
from .records import Band, Effect, Rival
from .wording import Wording

_MOST_RIVALS = 3
_CURVE_POINTS = 41


class Question:
    """What ``cause`` does to ``outcome``, as one run answers it."""

    def __init__(self, reading: Reading, cause: str, outcome: str) -> None:
        self._reading, self._pair = reading, (cause, outcome)
        self._words = Wording(reading, cause, outcome)
        self._own, self._bend = reading.total(cause, outcome), reading.bend(cause, outcome)

    def effect(self, others: Sequence[Diagram] | None) -> Effect:
        """The interval allows for the ``others`` graphs. With None, there is no interval."""
        reading, (cause, outcome), own = self._reading, self._pair, self._own
        labels, votes = reading.run.table.labels, []
        if others and not (own and own.estimand.method in ("randomised", "knowledge")):
            cast = {each: vote(reading.estimator, each, cause, outcome) for each in set(others)}
            votes = [cast[each] for each in others]
        plain = (labels[cause], labels[outcome]) == self._pair
        effect = Effect(
            cause, outcome, scale="" if plain else f"{labels[outcome]} per {labels[cause]}"
        )
        if own is None:
            reason, detail = obstacle(reading, cause, outcome)
            effect = replace(effect, reason=reason, _basis=detail)
        else:
            if self._bend:
                effect = self._bent(effect, own, votes)
            else:
                effect = replace(effect, estimate=float(own.estimate.value))
                effect = effect if others is None else self._bounded(effect, own.estimate, votes)
            if effect.estimate is not None or effect.curve:
                effect = self._explained(effect, own.estimand, len(votes))
        curved = own is not None and self._bend
        groups = dissent_from_curve(votes) if curved else dissent(own and own.estimate, votes)
        rivals = tuple(self._rival(group, len(votes)) for group in groups[:_MOST_RIVALS])
        return replace(effect, rivals=rivals, sentence=self._words.answer(effect))

    def _bounded(self, effect: Effect, own: Estimate, votes: list[Vote]) -> Effect:
        low, high = pooled_interval(own, [v.measured.estimate for v in votes if v.measured])
        doubt = _doubt(own, low, high)
        effect = replace(effect, low=float(low), high=float(high), graph_doubt=doubt)
        if self._reading.run.settings.ruleset.curves and not self._reading.levels(effect.cause):
            start, at = self._places()
            ends = np.sort([low * (at - start), high * (at - start)], axis=0)
            effect = replace(effect, curve=_band(start, at, own.value * (at - start), *ends))
        return effect

    def _bent(self, effect: Effect, own: Measured, votes: list[Vote]) -> Effect:
        a, b = map(quote, self._bend or ())
        reason = f"The effect of {a} on {b} is curved, so there is no single slope."
        start, at = self._places()
        adjusts = own.estimand.method in ("adjustment", "randomised")
        if not (curve := adjusts and self._reading.curve(own.estimand.first, at)):
            if not adjusts:
                reason += " No adjustment closes its back doors, so it has no curve either."
            return replace(effect, reason=reason)
        curves = {own.estimand: curve}
        found = [each.measured for each in votes if each.measured]
        for estimand, slope in found:
            if estimand not in curves:
                line = Estimate(
                    slope.value * (at - start), slope.error * abs(at - start), slope.freedom
                )
                adjusts = estimand.method == "adjustment"
                curves[estimand] = (adjusts and self._reading.curve(estimand.first, at)) or line
        low, high = pooled_interval(curve, [curves[each.estimand] for each in found])
        band, doubt = _band(start, at, curve.value, low, high), _doubt(curve, low, high)
        return replace(effect, reason=reason, curve=band, graph_doubt=doubt)

    def _places(self) -> tuple[float, np.ndarray]:
        """The cause's median, and where a curve is given: over the bulk of its values."""
        column = self._reading.column(self._pair[0])
        start = float(np.median(column))
        low, high = np.quantile(column, [0.01, 0.99])
        return start, np.union1d(np.linspace(low, high, _CURVE_POINTS), start)

    def _explained(self, effect: Effect, estimand: Estimand, graphs: int) -> Effect:
        reading, words, table = self._reading, self._words, self._reading.run.table
        basis, cautions = words.basis(estimand), [words.assumption(estimand)]
        if graphs and effect.graph_doubt is not None:
            basis += f" {words.doubt(effect.graph_doubt, graphs)}"
        if estimand.method == "adjustment":
            cautions += reading.doubts(estimand.first)
        if effect.estimate is not None and (far := reading.estimator.rows_left_out(estimand)):
            rows = rows_named(table.source_rows[far].tolist())
            cautions.append(f"This leaves out {rows}, so far out as to decide the slope alone.")
        if estimand.method == "randomised" and table.dropped_rows:
            cautions.append(
                f"This assumes that the {count(table.dropped_rows, 'row')} dropped for missing "
                "values did not go missing because of the treatment."
            )
        if estimand.method == "randomised" and table.preparation.adjust_for:
            cautions.append(
                f"The table was adjusted for {listing(table.preparation.adjust_for)}, so this "
                "assumes that the treatment affects no such covariate."
            )
        return replace(
            effect,
            method=estimand.method,
            adjusted_for=() if estimand.is_zero else estimand.held,
            through=estimand.through,
            caution=" ".join(filter(None, cautions)),
            _basis=basis,
        )

    def _rival(self, group: list[Vote], votes: int) -> Rival:
        first, share = group[0], len(group) / votes
        value = float(first.measured.estimate.value) if first.measured else None
        return Rival(share, value, self._words.rival(first, share))

    def with_spread(self, effect: Effect, stability: Stability) -> Effect:
        """The interval that resamples saved by an earlier release gave, since they hold no graphs.

        It repeats one regression on each of them, and so takes the graph as right.
        """
        if self._own is None or effect.estimate is None:
            return effect
        plan, run, draws = stability._plan, self._reading.run, []
        for index, rows in enumerate(plan):
            estimator = Estimator(run.table.names, run.table.values[rows], bool(run.curves))
            if index not in stability._failed and (found := estimator.estimate(self._own.estimand)):
                draws.append(float(found.value))
        if len(draws) < 2:
            return effect
        unit = max(map(abs, draws)) or 1.0  # so that no square overflows
        error = plan.error_scale * np.std(np.divide(draws, unit), ddof=1) * unit
        margin = float(stdtrit(len(draws) - 1, (1 + CONFIDENCE) / 2) * error)
        effect = replace(effect, low=effect.estimate - margin, high=effect.estimate + margin)
        return replace(effect, sentence=self._words.answer(effect))


def _doubt(own: Estimate, low: np.ndarray, high: np.ndarray) -> float:
    width = float(np.sum(high - low))
    return round(max(1 - 2 * float(np.sum(own.margin)) / width, 0.0), 6) if width else 0.0


def _band(start: float, *columns: np.ndarray) -> Band:
    return Band(start, *(tuple(column.tolist()) for column in columns))

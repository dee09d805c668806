"""The answer to one question, and to every question that a graph raises."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

import numpy as np
from scipy.special import stdtrit

from ...data.phrases import count, listing, quote
from ...data.table import Table
from ...engine.effects.diagram import Diagram
from ...engine.effects.estimands import Estimand
from ...engine.effects.estimator import CONFIDENCE, Estimate, Estimator, Measured
from ...engine.run import Run
from ...engine.work import Work
from ...errors import DataError
from ..jobs import Problem
from ..stability import Stability, stability_for_effects
from .obstacles import obstacle
from .pooling import Vote, dissent, pooled_interval, vote
from .reading import Reading
from .records import Band, Effect, Effects, Rival
from .wording import Wording

_MOST_RIVALS = 3
_CURVE_POINTS = 41


def check_question(table: Table, cause: str, outcome: str) -> None:
    """Raises ValueError unless these are two of the table's variables."""
    names, left_out = table.names, dict(table.left_out)
    for name in (cause, outcome):
        if not isinstance(name, str):
            raise TypeError(
                f"Give a variable by its name, such as {quote(names[0])}, not {name!r}."
            )
        if name in left_out:
            raise ValueError(
                f"Column {quote(name)} {left_out[name]}, so it is not one of the variables "
                "searched. Search again with it among them."
            )
        if name not in names:
            close = get_close_matches(name, names, 1)
            way = f"Did you mean {quote(close[0])}?" if close else f"There are {listing(names)}."
            raise ValueError(f"There is no variable {quote(name)}. {way}")
    if cause == outcome:
        raise ValueError(f"{quote(cause)} is both the cause and the outcome. Choose two variables.")


def answer(
    run: Run,
    cause: str,
    outcome: str,
    resampled: Stability | None = None,
    n_jobs: int | None = None,
) -> Work[Effect]:
    """The effect of any variable on any other. Without ``resampled``, the run's own are used."""
    check_question(run.table, cause, outcome)
    reading, failure = Reading(run), ""
    if not needs_resamples(run, cause, outcome):
        resampled = None
    elif resampled is None:
        try:
            resampled = yield from stability_for_effects(run, n_jobs)
        except DataError:
            failure = "The rows could not be resampled, so the interval takes the graph as right."
    effect = _Question(reading, cause, outcome).effect(_diagrams(reading, resampled))
    if (
        not effect.method
    ):  # a list of effects has room for the reason alone, but one answer has more
        effect = replace(effect, reason=f"{effect.reason} {effect._basis}".strip(), _basis="")
    if resampled:
        effect = replace(effect, support=resampled._ancestry.get((cause, outcome), 0.0))
    return replace(effect, caution=f"{effect.caution} {failure}".strip())


def needs_resamples(run: Run, cause: str, outcome: str) -> bool:
    """Whether the answer depends on the graph at all."""
    told = run.knowledge.resolve(run.table.names)
    return cause not in told.randomised and cause not in told.forbidden[outcome]


def estimate_effects(
    run: Run, _evidence: object, stability: Stability | None = None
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
    reading, names = Reading(run), run.table.names
    diagram, others, effects = reading.diagram, _diagrams(reading, stability), []
    pooled = stability is not None and stability.fitted > 1 and bool(others)
    yield 0, len(names)
    for done, cause in enumerate(names):
        outcomes = diagram.descendants(cause)
        if cause in reading.constraints.randomised:
            outcomes = diagram.ordered({*names} - {cause, *diagram.unaffected(cause)})
        for outcome in outcomes:
            question = _Question(reading, cause, outcome)
            effect = question.effect(others if pooled else None)
            if stability is not None:
                if stability.fitted > 1 and not others:
                    effect = question.with_spread(effect, stability)
                effect = replace(effect, support=stability._ancestry.get((cause, outcome), 0.0))
            effects.append(effect)
            yield done, len(names)
    yield len(names), len(names)
    return Effects(effects)


def _diagrams(reading: Reading, resampled: Stability | None) -> list[Diagram]:
    """One for each resample. Equal graphs share theirs, and so what has been worked out of it."""
    found = resampled._graphs if resampled else ()
    distinct = {each: Diagram(*each, reading.constraints) for each in found}
    return [distinct[each] for each in found]


class _Question:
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
            reason, advice, statements = obstacle(reading, cause, outcome)
            effect = replace(effect, reason=reason, _basis=advice, settled_by=statements)
        else:
            effect = self._bent(effect, own, votes) if self._bend else self._straight(effect, own)
            if others is not None and not self._bend:
                effect = self._bounded(effect, own.estimate, votes)
            if effect.estimate is not None or effect.curve:
                effect = self._explained(effect, own.estimand, len(votes))
        groups = dissent(own.estimate if own else None, votes)[:_MOST_RIVALS]
        rivals = tuple(self._rival(group, len(votes)) for group in groups if not self._bend)
        return replace(effect, rivals=rivals, sentence=self._words.answer(effect))

    def _straight(self, effect: Effect, own: Measured) -> Effect:
        return replace(effect, estimate=float(own.estimate.value))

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
            more = " No adjustment closes its back doors, so it has no curve either." * (
                not adjusts
            )
            return replace(effect, reason=reason + more)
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

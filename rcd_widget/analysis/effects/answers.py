"""The answer to one question, and to every question that a graph raises."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches

from ...data.phrases import listing, quote
from ...data.table import Table
from ...engine.effects.diagram import Diagram
from ...engine.run import Run
from ...engine.work import Work, as_part
from ...errors import DataError
from ..findings import assess
from ..jobs import Problem
from ..reading import Reading
from ..stability import EFFECT_RESAMPLES, Drawn, Stability, graphs_for_effects
from .obstacles import ways_round
from .question import Question
from .records import Effect, Effects
from .response import with_response

_POOR_FIT = (
    "The model fits this table poorly, and resamples repeat a flaw of the model, so the truth may "
    "well lie outside the interval."
)
_DOUBTFUL_OBSTACLE = (
    "The model fits this table poorly, and that alone can put a false edge in the way."
)
_NOT_RESAMPLED = "The rows could not be resampled, so the interval takes the graph as right."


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
    run: Run, cause: str, outcome: str, n_jobs: int | None = None, every_core: bool = False
) -> Work[Effect]:
    """The effect of any variable on any other. The workers are as in `graphs_for_effects`."""
    check_question(run.table, cause, outcome)
    if not needs_resamples(run, cause, outcome):
        return (yield from _over_time(run, answer_among(run, cause, outcome, ()), ()))
    findings = yield from as_part(assess(run), (0, EFFECT_RESAMPLES))
    graphs: Sequence[Drawn] = ()
    with suppress(DataError):
        graphs = yield from graphs_for_effects(run, n_jobs, every_core)
    effect = yield from _over_time(run, answer_among(run, cause, outcome, graphs), graphs)
    cautions = [effect.caution]
    if findings.verdict == "poor":
        cautions.append(_POOR_FIT if effect.method else _DOUBTFUL_OBSTACLE)
    if effect.method and not graphs:
        cautions.append(_NOT_RESAMPLED)
    return replace(effect, caution=" ".join(cautions).strip())


def _over_time(run: Run, effect: Effect, graphs: Sequence[Drawn]) -> Work[Effect]:
    if not run.table.lags:
        return effect
    reading = Reading(run)
    return (yield from with_response(effect, reading, _diagrams(reading, graphs)))


def answer_among(run: Run, cause: str, outcome: str, graphs: Sequence[Drawn]) -> Effect:
    """The effect, given the ``graphs`` that resamples drew."""
    reading = Reading(run)
    others = _diagrams(reading, graphs)
    effect = Question(reading, cause, outcome).effect(others)
    if effect._basis and not effect.method:  # a ↔ is in the way
        advice, statements = ways_round(reading, cause, outcome)
        reason = f"{effect.reason} {effect._basis} {advice}"
        effect = replace(effect, reason=reason, settled_by=statements, _basis="")
    ancestry = [outcome in diagram.descendants(cause) for diagram in others]
    return replace(effect, support=sum(ancestry) / len(others) if others else None)


def needs_resamples(run: Run, cause: str, outcome: str) -> bool:
    """Whether the answer depends on the graph at all."""
    told = run.knowledge.resolve(run.table.names)
    # Knowledge is about one time step, so with lags the cause may yet act through other variables.
    ruled_out = cause in told.forbidden[outcome] and not run.table.lags
    return cause not in told.randomised and not ruled_out


def estimate_effects(run: Run, stability: Stability | None = None) -> Work[Effects]:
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
    diagram, effects = reading.diagram, []
    others = _diagrams(reading, stability._for_effects if stability else ())
    pooled = stability is not None and stability.fitted > 1 and bool(others)
    yield 0, len(names)
    for done, cause in enumerate(names):
        outcomes = diagram.descendants(cause)
        if cause in reading.constraints.randomised:
            outcomes = diagram.ordered({*names} - {cause, *diagram.unaffected(cause)})
        for outcome in outcomes:
            question = Question(reading, cause, outcome)
            effect = question.effect(others if pooled else None)
            if stability is not None:
                if stability.fitted > 1 and not others:
                    effect = question.with_spread(effect, stability)
                effect = replace(effect, support=stability._ancestry.get((cause, outcome), 0.0))
            effects.append(effect)
            yield done, len(names)
    yield len(names), len(names)
    return Effects(effects)


def _diagrams(reading: Reading, graphs: Sequence[Drawn]) -> list[Diagram]:
    """One for each resample. Equal graphs share theirs, and so what has been worked out of it."""
    distinct = {each: Diagram(*each, reading.constraints) for each in graphs}
    return [distinct[each] for each in graphs]

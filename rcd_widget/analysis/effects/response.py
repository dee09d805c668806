"""How an effect unfolds over the following time steps: the impulse response.

Raising the cause once moves other variables within that time step, as the graph says. The
autoregression then carries those changes forward, and needs no graph to do so.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import networkx as nx
import numpy as np

from ...data.past import autoregression
from ...data.phrases import count, series
from ...engine.effects.diagram import Diagram
from ...engine.effects.estimator import Estimate
from ...engine.work import Work
from ..lagged import lagged_pairs
from ..reading import Reading
from ..stability import plan_resamples
from .pooling import pooled_interval, vote
from .records import Effect, Response
from .wording import Wording

_LEAST_STEPS = 6
_DRAWS = 60  # of the autoregression alone, so no search is repeated


def with_response(effect: Effect, reading: Reading, others: Sequence[Diagram]) -> Work[Effect]:
    """The effect with its response, whose intervals allow for the ``others`` graphs."""
    run, (cause, outcome) = reading.run, (effect.cause, effect.effect)
    table, timeline = run.table, run.table.timeline
    assert timeline is not None and timeline.history is not None
    history, row = timeline.history.transpose(1, 2, 0), table.names.index(outcome)
    carried = _carried(history, row)
    plan, draws = plan_resamples(run, _DRAWS, None, True, 0), []
    for rows in plan:
        draws.append(_carried(history[:, :, rows], row))
        yield len(draws), plan.count

    def estimate(diagram: Diagram) -> Estimate:
        sizes, errors, _ = _first_step(reading, diagram, cause)
        spread = np.array(draws) @ sizes
        unit = np.abs(spread).max() or 1.0  # so that no square overflows
        # The first step's errors are added as if they all erred one way, which is on the safe side.
        error = np.hypot((spread / unit).std(axis=0, ddof=1) * unit, np.abs(carried) @ errors)
        return Estimate(carried @ sizes, error, len(plan.blocks) - 1)

    own, estimates = estimate(reading.diagram), {each: estimate(each) for each in set(others)}
    low, high = pooled_interval(own, [estimates[each] for each in others])
    ends = zip(own.value.tolist(), low.tolist(), high.tolist(), strict=True)
    response = tuple(Response(step, *numbers) for step, numbers in enumerate(ends, 1))
    first = effect.sentence[0].lower() + effect.sentence[1:]
    cautions = [effect.caution, _assumption(reading, cause, outcome)]
    if run.curves:
        cautions.append("The response over later steps takes every effect as straight.")
    return replace(
        effect,
        response=response,
        sentence=f"Within one time step, {first} {_told(reading, effect, response)}",
        caution=" ".join(filter(None, cautions)),
    )


def _carried(history: np.ndarray, row: int) -> np.ndarray:
    """[step - 1, variable]: how far that variable's rise by 1 moves the one in ``row`` by then."""
    slopes = autoregression(history)
    steps = [np.eye(history.shape[1])[row]]
    for _ in range(max(_LEAST_STEPS, 2 * len(slopes))):
        steps.append(sum(past @ slope for past, slope in zip(steps[::-1], slopes, strict=False)))
    return np.array(steps[1:])


def _first_step(
    reading: Reading, diagram: Diagram, cause: str
) -> tuple[np.ndarray, np.ndarray, set[str]]:
    """Each variable's change within the step, its standard error, and those not identified."""
    names = reading.run.table.names
    sizes, errors, unknown = np.zeros(len(names)), np.zeros(len(names)), set()
    sizes[names.index(cause)] = 1
    randomised = cause in reading.constraints.randomised
    for name in set(names if randomised else diagram.may_be_affected(cause)) - {cause}:
        measured, blocked = vote(reading.estimator, diagram, cause, name)
        if measured and (not blocked or name in diagram.descendants(cause)):
            sizes[names.index(name)], errors[names.index(name)] = measured.estimate[:2]
        if blocked:
            unknown.add(name)
    return sizes, errors, unknown


def _assumption(reading: Reading, cause: str, outcome: str) -> str:
    """What the response takes on trust, where a ↔ leaves part of the first step unknown."""
    run, label = reading.run, reading.run.table.labels
    paths = nx.DiGraph([*lagged_pairs(run), *run.graph.directed])
    paths.add_node(outcome)
    unknown = _first_step(reading, reading.diagram, cause)[2]
    unknown &= {outcome, *nx.ancestors(paths, outcome)}
    if not unknown:
        return ""
    names = series([label[name] for name in run.table.names if name in unknown])
    return (
        f"The response over later steps assumes that no ↔ hides an effect of {label[cause]} on "
        f"{names} within the first step."
    )


def _told(reading: Reading, effect: Effect, response: Sequence[Response]) -> str:
    clear = [each for each in response if not each.low <= 0 <= each.high]
    if not clear:
        return f"In the next {count(len(response), 'step')}, the data show no clear effect."
    peak = max(clear, key=lambda each: abs(each.estimate))
    return Wording(reading, effect.cause, effect.effect).later(peak)

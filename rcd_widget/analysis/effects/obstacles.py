"""Why an effect is not identifiable, and which statement of knowledge would settle it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ...data.phrases import listing, quote, series
from ...engine.effects.diagram import Diagram
from ...engine.effects.estimands import total_estimands
from ...engine.knowledge import Knowledge
from ...engine.steps import Names
from ...errors import KnowledgeError
from ..reading import Reading
from .wording import figure


class Obstacle(NamedTuple):
    """Both are sentences. There is ``detail`` only where a ↔ is in the way."""

    reason: str
    detail: str = ""


def obstacle(reading: Reading, cause: str, outcome: str) -> Obstacle:
    diagram = reading.diagram
    ways = list(total_estimands(diagram, cause, outcome, reading.estimator.rows))
    if any(way.method != "instrument" for way in ways):
        return Obstacle("The rows are too few to hold the other causes fixed. Use more rows.")
    if cycle := diagram.cycle_above(outcome):
        return Obstacle(f"The arrows among {listing(cycle)} form a cycle, so they cannot all hold.")

    partners = diagram.partners(cause)
    if outcome in partners:
        reason = (
            f"{quote(cause)} and {quote(outcome)} share a hidden cause, and its influence cannot "
            "be told apart from the effect."
        )
    else:
        reason = (
            f"{quote(cause)} shares a hidden cause with {listing(partners)}, which may link it to "
            f"{quote(outcome)} by a second route that cannot be told apart from the effect."
        )
    blocking = diagram.in_the_way(cause, outcome)
    pairs = series([f"{cause} ↔ {name}" for name in blocking])
    detail = [f"{pairs} {'is' if len(blocking) == 1 else 'are'} in the way."]
    if weak := [way.through[0] for way in ways]:
        detail.append(f"{listing(weak)} would serve as an instrument, but moves it too little.")
    arrow = cause, outcome
    if arrow in diagram.graph.directed and arrow not in reading.run.curves:
        detail.append(
            f"The arrow's own slope, {figure(reading.coefficient(*arrow)[0])}, is only the direct "
            "part, with the other causes held fixed. The total adds whatever passes through them."
        )
    return Obstacle(reason, " ".join(detail))


def ways_round(reading: Reading, cause: str, outcome: str) -> tuple[str, tuple[str, ...]]:
    """Sentences on what would get round a ↔, and the statements of knowledge among them."""
    advice = list(islice(_possible_instruments(reading, cause, outcome), 1))
    statements = _settling(reading, cause, outcome, reading.diagram.in_the_way(cause, outcome))
    if statements:
        options = series([f"“{statement}”" for statement in statements], "or")
        advice.append(f"The prior knowledge {options} would settle it, if you know it to be true.")
    else:
        advice.append("Measuring the hidden cause would settle it.")
    return " ".join(advice), statements


def _possible_instruments(reading: Reading, cause: str, outcome: str) -> Iterator[str]:
    """An effect that hides under a ↔ makes the search join the cause's parents to the outcome too.

    The data cannot tell such an arrow from a real one, so this answer comes only as a condition.
    """
    diagram = reading.diagram
    for name in diagram.ordered({*diagram.parents(cause)} & {*diagram.parents(outcome)}):
        found = reading.estimator.total(diagram.erasing((name, outcome)), cause, outcome)
        if found and found.estimand.first.instrument == name:
            value, margin = float(found.estimate.value), float(found.estimate.margin)
            yield (
                f"If {quote(name)} affects {quote(outcome)} only through {quote(cause)}, which the "
                f"data cannot show, it is an instrument, and the effect is {figure(value)} per "
                f"unit (95% interval: {figure(value - margin)} to {figure(value + margin)})."
            )


def _settling(reading: Reading, cause: str, outcome: str, blocking: Names) -> tuple[str, ...]:
    """Each statement is tried on the present graph, though a new search may draw another."""
    denials = [Knowledge(non_ancestors={name: [cause]}) for name in blocking]
    together = Knowledge(non_ancestors={name: [cause] for name in blocking})
    found = [each for each in denials if _settles(reading, each, cause, outcome)]
    rest = [*([] if found else [together]), Knowledge(randomised=[cause])]
    found += [each for each in rest if _settles(reading, each, cause, outcome)]
    return tuple("; ".join(str(each).splitlines()) for each in found)


def _settles(reading: Reading, more: Knowledge, cause: str, outcome: str) -> bool:
    run = reading.run
    try:
        constraints = run.knowledge.add(*more.statements).resolve(run.table.names)
    except KnowledgeError:
        return False
    diagram = Diagram(run.graph, run.final_state.ancestors, constraints)
    return reading.estimator.total(diagram, cause, outcome) is not None

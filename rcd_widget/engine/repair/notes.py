"""The warning that a repaired graph's directions rest on nothing, read off the trace."""

from __future__ import annotations

from ...data.phrases import listing
from ..graph import Graph
from ..steps import Hypothesis, Outcome, Question, Stage, Step
from ..trace import Trace
from .score import DECISIVE

BY_CHANCE = 0.1  # the share of Gaussian errors that may fail a normality test all the same


def direction_notes(trace: Trace, graph: Graph, bends: bool = False) -> tuple[str, ...]:
    """An arrow can be told from its reverse only if the noise at one end is not Gaussian.

    With ``bends``, a curved effect can tell them apart too, so each arrow is judged by its lead.
    """
    if not trace or trace[-1].stage is not Stage.REPAIR:
        return ()
    checks = [step for step in trace[trace.passes[-1].start :] if step.tests]
    outcomes = {
        test.variables[0]: test.outcome
        for step in checks
        for test in step.tests
        if test.question is Question.NON_GAUSSIAN
    }
    non_gaussian = {name for name, outcome in outcomes.items() if outcome is Outcome.YES}
    if not bends and len(non_gaussian) <= BY_CHANCE * len(outcomes):
        return (
            "The noise looks Gaussian, so directions cannot be identified, nor a hidden cause told "
            "from an arrow. Read each edge as a link of unknown kind, or add prior knowledge.",
        )
    doubtful = sorted(
        " → ".join(step.subset)
        for step in checks
        if step.subset in graph.directed and not non_gaussian & {*step.subset} and _open(step)
    )
    if not doubtful:
        return ()
    return (
        f"The noise looks Gaussian at both ends of {listing(doubtful)}, so directions cannot be "
        "identified there. Add rows or prior knowledge.",
    )


def _open(step: Step) -> bool:
    """Whether neither knowledge nor the rest of the graph settles the direction."""
    return any(o.hypothesis is Hypothesis.BACKWARD and o.gain > -DECISIVE for o in step.options)

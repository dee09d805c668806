"""Each stage as a few lines of pseudo-code, and the line at which a step ends."""

from __future__ import annotations

from ..engine.rules import Rules
from ..engine.steps import RANDOMISED_VERDICTS, Stage, Step, Verdict
from .repair_words import REPAIR_LINES, repair_line

_LINE_OF = {
    Verdict.ALREADY_TRIED: 1,
    Verdict.GAUSSIAN: 3,
    Verdict.ALREADY_KNOWN: 4,
    Verdict.UNCORRELATED: 5,
    Verdict.DEPENDENT: 6,
    Verdict.SEVERAL_SINKS: 7,
    Verdict.CYCLE: 7,
    Verdict.KNOWLEDGE_BLOCKED: 7,
    Verdict.KNOWLEDGE_DECIDED: 7,
    Verdict.SINK_FOUND: 7,
    Verdict.PARENT: 3,
    Verdict.NOT_PARENT: 4,
    Verdict.RELATED: 1,
    Verdict.RELATED_BY_KNOWLEDGE: 1,
    Verdict.CONFOUNDED: 3,
    Verdict.NOT_CONFOUNDED: 4,
    Verdict.UNDEFINED: 2,
}
_RANDOMISED_LINE = {Stage.ANCESTORS: 9, Stage.CONFOUNDERS: 5}


def lines(stage: Stage, rules: Rules, randomised: bool = False) -> tuple[str, ...]:
    """Leading spaces give the indentation. A run with a ``randomised`` variable has a line more."""
    usual = _usual_lines(stage, rules)
    if randomised and stage in _RANDOMISED_LINE:
        return (*usual, f"Randomised and {rules.link_question.value}? A cause, if allowed")
    return usual


def _usual_lines(stage: Stage, rules: Rules) -> tuple[str, ...]:
    linked = rules.link_question.value
    if stage is Stage.ANCESTORS and rules.curves:
        return (
            "Start with l = 1 regressor. Up to the limit n:",
            " for each group U of l + 1 variables:",
            "  regress out of each its own M, by curves",
            "  (Gaussian variables may go on)",
            "  skip candidates linked within U",
            "  keep those dependent on the rest",
            "  keep those with independent residuals",
            "  one left? The rest join its M",
            " if M grew, l = 1; otherwise l = l + 1",
        )
    if stage is Stage.ANCESTORS:
        return (
            "Start with l = 1 regressor. Up to the limit n:",
            " for each group U of l + 1 variables:",
            "  regress out their common ancestors",
            "  stop unless all are non-Gaussian",
            "  skip candidates with an ancestor in U"
            if rules.skips_on_any_ancestor
            else "  skip candidates already placed",
            "  stop unless all are correlated"
            if rules.correlates_every_pair
            else "  keep those correlated with the rest",
            "  keep those with independent residuals",
            "  one left? The rest are its ancestors",
            " if M grew, l = 1; otherwise l = l + 1",
        )
    if stage is Stage.PARENTS:
        return (
            "For each variable and each ancestor:",
            " regress out the variable's other ancestors",
            " regress out of the ancestor those they share",
            f" still {linked}? It is a parent: draw →",
            " otherwise delete the link",
        )
    if stage is Stage.CONFOUNDERS:
        relative = "an ancestor" if rules.confounder_test_skips_ancestors else "a parent"
        return (
            "For each pair of variables:",
            f" skip it if one is {relative} of the other",
            " regress out of each its own parents",
            f" still {linked}? Draw ↔, for a possible hidden cause",
            " otherwise draw nothing",
        )
    return REPAIR_LINES


def current_line(step: Step) -> int:
    if step.randomised or step.verdict in RANDOMISED_VERDICTS:
        return _RANDOMISED_LINE[step.stage]
    return repair_line(step) if step.stage is Stage.REPAIR else _LINE_OF[step.verdict]

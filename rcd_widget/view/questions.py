"""Predict mode's questions. They come from the trace, so they work on any data.

Each asks what RCD does, which the evidence settles, and not what is true, which it may not.
"""

from __future__ import annotations

from ..engine.history import History
from ..engine.rules import Rules
from ..engine.steps import RANDOMISED_VERDICTS, Stage, Verdict
from .shapes import Question
from .words import listed

NO_SINK = "No sink"


def coaching(rules: Rules) -> dict[Stage, str]:
    """Shown in place of the pass's summary while a question is open."""
    linked, last = rules.link_question.value, 3 if rules.tests_normality else 2
    return {
        Stage.ANCESTORS: (
            "A dot in the shaded part of its axis means yes. A candidate passes when every "
            f"question says yes, and question {last} wants a large p. RCD takes a sink if "
            "exactly one passes that your knowledge allows, and it makes no cycle."
        ),
        Stage.PARENTS: (
            f"The other ancestors have been regressed out. If the two are still {linked}, RCD "
            "takes the link to be direct."
        ),
        Stage.CONFOUNDERS: (
            f"Each variable's own parents have been regressed out. If the two are still {linked}, "
            "RCD draws ↔, whatever the reason."
        ),
    }


def question_at(history: History, index: int) -> Question | None:
    """None where there is nothing to read off the evidence, or nothing new."""
    step = history.trace[index]
    if step.verdict in (Verdict.UNDEFINED, Verdict.ALREADY_KNOWN) or history.repeats(index):
        return None
    if step.randomised or step.verdict in RANDOMISED_VERDICTS:
        return None
    about = listed(step.subset)
    if step.stage is Stage.ANCESTORS:
        return Question(
            about=about,
            prompt="Which variable is the sink by RCD's rules, if any?",
            choices=(*step.subset, NO_SINK),
            answer=len(step.subset) if step.sink is None else step.subset.index(step.sink),
        )
    if step.stage is Stage.REPAIR or not step.tests:
        return None
    a, b = step.subset
    if step.stage is Stage.PARENTS:
        return Question(
            about=about,
            prompt=f"Does RCD take {a} as a parent of {b}, or only an ancestor?",
            choices=("Parent", "Only an ancestor"),
            answer=int(step.verdict is not Verdict.PARENT),
        )
    return Question(
        about=about,
        prompt=f"Does RCD mark {a} and {b} as confounded (↔)?",
        choices=("Confounded", "Not confounded"),
        answer=int(step.verdict is not Verdict.CONFOUNDED),
    )

"""One plain sentence for each step: what was decided, and why."""

from __future__ import annotations

from ..engine.history import History
from ..engine.rules import Rules
from ..engine.steps import (
    RANDOMISED_VERDICTS,
    Edit,
    Outcome,
    Question,
    Stage,
    Status,
    Step,
    Verdict,
)
from .repair_words import repair_sentence
from .words import agree, listed

OPENING = (
    "RCD looks for causes by testing a few variables at a time. If one of them, the sink, behaves "
    "like an effect of the others, they become its ancestors. Below is the first try; most tries "
    "find nothing. Press Next step to go on."
)
LABELS = {
    Verdict.SINK_FOUND: "Ancestor found",
    Verdict.KNOWLEDGE_DECIDED: "Decided by knowledge",
    Verdict.KNOWLEDGE_BLOCKED: "Blocked by knowledge",
    Verdict.GAUSSIAN: "Looks Gaussian",
    Verdict.ALREADY_KNOWN: "Already known",
    Verdict.ALREADY_TRIED: "Already tried",
    Verdict.UNCORRELATED: "Not correlated",
    Verdict.DEPENDENT: "No sink",
    Verdict.SEVERAL_SINKS: "Several sinks",
    Verdict.CYCLE: "Would make a cycle",
    Verdict.NOT_PARENT: "Only an ancestor",
    Verdict.RELATED: "Not tested",
    Verdict.RELATED_BY_KNOWLEDGE: "Hidden by knowledge",
    Verdict.UNDEFINED: "Cannot be tested",
    Verdict.RANDOMISED_EFFECT: "Randomised cause",
    Verdict.IMBALANCE: "Imbalance",
}
# Why a pair has no arrow, where that is no evidence of a hidden cause.
OBSTACLES = {
    Verdict.GAUSSIAN: "they look too Gaussian for their direction to be tested",
    Verdict.SEVERAL_SINKS: "both directions pass the tests",
    Verdict.KNOWLEDGE_BLOCKED: "your knowledge rules out the arrow that fits",
    Verdict.CYCLE: "the arrow that fits would make a cycle",
    Verdict.UNDEFINED: "their direction could not be tested",
}
_TIES = " A weak link does that, and so does a straight one with Gaussian noise."


def label(verdict: Verdict, rules: Rules) -> str:
    if verdict is Verdict.UNCORRELATED and rules.link_question is Question.DEPENDENT:
        return "Independent"
    return LABELS.get(verdict) or verdict.value.replace("-", " ").capitalize()


def sentence(history: History, index: int) -> str:
    step = history.trace[index]
    if step.verdict is Verdict.UNDEFINED:
        return (
            f"Nothing is decided about {listed(step.subset)}: a test cannot be computed, because "
            "a regression leaves no variance or there are too few rows for it."
        )
    if step.verdict in RANDOMISED_VERDICTS:
        return _randomised(step)
    if step.stage is Stage.ANCESTORS:
        return _ancestors(step)
    if step.stage is Stage.PARENTS:
        return _parents(step)
    if step.stage is Stage.CONFOUNDERS:
        return _confounders(step, history)
    return repair_sentence(step)


def _having(step: Step, status: Status) -> list[str]:
    return [candidate.variable for candidate in step.candidates if candidate.status is status]


def _claim(step: Step, sink: str) -> str:
    others = [name for name in step.subset if name != sink]
    return f"{listed(others)} {agree(others, 'is an ancestor', 'are ancestors')} of {sink}"


def _link_words(step: Step) -> tuple[str, str]:
    """The adjective and the noun for the link that this step tests for."""
    curved = any(test.question is Question.DEPENDENT for test in step.all_tests())
    return ("dependent", "dependence") if curved else ("correlated", "correlation")


def _once_removed(step: Step) -> str:
    if any(step.adjusted_for):
        return " once the known causes of each are regressed out"
    common = step.common_ancestors
    return f" once {listed(common)} {agree(common, 'is', 'are')} regressed out" if common else ""


def _already_known(step: Step) -> str:
    skipped = [candidate for candidate in step.candidates if candidate.because]
    known = next((c for c in skipped if c.status is Status.HAS_ANCESTOR), skipped[0])
    above, below = listed(known.because), known.variable
    if known.status is Status.IS_ANCESTOR:
        above, below = below, above
    return f"an earlier step found {above} among the ancestors of {below}"


def _ancestors(step: Step) -> str:
    everyone, pair = listed(step.subset), len(step.subset) == 2
    linked, link = _link_words(step)
    sinks, blocked = _having(step, Status.SINK), _having(step, Status.BLOCKED)
    match step.verdict:
        case Verdict.SINK_FOUND:
            others = [name for name in step.subset if name != sinks[0]]
            given = all(change.edit is Edit.CONFIRM for change in step.changes)
            removed = f"{_once_removed(step)}," if _once_removed(step) else ""
            by = " by curves" if step.adjusted_for else ""
            claim = _claim(step, sinks[0]) + (", as your knowledge has it" if given else "")
            return (
                f"{claim}:{removed} what is "
                f"left of {sinks[0]} after regressing it on {listed(others)}{by} is independent "
                f"of {agree(others, others[0], 'each of them')}, and no other candidate passes."
            )
        case Verdict.KNOWLEDGE_DECIDED:
            return (
                f"{_claim(step, sinks[0])}: {listed([*sinks, *blocked])} each pass as the sink, "
                f"and your knowledge rules out {listed(blocked)}."
            )
        case Verdict.KNOWLEDGE_BLOCKED:
            cause, effect = next(c.because for c in step.candidates if c.status is Status.BLOCKED)
            return (
                f"Nothing is added: {blocked[0]} passes as the sink, but {cause} would then be an "
                f"ancestor of {effect}, which your knowledge rules out."
            )
        case Verdict.CYCLE:
            return (
                f"Nothing is added: {sinks[0]} passes as the sink, but it is already an ancestor "
                "of another member of U, so this would make a cycle."
            )
        case Verdict.SEVERAL_SINKS:
            return (
                f"Nothing is learned: {listed(sinks)} each pass as the sink, and only one can be "
                "right, so the tests cannot tell the direction."
            ) + _TIES * bool(step.adjusted_for)
        case Verdict.GAUSSIAN:
            gaussian = [test.variables[0] for test in step.tests if test.outcome is Outcome.NO]
            return (
                f"Nothing is learned: {listed(gaussian)} {agree(gaussian, 'looks', 'look')} "
                f"Gaussian{_once_removed(step)}, and RCD's rule is to test a direction only when "
                "every member of U is clearly non-Gaussian."
            )
        case Verdict.UNCORRELATED:
            failed = next(
                test
                for test in step.all_tests()
                if test.question in (Question.CORRELATED, Question.DEPENDENT)
                and test.outcome is Outcome.NO
            )
            if pair:
                so = "so there is no sign that one causes the other"
            elif _having(step, Status.NOT_REACHED):
                so = "and these rules go on only if every pair in U is correlated"
            else:
                tie = "dependent on" if linked == "dependent" else "correlated with"
                so = f"and RCD tries as the sink only a member {tie} all the others"
            return (
                f"Nothing is learned: {listed(failed.variables)} show no {link}"
                f"{_once_removed(step)}, {so}."
            )
        case Verdict.ALREADY_KNOWN:
            retried = any(candidate.independence for candidate in step.candidates)
            rest = "the other direction does not pass" if retried else "no candidate is left to try"
            return f"Nothing new: {_already_known(step)}, and {rest}."
        case Verdict.ALREADY_TRIED:
            return f"Skipped: {everyone} were already tried with the same common ancestors."
    if _having(step, Status.HAS_ANCESTOR):
        return (
            f"Nothing new: {_already_known(step)}, and no candidate that is still tried leaves an "
            f"independent residual{_once_removed(step)}."
        )
    return (
        f"Nothing is learned about {everyone}: no candidate leaves an independent residual"
        f"{_once_removed(step)}. A shared cause would do that, and so would a poor fit."
    )


def _randomised(step: Step) -> str:
    first = step.stage is Stage.ANCESTORS
    rest = " once their parents are regressed out" if any(step.adjusted_for) else ""
    linked = _link_words(step)[0] + (_once_removed(step) if first else rest)
    if step.verdict is Verdict.IMBALANCE:
        return (
            f"{listed(step.subset)} get no edge, though they are {linked}: randomising rules out "
            "a shared cause, and your knowledge rules out an effect. This is chance, or one of "
            "those statements is wrong."
        )
    cause, effect = step.changes[0].source, step.changes[0].target
    claim = f"{cause} is an ancestor of {effect}" if first else f"{cause} → {effect} is drawn"
    return (
        f"{claim}: they are {linked}, and {cause} was randomised, so neither {effect} nor a "
        "hidden cause can be behind that."
    )


def _parents(step: Step) -> str:
    ancestor, child = step.subset
    others, (linked, link) = step.adjusted_for[1], _link_words(step)
    rest = (
        f" once the other ancestors of {child} ({listed(others)}) are regressed out"
        if others
        else ""
    )
    if step.verdict is Verdict.PARENT:
        why = f"still {linked}{rest}" if others else f"{linked}, and {child} has no other ancestor"
        return (
            f"{ancestor} is a parent of {child}, so {ancestor} → {child} is drawn: they are {why}."
        )
    through = ", so no direct effect shows" if others else ""
    return f"{ancestor} is not taken as a parent of {child}: they show no {link}{rest}{through}."


def _confounders(step: Step, history: History) -> str:
    both, (linked, link) = listed(step.subset), _link_words(step)
    if step.verdict is Verdict.RELATED:
        return f"{both} are not tested for a hidden cause: one is an ancestor of the other."
    if step.verdict is Verdict.RELATED_BY_KNOWLEDGE:
        return (
            f"{both} are not tested for a hidden cause, only because you gave one as an ancestor "
            "of the other: if they share one, it goes unseen."
        )
    rest = " once their parents are regressed out" if any(step.adjusted_for) else ""
    if step.verdict is Verdict.NOT_CONFOUNDED:
        return f"{both} show no sign of a hidden cause: no {link} is found{rest}."
    if obstacle := history.obstacle(*step.subset):
        return (
            f"{both} get ↔ only because they are {linked}{rest} and {OBSTACLES[obstacle]}: "
            "this may well be an ordinary arrow."
        )
    return (
        f"{both} get ↔: they are {linked}{rest}, yet no test makes one a direct cause of the "
        "other. A hidden cause would explain that, and so would a poor fit."
    )

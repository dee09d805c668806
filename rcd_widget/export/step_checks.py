"""What a loaded trace must satisfy, so that no step of it can break whatever shows it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from ..engine.steps import (
    RANDOMISED_VERDICTS,
    Candidate,
    Change,
    Names,
    Outcome,
    Question,
    Stage,
    Status,
    Step,
    Test,
    Verdict,
)
from .step_arrays import DamageError, Kind

_SINK_ACCEPTED = (Verdict.SINK_FOUND, Verdict.KNOWLEDGE_DECIDED)
_CANDIDATE_BEHIND = {
    Verdict.SINK_FOUND: Status.SINK,
    Verdict.KNOWLEDGE_DECIDED: Status.BLOCKED,
    Verdict.KNOWLEDGE_BLOCKED: Status.BLOCKED,
    Verdict.SEVERAL_SINKS: Status.SINK,
    Verdict.CYCLE: Status.SINK,
    Verdict.DEPENDENT: Status.DEPENDENT,
}
_FAILED_TEST_BEHIND = {
    Verdict.GAUSSIAN: (Question.NON_GAUSSIAN,),
    Verdict.UNCORRELATED: (Question.CORRELATED, Question.DEPENDENT),
}
_UNTESTED = (Verdict.RELATED, Verdict.RELATED_BY_KNOWLEDGE)
# All other verdicts belong to the repair stage, but for UNDEFINED, which any stage can reach,
# and those on a randomised pair.
_STAGE_OF = {
    **dict.fromkeys([*_CANDIDATE_BEHIND, *_FAILED_TEST_BEHIND], Stage.ANCESTORS),
    **dict.fromkeys([Verdict.ALREADY_KNOWN, Verdict.ALREADY_TRIED], Stage.ANCESTORS),
    **dict.fromkeys([Verdict.PARENT, Verdict.NOT_PARENT], Stage.PARENTS),
    **dict.fromkeys([Verdict.CONFOUNDED, Verdict.NOT_CONFOUNDED, *_UNTESTED], Stage.CONFOUNDERS),
}


def check_steps(pools: Mapping[Kind, Sequence[Any]]) -> None:
    """Each shared object is checked once, through its pool."""
    if any(len(set(names)) < len(names) for names in pools[Names]):
        raise DamageError("a list of variables repeats a name")
    for label, sound in (
        ("test", map(_test, pools[Test])),
        ("candidate", map(_candidate, pools[Candidate])),
        ("change", map(_change, pools[Change])),
    ):
        if not all(sound):
            raise DamageError(f"a {label} in its trace is impossible")
    steps: Sequence[Step] = pools[Step]
    if not steps:
        raise DamageError("it has no steps")
    for number, (before, step) in enumerate(pairwise([steps[0], *steps]), start=1):
        if not (_follows(before, step) and _step(step)):
            raise DamageError(f"step {number} is inconsistent")


def _test(test: Test) -> bool:
    size = 1 if test.question is Question.NON_GAUSSIAN else 2
    # Written so that NaN passes. The margin allows for rounding in an F-correlation.
    outside = test.p_value < 0 or test.p_value > 1.001
    return len(test.variables) == size and not outside and 0 <= test.alpha <= 1


def _candidate(candidate: Candidate) -> bool:
    status = candidate.status
    if status is Status.BLOCKED and len(candidate.because) != 2:
        return False
    if status in (Status.HAS_ANCESTOR, Status.IS_ANCESTOR) and not candidate.because:
        return False
    if status is Status.UNCORRELATED and not candidate.correlations:
        return False
    if status in (Status.SINK, Status.DEPENDENT, Status.BLOCKED) and not candidate.independence:
        return False
    return len(candidate.coefficients) == len(candidate.independence) and all(
        test.variables[0] == candidate.variable for test in candidate.independence
    )


def _change(change: Change) -> bool:
    return change.source != change.target


def _follows(before: Step, step: Step) -> bool:
    if step.pass_number == before.pass_number:
        return step.stage is before.stage and step.level == before.level
    return step.pass_number > before.pass_number


def _step(step: Step) -> bool:
    subset = step.subset
    if step.pass_number < 1 or len(step.adjusted_for) not in (0, len(subset)):
        return False
    stage = _STAGE_OF.get(step.verdict, Stage.REPAIR)
    if step.verdict in RANDOMISED_VERDICTS:
        stage = Stage.ANCESTORS if step.level else Stage.CONFOUNDERS
        effect = step.verdict is Verdict.RANDOMISED_EFFECT
        if not (len(subset) == 2 and len(step.tests) == 1 and bool(step.changes) == effect):
            return False
    if step.stage is not stage and step.verdict is not Verdict.UNDEFINED:
        return False
    if step.stage is Stage.ANCESTORS:
        return _ancestor_step(step)
    if len(subset) != 2 or step.candidates:
        return False
    if step.stage is Stage.REPAIR:
        return any(not math.isnan(option.gain) for option in step.options) and (
            step.verdict is not Verdict.POOR_FIT
            or any(test.question is Question.INDEPENDENT for test in step.tests)
        )
    tested = step.verdict not in _UNTESTED
    return bool(step.tests) == bool(step.adjusted_for) == tested and all(
        {change.source, change.target} == set(subset) for change in step.changes
    )


def _ancestor_step(step: Step) -> bool:
    subset, candidates = step.subset, step.candidates
    if not 2 <= len(subset) == step.level + 1:
        return False
    if step.common_ancestors and not set(subset).isdisjoint(step.common_ancestors):
        return False
    if step.verdict is Verdict.ALREADY_TRIED:
        return not (candidates or step.changes)
    # The curved rules test no normality, and list what is regressed out of each member.
    if not (step.tests or step.adjusted_for or step.randomised) or len(candidates) != len(subset):
        return False
    statuses = []
    for name, candidate in zip(subset, candidates, strict=True):
        if candidate.variable != name or len(candidate.independence) not in (0, step.level):
            return False
        statuses.append(candidate.status)
    return (
        (statuses.count(Status.NOT_REACHED) in (0, len(subset)) or bool(step.randomised))
        and _has_grounds(step, statuses)
        and all(change.source in subset and change.target in subset for change in step.changes)
    )


def _has_grounds(step: Step, statuses: Sequence[Status]) -> bool:
    """Whether the step holds the test or the candidate that an account of its verdict cites."""
    if questions := _FAILED_TEST_BEHIND.get(step.verdict):
        return any(t.question in questions and t.outcome is Outcome.NO for t in step.all_tests())
    if step.verdict is Verdict.ALREADY_KNOWN:
        return Status.HAS_ANCESTOR in statuses or Status.IS_ANCESTOR in statuses
    if step.verdict in RANDOMISED_VERDICTS:
        return Status.RANDOMISED in statuses
    if step.verdict in _SINK_ACCEPTED and statuses.count(Status.SINK) != 1:
        return False
    return step.verdict is Verdict.UNDEFINED or _CANDIDATE_BEHIND[step.verdict] in statuses

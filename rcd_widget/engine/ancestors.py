"""Stage 1: find each variable's ancestors (Algorithm 1 of Maeda and Shimizu).

If what is left of a variable, after regressing it on some others, is independent of each of them,
then it is their *sink* and they are its ancestors. A shared cause spoils that test. So the search
repeats: each ancestor it finds can be regressed out, which may clear the way for the next.

Line numbers refer to the published algorithm. The tests themselves are in ``examiner``. The loop
gives the same steps with ``sieve``, which settles in bulk the many subsets that have no sink.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from dataclasses import replace
from itertools import combinations

from .ancestry import Ancestry
from .dropped import Dropped, Progress
from .examiner import examiner, verdict_on
from .randomised import examine_randomised
from .rules import Rules
from .steps import Candidate, Change, Edit, Names, Stage, Status, Step, Verdict
from .tester import Tester

Decision = tuple[tuple[Candidate, ...], Verdict, tuple[Change, ...]]
Subsets = Callable[[int, int], Iterable[Names | Dropped | None]]  # by pass number and level


def every_subset(order: Names) -> Subsets:
    """Line 8, with no shortcut."""
    return lambda pass_number, level: combinations(order, level + 1)


def find_ancestors(
    ancestry: Ancestry, tester: Tester, subsets: Subsets
) -> Generator[Progress, None, int]:
    """Grow ``ancestry`` (M), yielding a step for each subset. Returns the number of passes."""
    rules, stage, examine = tester.settings.ruleset, Stage.ANCESTORS, examiner(tester)
    highest_level = min(tester.settings.max_explanatory_num, len(ancestry.order) - 1)
    level, passes = 1, 0
    while level <= highest_level:  # line 6
        changed = False
        passes += 1
        for subset in subsets(passes, level):  # line 8: U
            if subset is None or isinstance(subset, Dropped):  # from the sieve
                yield subset
                continue
            if ancestry.is_randomised_pair(subset):  # not in the paper: its direction is known
                step = examine_randomised(passes, subset, ancestry, tester)
            else:
                common, own = tester.adjustment(ancestry, subset)  # line 9: H_U
                found = ancestry.found_within(subset)  # for line 16, where given links do not count
                tests, tried, verdict = examine(subset, common, own, found)  # lines 11-24
                edits: tuple[Change, ...] = ()
                if verdict is Verdict.SINK_FOUND or verdict is Verdict.SEVERAL_SINKS:
                    tried, verdict, edits = accept_sink(subset, tried, ancestry, rules)
                step = Step(stage, passes, level, subset, verdict, common, tests, tried, edits, own)
            changed |= any(change.edit is Edit.ANCESTOR for change in step.changes)  # line 28
            yield step
        level = 1 if changed else level + 1  # lines 29-32
    return passes


def accept_sink(
    subset: Names, candidates: tuple[Candidate, ...], ancestry: Ancestry, rules: Rules
) -> Decision:
    """Lines 25-27, after prior knowledge has had its say and unless a cycle would result."""
    allowed = tuple(
        replace(candidate, status=Status.BLOCKED, because=link)
        if candidate.status is Status.SINK
        and (link := ancestry.forbidden_link(candidate.variable, subset))
        else candidate
        for candidate in candidates
    )
    verdict = verdict_on(allowed)
    if verdict not in (Verdict.SINK_FOUND, Verdict.KNOWLEDGE_DECIDED):
        return allowed, verdict, ()
    sink = next(candidate.variable for candidate in allowed if candidate.status is Status.SINK)
    if (rules.refuses_cycles or ancestry.constrained) and ancestry.closes_cycle(sink, subset):
        return allowed, Verdict.CYCLE, ()
    return allowed, verdict, ancestry.record(sink, subset)

"""The tests on one subset U: lines 12 to 24 of Algorithm 1.

An examination depends only on U, what is regressed out of it, and the ancestry found within it.
So it is made once, and can be made again later from the p-values alone.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, repeat, starmap

from .residuals import Residual
from .steps import Candidate, Names, Outcome, Status, Test, Verdict
from .tester import Tester

Examination = tuple[tuple[Test, ...], tuple[Candidate, ...], Verdict]
Links = tuple[Names, ...]
Examine = Callable[[Names, Names, tuple[Names, ...], Links], Examination]
Members = tuple[Residual, ...]

_STATUS = {
    Outcome.YES: Status.SINK,
    Outcome.NO: Status.DEPENDENT,
    Outcome.UNDEFINED: Status.UNDEFINED,
}


def examiner(tester: Tester) -> Examine:
    """`Examiner.examine`. A repeat returns the same objects, which keeps the trace small."""
    return cache(Examiner(tester).examine)


class Examiner:
    """Decides which tests to run on a subset, and in what order."""

    def __init__(self, tester: Tester) -> None:
        self._test, self._untried = tester, cache(Candidate)
        self._rules = tester.settings.ruleset
        self._uses_mlhsicr = tester.settings.uses_mlhsicr

    def examine(
        self, subset: Names, common: Names, own: tuple[Names, ...], found: Links
    ) -> Examination:
        """Look for a sink in U (``subset``), with ``common`` or each one's ``own`` removed."""
        rules, members = self._rules, tuple(zip(subset, own or repeat(common), strict=False))
        tests = tuple(map(self._test.normality, members)) if rules.tests_normality else ()
        outcome, dropped = gate(tests), Verdict.GAUSSIAN  # lines 11-14
        if outcome is Outcome.YES and rules.correlates_every_pair:
            pairs = tuple(starmap(self._test.link, combinations(members, 2)))
            tests += pairs
            outcome, dropped = gate(pairs), Verdict.UNCORRELATED
        if outcome is not Outcome.YES:
            untried = tuple([self._untried(name, Status.NOT_REACHED) for name in subset])
            return tests, untried, dropped if outcome is Outcome.NO else Verdict.UNDEFINED
        skips = [self._skip(name, found, len(subset) - 1) if found else None for name in subset]
        candidates = [skip or self._try_as_sink(i, members) for i, skip in enumerate(skips)]
        if found and rules.tries_known_ancestors:
            candidates = self._with_known_ancestors(candidates, members)
        return tests, tuple(candidates), verdict_on(candidates)

    def _skip(self, name: str, found: Links, others: int) -> Candidate | None:
        """Line 16: the record of why this member is not tried, or None if it is."""
        above = tuple([cause for cause, effect in found if effect == name])
        if len(above) >= (1 if self._rules.skips_on_any_ancestor else others):
            return self._untried(name, Status.HAS_ANCESTOR, because=above)
        below = tuple([effect for cause, effect in found if cause == name])
        return self._untried(name, Status.IS_ANCESTOR, because=below) if below else None

    def _with_known_ancestors(
        self, candidates: list[Candidate], members: Members
    ) -> list[Candidate]:
        """Try the members that are ancestors of another, if their tests can matter.

        Algorithm 1 tries them, but they would be refused as the sink for closing a cycle. All they
        can do is spoil another candidate's claim to be the only one. Most of a search's tests are
        of this kind, so beyond pairs they wait until there is such a claim.
        """
        statuses = [candidate.status for candidate in candidates]
        if len(members) == 2 or Status.SINK in statuses:
            for index, status in enumerate(statuses):
                if status is Status.IS_ANCESTOR:
                    candidates[index] = self._try_as_sink(index, members)
        return candidates

    def _try_as_sink(self, index: int, members: Members) -> Candidate:
        """Lines 17-24, for the member at ``index``."""
        sink, earlier, later = members[index], members[:index], members[index + 1 :]
        correlations: tuple[Test, ...] = ()
        if not self._rules.correlates_every_pair:  # lines 17-19
            correlations = tuple(
                [self._test.link(other, sink) for other in earlier]
                + [self._test.link(sink, other) for other in later]
            )
            outcome = gate(correlations)
            if outcome is not Outcome.YES:
                status = Status.UNCORRELATED if outcome is Outcome.NO else Status.UNDEFINED
                return Candidate(sink[0], status, correlations)

        others = earlier + later  # lines 20-24
        may_use_mlhsicr = len(others) > 1 and self._uses_mlhsicr
        mlhsicr = may_use_mlhsicr and not self._rules.ols_before_mlhsicr
        coefficients, tests = self._test.independence(sink, others, mlhsicr)
        if may_use_mlhsicr and not mlhsicr and gate(tests) is Outcome.NO:
            mlhsicr = True
            coefficients, tests = self._test.independence(sink, others, mlhsicr)
        return Candidate(sink[0], _STATUS[gate(tests)], correlations, tests, coefficients, mlhsicr)


def gate(tests: tuple[Test, ...]) -> Outcome:
    """Whether all the tests said yes. One clear no settles it, even beside an undefined test."""
    result = Outcome.YES
    for test in tests:
        outcome = test.outcome
        if outcome is Outcome.NO:
            return outcome
        if outcome is Outcome.UNDEFINED:
            result = outcome
    return result


def verdict_on(candidates: Sequence[Candidate]) -> Verdict:
    """What the candidates add up to. Only a sole sink teaches anything (line 25)."""
    statuses = [candidate.status for candidate in candidates]
    sinks = statuses.count(Status.SINK)
    if sinks > 1:
        return Verdict.SEVERAL_SINKS
    if Status.UNDEFINED in statuses:
        return Verdict.UNDEFINED
    if Status.BLOCKED in statuses:
        return Verdict.KNOWLEDGE_DECIDED if sinks else Verdict.KNOWLEDGE_BLOCKED
    if sinks:
        return Verdict.SINK_FOUND
    if len(statuses) == 2 and Status.HAS_ANCESTOR in statuses:
        return Verdict.ALREADY_KNOWN
    if Status.DEPENDENT in statuses:
        return Verdict.DEPENDENT
    return Verdict.UNCORRELATED if Status.UNCORRELATED in statuses else Verdict.ALREADY_KNOWN

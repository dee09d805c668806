"""What follows from knowing that a variable was randomised.

Nothing causes it, measured or hidden. So a dependence between it and another variable can only be
its effect, and needs no test of direction and no non-Gaussian noise. If knowledge also says that it
cannot affect that variable, as when the variable was measured first, the dependence is an
*imbalance*: chance, or a fault in the randomisation.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from ..data.cautions import Caution, Kind
from ..data.phrases import columns_named, listing, quote
from ..data.screening.values import PHRASES
from .ancestry import Ancestry
from .graph import Graph
from .knowledge import Constraints
from .steps import Candidate, Change, Edit, Names, Outcome, Stage, Status, Step, Verdict
from .tester import Tester
from .trace import Trace

_ABOUT_NOISE = (Kind.BINARY, Kind.FEW_VALUES, Kind.GAUSSIAN)


def examine_randomised(pass_number: int, pair: Names, ancestry: Ancestry, tester: Tester) -> Step:
    """The step of the ancestor search for a pair with a randomised member."""
    cause, effect = _in_causal_order(pair, ancestry)
    _, own = tester.adjustment(ancestry, pair)
    candidates = [
        Candidate(name, Status.RANDOMISED if name in ancestry.randomised else Status.NOT_REACHED)
        for name in pair
    ]
    step = Step(Stage.ANCESTORS, pass_number, 1, pair, Verdict.ALREADY_KNOWN, adjusted_for=own)
    if cause in ancestry.found[effect]:
        candidates[pair.index(effect)] = Candidate(effect, Status.HAS_ANCESTOR, because=(cause,))
        return replace(step, candidates=tuple(candidates))
    test = tester.link(*zip(pair, own or ((), ()), strict=True))
    verdict = Verdict.UNCORRELATED if test.outcome is Outcome.NO else Verdict.UNDEFINED
    step = replace(step, verdict=verdict, tests=(test,), candidates=tuple(candidates))
    return as_effect(step, ancestry) if test.outcome is Outcome.YES else step


def as_effect(step: Step, ancestry: Ancestry) -> Step:
    """Read the dependence that ``step`` found as the effect of its pair's randomised member."""
    cause, effect = _in_causal_order(step.subset, ancestry)
    if ancestry.forbidden_link(effect, step.subset):
        return replace(step, verdict=Verdict.IMBALANCE, changes=())
    changes = ancestry.record(effect, step.subset)
    if step.stage is Stage.CONFOUNDERS:  # the effect's parents are regressed out, so it is direct
        changes += (Change(Edit.ARROW, cause, effect),)
    return replace(step, verdict=Verdict.RANDOMISED_EFFECT, changes=changes)


def _in_causal_order(pair: Names, ancestry: Ancestry) -> Names:
    return pair if pair[0] in ancestry.randomised else pair[::-1]


def with_effects(constraints: Constraints, draft: Graph) -> Constraints:
    """The constraints, with each effect that the tests found of a randomised variable as given."""
    given = dict(constraints.given)
    for cause, effect in draft.directed:
        if cause in constraints.randomised:
            given[effect] |= {cause}
    return replace(constraints, given=given)


def imbalances(trace: Trace, constraints: Constraints, name: str) -> dict[str, int]:
    """The variables that ``name`` cannot affect and yet is related to, each with its step.

    A trial has many baseline columns, so the alpha is shared among them (Bonferroni).
    """
    earlier = sum(name in causes for causes in constraints.forbidden.values())
    found = {}
    for index in trace.indices_of(Verdict.IMBALANCE):
        step = trace[index]
        if step.pass_number > 1:  # later passes only test the same pairs again
            break
        if name in step.subset and step.tests[0].p_value * earlier < step.tests[0].alpha:
            found[step.subset[step.subset[0] == name]] = index
    return found


def imbalance_notes(trace: Trace, constraints: Constraints) -> Iterator[str]:
    """A warning about each randomised variable that is related to what came before it."""
    for name in filter(constraints.randomised.__contains__, trace.names):
        related = imbalances(trace, constraints, name)
        if before := [other for other in related if other not in constraints.randomised]:
            yield (
                f"{quote(name)} is given as randomised, but is related to {listing(before)}, which "
                "your knowledge says it cannot affect. Chance seldom does that. Check how it was "
                "assigned and which rows were lost, or withdraw one of the two statements."
            )
        if peers := [other for other in related if other not in before and other > name]:
            yield (
                f"{quote(name)} is related to {listing(peers)}, and all are given as randomised. "
                "Arms of one trial are related by design, and one may then seem to have another's "
                "effects: compare two arms at a time. Otherwise, check how they were assigned."
            )


def still_relevant(cautions: Iterable[Caution], randomised: Collection[str]) -> Iterator[Caution]:
    """The cautions about a table, less what they say against its randomised columns."""
    for caution in cautions:
        names = tuple(name for name in caution.columns if name not in randomised)
        if names == caution.columns:
            yield caution
        elif caution.kind in _ABOUT_NOISE:  # no arrow into such a column is ever tested
            one, several, why = PHRASES[caution.kind]
            if names:
                text = f"{columns_named(names, one, several)}. {why}"
                yield replace(caution, text=text, columns=names)
        # Rows with the same treatment are alike because of its effect, which adjusting would hide.
        elif not (caution.kind is Kind.GROUPS and caution.columns[0] in randomised):
            remedies = [r for r in caution.remedies if set(r.change.exclude).isdisjoint(randomised)]
            yield replace(caution, remedies=tuple(remedies))

"""Stages 2 and 3: each asks, pair by pair, whether two residuals are still correlated."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Mapping
from itertools import combinations, islice

from .ancestry import Ancestry
from .memo import answers, at_once
from .randomised import as_effect
from .steps import Change, Edit, Names, Outcome, Stage, Step, Test, Verdict
from .tester import Tester

_MEANING: dict[tuple[Stage, Outcome], tuple[Verdict, Edit | None]] = {
    (Stage.PARENTS, Outcome.YES): (Verdict.PARENT, Edit.ARROW),
    (Stage.PARENTS, Outcome.NO): (Verdict.NOT_PARENT, Edit.NO_ARROW),
    (Stage.CONFOUNDERS, Outcome.YES): (Verdict.CONFOUNDED, Edit.CONFOUND),
    (Stage.CONFOUNDERS, Outcome.NO): (Verdict.NOT_CONFOUNDED, None),
}

# A pair, with what is regressed out of each.
_Asked = tuple[tuple[str, str], tuple[Names, Names]]


def find_parents(
    ancestry: Ancestry, tester: Tester, pass_number: int
) -> Generator[Step, None, dict[str, Names]]:
    """Lemma 4: an ancestor is a parent if it still matters once the others are accounted for."""
    parents: dict[str, Names] = dict.fromkeys(ancestry.order, ())
    known, ordered = ancestry.known, ancestry.ordered
    asked = (
        ((ancestor, child), (ordered(above & known[ancestor]), ordered(above - {ancestor})))
        for child, above in known.items()
        for ancestor in ordered(above)
    )
    for step in _tests(Stage.PARENTS, pass_number, asked, tester):
        if step.verdict is Verdict.PARENT:
            parents[step.subset[1]] += step.subset[:1]
        yield step
    return parents


def find_confounded_pairs(
    ancestry: Ancestry, parents: Mapping[str, Names], tester: Tester, pass_number: int
) -> Iterator[Step]:
    """Lemma 5: a pair shares a hidden cause if their parents leave them correlated."""
    rules = tester.settings.ruleset
    above = ancestry.known if rules.confounder_test_skips_ancestors else parents
    related = {(a, b): a in above[b] or b in above[a] for a, b in combinations(ancestry.order, 2)}
    asked = (((a, b), (parents[a], parents[b])) for a, b in related if not related[a, b])
    tested = _tests(Stage.CONFOUNDERS, pass_number, asked, tester)
    for a, b in related:
        if related[a, b]:
            found = a in ancestry.found[b] or b in ancestry.found[a]
            verdict = Verdict.RELATED if found else Verdict.RELATED_BY_KNOWLEDGE
            yield Step(Stage.CONFOUNDERS, pass_number, 0, (a, b), verdict)
        else:
            step = next(tested)
            explained = step.verdict is Verdict.CONFOUNDED and ancestry.is_randomised_pair((a, b))
            yield as_effect(step, ancestry) if explained else step


def _tests(
    stage: Stage, pass_number: int, asked: Iterator[_Asked], tester: Tester
) -> Iterator[Step]:
    question, alpha = tester.settings.ruleset.link_question, tester.settings.cor_alpha
    while batch := list(islice(asked, at_once(tester.link_p_value))):
        p_values = answers(tester.link_p_value, [(a, x, b, y) for (a, b), (x, y) in batch])
        for (pair, removed), p_value in zip(batch, p_values, strict=True):
            test = Test(question, pair, p_value, alpha)
            verdict, edit = _MEANING.get((stage, test.outcome), (Verdict.UNDEFINED, None))
            changes = (Change(edit, *pair),) if edit else ()
            yield Step(stage, pass_number, 0, pair, verdict, (), (test,), (), changes, removed)

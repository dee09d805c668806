"""What to try after a run, with what is most likely to help on its table first.

No set of rules can make up for an error in the table or for dependent rows, so those lead. The
refined rules come next, since they help on most measured tables and ask nothing of the user.
Dropping rows comes last, unless those rows explain most of the misfit.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ...data.cautions import Caution, Kind, Remedy
from ...data.phrases import cell, listing, rows_named, series
from ...engine.run import Run
from ..asking import open_questions
from ..knowledge_check import settled_pairs
from .records import Account, EdgeFinding, Suggestion
from .verdict import Summary, in_short

# The topics that are not about a remedy. Saved runs and kept work hold those that were declined.
REFINED, CURVED, QUESTIONS = "refined rules", "curved rules", "questions"
STABILITY, CONTRADICTION = "stability", "contradiction"

_ERRORS = Kind.VARIABLES_IN_ROWS, Kind.SUMMARY_ROWS, Kind.MISSING_CODE, Kind.COUNTER
_DEPENDENCE = Kind.GROUPS, Kind.SEASON, Kind.TREND, Kind.WANDERING
_LAST = Kind.SERIAL, Kind.FLOOR_OR_CEILING, Kind.DUPLICATES, Kind.INFLUENTIAL_ROWS
_LONGEST = 80  # characters in a list of columns


def suggestions(run: Run, edges: Sequence[EdgeFinding], summary: Summary) -> tuple[Suggestion, ...]:
    """There is always at least one. Two cautions that have the same remedy give it once."""
    distinct: dict[str, Suggestion] = {}
    for suggestion in _in_order(run, edges, summary):
        distinct.setdefault(suggestion.label, suggestion)
    return tuple(distinct.values())


def _in_order(run: Run, edges: Sequence[EdgeFinding], summary: Summary) -> Iterator[Suggestion]:
    cautions, accounts = summary.cautions, summary.accounts
    unsettled = bool(summary.strays) or not all(edge.settled for edge in edges)
    # Once there are lags, one more seldom removes what dependence is left.
    serial = [] if run.table.lags else list(_remedies(cautions, Kind.SERIAL))
    bends, outliers = _misfits(summary)
    curves = list(_curved_rules(run)) if bends else []

    yield from _remedies(cautions, *_ERRORS, *_DEPENDENCE)
    yield from filter(_is_unmistakable, serial)
    yield from _remedies(cautions, Kind.SKEW)
    yield from _refined_rules(run, edges)
    yield from _remedies(cautions, Kind.TOTAL)
    yield from serial
    if summary.contradicted:
        why = "Check the statement that the data contradict, and withdraw it if you are not sure."
        yield Suggestion("Review your prior knowledge", why, topic=CONTRADICTION)
    # No answer to a question would mend a flaw that most of the pairs share.
    if 2 * bends > summary.related:
        yield from curves
    if 2 * outliers > summary.related:
        yield from _remedies(cautions, Kind.INFLUENTIAL_ROWS)
    if unsettled and not summary.contradicted:
        yield from _question(run)
    yield from curves
    if accounts[Account.COARSE]:
        yield from _remedies(run.cautions, Kind.BINARY, Kind.FEW_VALUES)
    yield from _remedies(cautions, *_LAST)
    if not unsettled:
        why = "It shows whether other rows give the same edges."
        yield Suggestion("Check stability", why, topic=STABILITY)
    elif not summary.contradicted:
        why = "More rows, other variables or an experiment may settle the tentative edges."
        yield Suggestion("Gather more data", why)


def _misfits(summary: Summary) -> tuple[int, int]:
    """How many pairs seem to bend, and how many to be spoilt by an outlier.

    A test of correlation misses a dependent pair for one of those two reasons.
    """
    outlying = {n for c in summary.cautions if c.kind is Kind.INFLUENTIAL_ROWS for n in c.columns}
    hidden = sum(not outlying.isdisjoint(pair) for pair in summary.strays)
    bends = summary.accounts[Account.BEND] + len(summary.strays) - hidden
    return bends, summary.accounts[Account.OUTLIER] + hidden


def _remedies(cautions: Iterable[Caution], *kinds: Kind) -> Iterator[Suggestion]:
    """Each caution's best remedy. If that rests on a fact, also the best one that does not."""
    for caution in cautions:
        if caution.kind in kinds:
            regardless = [remedy for remedy in caution.remedies if not remedy.question]
            for remedy in (*caution.remedies[:1], *regardless[:1]):
                why, question = _why(caution), remedy.question or _fact(caution, remedy)
                topic = caution.topic(remedy)
                yield Suggestion(remedy.label, why, remedy=remedy, question=question, topic=topic)


def _why(caution: Caution) -> str:
    if caution.kind in (Kind.BINARY, Kind.FEW_VALUES):
        return "RCD needs continuous variables. What is left out may act as a hidden cause."
    if caution.kind is Kind.SKEW:
        return f"The relations are much straighter with {_some(caution.columns)} on a log scale."
    return in_short(caution)


def _fact(caution: Caution, remedy: Remedy) -> str:
    """Data can make a value look wrong, but only the user can know that it is."""
    if caution.kind is Kind.MISSING_CODE and (codes := remedy.change.na_values):
        shown = [*dict.fromkeys(cell(code) for values in codes.values() for code in values)]
        return f"In {_some([*codes])}, does {series(shown, 'or')} stand for a missing value?"
    if caution.kind is Kind.INFLUENTIAL_ROWS:
        return f"Is there a mistake in {_some(caution.columns)}, in {rows_named(caution.rows)}?"
    return ""


def _some(columns: Sequence[str]) -> str:
    """The names, unless they would crowd out the buttons. The caution itself lists them all."""
    names = listing(columns)
    return names if len(columns) == 1 or len(names) <= _LONGEST else f"{len(columns)} columns"


def _is_unmistakable(serial: Suggestion) -> bool:
    """Rows in batches are alike too, but they have no dates, and do not wander in every column."""
    return not serial.question or bool(serial.remedy and serial.remedy.change.differences)


def _refined_rules(run: Run, edges: Sequence[EdgeFinding]) -> Iterator[Suggestion]:
    rules = run.settings.ruleset
    if rules.repairs or rules.curves:
        return
    if settled := settled_pairs(run):
        why = (
            f"Your knowledge could settle {len(settled)} of the {len(run.graph.confounded)} ↔, "
            "since it allows an arrow there only one way."
        )
        yield Suggestion("Settle with the refined rules", why, {"rules": "refined"}, topic=REFINED)
    elif not all(edge.settled for edge in edges):
        why = "They weigh every edge again, and keep a ↔ only on evidence of a shared cause."
        yield Suggestion("Use the refined rules", why, {"rules": "refined"}, topic=REFINED)


def _curved_rules(run: Run) -> Iterator[Suggestion]:
    if not run.settings.ruleset.curves:
        why = "They follow relations that bend."
        yield Suggestion("Use the curved rules", why, {"rules": "curved"}, topic=CURVED)


def _question(run: Run) -> Iterator[Suggestion]:
    for first in open_questions(run, 1):
        why = "What you know about a pair can settle what the data do not."
        pair = run.table.labels[first.a], run.table.labels[first.b]
        yield Suggestion("Add prior knowledge", why, topic=QUESTIONS, pair=pair)

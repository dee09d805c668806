"""One verdict on how well the model fits, its grounds, and what to try next."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter

from ...data.cautions import Caution, Kind
from ...data.phrases import count, series
from ...engine.graph import Arrow
from ...engine.history import gaussian_gate_notes
from ...engine.repair.notes import direction_notes
from ...engine.run import Run
from ..knowledge_check import Contradiction
from .records import Account, Basis, EdgeFinding, Grade, Suggestion

_MOST_NAMED = 4

# These break the assumption that rows are independent observations, whatever the edges look like.
_ALWAYS_BEAR = {
    Kind.VARIABLES_IN_ROWS: "The table seems to have its variables in rows",
    Kind.SUMMARY_ROWS: "Some rows look like summaries of the others",
    Kind.MISSING_CODE: "Some values look like codes for missing data",
    Kind.GROUPS: "The rows come in groups, so they are not independent",
    Kind.TREND: "Some columns drift down the rows, so the rows are not independent",
    Kind.SERIAL: "Neighbouring rows are alike, so the rows are not independent",
    Kind.SEASON: "Some columns follow a cycle, so the rows are not independent",
    Kind.WANDERING: "Some columns wander, so the rows are not independent",
    Kind.TOTAL: "Some columns determine each other",
    Kind.FEW_ROWS: "There are too few rows for the tests to notice much",
}
# These matter only if an edge at one of their columns is in doubt.
_MAY_BEAR = {
    Kind.INFLUENTIAL_ROWS: "The graph may depend on a few outlying rows",
    Kind.COUNTER: "A column looks like a counter, which is no measurement",
    Kind.SKEW: "The relations are much straighter on a log scale",
    Kind.FLOOR_OR_CEILING: "Values pile up at a limit",
    Kind.DUPLICATES: "Many rows are repeated, which the tests read as dependence",
}


class Summary:
    """``strays`` are the pairs with no edge whose errors are dependent all the same."""

    def __init__(
        self,
        run: Run,
        edges: Sequence[EdgeFinding],
        strays: Sequence[Arrow],
        contradictions: Sequence[Contradiction],
    ) -> None:
        self._contradicted = bool(contradictions)
        self._run, self._edges, self._strays = run, edges, strays
        # A poor fit that lies along an edge is the same pair, and is counted once.
        self._pairs: dict[frozenset[str], Account] = {}
        for edge in edges:
            pair = frozenset((edge.source, edge.target))
            if not self._pairs.setdefault(pair, edge.account).is_misfit and edge.account.is_misfit:
                self._pairs[pair] = edge.account
        self._accounts = Counter(self._pairs.values())
        self._misfits = len(strays) + sum(account.is_misfit for account in self._pairs.values())
        self._total = len(self._pairs) + len(strays)
        doubted = {n for e in edges if not e.settled for n in (e.source, e.target)}
        doubted.update(*strays)
        self._cautions = [c for c in run.cautions if _bears(c, doubted)]

    def grade(self) -> Grade:
        total, misfits = self._total, self._misfits
        supported = sum(edge.account.supports for edge in self._edges)
        if misfits >= total / 4 > 0 and supported <= total / 8:
            return "poor"
        # Where the model holds, a test at the 1% level still fails now and then.
        holds = misfits <= total / 8 and sum(edge.settled for edge in self._edges) >= total * 2 / 3
        return "good" if holds and not self._cautions and not self._contradicted else "mixed"

    def grounds(self) -> Iterator[str]:
        run = self._run
        shares = [
            f"{sum(edge.account.supports for edge in edges)} of {count(len(edges), noun)}"
            for kind, noun in (("directed", "arrow"), ("confounded", "↔ pair"))
            if (edges := [edge for edge in self._edges if edge.kind == kind])
        ]
        if shares:
            yield f"The data support {series(shares)}."
        if told := sum(e.settled and not e.account.supports for e in self._edges):
            yield f"For {count(told, 'more link')}, the direction rests on your knowledge."
        if undirected := sum(e.link is Basis.DATA and not e.settled for e in self._edges):
            yield f"The data show {count(undirected, 'link')} whose direction is unknown."
        if self._contradicted:
            yield "The data contradict some of your knowledge."
        if not self._total:
            when = " within one time step" if run.table.lags else ""
            yield f"No dependence was found between any two variables{when}."
        elif not self._misfits and not self._contradicted:
            yield "No pair shows a departure from the model."
        elif self._misfits:
            found = [f"{a.value} ({n})" for a, n in self._accounts.most_common() if a.is_misfit]
            found += [f"no edge drawn ({len(self._strays)})"] if self._strays else []
            pairs = count(self._total, "related pair")
            yield f"The model does not fit {self._misfits} of {pairs}: {series(found)}."
        if self._strays:
            label = run.table.labels
            named = [f"{label[a]} with {label[b]}" for a, b in self._strays[:_MOST_NAMED]]
            more = len(self._strays) - len(named)
            named += [f"{more} more"] if more else []
            yield f"Some pairs are dependent but have no edge: {series(named)}."
        if needless := self._needless_pairs():
            yield f"Measured variables explain {needless} of the ↔ with no hidden cause."
        yield from dict.fromkeys(map(_in_short, self._cautions))
        yield from direction_notes(run.trace, run.graph)
        yield from gaussian_gate_notes(run.trace)

    def suggestions(self) -> Iterator[Suggestion]:
        """Mend the table first, then change the rules, and only then ask for more."""
        run, accounts, rules = self._run, self._accounts, self._run.settings.ruleset
        # Rows are often alike only because they were sorted, and then differences are no remedy.
        first_of_kind = (next(same) for _, same in groupby(self._cautions, attrgetter("kind")))
        for caution in sorted(first_of_kind, key=lambda c: c.kind is Kind.SERIAL):
            if caution.remedies:
                remedy = caution.remedies[0]
                yield Suggestion(remedy.label, _in_short(caution), remedy=remedy)
        bends, needless = accounts[Account.BEND] + len(self._strays), self._needless_pairs()
        changes = []
        if bends and not rules.curves:
            why = "They follow relations that bend."
            changes.append(Suggestion("Use the curved rules", why, {"rules": "curved"}))
        if (needless or accounts[Account.CYCLE]) and not (rules.repairs or rules.curves):
            why = "They refit the slopes, and draw a ↔ only on evidence of a shared cause."
            refined = Suggestion("Use the refined rules", why, {"rules": "refined"})
            changes.insert(0 if needless >= accounts[Account.BEND] else 1, refined)
        yield from changes
        for caution in run.cautions if accounts[Account.COARSE] else ():
            if caution.kind in (Kind.BINARY, Kind.FEW_VALUES) and caution.remedies:
                why = "RCD needs continuous variables. What is left out may act as a hidden cause."
                yield Suggestion(caution.remedies[0].label, why, remedy=caution.remedies[0])
        if all(account.supports for account in accounts) and not self._strays:
            yield Suggestion("Check stability", "It shows whether other rows give the same edges.")
        elif not run.knowledge:
            why = "What you know of the causal order can settle what the data do not."
            yield Suggestion("Add prior knowledge", why)
        else:
            why = "Only more rows, other variables or an experiment can settle the tentative edges."
            yield Suggestion("Gather more data", why)

    def _needless_pairs(self) -> int:
        needless = Account.ARROW_FITS, Account.OTHER_VARIABLES
        return sum(edge.account in needless for edge in self._edges)


def _in_short(caution: Caution) -> str:
    return f"{(_ALWAYS_BEAR | _MAY_BEAR)[caution.kind]}."


def _bears(caution: Caution, doubted: set[str]) -> bool:
    touched = bool(doubted.intersection(caution.columns) if caution.columns else doubted)
    return caution.kind in _ALWAYS_BEAR or (caution.kind in _MAY_BEAR and touched)

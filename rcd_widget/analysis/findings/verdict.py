"""One verdict on how well the model fits, and its grounds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ...data.cautions import Caution, Kind
from ...data.phrases import count, series
from ...engine.graph import Arrow
from ...engine.history import gaussian_gate_notes
from ...engine.repair.notes import direction_notes
from ...engine.run import Run
from ..knowledge_check import Contradiction
from ..lagged import lagged_arrows
from .records import Account, Basis, EdgeFinding, Grade

_MOST_NAMED = 4
_NEEDLESS = Account.ARROW_FITS, Account.OTHER_VARIABLES

# These break the assumption that rows are independent observations, whatever the edges look like.
_ALWAYS_BEAR = {
    Kind.VARIABLES_IN_ROWS: "The table seems to have its variables in rows",
    Kind.SUMMARY_ROWS: "Some rows look like summaries of the others",
    Kind.MISSING_CODE: "Some values look like codes for missing data",
    Kind.GROUPS: "The rows come in groups, so they are not independent",
    Kind.TREND: "Some columns drift down the rows, so the rows are not independent",
    Kind.SERIAL: "Neighbouring rows are alike, so unless just sorted they may not be independent",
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
    """``strays`` are the pairs with no edge whose errors are dependent all the same.

    ``related`` counts those and the pairs with an edge. The ``cautions`` bear on the verdict.
    """

    def __init__(
        self,
        run: Run,
        edges: Sequence[EdgeFinding],
        strays: Sequence[Arrow],
        contradictions: Sequence[Contradiction],
    ) -> None:
        self.contradicted = bool(contradictions)
        self._run, self._edges, self.strays = run, edges, strays
        # A poor fit that lies along an edge is the same pair, and is counted once.
        self._pairs: dict[frozenset[str], Account] = {}
        for edge in edges:
            pair = frozenset((edge.source, edge.target))
            if not self._pairs.setdefault(pair, edge.account).is_misfit and edge.account.is_misfit:
                self._pairs[pair] = edge.account
        self.accounts = Counter(self._pairs.values())
        self._misfits = len(strays) + sum(account.is_misfit for account in self._pairs.values())
        self.related = len(self._pairs) + len(strays)
        doubted = {n for e in edges if not e.settled for n in (e.source, e.target)}
        doubted.update(*strays)
        unlinked = set(run.table.names).difference(*self._pairs)
        self.cautions = [c for c in run.cautions if _bears(c, doubted, unlinked)]

    def grade(self) -> Grade:
        total, misfits = self.related, self._misfits
        supported = sum(edge.account.supports for edge in self._edges)
        if misfits >= total / 4 > 0 and supported <= total / 8:
            return "poor"
        # Where the model holds, a test at the 1% level still fails now and then.
        holds = misfits <= total / 8 and sum(edge.settled for edge in self._edges) >= total * 2 / 3
        return "good" if holds and not self.cautions and not self.contradicted else "mixed"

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
        if run.table.lags:
            yield _lagged(run)
        if self.contradicted:
            yield "The data contradict some of your knowledge."
        if not self.related:
            when = " within one time step" if run.table.lags else ""
            yield f"No dependence was found between any two variables{when}."
        elif not self._misfits and not self.contradicted:
            yield "No pair shows a departure from the model."
        elif self._misfits:
            found = [f"{a.value} ({n})" for a, n in self.accounts.most_common() if a.is_misfit]
            found += [f"no edge drawn ({len(self.strays)})"] if self.strays else []
            pairs = count(self.related, "related pair")
            yield f"The model does not fit {self._misfits} of {pairs}: {series(found)}."
        if self.strays:
            label = run.table.labels
            named = [f"{label[a]} with {label[b]}" for a, b in self.strays[:_MOST_NAMED]]
            more = len(self.strays) - len(named)
            named += [f"{more} more"] if more else []
            yield f"Some pairs are dependent but have no edge: {series(named)}."
        if needless := sum(e.kind == "confounded" and e.account in _NEEDLESS for e in self._edges):
            yield f"For {needless} of the ↔, no hidden cause is needed."
        yield from dict.fromkeys(map(in_short, self.cautions))
        yield from direction_notes(run.trace, run.graph)
        yield from gaussian_gate_notes(run.trace)


def _lagged(run: Run) -> str:
    # Nearly every series depends on its own past, and the graph does not draw that.
    arrows = [arrow for arrow in lagged_arrows(run) if arrow.source != arrow.target]
    if not arrows:
        return "No variable was found to act on another at a later time step."
    supported = sum(arrow.standing == "supported" for arrow in arrows)
    return (
        f"Across time steps, the data support {supported} of {count(len(arrows), 'lagged arrow')}."
    )


def in_short(caution: Caution) -> str:
    return f"{(_ALWAYS_BEAR | _MAY_BEAR)[caution.kind]}."


def _bears(caution: Caution, doubted: set[str], unlinked: set[str]) -> bool:
    if caution.kind is Kind.INFLUENTIAL_ROWS:
        doubted = doubted | unlinked  # one outlier can hide every link of its column
    touched = bool(doubted.intersection(caution.columns) if caution.columns else doubted)
    return caution.kind in _ALWAYS_BEAR or (caution.kind in _MAY_BEAR and touched)

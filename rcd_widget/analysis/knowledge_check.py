"""What the data say about each statement of prior knowledge.

There are two witnesses. The search tests a candidate sink even when knowledge rules it out, so the
trace holds what the tests alone would have decided. And `unaided` holds the graph that the repair's
score prefers when it is told nothing. Both rest on RCD's assumptions.

>>> from rcd_widget import RCD, example
>>> run = RCD(knowledge="A -> B; C -> B").fit(example("chain").data).run_
>>> [finding.standing.value for finding in standings_of(run)]
['supported', 'contradicted']
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise, product
from typing import NamedTuple
from weakref import WeakKeyDictionary

import networkx as nx

from ..data.phrases import series
from ..engine.evidence import evidence_of
from ..engine.graph import Arrow, Pair
from ..engine.history import History
from ..engine.knowledge import (
    Ancestor,
    Knowledge,
    NotAncestor,
    Randomised,
    Root,
    Sink,
    Statement,
    Tiers,
    forbidden_pairs,
)
from ..engine.randomised import imbalances
from ..engine.run import Run, Search
from ..engine.steps import Stage, Status, Verdict
from ..engine.work import Work, as_part, finish
from .unaided import Unaided, unaided


class Standing(Enum):
    SUPPORTED = "supported"
    CONTRADICTED = "contradicted"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Finding:
    """``steps`` are indices into the trace."""

    statement: Statement
    standing: Standing
    reason: str
    steps: tuple[int, ...]


@dataclass(frozen=True)
class Contradiction:
    """``pairs`` are those whose edge in the run's graph is there only because of the statement."""

    statement: Statement
    reason: str
    steps: tuple[int, ...]
    pairs: frozenset[Pair]


class _Evidence(NamedTuple):
    reason: str
    steps: tuple[int, ...]


# Kept beside each run and not in it, so that no pickle or saved file holds a stale judgement.
_STANDINGS: WeakKeyDictionary[Run, tuple[Finding, ...]] = WeakKeyDictionary()
_CONTRADICTIONS: WeakKeyDictionary[Run, tuple[Contradiction, ...]] = WeakKeyDictionary()


def standings_of(run: Run) -> tuple[Finding, ...]:
    """The whole of `check_knowledge`."""
    return finish(check_knowledge(run))


def check_knowledge(run: Run) -> Work[tuple[Finding, ...]]:
    """A finding for each statement of a finished run. A run checked before costs nothing."""
    if run.knowledge and run not in _STANDINGS:
        judge, findings = _Judge(run, (yield from unaided(run))), []
        for statement in run.knowledge.statements:
            findings.append((yield from judge.finding(statement)))
            yield 0, 1
        _STANDINGS[run] = tuple(findings)
    return _STANDINGS.get(run, ())


def contradictions(run: Run) -> Work[tuple[Contradiction, ...]]:
    """The statements that the data contradict, each with the edges that rest on it."""
    findings = yield from check_knowledge(run)
    wrong = [finding for finding in findings if finding.standing is Standing.CONTRADICTED]
    if wrong and run not in _CONTRADICTIONS:
        # All are withdrawn together, since two statements may hold up the same edge.
        doubted = {finding.statement for finding in wrong}
        rest = Knowledge().add(*(s for s in run.knowledge.statements if s not in doubted))
        search = Search(run.table, run.settings, rest, evidence_of(run.table))
        ours, other = run.graph, (yield from as_part(search.work(), (0, 1))).graph
        pairs = {*map(frozenset, ours.directed - other.directed)}
        pairs |= ours.confounded - other.confounded
        elsewhere = {p for p in pairs if all(p.isdisjoint(s.names) for s in doubted)}
        _CONTRADICTIONS[run] = tuple(
            Contradiction(
                f.statement,
                f.reason,
                f.steps,
                frozenset(p for p in pairs if p in elsewhere or p.intersection(f.statement.names)),
            )
            for f in wrong
        )
    return _CONTRADICTIONS.get(run, ())


def hidden_confounder_tests(history: History) -> Iterator[int]:
    """The steps whose confounder test was skipped only because of a given ancestry."""
    return iter(history.trace.indices_of(Verdict.RELATED_BY_KNOWLEDGE))


def settled_pairs(run: Run) -> list[Pair]:
    """The ↔ of a run with no repair for which knowledge leaves an arrow just one direction."""
    if run.settings.ruleset.repairs or not run.knowledge:
        return []
    barred = run.knowledge.resolve(run.table.names).forbidden
    ends = sorted(map(sorted, run.graph.confounded))
    return [frozenset((a, b)) for a, b in ends if (a in barred[b]) != (b in barred[a])]


class _Judge:
    def __init__(self, run: Run, alone: Unaided) -> None:
        trace, constraints = run.trace, run.knowledge.resolve(run.table.names)
        self._history, self._alone, self._label = History(trace), alone, run.table.labels
        self._imbalances = {n: imbalances(trace, constraints, n) for n in constraints.randomised}
        self._found = nx.DiGraph()
        self._found.add_nodes_from(trace.names)
        for index in trace.change_indices:
            if trace[index].verdict is Verdict.SINK_FOUND:
                links = ((change.source, change.target) for change in trace[index].changes)
                self._found.add_edges_from(links, step=index)
        self._refused: dict[Arrow, list[int]] = {}
        for index in trace.indices_of(Verdict.KNOWLEDGE_BLOCKED):
            for link in () if self._history.repeats(index) else self._implied_by(index):
                self._refused.setdefault(link, []).append(index)

    def finding(self, statement: Statement) -> Work[Finding]:
        names = self._history.trace.names
        denied, agreeing = list(forbidden_pairs(statement, names)), []
        if isinstance(statement, Ancestor):
            denied = [(statement.effect, statement.cause)]
        if isinstance(statement, Ancestor | NotAncestor | Tiers):
            # That no cause of a root is found does not show that it has none.
            agreeing = [(effect, cause) for cause, effect in denied]
        against = self._imbalance(statement) or (yield from self._against(denied))
        support = yield from self._support(statement, agreeing)
        # Arrows that agree with an order do not excuse one that breaks it.
        if against and (not support or isinstance(statement, Tiers)):
            return Finding(statement, Standing.CONTRADICTED, *against)
        if against and support:
            steps = tuple(sorted({*support.steps, *against.steps}))
            return Finding(statement, Standing.UNDECIDED, "The tests disagree.", steps)
        if support:
            return Finding(statement, Standing.SUPPORTED, *support)
        return Finding(statement, Standing.UNDECIDED, *self._silence(statement, denied))

    def _against(self, denied: Sequence[Arrow]) -> Work[_Evidence | None]:
        chain, clear = yield from self._breach(denied, frozenset())
        if not chain:
            return None
        # An order makes dozens of claims. Where the model fails for most arrows, one that seems to
        # fit the wrong way round is to be expected, so a second is asked for.
        if len(denied) > 1 and (yield from self._alone.fits_poorly()):
            second, _ = yield from self._breach(denied, frozenset(pairwise(chain)))
            if not second:
                return None
        steps = tuple(self._refused.get((chain[0], chain[-1])) or self._steps_along(chain))
        if clear:
            return _Evidence(f"{self._finds(chain)}. {self._grounds(chain)}", steps)
        return _Evidence(f"{self._finds(chain)}, and only your knowledge kept that out.", steps)

    def _breach(self, denied: Sequence[Arrow], used: Set[Arrow]) -> Work[tuple[list[str], bool]]:
        """A chain that breaks a statement and has no arrow of ``used``, and whether it is clear."""
        if chain := (yield from self._chain(denied, True, used)):
            return chain, True
        # One refused sink among many tests can be chance, so the score must agree with it.
        refused = [link for link in denied if link in self._refused]
        return (yield from self._chain(refused, False, used)), False

    def _support(self, statement: Statement, links: Sequence[Arrow]) -> Work[_Evidence | None]:
        chain = list(links[0]) if links else []
        steps = tuple(sorted({index for link in links for index in self._tested(*link)}))
        if isinstance(statement, Ancestor):
            steps = steps or self._effects(*chain)
        if not steps:
            if not (chain := (yield from self._chain(links, clear=True))):
                return None
            steps = self._steps_along(chain)
        if isinstance(statement, Tiers):
            return _Evidence(
                "Ancestry is found that runs forwards, and nothing firm against it.", steps
            )
        ending = ", which rules out the reverse." if isinstance(statement, NotAncestor) else "."
        return _Evidence(self._finds(chain) + ending, steps)

    def _imbalance(self, statement: Statement) -> _Evidence | None:
        label = self._label
        if isinstance(statement, Randomised) and (related := self._imbalances[statement.name]):
            reason = (
                f"{label[statement.name]} is related to {series([label[n] for n in related])}, "
                "which it cannot affect. Chance seldom does that. Check how it was assigned, and "
                "which rows were lost."
            )
            return _Evidence(reason, tuple(related.values()))
        if isinstance(statement, NotAncestor):
            cause, effect = statement.names
            if effect in (related := self._imbalances.get(cause, {})):
                reason = f"{label[effect]} is related to {label[cause]}, which is randomised."
                return _Evidence(reason, (related[effect],))
        return None

    def _silence(self, statement: Statement, denied: Sequence[Arrow]) -> _Evidence:
        refusals = tuple(sorted({i for link in denied for i in self._refused.get(link, ())}))
        if refusals:
            return _Evidence(
                "A test goes against it, but other evidence does not bear that out.", refusals
            )
        if isinstance(statement, Randomised):
            return _Evidence("No test finds it related to a variable that it cannot affect.", ())
        if isinstance(statement, Root | Sink):
            relative = "an ancestor" if isinstance(statement, Root) else "a descendant"
            name = self._label[statement.name]
            return _Evidence(f"No test finds {relative} of {name}, but they could miss one.", ())
        if isinstance(statement, Tiers):
            return _Evidence("No test could tell the direction.", ())
        cause, effect = statement.names
        reason = "No test could tell the direction."
        # Failing to detect a link shows neither that it exists nor that it does not.
        if self._history.last_verdict(cause, effect, Stage.ANCESTORS) is Verdict.UNCORRELATED:
            reason = "The tests detect no link between them, but could miss a weak one."
        return _Evidence(reason, self._history.of(cause, effect))

    def _chain(
        self, links: Sequence[Arrow], clear: bool, used: Set[Arrow] = frozenset()
    ) -> Work[list[str]]:
        """The shortest chain of clear or firm unaided arrows that makes one of ``links`` true."""
        if not links:
            return []
        alone = self._alone
        yield from alone.weigh({cause for cause, _ in links}, {effect for _, effect in links})
        weights = sorted(alone.weights.items(), key=lambda item: (-item[1].lead, item[0]))
        graph = nx.DiGraph([a for a, weight in weights if (weight.clear if clear else weight.firm)])
        graph.remove_edges_from(used)
        paths = {c: nx.shortest_path(graph, c) for c in {cause for cause, _ in links} if c in graph}
        chains = (paths[c][e] for c, e in links if e in paths.get(c, ()))
        return min(chains, key=len, default=[])

    def _finds(self, chain: Sequence[str]) -> str:
        cause, effect = self._label[chain[0]], self._label[chain[-1]]
        return f"The tests find that {cause} is an ancestor of {effect}"

    def _grounds(self, chain: Sequence[str]) -> str:
        weights = [self._alone.weights[arrow] for arrow in pairwise(chain)]
        arrows = " → ".join(self._label[name] for name in chain)
        subject, sign = (arrows, "=") if len(weights) == 1 else (f"Each arrow of {arrows}", "≥")
        return (
            f"{subject} passes the independence test (p {sign} "
            f"{min(weight.p_value for weight in weights):.2f}), the reverse fails it (p < 0.001), "
            "and the likelihood agrees."
        )

    def _steps_along(self, chain: Sequence[str]) -> tuple[int, ...]:
        return tuple(sorted({i for arrow in pairwise(chain) for i in self._history.of(*arrow)}))

    def _implied_by(self, index: int) -> set[Arrow]:
        """The ancestry that would have followed, had the step's blocked sink been accepted."""
        trace = self._history.trace
        sinks = [c.variable for c in trace[index].candidates if c.status is Status.BLOCKED]
        if len(sinks) > 1:
            return set()  # the tests alone would have taught nothing
        known = nx.DiGraph(list(trace.state_before(index).ancestors))
        known.add_nodes_from(trace.names)
        others = set(trace[index].subset) - set(sinks)
        causes = others.union(*(nx.ancestors(known, name) for name in others))
        return set(product(causes, {*sinks, *nx.descendants(known, sinks[0])}))

    def _tested(self, cause: str, effect: str) -> tuple[int, ...]:
        """The steps of a chain of ancestors that the tests decided alone."""
        if not nx.has_path(self._found, cause, effect):
            return ()
        path = nx.shortest_path(self._found, cause, effect)
        return tuple(self._found.edges[link]["step"] for link in pairwise(path))

    def _effects(self, cause: str, effect: str) -> tuple[int, ...]:
        """The steps that found ``effect`` to depend on a randomised ``cause``."""
        trace, steps = self._history.trace, self._history.of(cause, effect)
        return tuple(i for i in steps if trace.verdict_at(i) is Verdict.RANDOMISED_EFFECT)

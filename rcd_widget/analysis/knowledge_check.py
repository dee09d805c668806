"""What the data say about each statement of prior knowledge.

The search tests a candidate sink even when knowledge rules it out, so the trace already holds the
answer. Only steps that the tests decided alone count as support.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from itertools import pairwise, product

import networkx as nx

from ..engine.graph import Arrow
from ..engine.history import History
from ..engine.knowledge import (
    Ancestor,
    Knowledge,
    NotAncestor,
    Randomised,
    Root,
    Sink,
    Statement,
    forbidden_pairs,
)
from ..engine.randomised import imbalances
from ..engine.steps import Stage, Status, Verdict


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
class _Side:
    """The steps that speak for a statement, or those against it."""

    reason: str
    steps: tuple[int, ...]


def check_knowledge(knowledge: Knowledge, history: History) -> tuple[Finding, ...]:
    if not knowledge:
        return ()
    witness = _Witness(knowledge, history)
    return tuple(witness.judge(statement) for statement in knowledge.statements)


def hidden_confounder_tests(history: History) -> Iterator[int]:
    """The steps whose confounder test was skipped only because of a given ancestry."""
    return iter(history.trace.indices_of(Verdict.RELATED_BY_KNOWLEDGE))


class _Witness:
    def __init__(self, knowledge: Knowledge, history: History) -> None:
        trace = history.trace
        self._history = history
        self._imbalances = {
            name: imbalances(trace, knowledge.resolve(trace.names), name)
            for name in knowledge.randomised
        }
        self._found = nx.DiGraph()
        self._found.add_nodes_from(trace.names)
        for index in trace.change_indices:
            if trace[index].verdict is Verdict.SINK_FOUND:
                links = ((change.source, change.target) for change in trace[index].changes)
                self._found.add_edges_from(links, step=index)
        self._refused = {
            index: self._implied_by(index)
            for index in trace.indices_of(Verdict.KNOWLEDGE_BLOCKED)
            if not history.repeats(index)
        }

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

    def _chain(self, cause: str, effect: str) -> tuple[int, ...]:
        if not nx.has_path(self._found, cause, effect):
            return ()
        path = nx.shortest_path(self._found, cause, effect)
        return tuple(sorted({self._found.edges[link]["step"] for link in pairwise(path)}))

    def _effects(self, cause: str, effect: str) -> tuple[int, ...]:
        """The steps that found ``effect`` to depend on a randomised ``cause``."""
        trace, steps = self._history.trace, self._history.of(cause, effect)
        return tuple(i for i in steps if trace.verdict_at(i) is Verdict.RANDOMISED_EFFECT)

    def _refusals(self, *links: Arrow) -> tuple[int, ...]:
        return tuple(i for i, implied in self._refused.items() if not implied.isdisjoint(links))

    def _unrelated(self, a: str, b: str) -> bool:
        return self._history.last_verdict(a, b, Stage.ANCESTORS) is Verdict.UNCORRELATED

    def judge(self, statement: Statement) -> Finding:
        looked: tuple[int, ...] = ()
        silence = "No test could tell the direction."
        if isinstance(statement, Ancestor | NotAncestor):
            cause, effect = statement.names
            looked = self._history.of(cause, effect)
            found = f"The tests find that {cause} is an ancestor of {effect}"
            reverse = f"The tests find that {effect} is an ancestor of {cause}"
            # Failing to detect a link shows neither that it exists nor that it does not.
            if self._unrelated(cause, effect):
                silence = "The tests detect no link between them, but could miss a weak one."
        if isinstance(statement, Ancestor):
            support = _Side(f"{found}.", self._chain(cause, effect) or self._effects(cause, effect))
            against = _Side(f"{reverse} instead.", self._refusals((effect, cause)))
        elif isinstance(statement, NotAncestor):
            against = _Side(f"{found}.", self._refusals((cause, effect)))
            if effect in (related := self._imbalances.get(cause, {})):
                reason = f"{effect} is related to {cause}, which is given as randomised."
                against = _Side(reason, (related[effect],))
            support = _Side(f"{reverse}, which rules out the reverse.", self._chain(effect, cause))
        elif isinstance(statement, Randomised):
            # Unrelated baseline columns do not show that it was randomised.
            related, support = self._imbalances[statement.name], _Side("", ())
            reason = f"It is related to {', '.join(related)}, which it cannot affect."
            against = _Side(reason, tuple(related.values()))
            silence = "No test finds it related to a variable that it cannot affect."
        elif isinstance(statement, Root | Sink):
            relative = "an ancestor" if isinstance(statement, Root) else "a descendant"
            refused = self._refusals(*forbidden_pairs(statement, self._history.trace.names))
            against = _Side(f"The tests find {relative} of {statement.name}.", refused)
            support = _Side("", ())
            silence = f"No test finds {relative} of {statement.name}, but they could miss one."
        else:
            backwards = list(statement.forbidden())
            against = _Side("The tests find a later tier first.", self._refusals(*backwards))
            agreeing = {i for late, early in backwards for i in self._chain(early, late)}
            # Arrows that agree with the order do not excuse one that breaks it.
            steps = () if against.steps else tuple(sorted(agreeing))
            support = _Side("All ancestry found between tiers runs forwards.", steps)

        if support.steps and against.steps:
            steps = tuple(sorted({*support.steps, *against.steps}))
            return Finding(statement, Standing.UNDECIDED, "The tests disagree.", steps)
        if support.steps:
            return Finding(statement, Standing.SUPPORTED, support.reason, support.steps)
        if against.steps:
            return Finding(statement, Standing.CONTRADICTED, against.reason, against.steps)
        return Finding(statement, Standing.UNDECIDED, silence, looked)

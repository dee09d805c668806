"""From a finished run to its findings, worked out once."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations
from weakref import WeakKeyDictionary

from ...engine.evidence import evidence_of
from ...engine.graph import Arrow
from ...engine.graph_text import ordered_arrows, ordered_pairs
from ...engine.history import History
from ...engine.run import Run
from ...engine.steps import Stage
from ...engine.work import Share, Work, as_part, finish
from ..knowledge_check import contradictions
from ..reading import Reading
from .edges import Judge
from .margins import Margins, margins
from .records import Account, Basis, EdgeFinding, EdgeKind, Findings, Judgement
from .suggestions import suggestions
from .verdict import Summary

# Kept beside each run and not in it, so that no pickle or saved file holds a stale judgement.
_KNOWN: WeakKeyDictionary[Run, Findings] = WeakKeyDictionary()


def findings_of(run: Run) -> Findings:
    """The whole of `assess`."""
    return finish(assess(run))


def assess(run: Run) -> Work[Findings]:
    """Judge a run's edges and its fit. A run that was judged before costs nothing."""
    if not run.finished:
        raise ValueError("The search has not finished, so there is no result to judge yet.")
    if run not in _KNOWN:
        _KNOWN[run] = yield from _assess(run)
    return _KNOWN[run]


def _assess(run: Run) -> Work[Findings]:
    names, state = run.table.names, run.final_state
    total = len(state.arrows) + len(state.confounded) + len(state.poor_fit) + 1
    yield 0, total
    evidence = evidence_of(run.table)  # held, so that each part below shares its equations
    own = straight = yield from margins(run, evidence, "refined", (0, total))
    if run.settings.ruleset.curves:
        own = yield from margins(run, evidence, run.settings.rules, (0, total))
    wrong = yield from as_part(contradictions(run), (0, total))
    judge, history, reading = Judge(run, straight, own), History(run.trace), Reading(run)

    edges: list[EdgeFinding] = []
    kinds: dict[EdgeKind, list[Arrow]] = {
        "directed": ordered_arrows(names, state.arrows),
        "confounded": ordered_pairs(names, state.confounded),
        "poor fit": ordered_pairs(names, state.poor_fit),
    }
    judges = judge.arrow, judge.confounded, judge.poor_fit
    for (kind, links), judged in zip(kinds.items(), judges, strict=True):
        for a, b in links:
            judgement = judged(a, b)
            if kind != "poor fit" and any({a, b} in each.pairs for each in wrong):
                reason = "It is drawn only because of a statement that the data contradict."
                judgement = Judgement(Account.CONTRADICTED, reason)
            sized = kind == "directed" and (a, b) not in run.curves
            size = reading.coefficient(a, b) if sized else ()
            edges.append(EdgeFinding(a, b, kind, *judgement, history.of(a, b), *size))
            yield len(edges), total

    strays = yield from _strays(run, own, (len(edges), total))
    grade = Summary(run, edges, strays, wrong).grade()
    if grade == "poor":
        edges = list(map(_under_poor_fit, edges))
    summary = Summary(run, edges, strays, wrong)
    grounds = tuple(summary.grounds())
    return Findings(tuple(edges), grade, grounds, suggestions(run, edges, summary), wrong)


def _under_poor_fit(edge: EdgeFinding) -> EdgeFinding:
    """Where the model fails most of a table, the data alone support no direction and no ↔."""
    if edge.direction is not Basis.DATA:
        return edge
    reason = (
        "This fits better than the alternatives, but so poor a fit of the model as a whole often "
        "gives that impression."
    )
    return replace(edge, account=Account.POOR_MODEL, reason=reason, direction=Basis.UNKNOWN)


def _strays(run: Run, margins: Margins, share: Share) -> Work[list[Arrow]]:
    """The pairs with no edge whose errors are dependent, which a test of correlation can miss."""
    state, found = run.final_state, list[Arrow]()
    if run.trace[-1].stage is Stage.REPAIR:
        return found  # the repair has flagged them as poor fits
    linked = state.confounded | set(map(frozenset, state.arrows))
    pairs = [pair for pair in combinations(run.table.names, 2) if frozenset(pair) not in linked]
    for pair, dependent in zip(pairs, margins.dependent(pairs, state.arrows), strict=True):
        found += [pair] if dependent else []
        yield share
    return found

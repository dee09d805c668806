"""From a finished run to its findings, worked out once."""

from __future__ import annotations

from itertools import combinations
from weakref import WeakKeyDictionary

from ...engine.graph import Arrow
from ...engine.graph_text import ordered_arrows, ordered_pairs
from ...engine.history import History
from ...engine.run import Run
from ...engine.work import Share, Work, finish
from ..reading import Reading
from .edges import Judge, in_poor_company
from .probe import Probe
from .records import EdgeFinding, EdgeKind, Findings
from .verdict import Summary
from .weighings import weighings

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
    arrows = ordered_arrows(names, state.arrows)
    total = len(state.arrows) + len(state.confounded) + len(state.poor_fit) + 1
    yield 0, total
    probe = Probe(run)
    yield 0, total
    history = History(run.trace)
    judge = Judge(run, probe, (yield from weighings(run, probe, (0, total))))
    reading = Reading(run)

    edges: list[EdgeFinding] = []
    kinds: dict[EdgeKind, list[Arrow]] = {
        "directed": arrows,
        "confounded": ordered_pairs(names, state.confounded),
        "poor fit": ordered_pairs(names, state.poor_fit),
    }
    judges = judge.arrow, judge.confounded, judge.poor_fit
    for (kind, links), judged in zip(kinds.items(), judges, strict=True):
        for a, b in links:
            account, reason = yield from judged(a, b, (len(edges), total))
            straight = kind == "directed" and (a, b) not in run.curves
            size = reading.coefficient(a, b) if straight else ()
            edges.append(EdgeFinding(a, b, kind, account, reason, history.of(a, b), *size))
            yield len(edges), total

    strays = yield from _strays(run, probe, (len(edges), total))
    grade = Summary(run, edges, strays).grade()
    if grade == "poor":
        edges = list(map(in_poor_company, edges))
    summary = Summary(run, edges, strays)
    return Findings(tuple(edges), grade, tuple(summary.grounds()), tuple(summary.suggestions()))


def _strays(run: Run, probe: Probe, share: Share) -> Work[list[Arrow]]:
    """The pairs with no edge whose errors are dependent, which a test of correlation can miss."""
    names, state = run.table.names, run.final_state
    if run.settings.ruleset.repairs:
        return []  # the repair has flagged them as poor fits
    linked = state.confounded | set(map(frozenset, state.arrows))
    pairs = [pair for pair in combinations(names, 2) if frozenset(pair) not in linked]
    return (yield from probe.dependent(pairs, state.arrows, share))

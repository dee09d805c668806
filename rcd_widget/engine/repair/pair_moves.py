"""The moves on one pair: no edge, either arrow, or a hidden cause.

Each is a whole structure, in which both variables have had their parents chosen afresh.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

from ...stats.likelihood.ranks import DEPENDENT
from ..steps import Hypothesis
from .equations import Equation
from .score import DECISIVE, Score
from .structure import Edge, Structure, causal_order, reachable


class Candidate(NamedTuple):
    """A structure, and how far it would raise the score.

    The terms of any ↔ between other pairs are slow to refit, so ``gain`` takes them as they are.
    """

    structure: Structure
    gain: float


Candidates = dict[Hypothesis, Candidate]


def candidates(score: Score, structure: Structure, pair: Edge, hidden_causes: bool) -> Candidates:
    """The best structure found for each explanation of ``pair`` that is allowed.

    A hidden cause is left out where a quick bound shows that it could not win.
    """
    (a, b), held = pair, structure.hypothesis(*pair)
    base = score.without_pairs(structure)
    if held is Hypothesis.HIDDEN_CAUSE:
        base += score.pair_term(structure, pair)
    found: Candidates = {}
    for hypothesis, ends in {
        Hypothesis.NO_EDGE: structure.in_order(a, b),
        Hypothesis.FORWARD: (a, b),
        Hypothesis.BACKWARD: (b, a),
    }.items():
        arrow = hypothesis is not Hypothesis.NO_EDGE
        if new := _redraw(score, structure, *ends, arrow=arrow, shared=False):
            found[hypothesis] = Candidate(new, score.without_pairs(new) - base)
    if hidden_causes:
        to_beat = max(0, *(candidate.gain for candidate in found.values()))
        # The errors are joined in the direction of the better arrow.
        arrows = [h for h in (Hypothesis.FORWARD, Hypothesis.BACKWARD) if h in found]
        better = max(arrows, key=lambda h: found[h].gain, default=Hypothesis.FORWARD)
        ends = (a, b) if better is Hypothesis.FORWARD else (b, a)
        hidden = list(_with_hidden_cause(score, structure, ends, base, to_beat))
        if held is not Hypothesis.HIDDEN_CAUSE and (new := _one_group(score, structure, pair)):
            hidden.append(Candidate(new, score(new) - score(structure)))
        if hidden:
            found[Hypothesis.HIDDEN_CAUSE] = max(hidden, key=lambda candidate: candidate.gain)
    if held not in found or found[held].gain <= 0:
        found[held] = Candidate(structure, 0.0)
    return found


def _with_hidden_cause(
    score: Score, structure: Structure, ends: Edge, base: float, to_beat: float
) -> Iterator[Candidate]:
    """A hidden cause alone, and then beside an arrow, each only if it could win.

    A perfect model of the dependence that is left would gain about half its chi-squared. The first
    is allowed twice that, since it may also explain the shapes of the two errors.
    """
    for arrow in (False, True) if score.permissions.may_share_cause(*ends) else ():
        new = _redraw(score, structure, *ends, arrow=arrow, shared=True)
        if new is None:
            return
        both = score.ends(new, ends)
        gain, left = score.without_pairs(new) - base, score.equations.dependence(*both)
        upper_bound = gain + left / (1 + arrow) - score.pair_cost(*both)
        possible = score.may_share_cause(*both)
        # A direct effect can cancel the correlation, but only a parent can show that it has.
        if not possible and not (both[0].parents and score.tells_cause_from_size):
            return
        if possible and upper_bound > to_beat:
            term = score.pair_term(new, ends)
            yield Candidate(new, gain + term)
            if gain + term > to_beat or term < -DECISIVE:
                return
        if left < DEPENDENT:
            return


def _one_group(score: Score, structure: Structure, pair: Edge) -> Structure | None:
    """One hidden cause for the pair and all their partners, if they have any and it could win.

    A cause of three variables is seldom reached a pair at a time, since the first ↔ leaves the
    third variable tied to the others by arrows.
    """
    if not score.tells_cause_from_size:
        return None
    equations, permissions, old = score.equations, score.permissions, structure.parents
    group = frozenset(pair).union(*(structure.partners[node] for node in pair))
    members = [node for node in structure.order if node in group]
    pairs = list(combinations(members, 2))
    if len(pairs) == 1 or not all(permissions.may_share_cause(*ends) for ends in pairs):
        return None
    parents, partners = list(old), list(structure.partners)
    outside = set(structure.order) - reachable(structure.children, group)
    start, done = frozenset[int]().union(*(old[node] for node in group)), dict[int, Equation]()
    for node in members:
        partners[node] |= group - {node}
        allowed = outside - permissions.barred_parents(parents, node) - partners[node]
        proxies = equations.proxies(node, partners, done)
        done[node] = equations.best(node, start, allowed, frozenset(), proxies)
        parents[node] = done[node].parents
    new = Structure(tuple(parents), tuple(partners), causal_order(parents, structure.order))
    ends = [score.ends(new, other) for other in new.confounded - structure.confounded]
    if not all(score.may_share_cause(*both) for both in ends):
        return None
    left = [equations.dependence(*both) for both in ends]
    upper_bound = score.without_pairs(new) + sum(left) / 2
    return new if max(left) > DEPENDENT and upper_bound > score.without_pairs(structure) else None


def _redraw(
    score: Score, structure: Structure, first: int, second: int, arrow: bool, shared: bool
) -> Structure | None:
    """Put ``first`` before ``second``, join them as told, and choose both parent sets afresh.

    A wrong edge rarely comes alone: other arrows into the pair have been making up for it.
    """
    equations, permissions = score.equations, score.permissions
    pair, old = frozenset((first, second)), structure.parents
    parents, partners = list(old), list(structure.partners)
    parents[first] = parents[second] = frozenset()
    if arrow and first in permissions.barred_parents(parents, second):
        return None
    for node in pair:
        partners[node] = (partners[node] | pair) - {node} if shared else partners[node] - pair
    parents[second] = frozenset([first] if arrow else [])
    inherited = old[first] | old[second] if arrow and second in old[first] else frozenset()

    fitted = list(equations.of(structure))
    children = [below - pair for below in structure.children]
    after = {second: reachable(children, [second]), first: reachable(children, pair)}
    for node in (first, second):
        allowed = set(structure.order) - pair - after[node]
        allowed -= permissions.barred_parents(parents, node)
        place = structure.order.index(node)
        earlier = {other: fitted[other] for other in structure.order[:place] if other != second}
        if node == second:
            earlier[first] = fitted[first]
        # A later partner's equation already accounts for their correlation. As a new parent,
        # it or its effects would be paid for the same thing again.
        later = partners[node] - earlier.keys() - pair
        allowed -= (reachable(children, later) | partners[node]) - old[node]
        required = parents[node] | (old[node] & permissions.given[node] & allowed)
        proxies = equations.proxies(node, partners, earlier)
        fitted[node] = equations.best(node, old[node] | inherited, allowed, required, proxies)
        parents[node] = fitted[node].parents
    order, precedes = structure.order, list(parents)
    precedes[second] |= {first}
    if not all(precedes[node].issubset(order[: order.index(node)]) for node in pair):
        order = causal_order(precedes, order)
    return Structure(tuple(parents), tuple(partners), order)

"""Hill climbing: make any move that raises the score, until none does."""

from __future__ import annotations

from collections.abc import Generator, Hashable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple
from weakref import WeakKeyDictionary

from ...stats.likelihood.ranks import DEPENDENT
from ..steps import Hypothesis
from .equations import Equations
from .pair_moves import candidates
from .restart import fresh_structure
from .score import Score
from .structure import Edge, Structure, reachable

ROUNDING = 1e-6  # nats; a smaller rise is no rise

Gains = Mapping[Hypothesis, float]
Stuck = dict[Edge, tuple[Hashable, Gains]]  # the situation in which no move on a pair helped

_UNAIDED: WeakKeyDictionary[Equations, tuple[Structure, Stuck]] = WeakKeyDictionary()


class Move(NamedTuple):
    """A change of the structure, and what each explanation of ``pair`` would have gained."""

    pair: Edge
    gains: Gains
    reorders: bool = False  # many arrows may have changed, and the pair is one example


class Climb:
    """``structure`` is always the best so far. In what the methods yield, ``None`` is a pause."""

    def __init__(self, score: Score, structure: Structure) -> None:
        self.structure, self._score = structure, score
        self._stuck: Stuck = {}

    def moves(self) -> Iterator[Move | None]:
        """Arrows are settled first, or a missing one could pass for a hidden cause."""
        yield from self.arrow_moves()
        yield from self.pair_moves(hidden_causes=True)

    def arrow_moves(self) -> Iterator[Move | None]:
        """Climb among structures with no ↔, from here and from a fresh start, and keep the best."""
        rival = yield from unaided_climb(self._score)
        self._score.calibrate(rival.structure)
        if self._score.permissions:  # what knowledge leaves open then starts as it was without
            rival = yield from _fresh_climb(self._score, rival.structure.order)
        self._stuck = dict(rival._stuck)
        yield from self.pair_moves(hidden_causes=False)
        old, new = self.structure, rival.structure
        if (gain := self._gain(new)) > ROUNDING:
            self.structure = new
            # The example is an arrow that was turned round, if there is one.
            drawn = new.arrows - old.arrows or old.arrows - new.arrows
            pair = min(drawn, key=lambda arrow: (arrow[::-1] not in old.arrows, arrow))
            yield Move(pair, {new.hypothesis(*pair): gain, old.hypothesis(*pair): 0.0}, True)

    def pair_moves(self, hidden_causes: bool) -> Iterator[Move | None]:
        before = None
        while self.structure is not before:
            before = self.structure
            for pair in self._agenda():
                if self._promising(pair, hidden_causes):
                    yield self._improve(pair, hidden_causes)

    def gains(self, pair: Edge) -> Gains:
        """What each explanation of the pair would gain over the structure as it is."""
        situation, gains = self._stuck.get(pair, (None, {}))
        if situation == self._situation(pair, True):
            return gains
        found = candidates(self._score, self.structure, pair, hidden_causes=True)
        return {hypothesis: candidate.gain for hypothesis, candidate in found.items()}

    def _gain(self, new: Structure) -> float:
        return self._score(new) - self._score(self.structure)

    def _improve(self, pair: Edge, hidden_causes: bool) -> Move | None:
        situation = self._situation(pair, hidden_causes)
        if self._stuck.get(pair, (None,))[0] == situation:
            return None
        found = candidates(self._score, self.structure, pair, hidden_causes)
        gains = {hypothesis: candidate.gain for hypothesis, candidate in found.items()}
        # The leader's gain is made exact, until one that is exact still leads.
        exact: set[Hypothesis] = set()
        while gains[best := max(gains, key=gains.__getitem__)] > ROUNDING:
            if best in exact:
                self.structure = found[best].structure
                return Move(pair, gains)
            gains[best] = self._gain(found[best].structure)
            exact.add(best)
        self._stuck[pair] = situation, gains
        return None

    def _situation(self, pair: Edge, hidden_causes: bool) -> Hashable:
        """A pair's moves depend on its two equations, and on who could become a parent."""
        fitted, children = self._score.equations.of(self.structure), self.structure.children
        return hidden_causes, *((fitted[node], reachable(children, [node])) for node in pair)

    def _estimate(self, pair: Edge) -> float:
        """Roughly what an arrow between the pair would add to the log-likelihood."""
        equations = self._score.equations
        fitted, gains = equations.of(self.structure), equations.selection.gains
        return max(gains(v, fitted[v].parents, fitted[v].proxies)[c] for c, v in (pair, pair[::-1]))

    def _agenda(self) -> list[Edge]:
        """Every pair, those with the most correlation left between them first."""
        linked, pairs = self.structure.linked, combinations(range(len(self.structure.order)), 2)
        return sorted(pairs, key=lambda pair: 0 if linked(*pair) else -self._estimate(pair))

    def _promising(self, pair: Edge, hidden_causes: bool) -> bool:
        (a, b), score = pair, self._score
        given = score.permissions.given
        if self.structure.linked(a, b) or a in given[b] or b in given[a]:
            return True
        if self._estimate(pair) > score.equations.edge_cost / 2:
            return True
        ends = score.ends(self.structure, pair)
        return hidden_causes and score.equations.dependence(*ends) > DEPENDENT


def unaided_climb(score: Score) -> Generator[None, None, Climb]:
    """The climb with no ↔ and no knowledge, from a fresh start. A table needs it only once."""
    score = score.without_knowledge()
    if score.equations not in _UNAIDED:
        climb = yield from _fresh_climb(score)
        _UNAIDED[score.equations] = climb.structure, climb._stuck
    structure, stuck = _UNAIDED[score.equations]
    score.calibrate(structure)
    climb = Climb(score, structure)
    climb._stuck = dict(stuck)
    return climb


def _fresh_climb(score: Score, preferred: Sequence[int] = ()) -> Generator[None, None, Climb]:
    climb = Climb(score, (yield from fresh_structure(score, preferred)))
    yield from (None for _ in climb.pair_moves(hidden_causes=False))
    return climb

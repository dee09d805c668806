"""What the data say of direction when they are told nothing, to hold prior knowledge against.

The repair's score is raised with no knowledge at all. Most arrows of that graph are no ground for
doubting a person: on measured tables, where the model seldom fits either way round, many point the
wrong way. So each arrow is weighed, and only a clear one counts.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple
from weakref import WeakKeyDictionary

import networkx as nx

from ..data.table import Table
from ..engine.evidence import evidence_of
from ..engine.graph import Arrow
from ..engine.knowledge import Knowledge
from ..engine.method import method_for
from ..engine.repair.climb import Climb, unaided_climb
from ..engine.repair.equations import Equations
from ..engine.run import Run
from ..engine.steps import Hypothesis
from ..engine.work import Work, as_part

# A person's word outweighs slight evidence, so these are stricter than those for an edge.
FIRM_LEAD = 6.0  # nats, or odds of 400 to 1
PASSES, _FAILS = 0.01, 0.001
_SHARE = 0, 1

_KNOWN: WeakKeyDictionary[Table, dict[bool, Unaided]] = WeakKeyDictionary()


class Weight(NamedTuple):
    """``lead`` is in nats, over the reverse arrow or no edge, whichever is nearer.

    It is 0 if a hidden cause scores better than the arrow. The p-values are of independence between
    cause and residual, as drawn and reversed.
    """

    lead: float
    p_value: float
    reverse_p_value: float

    @property
    def firm(self) -> bool:
        return self.lead > FIRM_LEAD

    @property
    def clear(self) -> bool:
        return self.firm and self.p_value > PASSES and self.reverse_p_value < _FAILS


class Unaided:
    """``graph`` holds the arrows. Each is weighed when a chain through it is first asked for."""

    def __init__(self, equations: Equations, climb: Climb) -> None:
        self._equations, self._climb = equations, climb
        self._names = names = equations.sample.names
        self.graph = nx.DiGraph()
        self.graph.add_nodes_from(names)
        self.graph.add_edges_from((names[a], names[b]) for a, b in sorted(climb.structure.arrows))
        self.weights: dict[Arrow, Weight] = {}

    def weigh(self, causes: Collection[str], effects: Collection[str]) -> Work[None]:
        """Weigh each arrow that lies on a chain from one of ``causes`` to one of ``effects``."""
        below = set(causes).union(*(nx.descendants(self.graph, name) for name in causes))
        above = set(effects).union(*(nx.ancestors(self.graph, name) for name in effects))
        for arrow in self.graph.subgraph(below & above).edges:
            if arrow not in self.weights:
                self.weights[arrow] = self._weight(*map(self._names.index, arrow))
                yield _SHARE

    def fits_poorly(self) -> Work[bool]:
        """Whether most arrows fail the independence test."""
        yield from self.weigh(self._names, self._names)
        failing = sum(weight.p_value < _FAILS for weight in self.weights.values())
        return failing > len(self.weights) / 2

    def _weight(self, a: int, b: int) -> Weight:
        equations, parents = self._equations, self._climb.structure.parents
        held = (parents[a] | parents[b]) - {a}
        ways = equations.arrow(a, b, held), equations.arrow(b, a, held)
        forward, backward = (first.score + second.score for first, second in ways)
        weight = Weight(forward - backward, *(equations.independence(*w, "mdbs") for w in ways))
        if not weight.firm:
            return weight
        gains = self._climb.gains((a, b))
        if gains.get(Hypothesis.HIDDEN_CAUSE, 0) > 0:
            return weight._replace(lead=0.0)
        rivals = (-gains[h] for h in (Hypothesis.BACKWARD, Hypothesis.NO_EDGE) if h in gains)
        return weight._replace(lead=min([weight.lead, *rivals]))


def unaided(run: Run) -> Work[Unaided]:
    """It depends only on the table and on whether arrows may bend, so runs share it."""
    known, curves = _KNOWN.setdefault(run.table, {}), run.settings.ruleset.curves
    if curves not in known:
        method = method_for(evidence_of(run.table), run.settings)
        score = method.score(Knowledge().resolve(run.table.names))
        climb = yield from as_part(unaided_climb(score), _SHARE)
        known[curves] = Unaided(score.equations, climb)
    return known[curves]

"""How the explanations of a pair compare, once every variable's parents are chosen afresh.

Under the paper's rules most false ↔ come from an arrow missed elsewhere, so a pair cannot be judged
alone. The repair stage already weighs this. If the run had none, one is run on a copy of its graph.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Set
from typing import NamedTuple

from ...engine.graph import Arrow, Pair
from ...engine.graph_text import ordered_pairs
from ...engine.repair.equations import Equations
from ...engine.repair.score import Score
from ...engine.repair.stage import Repair
from ...engine.repair.structure import Permissions
from ...engine.run import Run
from ...engine.steps import Hypothesis, Stage, Step
from ...engine.work import Share, Work
from .probe import Probe

_ALWAYS_WEIGHED = 10  # pairs, which is one hidden cause of five variables


class Weighing(NamedTuple):
    """``gains`` are in nats, for the explanations that were in the running."""

    gains: Mapping[Hypothesis, float]
    parents: frozenset[str]  # of either variable
    weighed: bool = True  # otherwise only arrows were tried

    @property
    def rival(self) -> Hypothesis:
        """The best explanation without a hidden cause."""
        rivals = (h for h in self.gains if h is not Hypothesis.HIDDEN_CAUSE)
        return max(rivals, key=self.gains.__getitem__, default=Hypothesis.NO_EDGE)

    @property
    def lead(self) -> float:
        """That of a hidden cause over its rival."""
        hidden = self.gains.get(Hypothesis.HIDDEN_CAUSE, -math.inf)
        return hidden - self.gains.get(self.rival, 0.0)

    @property
    def arrow_lead(self) -> float:
        """That of the arrow drawn over its reverse, or 0 if the reverse was not allowed."""
        return -self.gains.get(Hypothesis.BACKWARD, 0.0)


def weighings(run: Run, probe: Probe, share: Share) -> Work[dict[Pair, Weighing]]:
    """One for each ↔, and after a repair for each arrow too."""
    last, names = run.trace.passes[-1], run.table.names
    if last.stage is Stage.REPAIR:
        return _read(step for step in run.trace[last.start :] if step.tests)
    if run.settings.ruleset.curves or not run.graph.confounded:
        return {}
    pairs = ordered_pairs(names, run.graph.confounded)
    permissions = Permissions(probe.tested.names, run.knowledge.resolve(names))
    repair = Repair(Score(Equations(probe.tested), permissions), run.graph, run.settings)
    for _ in repair.review(()):
        yield share
    arrows = repair.coefficients().keys()
    dependent = set((yield from probe.dependent(pairs, arrows, share)))
    # Each weighing assumes that the rest of the graph is about right, and is slow where it is not.
    if len(dependent) > max(len(names), _ALWAYS_WEIGHED):
        return {frozenset(pair): _unweighed(pair, arrows, pair in dependent) for pair in pairs}
    steps = []
    for step in repair.review(pairs):
        if step:
            steps.append(step)
        yield share
    return _read(steps)


def _unweighed(pair: Arrow, arrows: Set[Arrow], dependent: bool) -> Weighing:
    parents = frozenset(cause for cause, effect in arrows if effect in pair)
    explained = not dependent and parents.isdisjoint(pair)
    gains = {Hypothesis.NO_EDGE if explained else Hypothesis.FORWARD: 0.0}
    return Weighing(gains, parents.difference(pair), weighed=False)


def _read(steps: Iterable[Step]) -> dict[Pair, Weighing]:
    return {
        frozenset(step.subset): Weighing(
            {o.hypothesis: o.gain for o in step.options if not math.isnan(o.gain)},
            frozenset().union(*step.adjusted_for).difference(step.subset),
        )
        for step in steps
    }

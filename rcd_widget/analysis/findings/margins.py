"""How far one explanation of a pair leads the others, by the repair's score.

Under the published rules most false ↔ come from an arrow missed elsewhere, so a pair cannot be
judged alone. The repair's closing steps weigh each pair with the rest of the graph mended. If the
run has no such steps for this score, a repair is run on a copy of its graph.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ...engine.evidence import SampleEvidence
from ...engine.graph import Arrow
from ...engine.method import method_for
from ...engine.repair.equations import NO_PROXIES, Equation, Equations
from ...engine.repair.score import dispersion
from ...engine.repair.stage import Repair
from ...engine.run import Run
from ...engine.steps import Hypothesis, Stage, Step
from ...engine.work import Share, Work
from ...stats.likelihood.ranks import DEPENDENT, signature

# A standing must mean the same under any settings, so the run's own alphas play no part.
LEVEL = 0.01
# With more rows than this, a test rejects a model for flaws too slight to change a conclusion.
TESTED_ROWS = 1000


class Way(NamedTuple):
    """One direction of an arrow. ``dependence`` is what it leaves, as chi-squared on 9."""

    cause: str
    effect: str
    equations: tuple[Equation, Equation]
    dependence: float

    @property
    def score(self) -> float:
        return sum(equation.score for equation in self.equations)

    @property
    def fits(self) -> bool:
        return self.dependence < DEPENDENT


@dataclass(frozen=True)
class Weighing:
    """The gain of each explanation of a pair (a, b), in nats, over the one that the repair holds.

    ``ways`` are a → b and b → a with ``parents`` regressed out of both. They differ in nothing but
    direction, owe nothing to prior knowledge, and under Gaussian noise fit alike.
    """

    gains: Mapping[Hypothesis, float]
    parents: frozenset[str]
    ways: tuple[Way, Way]

    @property
    def held(self) -> Hypothesis:
        return min(self.gains, key=lambda hypothesis: abs(self.gains[hypothesis]))

    def lead(self, ours: Hypothesis, *rivals: Hypothesis) -> float:
        """A rival that was not in the running is infinitely far behind."""
        best = max(self.gains.get(rival, -math.inf) for rival in rivals)
        return self.gains[ours] - best if ours in self.gains else -math.inf

    @property
    def direction(self) -> float:
        """The lead of a → b over b → a: for the pair alone, or in the graph if that is nearer 0."""
        leads = [self.ways[0].score - self.ways[1].score]
        if Hypothesis.FORWARD in self.gains and Hypothesis.BACKWARD in self.gains:
            leads.append(self.lead(Hypothesis.FORWARD, Hypothesis.BACKWARD))
        return min(leads, key=abs) if min(leads) * max(leads) > 0 else 0.0


class Margins:
    """``dispersion`` is how much more dependence the typical arrow leaves than chance would."""

    def __init__(self, equations: Equations, steps: Iterable[Step]) -> None:
        self._equations, self._names = equations, equations.sample.names
        self._steps = {frozenset(step.subset): step for step in steps}
        left = [
            equations.dependence(*map(self._equation, step.subset, step.adjusted_for))
            for step in self._steps.values()
            if step.subset[0] in step.adjusted_for[1]
        ]
        self.dispersion = dispersion(left)
        self.tested_dispersion = dispersion(map(self._as_tested, left))

    def of(self, a: str, b: str) -> Weighing:
        step = self._steps[frozenset((a, b))]
        gains = {
            option.hypothesis if step.subset[0] == a else option.hypothesis.mirrored: option.gain
            for option in step.options
            if not math.isnan(option.gain)
        }
        held = frozenset().union(*step.adjusted_for) - {a, b}
        return Weighing(gains, held, (self._way(a, b, held), self._way(b, a, held)))

    def alone(self, a: str, b: str) -> float:
        """The nats that a straight link gains when nothing is held fixed."""
        return self._nats(self._correlations, a, b)

    def regardless(self, a: str, b: str) -> float:
        """The nats that a straight link gains when every other variable is held fixed."""
        return self._nats(self._precision, a, b)

    def nearest(self, name: str, other_than: str) -> tuple[str, float]:
        """The variable that is most correlated with ``name``, and the size of that correlation."""
        sizes = np.abs(self._correlations[self._names.index(name)])
        sizes[[self._names.index(name), self._names.index(other_than)]] = 0
        return self._names[sizes.argmax()], float(sizes.max())

    def gaussian(self, weighing: Weighing) -> bool:
        """Whether the errors look Gaussian both ways round."""
        ends = [equation for way in weighing.ways for equation in way.equations]
        return all(self._equations.normality(end) > LEVEL / len(ends) for end in ends)

    def flaws(self, way: Way) -> tuple[float, float]:
        """How the residual's level and its size vary with the cause, each as chi-squared on 3."""
        cause, left = (signature(self._equations.error(end)) for end in way.equations)
        bend, uneven, _ = (cause.shape[1] * (cause @ left.T) ** 2).sum(axis=0).tolist()
        return self._as_tested(bend, 3), self._as_tested(uneven, 3)

    def dependent(self, pairs: Iterable[Arrow], arrows: Iterable[Arrow]) -> Iterator[bool]:
        """For each pair, whether its errors under ``arrows`` are dependent, in level or size."""
        parents: dict[str, list[str]] = {name: [] for name in self._names}
        for cause, effect in arrows:
            parents[effect].append(cause)
        # One such pair can change the verdict, so the level is strict, and shared among all pairs.
        limit = chdtri(9, LEVEL**2 / math.comb(len(parents), 2))
        for pair in pairs:
            ends = (self._equation(name, parents[name]) for name in pair)
            yield self._as_tested(self._equations.dependence(*ends)) > limit

    def _nats(self, matrix: np.ndarray, a: str, b: str) -> float:
        i, j = self._names.index(a), self._names.index(b)
        share = matrix[i, j] ** 2 / (matrix[i, i] * matrix[j, j])
        return -self._equations.sample.rows / 2 * math.log1p(-min(share, 1 - 1e-12))

    @cached_property
    def _correlations(self) -> np.ndarray:
        columns = self._equations.sample.columns
        return columns @ columns.T / columns.shape[1]

    @cached_property
    def _precision(self) -> np.ndarray:
        return np.linalg.inv(self._correlations + 1e-9 * np.eye(len(self._names)))

    def _way(self, cause: str, effect: str, held: frozenset[str]) -> Way:
        place = self._names.index
        ends = self._equations.arrow(place(cause), place(effect), frozenset(map(place, held)))
        return Way(cause, effect, ends, self._as_tested(self._equations.dependence(*ends)))

    def _equation(self, name: str, parents: Iterable[str]) -> Equation:
        place = self._names.index
        return self._equations.equation(place(name), frozenset(map(place, parents)), NO_PROXIES)

    def _as_tested(self, chi_squared: float, freedom: int = 9) -> float:
        """What the statistic would be on `TESTED_ROWS`, as its excess grows with the rows."""
        share = min(TESTED_ROWS / self._equations.sample.rows, 1)
        return freedom + (chi_squared - freedom) * share


def margins(run: Run, evidence: SampleEvidence, rules: str, share: Share) -> Work[Margins]:
    """The margins of a run's pairs by the score of ``rules``, "refined" or "curved"."""
    method = method_for(evidence, replace(run.settings, rules=rules))
    score, last = method.score(run.knowledge.resolve(run.table.names)), run.trace.passes[-1]
    if last.stage is Stage.REPAIR and run.settings.rules == rules:
        return Margins(score.equations, (step for step in run.trace[last.start :] if step.tests))
    steps = []
    for step in Repair(score, run.graph, run.settings).review(run.final_state.poor_fit):
        steps += [step] if step else []
        yield share
    return Margins(score.equations, steps)

"""A finished search, together with everything that went into it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import comb

import numpy as np

from ..data.cautions import Caution, Kind
from ..data.checks import check_scales
from ..data.table import Table
from ..limits import check_search_size
from ..stats.splines.basis import Curve
from .dropped import Dropped, Part, Progress
from .effects.arrows import measured_coefficients
from .evidence import SampleEvidence, evidence_of
from .graph import Arrow, Graph
from .knowledge import Knowledge
from .method import method_for
from .randomised import imbalance_notes, still_relevant
from .repair.notes import direction_notes
from .settings import Settings
from .state import State
from .steps import Step
from .trace import Trace
from .work import Work, finish


@dataclass(frozen=True, eq=False)
class Run:
    """``coefficients`` maps each (cause, effect) arrow to its strength in the data's units.

    ``curves`` holds the arrows that bend. The coefficient of such an arrow is the slope of the
    least-squares line through its curve, over the table's rows.

    A run that is not ``finished`` holds the first steps of a search, and is never a result.
    """

    table: Table
    settings: Settings
    knowledge: Knowledge
    trace: Trace
    coefficients: Mapping[Arrow, float]
    finished: bool = True
    curves: Mapping[Arrow, Curve] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update({"curves": {}, **state})  # the first release pickled none

    @cached_property
    def final_state(self) -> State:
        return self.trace.state_after(-1)

    @property
    def graph(self) -> Graph:
        return self.final_state.graph

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """The doubts about the table that bear on these rules and this knowledge."""
        spared = None if self.settings.ruleset.tests_normality else Kind.GAUSSIAN
        cautions = (caution for caution in self.table.cautions if caution.kind is not spared)
        return tuple(still_relevant(cautions, self.knowledge.randomised))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """Sentences on whatever puts this result in doubt."""
        doubts = self.table.notes
        if self.cautions != self.table.cautions:
            doubts = tuple(caution.advice() for caution in self.cautions)
        if self.knowledge.randomised:
            constraints = self.knowledge.resolve(self.table.names)
            doubts = (*imbalance_notes(self.trace, constraints), *doubts)
        return doubts + direction_notes(self.trace, self.graph, bends=bool(self.curves))

    def effect(self, cause: str, effect: str) -> np.ndarray:
        """What an arrow adds to its effect in each row, with a mean of 0."""
        values = self.table.values[:, self.table.names.index(cause)]
        if curve := self.curves.get((cause, effect)):
            return curve(values)
        return self.coefficients[cause, effect] * (values - values.mean())

    def partial_residual(self, cause: str, effect: str) -> np.ndarray:
        """The effect's column less what its other arrows add. It shows this arrow's shape."""
        values = self.table.values[:, self.table.names.index(effect)]
        others = [c for c, target in self.coefficients if target == effect and c != cause]
        return values - sum(self.effect(other, effect) for other in others)

    def adjacency_matrix(self) -> np.ndarray:
        """Coefficients as ``[effect, cause]``, with NaN both ways for a confounded pair."""
        column = {name: index for index, name in enumerate(self.table.names)}
        matrix = np.zeros((len(column), len(column)))
        for (cause, effect), value in self.coefficients.items():
            matrix[column[effect], column[cause]] = value
        for a, b in self.graph.confounded:
            matrix[column[a], column[b]] = matrix[column[b], column[a]] = np.nan
        return matrix


class Search:
    """One search of ``table``, which can be paused and looked at on the way.

    Pass the ``evidence`` of an earlier run on the table to reuse that run's tests.
    """

    def __init__(
        self,
        table: Table,
        settings: Settings,
        knowledge: Knowledge,
        evidence: SampleEvidence | None = None,
    ) -> None:
        names = table.names
        check_search_size(len(names), settings.max_explanatory_num)
        check_scales(names, table.values)
        self._inputs = table, settings, knowledge
        self._constraints = constraints = knowledge.resolve(names)
        self._evidence = evidence_of(table, evidence)
        self._given = frozenset((c, name) for name in names for c in constraints.given[name])
        self._parts: list[Part] = []

    @property
    def latest(self) -> Step | None:
        return Trace((), self._parts[-1:])[-1] if self._parts else None

    def so_far(self) -> Run:
        """The steps made until now, as a run that is not finished."""
        return Run(*self._inputs, self._trace(), {}, finished=False)

    def work(self) -> Work[Run]:
        """Yields the steps done in the current pass, and how many it has, or 0 if unknown."""
        method = method_for(self._evidence, self._inputs[1])
        yield from self._record(method.search(self._constraints))
        draft = self._trace()
        repair = method.repair(draft.state_after(-1).graph, self._constraints)
        if repair is None:
            return Run(*self._inputs, draft, _regress_on_parents(draft, self._evidence))
        yield from self._record(repair.steps(draft[-1].pass_number + 1))
        table, trace, curves = self._inputs[0], self._trace(), repair.curves()
        state, slopes = trace.state_after(-1), repair.coefficients()
        coefficients = measured_coefficients(table, state, self._constraints, slopes, curves)
        return Run(*self._inputs, trace, coefficients, curves=curves)

    def _trace(self) -> Trace:
        return Trace(self._inputs[0].names, self._parts, self._given)

    def _record(self, stage: Iterable[Progress]) -> Work[None]:
        variables = len(self._inputs[0].names)
        number = done = total = 0
        for part in stage:
            if part is not None:
                if part.pass_number != number:
                    number, done = part.pass_number, 0
                    total = comb(variables, part.level + 1) if part.level else 0
                self._parts.append(part)
                done += part.size if isinstance(part, Dropped) else 1
            yield done, total


def run_search(
    table: Table,
    settings: Settings,
    knowledge: Knowledge,
    evidence: SampleEvidence | None = None,
) -> Run:
    """The whole of a :class:`Search`."""
    return finish(Search(table, settings, knowledge, evidence).work())


def _regress_on_parents(trace: Trace, evidence: SampleEvidence) -> dict[Arrow, float]:
    arrows = trace.state_after(-1).arrows
    coefficients: dict[Arrow, float] = {}
    for effect in trace.names:
        parents = tuple(cause for cause in trace.names if (cause, effect) in arrows)
        if parents:
            for cause, value in zip(parents, evidence.coefficients(effect, parents), strict=True):
                coefficients[cause, effect] = value
    return coefficients

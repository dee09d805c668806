"""A run's own graph and table, read for the sizes of effects."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..engine.effects.diagram import Diagram
from ..engine.effects.estimands import Estimand, Slope, is_sole_path
from ..engine.effects.estimator import Estimate, Estimator, Measured
from ..engine.graph import Arrow
from ..engine.run import Run
from .slopes import curve_between

_CAUTIONS = (
    "This takes on trust that no hidden cause lies behind an arrow given as prior knowledge, "
    "which no test confirmed.",
    "The model fits poorly around these variables, so this may be biased.",
)


class Reading:
    """Every size that is shown for a run comes from here, so that one quantity has one value."""

    def __init__(self, run: Run) -> None:
        self.run, table, state = run, run.table, run.final_state
        self.constraints = run.knowledge.resolve(table.names)
        self.diagram = Diagram(run.graph, state.ancestors, self.constraints)
        robust = run.settings.ruleset.repairs
        self.estimator = Estimator(
            table.names, table.values, bool(run.curves), table.blocks, robust
        )

    def column(self, name: str) -> np.ndarray:
        return self.run.table.values[:, self.run.table.names.index(name)]

    def levels(self, name: str) -> tuple[float, float] | None:
        """The two values of a binary variable, or None for any other."""
        column = self.column(name)
        low, high = float(column.min()), float(column.max())
        return (low, high) if np.isin(column, (low, high)).all() else None

    def direct(self, cause: str, outcome: str) -> Measured | None:
        """The effect by one straight arrow."""
        found, run = self.estimator.direct(self.diagram, cause, outcome), self.run
        if found is None:
            return None
        others = tuple(name for name in self.diagram.parents(outcome) if name != cause)
        published = not run.settings.ruleset.repairs
        if published and found.estimand != Estimand.of("adjustment", Slope(cause, outcome, others)):
            return found  # the run holds the regression on the parents, which is not right here
        # The run holds this same value, unless an earlier release saved it with one of its own.
        saved = np.asarray(run.coefficients.get((cause, outcome), found.estimate.value))
        return found._replace(estimate=found.estimate._replace(value=saved))

    def coefficient(self, cause: str, outcome: str) -> tuple[float, ...]:
        """A straight arrow's slope, and the ends of its interval if the graph identifies it."""
        if (found := self.direct(cause, outcome)) is None:
            return (self.run.coefficients[cause, outcome],)
        value, margin = float(found.estimate.value), float(found.estimate.margin)
        return value, value - margin, value + margin

    def total(self, cause: str, outcome: str) -> Measured | None:
        """The effect by all paths, as one slope."""
        found = self.estimator.total(self.diagram, cause, outcome)
        if found and is_sole_path(self.diagram, cause, outcome):
            direct = self.direct(cause, outcome)
            return direct if direct and direct.estimand == found.estimand else found
        return found

    def bend(self, cause: str, outcome: str) -> Arrow | None:
        """A curved arrow that leaves the effect with no single slope."""
        if self.levels(cause):
            return None  # between two values, every curve is a line
        return curve_between(self.run.graph.directed, self.run.curves, cause, outcome)

    def curve(self, slope: Slope, at: np.ndarray) -> Estimate | None:
        """The curve of a total effect. Where that is one arrow, it is the arrow's own curve."""
        found, own = self.estimator.curve(slope, at), self.run.curves.get(slope.arrow)
        if found is None or own is None or not is_sole_path(self.diagram, *slope.arrow):
            return found
        value = own(at) - own(np.median(self.column(slope.cause)))
        return found._replace(value=value, error=np.hypot(found.error, value - found.value))

    def doubts(self, slope: Slope) -> list[str]:
        """What an adjustment takes on trust, beyond the graph."""
        doubted = self._doubted.items()
        return [words for words, diagram in doubted if not diagram.admits(*slope.arrow, slope.held)]

    @cached_property
    def _doubted(self) -> dict[str, Diagram]:
        state = self.run.final_state
        # Finding an arrow rules out a hidden cause for that pair. Being told of one does not.
        given = (state.given - state.found) & state.arrows
        untested = {frozenset(link) for link in given if link[0] not in self.constraints.randomised}
        doubts = zip(_CAUTIONS, (untested, state.poor_fit), strict=True)
        return {words: self.diagram.confounding(pairs) for words, pairs in doubts if pairs}

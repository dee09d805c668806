"""The coefficients that a repaired search keeps for its arrows."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from ...data.table import Table
from ..graph import Arrow
from ..knowledge import Constraints
from ..state import State
from .diagram import Diagram
from .estimator import Estimator


def measured_coefficients(
    table: Table,
    state: State,
    constraints: Constraints,
    slopes: Mapping[Arrow, float],
    curves: Collection[Arrow],
) -> dict[Arrow, float]:
    """The repair's own ``slopes``, replaced by the estimator's wherever it has one."""
    diagram = Diagram(state.graph, state.ancestors, constraints)
    estimator = Estimator(table.names, table.values, bool(curves), table.blocks, robust=True)
    found = {arrow: estimator.direct(diagram, *arrow) for arrow in slopes if arrow not in curves}
    return {**slopes, **{a: float(each.estimate.value) for a, each in found.items() if each}}

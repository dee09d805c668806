"""A run and its analyses, rebuilt from a saved file whose parts must agree with each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import limits
from ..analysis.alphas import SweepPoint
from ..analysis.jobs import Problem
from ..analysis.stability import Stability
from ..data.reading import READER_OPTIONS
from ..data.table import Table
from ..data.timeline import Timeline
from ..engine.graph import Arrow, Graph
from ..engine.run import Run
from ..engine.steps import Names, Step
from ..engine.trace import Trace
from ..errors import KnowledgeError
from ..stats.splines.basis import Curve
from .manifest import Manifest, StoredGraph, StoredLevel, StoredStability, by_arrow, only_known
from .step_arrays import DamageError, StepArrays, unpack_steps
from .step_checks import check_steps
from .typed_json import invalid

_MOST_RESAMPLES = 1_000_000


def restore_table(manifest: Manifest, values: np.ndarray, numbers: np.ndarray | None) -> Table:
    """``numbers`` are those of the rows in the source table, if the file has them."""
    names, (rows, columns) = manifest.names, values.shape
    limits.check_variables(columns)
    limits.check_table_size(rows, columns)
    if not limits.MIN_VARIABLES <= columns == len(names) == len(set(names)):
        raise DamageError("its names do not fit the columns of its data")
    if (
        rows < limits.MIN_ROWS
        or not np.isfinite(values).all()
        or (values == values[0]).all(0).any()
    ):
        raise DamageError("its data have too few rows, missing values or a constant column")
    if manifest.dropped_rows < 0 or manifest.source_length < 0:
        raise DamageError("its count of rows is negative")
    if numbers is not None:
        # A time or a unit sorts the rows anew.
        ordered = np.sort(numbers) if manifest.preparation.roles else numbers
        if (
            numbers.dtype.kind != "i"
            or len(numbers) != rows
            or np.diff(ordered, prepend=0).min() < 1
        ):
            raise DamageError("its row numbers do not fit its data")
    return Table(
        names,
        values,
        manifest.notes,
        manifest.dropped_rows,
        tuple(caution.after(manifest.preparation, names) for caution in manifest.cautions),
        manifest.preparation,
        tuple((column.name, column.reason) for column in manifest.left_out),
        numbers,
        manifest.source_length,
        only_known(manifest.read_options, (*READER_OPTIONS, "transpose"), "keyword") or None,
    )


def with_timeline(table: Table, places: np.ndarray, history: np.ndarray | None, lags: int) -> Table:
    """``places`` has each row's unit, its time step, and whether it follows the row above."""
    rows, columns = table.values.shape
    if places.dtype.kind != "i" or places.shape != (rows, 3) or places.min() < 0:
        raise DamageError("its timeline does not fit its data")
    units, steps, follows = places.T.astype(int)
    if follows[0] or (np.diff(units) < 0).any():
        raise DamageError("its timeline is out of order")
    if history is not None:
        fits = 0 < lags * columns < rows and history.shape == (rows, (lags + 1) * columns)
        if not (fits and np.isfinite(history).all() and np.ptp(history, axis=0).all()):
            raise DamageError("its lagged values do not fit its data")
        history = history.astype(float).reshape(rows, lags + 1, columns)
    return replace(table, timeline=Timeline(units, steps, follows > 0, history))


def restore_run(manifest: Manifest, table: Table, steps: StepArrays) -> Run:
    names, knowledge = table.names, manifest.knowledge
    try:
        given = knowledge.resolve(names).given
    except KnowledgeError as error:
        raise invalid("knowledge", error) from error
    pools = unpack_steps(steps, names)
    check_steps(pools)
    trace = Trace(names, pools[Step], frozenset((c, e) for e in names for c in given[e]))
    curves = {(c.cause, c.effect): Curve(c.knots, c.heights) for c in manifest.curves}
    coefficients = by_arrow(manifest.coefficients)
    run = Run(table, manifest.settings, knowledge, trace, coefficients, curves=curves)
    if set(coefficients) != run.graph.directed:
        raise DamageError("its coefficients do not belong to its arrows")
    if not set(curves) <= run.graph.directed:
        raise DamageError("its curves do not belong to its arrows")
    return run


def restore_stability(stored: StoredStability, run: Run) -> Stability:
    plan, pairs, failed = stored.plan, stored.pairs, stored.failed
    if not (
        len(stored.failures) == len(failed) < plan.count <= _MOST_RESAMPLES
        and all(0 <= index < plan.count for index in failed)
        and 0 < plan.size < plan.rows + plan.replace
        and plan.rows == len(run.table.values)
        and plan.seed >= 0
        and plan.blocks == tuple(run.table.blocks.tolist())
        and all({p.a, p.b} <= set(run.table.names) for p in pairs)
        and all(0 <= share <= 1 for p in pairs for share in (p.forward, p.backward, p.confounded))
    ):
        raise DamageError("its stability does not belong to its data")
    fitted, ancestry = plan.count - len(failed), by_arrow(stored.ancestry)
    graphs = tuple(_restore_graph(graph, run.table.names) for graph in stored.graphs)
    if len(graphs) not in (0, fitted):
        raise DamageError("its stability does not have one graph for each resample")
    shares = pairs, fitted, stored.failures, frozenset(failed), ancestry
    return Stability(*shares, plan, Problem.of(run), graphs)


def _restore_graph(stored: StoredGraph, names: Names) -> tuple[Graph, frozenset[Arrow]]:
    if not _joins((*stored.directed, *stored.confounded, *stored.ancestors), names):
        raise DamageError("its stability has an edge that does not join two of its variables")
    pairs = frozenset(map(frozenset, stored.confounded))
    return Graph(names, frozenset(stored.directed), pairs), frozenset(stored.ancestors)


def restore_asked(asked: tuple[Arrow, ...], names: Names) -> tuple[Arrow, ...]:
    if not _joins(asked, names):
        raise DamageError("it asks for an effect that is not between two of its variables")
    return tuple(dict.fromkeys(asked))


def _joins(links: tuple[Arrow, ...], names: Names) -> bool:
    return all(a != b and a in names and b in names for a, b in links)


def restore_level(stored: StoredLevel, names: Names) -> SweepPoint:
    arrows, pairs = stored.directed, stored.confounded
    if not {end for ends in (*arrows, *pairs) for end in ends} <= set(names):
        raise DamageError("its sweep has an edge between unknown variables")
    if not 0 < stored.alpha <= 1:
        raise DamageError("its sweep has an impossible alpha")
    graph = Graph(names, frozenset(arrows), frozenset(map(frozenset, pairs)))
    return SweepPoint(stored.k, stored.alpha, len(arrows), len(pairs), graph)

"""From a source table to the values that are searched: choose, transform, check, adjust, screen."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .. import limits
from ..errors import DataError
from .cautions import Caution, Kind, leave_out
from .checks import Inspection, check_shape, inspect, own_fault
from .columns import Column, numeric_column
from .covariates import covariate_column
from .filters import filter_cautions
from .phrases import columns_named, count, quote
from .preparation import Preparation
from .regressing import regress_out
from .screening import Sample, screen
from .screening.covariates import stray_caution, stray_positions, word_caution
from .screening.layout import refuse_matrix
from .screening.values import PHRASES, column_kinds
from .shaping import chosen_rows, transformed
from .timeline import Timeline, in_time_order


@dataclass(frozen=True, eq=False)
class Outcome:
    """`values` is variables x rows. `reasons` says why some other columns are not variables."""

    names: tuple[str, ...]
    values: np.ndarray
    rows: np.ndarray
    dropped_rows: int
    reasons: dict[str, str]
    cautions: list[Caution]
    timeline: Timeline


def run_pipeline(source: pd.DataFrame, preparation: Preparation, labels: pd.Index) -> Outcome:
    """Prepare an `oriented` frame, whose rows had these `labels`. Raises DataError on any fault."""
    unordered = chosen_rows(source, preparation)
    refuse_matrix(source)
    frame, timeline, cautions = in_time_order(source, unordered, preparation)
    cautions += [
        caution
        for name, condition in preparation.where.items()
        for caution in filter_cautions(name, source[name], condition)
    ]
    names = tuple(preparation.variables(frame.columns))
    chosen = (
        frame.loc[:, frame.columns.isin(names)]
        if preparation.columns is None
        else frame[list(names)]
    )
    check_shape(*chosen.shape)
    rows = frame.index.to_numpy()

    recorded = [numeric_column(str(name), column) for name, column in chosen.items()]
    covariates = [
        (Column(name, timeline.steps.astype(float)), False)
        if name == preparation.time
        else covariate_column(name, frame[name] if name in frame else frame.index.to_series())
        for name in preparation.adjust_for
    ]
    recorded += [column for column, _ in covariates]
    steps = [preparation.transform.get(column.name, ()) for column in recorded]
    for index, (column, is_labels) in enumerate(covariates, len(names)):
        if is_labels and (caution := word_caution(column.name, frame[column.name])):
            cautions.append(caution)
        if is_labels and steps[index]:
            recorded[index] = replace(column, fault="holds labels, which cannot be transformed")
    columns = [
        transformed(c, s, rows, timeline.follows) for c, s in zip(recorded, steps, strict=True)
    ]
    kept = timeline.having_past(max(s.count("difference") for s in steps))
    candidates = int(kept.sum()) + len(unordered) - len(frame)
    if kept.sum() < limits.MIN_ROWS < len(kept):
        raise DataError(
            f"Only {count(int(kept.sum()), 'row')} can be differenced, since no difference crosses "
            "a unit, a gap or a removed row. Check the time, the unit and the conditions."
        )
    for column in columns[len(names) :]:
        if fault := own_fault(_in_rows(column, kept), rows[kept], preparation.missing):
            text = f"Column {quote(column.name)}, which is adjusted for, {fault.description}."
            kind = Kind.GAPS if fault.gaps else Kind.UNUSABLE
            raise Caution(kind, text, (column.name,), (), fault.remedies).refusal()
        kept &= ~np.isnan(column.values)

    variables = [_in_rows(column, kept) for column in columns[: len(names)]]
    found = inspect(variables, rows[kept], preparation.missing)
    found.require_no_faults()
    kept[kept] = found.complete
    dropped = candidates - int(kept.sum())
    if dropped:
        text = f"Dropped {dropped:,} of {count(candidates, 'row')} for missing values."
        cautions.append(Caution(Kind.DROPPED_ROWS, text))

    values = found.values
    reasons = {name: f"gives the {role}" for name, role in preparation.roles.items()}
    for column, (_, is_labels) in zip(columns[len(names) :], covariates, strict=True):
        if is_labels or column.name not in frame:
            continue
        if (stray := stray_positions(column.values[kept], values)).size:
            positions = np.flatnonzero(kept)[stray]
            cautions.append(stray_caution(column.name, frame[column.name].iloc[positions]))
            kept[positions], values = False, np.delete(values, stray, axis=1)
    timeline = timeline.only(kept)
    if preparation.regresses:
        given = [
            (_in_rows(column, kept), is_labels)
            for column, (_, is_labels) in zip(columns[len(names) :], covariates, strict=True)
        ]
        left = regress_out(variables, values, rows[kept], given, timeline, preparation)
        kept[kept], values, timeline = left.kept, left.values, left.timeline
        reasons |= {name: f"is adjusted for, {form}" for name, form in left.forms.items()}
        cautions += left.cautions

    measured = recorded[: len(names)] + [c for c, is_labels in covariates if not is_labels]
    used = [*names, *preparation.adjust_for, *preparation.roles]
    others = frame.loc[:, ~frame.columns.isin(used)].iloc[:, : limits.MAX_VARIABLES].loc[kept]
    sample = Sample(
        names,
        values,
        rows[kept],
        {column.name: column.values[kept] for column in measured},
        others,
        preparation,
        timeline,
        labelled=not preparation.transpose and labels.dtype.kind in "OU",
    )
    cautions += [*_total_cautions(found, names), *screen(sample)]
    reasons |= _why_excluded(sample)
    return Outcome(names, values, rows[kept], dropped, reasons, cautions, timeline)


def _in_rows(column: Column, kept: np.ndarray) -> Column:
    if column.fault or kept.all():
        return column
    values = column.values[kept]
    # One gap spoils two differences, and is still one missing value.
    return replace(column, values=values, missing=min(column.missing, int(np.isnan(values).sum())))


def _total_cautions(found: Inspection, names: tuple[str, ...]) -> list[Caution]:
    return [
        Caution(
            Kind.TOTAL,
            f"{columns_named([names[position]], copy.description, '')}. A total, or shares "
            "that add up, leave only rounding error to test, and so false edges.",
            (names[position], *(names[source] for source in copy.sources)),
            remedies=(leave_out([names[position]]),) if len(names) > limits.MIN_VARIABLES else (),
        )
        for position, copy in found.near_copies.items()
    ]


def _why_excluded(sample: Sample) -> dict[str, str]:
    """What would be wrong with each excluded column, were it put back beside the variables.

    The reasons quote no cell, since they are saved with a run, and names are a common thing to
    exclude.
    """
    if not sample.preparation.exclude:
        return {}
    excluded = sample.others.loc[:, sample.others.columns.isin(sample.preparation.exclude)]
    columns = [Column(name, sample.recorded[name]) for name in sample.names]
    columns += [numeric_column(str(name), column) for name, column in excluded.items()]
    faults = inspect(columns, sample.rows, "raise").faults
    reasons = {}
    for position, column in enumerate(columns[len(sample.names) :], len(sample.names)):
        if position in faults:
            reasons[column.name] = faults[position].unquoted or faults[position].description
        elif column_kinds([column.name], column.values[np.newaxis]) == [Kind.COUNTER]:
            reasons[column.name] = PHRASES[Kind.COUNTER][0]
    return reasons

"""``lingam.RCD``'s methods on a fitted model, with its conventions: columns are indices."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from itertools import combinations
from numbers import Integral
from typing import Any

import numpy as np

from ..data.phrases import quote
from ..data.table import Table, prepare, prepared_like, read_like
from ..engine.evidence import SampleEvidence
from ..engine.run import Run
from ..errors import DataError, DataWarning
from ..stats.kernel.bandwidth import kernel_width
from ..stats.kernel.gram import gram
from ..stats.kernel.hsic import hsic
from .slopes import adjusted_slope, curve_between

_LEADING_ROWS = 100


def column_index(name: str, value: int, columns: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not -columns <= value < columns
    ):
        raise ValueError(f"{name} is {value!r}. Use a column's position, 0 to {columns - 1}.")
    return int(value) % columns


def estimate_total_effect(run: Run, data: Any, from_index: int, to_index: int) -> float:
    names, state = run.table.names, run.final_state
    cause = names[column_index("from_index", from_index, len(names))]
    effect = names[column_index("to_index", to_index, len(names))]
    table = _like_fitted(run, data)
    if (effect, cause) in state.ancestors:
        message = f"{quote(effect)} is an ancestor of {quote(cause)}. Are the indices swapped?"
        warnings.warn(f"The estimate may be incorrect: {message}", DataWarning, stacklevel=3)
    if any(cause in pair for pair in state.confounded):
        message = f"{quote(cause)} has a hidden confounder, so its effect is not estimated."
        warnings.warn(message, DataWarning, stacklevel=3)
        return math.nan
    if curve := curve_between(state.arrows, run.curves, cause, effect):
        message = (
            f"The effect of {quote(curve[0])} on {quote(curve[1])} is curved, so it has no slope."
        )
        warnings.warn(message, DataWarning, stacklevel=3)
        return math.nan
    parents = tuple(name for name in names if (name, cause) in state.arrows)
    evidence = SampleEvidence(names, table.values)
    return adjusted_slope(evidence, cause, effect, parents, bends=bool(run.curves))


def error_independence_p_values(run: Run, data: Any) -> np.ndarray:
    values, matrix = _like_fitted(run, data).values, run.adjacency_matrix()
    centred = values - values.mean(axis=0)
    errors = centred.T - np.nan_to_num(matrix) @ centred.T
    for arrow, curve in run.curves.items():
        cause, effect = map(run.table.names.index, arrow)
        errors[effect] += matrix[effect, cause] * centred[:, cause] - curve(values[:, cause])
    leading = _LEADING_ROWS if run.settings.ruleset.width_from_leading_rows else None
    grams = {}
    for index in np.flatnonzero(~np.isnan(matrix).any(axis=1)):
        error = errors[index] / np.abs(errors[index]).max()
        grams[index] = gram(error, kernel_width(error[:leading]) or kernel_width(error))
    p_values = np.full(matrix.shape, np.nan)
    np.fill_diagonal(p_values, 0.0)
    for i, j in combinations(grams, 2):
        p_values[i, j] = p_values[j, i] = hsic(grams[i], grams[j])[1]
    return p_values


def _like_fitted(run: Run, data: Any) -> Table:
    """The fitted variables in ``data``: by name if it has them all, and otherwise by position."""
    table, names = run.table, run.table.names
    frame = read_like(table, data)
    if table.preparation.keywords().keys() - {"columns", "exclude", "missing", "nrows"}:
        # The coefficients hold for the prepared variables, so X needs the same steps.
        chosen = replace(table, preparation=replace(table.preparation, columns=names))
        return prepared_like(chosen, frame, run.settings.missing)
    named = hasattr(data, "columns") or not hasattr(data, "__array__")
    whole = table.left_out and set(frame.columns) == set(table.source_columns)
    if (named or whole) and set(names) <= set(frame.columns):
        return prepare(frame, columns=names, missing=run.settings.missing)
    if frame.shape[1] != len(names):
        raise DataError(
            f"The model was fitted on {len(names)} columns, and X has {frame.shape[1]}. "
            "Pass the same variables, in the same order."
        )
    return prepare(frame, missing=run.settings.missing)

"""One form of a table, whatever its row order, column order, units and signs.

The repair is a greedy search, so it needs a starting order, and that must come from the data alone.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...stats.rows import row_order
from ..steps import Names

# Values are rounded to multiples of this many standard deviations. A change of units alters the
# last bits of a value, and a long search could make a different choice out of them.
GRAIN = 2.0**-26
DIGITS = 6  # of the statistics that decide order and sign


@dataclass(frozen=True, eq=False)
class Sample:
    """``columns`` (variables × rows) have unit variance; times ``scales``, the data's units."""

    names: Names
    columns: np.ndarray
    scales: np.ndarray

    @cached_property
    def targets(self) -> np.ndarray:
        """The columns with ties spread out, for use as the response of a regression."""
        generator = np.random.default_rng(0)
        return np.array([_spread_ties(column, generator) for column in self.columns])

    @property
    def rows(self) -> int:
        return self.columns.shape[1]


def canonical_sample(names: Names, values: np.ndarray) -> Sample:
    """Put the least Gaussian columns first, skew each to the right, and sort the rows."""
    centred = (values - np.median(values, axis=0)).T
    spans = np.abs(centred).max(axis=1)
    constant = spans == 0  # as a column can be in a resample
    spans[constant] = 1
    centred /= spans[:, None]  # so that no square overflows
    centred -= centred.mean(axis=1, keepdims=True)
    deviations = np.where(constant, 1, centred.std(axis=1))
    columns = centred / deviations[:, None]

    # Exactly symmetric columns, such as designed ones, are told apart by how they meet the rest.
    radius = (columns * columns).mean(axis=0)
    skews = np.round((columns * columns * columns).mean(axis=1), DIGITS)
    signs = np.copysign(1, np.where(skews != 0, skews, columns @ radius))
    departure = np.abs(np.abs(columns).mean(axis=1) - np.sqrt(2 / np.pi))
    company = np.abs(columns) @ radius / len(radius)
    order = np.lexsort((names, np.round(company, DIGITS), -np.round(departure, DIGITS)))

    columns = np.round((columns * signs[:, None])[order] / GRAIN) * GRAIN
    columns = columns.take(row_order(columns), axis=1)
    scales = (spans * deviations * signs)[order]
    return Sample(tuple(names[i] for i in order), columns, scales)


def _spread_ties(column: np.ndarray, generator: np.random.Generator) -> np.ndarray:
    """Undo rounding. A tie has infinite density, which any regressor at all would spoil."""
    distinct, which, counts = np.unique(column, return_inverse=True, return_counts=True)
    if len(distinct) == len(column):
        return column
    if len(distinct) == 1:
        return generator.uniform(-0.5, 0.5, len(column))
    step = np.median(np.diff(distinct))
    # A value far commoner than those beside it, such as a floor at zero, needs more room.
    beside = np.maximum(np.append(counts[1:], 0), np.append(0, counts[:-1]))
    widths = np.clip(step * counts / beside / 2, step, max(step, 1))
    spread = np.where(counts > 1, widths, 0)[which]
    return column + spread * generator.uniform(-0.5, 0.5, len(column))

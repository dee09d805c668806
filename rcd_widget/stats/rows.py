"""Arithmetic on a stack of rows, in which no row's result depends on the others.

A matrix product would not do: how it rounds a row depends on the shape of the whole.
"""

from __future__ import annotations

import numpy as np

_LEADING_COLUMNS = 3  # these nearly always settle the order of a table's rows


def dots(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The dot products along the last axis."""
    return np.matmul(a[..., None, :], b[..., None])[..., 0, 0]


def row_order(columns: np.ndarray) -> np.ndarray:
    """Sorts a table's rows by the first of its ``columns``, then the second, and so on."""
    order = np.lexsort(columns[:_LEADING_COLUMNS][::-1])
    leading = columns[:_LEADING_COLUMNS, order]
    tied = (leading[:, 1:] == leading[:, :-1]).all(axis=0).any()
    return np.lexsort(columns[::-1]) if tied else order

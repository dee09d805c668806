"""One or a few rows on which the result hangs.

Heavy tails are what RCD feeds on, so size alone says nothing. A row is reported only if it breaks
with the table's own tail, however heavy that is, and if a correlation changes when it is left out.
"""

import numpy as np

from ..cautions import Caution, Kind, leave_out_rows
from ..phrases import cell, quote, rows_named, series
from .sample import Sample, scaled
from .values import FEW_VALUES

_MOST_ROWS = 10
_TAIL = 30  # rows from which the weight of the tail is estimated
# In a power-law tail, the log of the ratio of the two largest values is exponential, with the tail
# index as its mean. It exceeds ln 10 times that in one sample of ten, and in lighter tails less.
_BREAK = 2.3
_CRITICAL = 2.58  # standard errors: enough to carry a test at level 0.01 from nothing to a finding


def influence_cautions(sample: Sample) -> list[Caution]:
    # A rare level of a coarse column is far from the rest by construction.
    head = np.sort(sample.values[:, :: 1 + len(sample.rows) // 1000], axis=1)
    fine = np.flatnonzero((np.diff(head, axis=1) != 0).sum(axis=1) >= FEW_VALUES)
    if not fine.size or len(sample.rows) < 2 * _MOST_ROWS:
        return []
    distance, surprise = _distances(sample.values[fine])
    apart = np.sort(beyond_the_tail(distance))
    if not apart.size or not (moved := _moved_correlation(sample.values, apart)):
        return []

    blamed = [sample.names[fine[i]] for i in np.abs(surprise[:, apart]).argmax(axis=0)]
    rows = tuple(sample.rows[apart].tolist())
    cells = [
        f"{quote(name)} is {cell(sample.recorded[name][position])} in row {row}"
        for name, position, row in zip(blamed, apart, rows, strict=True)
    ]
    a, b, with_them, without = moved
    them = "it" if len(rows) == 1 else "them"
    text = (
        f"The graph may depend on {rows_named(rows)} alone: {series(cells)}, far out of line with "
        f"the other rows. The correlation of {quote(sample.names[a])} and {quote(sample.names[b])} "
        f"is {with_them:.2f} with {them} and {without:.2f} without. Check for a typing error."
    )
    columns = tuple(dict.fromkeys(blamed))
    return [Caution(Kind.INFLUENTIAL_ROWS, text, columns, rows, (leave_out_rows(rows),))]


def _distances(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's Mahalanobis distance from the central rows, and each cell's residual in it.

    The outer rows are set aside first, or several strays would hide each other.
    """
    variables, rows = values.shape
    halves = values / 2
    centred = halves - np.median(halves, axis=1, keepdims=True)
    sizes = np.abs(centred)
    spread = np.partition(sizes, int(0.8 * rows), axis=1)[:, int(0.8 * rows)]
    spread = np.maximum(np.where(spread > 0, spread, sizes.mean(axis=1)), 1e-12 * sizes.max(axis=1))
    z = centred / spread[:, np.newaxis]
    distance = np.linalg.norm(z, axis=0)
    if rows < 5 * variables:  # too few to estimate a covariance from
        return distance, z
    central = rows - min(_TAIL + _MOST_ROWS, rows // 4)
    for _ in range(2):
        core = z[:, np.argpartition(distance, central)[:central]]
        precision = np.linalg.pinv(
            core @ core.T / central + 1e-6 * np.eye(variables), hermitian=True
        )
        residuals = precision @ z
        distance = np.sqrt(np.maximum((residuals * z).sum(axis=0), 0))
    return distance, residuals / np.sqrt(np.maximum(precision.diagonal(), 1e-300))[:, np.newaxis]


def beyond_the_tail(distance: np.ndarray) -> np.ndarray:
    """The positions of the rows above the last break among the largest distances."""
    size = min(_TAIL + _MOST_ROWS, len(distance) // 4)
    top = np.argpartition(-distance, size)[:size]
    top = top[np.argsort(-distance[top])]
    logs = np.log(np.maximum(distance[top], 1e-300))
    for k in range(min(_MOST_ROWS, size // 4), 0, -1):
        tail = logs[k : k + _TAIL]
        index = (tail[:-1] - tail[-1]).mean()  # Hill's estimate
        # The second condition holds bounded data to a gap that a reader would call one.
        if logs[k - 1] - logs[k] > max(_BREAK * index, np.log(1.5)):
            return top[:k]
    return top[:0]


def _moved_correlation(
    values: np.ndarray, apart: np.ndarray
) -> tuple[int, int, float, float] | None:
    """The pair that the rows move most, and its correlation with and without them."""
    unit = scaled(values)
    rest = np.delete(unit, apart, axis=1)
    with_them, without = (np.clip(u @ u.T, -1 + 1e-9, 1 - 1e-9) for u in (unit, scaled(rest)))
    root = np.sqrt(values.shape[1] - 3)
    shift = np.abs(np.arctanh(with_them) - np.arctanh(without)) * root
    # A large shock that travels along a link lies on its line: it raises the correlation, and
    # leaves the slope of the effect on the cause where it was.
    spread = np.maximum(rest.std(axis=1), 1e-150)
    slope = with_them * spread / spread[:, np.newaxis]
    steady = np.abs(slope - without) * root <= _CRITICAL * np.sqrt(1 - without**2)
    confirms = (steady | steady.T) & (with_them * np.sign(without) > np.abs(without))
    confirms &= np.abs(without) * root > _CRITICAL
    shift[confirms | np.tri(len(values), dtype=bool)] = 0
    a, b = np.unravel_index(shift.argmax(), shift.shape)
    if shift[a, b] <= _CRITICAL:
        return None
    return int(a), int(b), float(with_them[a, b]), float(without[a, b])

"""Regressing the past out of every variable: a vector autoregression, fitted by least squares.

If ``x(t) = B0 x(t) + B1 x(t - 1) + ... + e(t)``, then the residuals of the autoregression obey
``u(t) = B0 u(t) + e(t)``. That is RCD's own model, hidden causes included, so RCD searches them.

Here a history is an array of (lags + 1) × variables × rows, with the present first.
"""

import numpy as np

from .. import limits
from ..errors import DataError
from .cautions import Caution, Kind, Remedy
from .phrases import count
from .preparation import Preparation
from .timeline import Timeline

MOST_AUTOMATIC_LAGS = 8
# With fewer rows for each coefficient, the residuals are too unlike the errors to be searched.
_ROWS_PER_COEFFICIENT = 3


def history_of(values: np.ndarray, timeline: Timeline, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """The history of the rows that have `lags` steps before them, and a mask of those rows."""
    usable = timeline.having_past(lags)
    positions = np.flatnonzero(usable)
    if not _affordable(len(positions), len(values), lags):
        raise _too_many_lags(timeline, len(values), lags)
    return np.stack([values[:, positions - lag] for lag in range(lags + 1)]), usable


def most_lags(timeline: Timeline, variables: int, ceiling: int = MOST_AUTOMATIC_LAGS) -> int:
    """The most lags that the rows can bear, while keeping half of those that one lag keeps."""
    half = timeline.follows.sum() / 2
    for lags in range(ceiling, 0, -1):
        rows = int(timeline.having_past(lags).sum())
        if rows >= half and _affordable(rows, variables, lags):
            return lags
    return 0


def best_lags(history: np.ndarray) -> int:
    """The number of lags, from 0, with the lowest Bayesian information criterion."""
    depth, variables, rows = history.shape
    unit = standardised(history)[0]
    # The first columns of a QR factorisation span the first lags, so one serves for every order.
    triangle = np.asarray(np.linalg.qr(np.vstack([*unit[1:], unit[0]]).T, mode="r"))
    criteria = []
    for lags in range(depth):
        left = triangle[lags * variables :, -variables:]
        misfit = np.linalg.slogdet(left.T @ left)[1]
        criteria.append(rows * misfit + np.log(rows) * lags * variables**2)
    return int(np.argmin(criteria))


def autoregression(history: np.ndarray) -> np.ndarray:
    """The coefficients as [lag - 1, effect, cause], in the data's units."""
    unit, sizes = standardised(history)
    slopes = _slopes(unit).reshape(len(sizes), -1, len(sizes)).transpose(1, 0, 2)
    return slopes * sizes[:, np.newaxis] / sizes


def without_past(history: np.ndarray) -> np.ndarray:
    """What the past leaves unexplained of each variable, plus its mean, as variables × rows."""
    unit, sizes = standardised(history)
    return history[0] - _slopes(unit) @ np.concatenate(unit[1:]) * sizes[:, np.newaxis]


def standardised(history: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A centred history in which no value exceeds 1, and what each variable was divided by."""
    centred = history - history.mean(axis=2, keepdims=True)
    sizes = np.maximum(np.abs(centred).max(axis=(0, 2)), np.finfo(float).tiny)
    return centred / sizes[:, np.newaxis], sizes


def _slopes(unit: np.ndarray) -> np.ndarray:
    return np.linalg.lstsq(np.concatenate(unit[1:]).T, unit[0].T, rcond=None)[0].T


def _affordable(rows: int, variables: int, lags: int) -> bool:
    enough = rows >= max(limits.MIN_ROWS, _ROWS_PER_COEFFICIENT * variables * lags)
    return enough and rows * variables * (lags + 1) <= limits.MAX_CELLS


def _too_many_lags(timeline: Timeline, variables: int, lags: int) -> DataError:
    rows = int(timeline.having_past(lags).sum())
    needed = max(limits.MIN_ROWS, _ROWS_PER_COEFFICIENT * variables * lags)
    text = f"With {count(lags, 'lag')} of {variables} variables, "
    if rows < needed:
        text += (
            f"{needed:,} rows must each have {count(lags, 'unbroken time step')} before them, and "
            f"{rows:,} do. Use fewer lags or fewer variables, and check the time and the unit."
        )
    else:
        text += (
            f"the table would pass the limit of {limits.MAX_CELLS:,} cells. Use fewer of either."
        )
    fewer = most_lags(timeline, variables, min(lags - 1, MOST_AUTOMATIC_LAGS))
    remedies = (Remedy(f"Use {count(fewer, 'lag')}", Preparation(lags=fewer)),) if fewer else ()
    return Caution(Kind.UNUSABLE, text, remedies=remedies).refusal()

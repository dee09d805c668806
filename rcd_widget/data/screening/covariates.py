"""Cells in a covariate that would spoil the adjustment: a word among numbers, a slipped decimal."""

import numpy as np
import pandas as pd

from ..cautions import Caution, Kind, declare_missing, leave_out_rows
from ..columns import as_numbers
from ..covariates import COSTLY, acts_as_groups, share_alone
from ..dates import DATE
from ..phrases import cell, count, quote, rows_named, series
from .influence import beyond_the_tail
from .sample import scaled
from .values import FEW_VALUES

_MOST_WORDS = 3
_MOST_ROWS = 10
_MOSTLY = 0.8
# How far stray rows must pull a variable's line from that of the other rows, in standard errors.
_PULL = 5


def word_caution(name: str, cells: pd.Series) -> Caution | None:
    """A covariate that is taken as labels, although nearly all its cells are numbers or dates.

    Raises DataError if they look like measurements. Otherwise they may well be ids.
    """
    cells = cells.dropna()
    if isinstance(cells.dtype, pd.CategoricalDtype) or cells.empty:
        return None
    numbers, text = as_numbers(cells), cells.astype(str)
    plain, noun = np.isfinite(numbers), "numbers"
    fractional = bool((numbers[plain] % 1).any())
    if plain.mean() < _MOSTLY:
        plain, noun, fractional = text.str.match(DATE).to_numpy(), "dates", False
    codes = pd.factorize(text[plain])[0]
    if plain.mean() < _MOSTLY or codes.max() < FEW_VALUES:
        return None  # so few values do as well as groups
    odd, costly = text[~plain], share_alone(codes) > COSTLY
    about = f"Column {quote(name)}, which is adjusted for, holds"
    if odd.empty:
        if fractional and costly:
            words = f"{about} numbers stored as text, such as {quote(text.iloc[0])}. Convert them."
            raise Caution(Kind.UNUSABLE, words, (name,)).refusal()
        return None
    rows, found = tuple(odd.index.tolist()), odd.unique().tolist()
    more = f", and text in {count(len(odd) - 1, 'more row')}," if len(odd) > 1 else ""
    words = f"{about} {quote(found[0])} in row {rows[0]}{more} among its {noun}."
    remedies = [declare_missing({name: found})] if len(found) <= _MOST_WORDS else []
    remedies += [leave_out_rows(rows)] if len(rows) <= _MOST_ROWS else []
    if fractional or costly:
        words += " Correct that, or every value would count as a group of its own."
        raise Caution(Kind.UNUSABLE, words, (name,), rows, tuple(remedies)).refusal()
    words += " So its values were taken as the labels of groups."
    return Caution(Kind.STRAY_CELLS, words, (name,), rows, tuple(remedies))


def stray_positions(covariate: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The few rows whose covariate is far from the rest, and off the line that the rest follow.

    One such row flattens the line, so that nothing is adjusted for. A far row that lies on the
    line is only a large value, and a far id is only a label.
    """
    none = np.empty(0, dtype=int)
    if len(covariate) < 4 * _MOST_ROWS or len(np.unique(covariate)) <= FEW_VALUES:
        return none
    far = np.sort(beyond_the_tail(np.abs(covariate / 2 - np.median(covariate) / 2)))
    rest = np.delete(np.arange(len(covariate)), far)
    if not far.size or np.ptp(covariate[rest]) == 0:
        return none
    x, unit = scaled(covariate[np.newaxis])[0], scaled(values)
    own, fitted = scaled(covariate[np.newaxis, rest])[0], unit[:, rest]
    centred = fitted - fitted.mean(axis=1, keepdims=True)
    best = np.square(centred - np.outer(centred @ own, own)).sum(axis=1)
    pulled = np.square(fitted - np.outer(unit @ x, x[rest])).sum(axis=1)
    if not (pulled - best > _PULL**2 * best / len(rest)).any():
        return none
    return none if acts_as_groups(covariate[rest], values[:, rest]) else far


def stray_caution(name: str, cells: pd.Series) -> Caution:
    """For the `cells` of a covariate whose rows were left out of the search."""
    rows = tuple(cells.index.tolist())
    shown = [cell(value) if cells.dtype.kind in "iuf" else quote(value) for value in cells]
    places = series([f"{value} in row {row}" for value, row in zip(shown, rows, strict=True)])
    text = (
        f"Column {quote(name)}, which is adjusted for, is {places}, far out of line with the other "
        f"rows. That would undo the adjustment, so the search went without {rows_named(rows)}. "
        "Check for a typing error."
    )
    return Caution(Kind.STRAY_CELLS, text, (name,), rows)

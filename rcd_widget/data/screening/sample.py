"""What the screens look at."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ..preparation import Preparation
from ..timeline import Timeline

ALPHA = 0.001  # of a test for dependent rows, over the whole table
# The share of a variable's variance that groups, a cycle or a trend must explain. Two such
# variables are correlated by 0.1 for that reason alone.
SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Sample:
    """`values` is what will be searched, as variables x rows, and `rows` are their numbers.

    `recorded` has the variables and numeric covariates before any transform or adjustment.
    `others` has the columns that are left out. `labelled` says whether the rows came with names.
    """

    names: tuple[str, ...]
    values: np.ndarray
    rows: np.ndarray
    recorded: Mapping[str, np.ndarray]
    others: pd.DataFrame
    preparation: Preparation
    timeline: Timeline
    labelled: bool = False

    @cached_property
    def tallies(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """Each recorded column's distinct values in order, and how often each occurs."""
        return {name: np.unique(cells, return_counts=True) for name, cells in self.recorded.items()}

    def without(self, rows: Iterable[int]) -> Sample:
        """The sample less these rows, so that one fault does not pass for several."""
        kept = ~np.isin(self.rows, list(rows))
        if kept.all():
            return self
        return replace(
            self,
            values=self.values[:, kept],
            rows=self.rows[kept],
            recorded={name: values[kept] for name, values in self.recorded.items()},
            others=self.others.loc[kept],
            timeline=self.timeline.only(kept),
        )


def scaled(values: np.ndarray) -> np.ndarray:
    """Each variable with mean 0 and length 1, or all 0 if it is constant. Safe at any scale."""
    shifted = values / 2 - values[:, :1] / 2
    shifted /= np.maximum(np.abs(shifted).max(axis=1, keepdims=True), np.finfo(float).tiny)
    shifted -= shifted.mean(axis=1, keepdims=True)
    return shifted / np.maximum(np.linalg.norm(shifted, axis=1, keepdims=True), 1e-12)


def winsorized(values: np.ndarray) -> np.ndarray:
    """`scaled`, after pulling in the outer 5% at each end, so that no few rows decide a test."""
    rows = values.shape[1]
    ends = [rows // 20, rows - 1 - rows // 20]
    low, high = np.partition(values, ends, axis=1)[:, ends].T
    return scaled(np.clip(values, low[:, np.newaxis], high[:, np.newaxis]))

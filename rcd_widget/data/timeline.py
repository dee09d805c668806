"""Which rows follow each other in time. No lag or difference is taken between any others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from .cautions import Caution, Kind, Remedy, drop_incomplete_rows, leave_out_rows
from .phrases import count, quote, rows_named
from .preparation import Preparation
from .times import TOLERANCE, read_times, time_step

_MOST_ROWS_NAMED = 10
_ENOUGH_UNITS = 10
_MOST_STEPS = 2**31 - 1


@dataclass(frozen=True, eq=False)
class Timeline:
    """Where each row lies in time. The rows are in order of unit, and then of time.

    `units` numbers the series from 0, and `steps` counts time steps from the earliest row.
    `follows` says whether a row comes exactly one step after the row above, in the same series.

    With lags, `history[row, lag, variable]` holds each variable `lag` steps before the row, from
    lag 0. These are the values as they were before the past was regressed out.
    """

    units: np.ndarray
    steps: np.ndarray
    follows: np.ndarray
    history: np.ndarray | None = None

    @property
    def lags(self) -> int:
        return 0 if self.history is None else self.history.shape[1] - 1

    @property
    def unit_count(self) -> int:
        return 1 + int(np.count_nonzero(np.diff(self.units)))

    @property
    def blocks(self) -> np.ndarray:
        """The first row of each block. Blocks are nearly independent, even where rows are not.

        Where there are enough units, each is a block. Otherwise a block is a stretch of one unit,
        about as long as the square root of the number of rows.
        """
        rows, starts = len(self.units), np.flatnonzero(np.diff(self.units, prepend=-1))
        if len(starts) >= _ENOUGH_UNITS:
            return starts
        lengths = np.diff(starts, append=rows)
        pieces = np.maximum(np.round(lengths / np.sqrt(rows)), 1).astype(int)
        parts = zip(starts, lengths, pieces, strict=True)
        return np.concatenate([start + length * np.arange(n) // n for start, length, n in parts])

    def having_past(self, steps: int) -> np.ndarray:
        """Which rows have that many unbroken steps before them."""
        position = np.arange(len(self.follows))
        return position - np.maximum.accumulate(np.where(self.follows, 0, position)) >= steps

    def only(self, kept: np.ndarray) -> Timeline:
        """The timeline of the rows that a mask keeps. A removed row breaks its series."""
        follows = self.follows & np.roll(kept, 1)
        history = None if self.history is None else self.history[kept]
        return Timeline(self.units[kept], self.steps[kept], follows[kept], history)


def in_time_order(
    source: pd.DataFrame, frame: pd.DataFrame, preparation: Preparation
) -> tuple[pd.DataFrame, Timeline, list[Caution]]:
    """Sort `frame`, the chosen rows of `source`, and find where its series break.

    Rows with no time or no unit are left out if the preparation drops incomplete rows.
    """
    time, unit = preparation.time, preparation.unit
    for name, role in ((time, "time"), (unit, "unit")):
        if name is not None:
            frame = _with_value(frame, name, role, preparation.missing)
    units = np.zeros(len(frame), dtype=int) if unit is None else _codes(frame[unit])
    if time is None:
        times = _positions(source, frame, units, preparation)
    else:
        times = read_times(frame[time])
    order = np.lexsort((times, units))
    if (np.diff(order) != 1).any():
        frame, units, times = frame.iloc[order], units[order], times[order]
    within = np.diff(units, prepend=-1) == 0
    jumps = np.diff(times, prepend=times[:1])
    if time is None:
        return frame, Timeline(units, times, within & (jumps == 1)), []

    if (repeated := within & (jumps == 0)).any():
        raise _repeated_times(frame, repeated, preparation).refusal()
    step = time_step(jumps[within]) if within.any() else 1.0
    jumps = jumps / step
    follows = within & (np.abs(jumps - 1) <= TOLERANCE)
    uneven = within & ~follows & ((np.abs(jumps - np.round(jumps)) > TOLERANCE) | (jumps < 1))
    steps = np.round((times - times.min(initial=np.inf)) / step).clip(max=_MOST_STEPS).astype(int)
    cautions = _break_cautions(frame.index.to_numpy(), within, follows, uneven, preparation)
    return frame, Timeline(units, steps, follows), cautions


def _codes(cells: pd.Series) -> np.ndarray:
    return pd.factorize(cells if cells.dtype.kind in "biuf" else cells.astype(str))[0]


def _with_value(frame: pd.DataFrame, name: str, role: str, missing: str) -> pd.DataFrame:
    lacking = frame.index[frame[name].isna()].tolist()
    if lacking and missing == "raise":
        text = f"Column {quote(name)} gives the {role}, and has no value in {rows_named(lacking)}."
        raise Caution(Kind.GAPS, text, (name,), tuple(lacking), (drop_incomplete_rows(),)).refusal()
    return frame.drop(index=lacking) if lacking else frame


def _positions(
    source: pd.DataFrame, frame: pd.DataFrame, units: np.ndarray, preparation: Preparation
) -> np.ndarray:
    """With no column of times, a row's time is its place among the source's rows of its unit."""

    def places(rows: pd.DataFrame) -> np.ndarray:
        if preparation.unit is None:
            return rows.index.get_indexer(frame.index)
        codes = pd.Series(_codes(rows[preparation.unit]), rows.index)
        return codes.groupby(codes).cumcount().loc[frame.index].to_numpy()

    positions = places(source)
    order = np.lexsort((positions, units))
    if preparation.where and not (np.diff(positions[order]) == 1).any():
        # The condition keeps no two neighbours, so it picks one of several interleaved series.
        return places(source.loc[frame.index.union(pd.Index(preparation.exclude_rows, dtype=int))])
    return positions


def _repeated_times(frame: pd.DataFrame, repeated: np.ndarray, preparation: Preparation) -> Caution:
    time, unit = preparation.time, preparation.unit
    first, later = int(repeated.argmax()), frame.index[repeated].tolist()
    pair = tuple(frame.index[first - 1 : first + 1].tolist())
    text = f"Column {quote(time)} gives the same time to {rows_named(pair)}"
    text += "" if unit is None else f", which have the same {quote(unit)}"
    text += f", and repeats a time in {count(len(later) - 1, 'more row')}." if later[1:] else "."
    text += " A series has one row for each time."
    remedies = [leave_out_rows(later)] if len(later) <= _MOST_ROWS_NAMED else []
    if unit is None:
        times = _codes(frame[time]).astype(np.int64)
        for name, cells in frame.loc[:, ~frame.columns.duplicated(keep=False)].items():
            codes = _codes(cells)
            few = codes.min() >= 0 and codes.max() < len(frame) / 2
            if few and pd.Index(codes * len(frame) + times).is_unique:
                label = f"Keep a series for each {quote(name)}"
                remedies.insert(0, Remedy(label, Preparation(unit=str(name))))
                break
    if not remedies:
        text += " Name the column that tells the series apart as the unit, or average those rows."
    return Caution(Kind.UNUSABLE, text, (str(time),), pair, tuple(remedies))


def _break_cautions(
    rows: np.ndarray,
    within: np.ndarray,
    follows: np.ndarray,
    uneven: np.ndarray,
    preparation: Preparation,
) -> list[Caution]:
    """Where a series has gaps or uneven times. Raises DataError if it has no usable time step."""
    time, gaps = str(preparation.time), within & ~follows & ~uneven
    said = []
    if gaps.any():
        said.append(
            f"has {count(int(gaps.sum()), 'gap')}, before {rows_named(rows[gaps].tolist())}"
        )
    if uneven.any():
        said.append(f"is unevenly spaced at {rows_named(rows[uneven].tolist())}")
    if not said:
        return []
    text = f"Column {quote(time)}, which gives the time, {', and '.join(said)}."
    counts_steps = preparation.lags or preparation.season or preparation.differences
    if counts_steps and uneven.sum() > within.sum() / 3:
        text += (
            " Lags, seasons and differences need even steps. Average the rows over equal periods "
            "first, or sort them and name no time, so that each row counts as one step."
        )
        raise Caution(Kind.UNUSABLE, text, (time,)).refusal()
    return [Caution(Kind.TIME_GAPS, f"{text} No lag or difference is taken there.", (time,))]

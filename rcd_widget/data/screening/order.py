"""Rows that resemble their neighbours, and the remedy that fits: a season, a trend or lags."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ... import limits
from ...errors import DataError
from ..cautions import Caution, Kind, Remedy
from ..covariates import as_times, within_groups
from ..past import most_lags
from ..phrases import columns_named, count, listing, quote
from ..preparation import AUTO, ROW_NUMBER, Preparation
from ..timeline import Timeline
from ..times import read_times
from .sample import ALPHA, SHARE, Sample, scaled, winsorized
from .serial import find_cycle, lag_correlation, missed_lag, wandering
from .values import column_kinds, is_measurement, is_year

Grouping = tuple[str, np.ndarray]  # a column that puts the rows in groups, and each row's group

IN_TIME_ORDER = "Are these rows in time order?"
# By Bartlett's formula, two series with this lag-1 correlation inflate the variance of their
# correlation by an eighth. Less than that hardly moves a test.
_SERIAL = 0.25
_SHORTEST_SERIES = 4
_YEAR = 365 * 24 * 3600  # seconds
_DEPENDENT = "The rows are not independent."
_FALSE_EDGES = "RCD assumes independent rows, and otherwise draws false edges."


def order_cautions(sample: Sample, grouping: Grouping | None = None) -> list[Caution]:
    """The doubts that the order of the rows raises, within the groups of any `grouping`."""
    rows = _Rows(sample, grouping)
    cautions = rows.cycle()
    if sample.timeline.lags:
        return [*cautions, *(rows.trend() or rows.missed_lags()), *rows.wandering_levels()]
    return [*cautions, *(rows.trend() or rows.serial())]


class _Rows:
    """A sample's rows as series. Each check removes what it found, so that it is reported once."""

    def __init__(self, sample: Sample, grouping: Grouping | None) -> None:
        self._preparation, self._names = sample.preparation, np.array(sample.names)
        self._values, self._timeline, self._others = sample.values, sample.timeline, sample.others
        self._recorded = sample.recorded
        self._unit = winsorized(sample.values)
        self._found: dict[str, Any] = {}  # what every later remedy must include
        if grouping:
            self._split(*grouping)
        self._position = scaled(self._timeline.steps[np.newaxis].astype(float))
        self._critical = -ndtri(ALPHA / len(self._unit)) / np.sqrt(len(sample.rows))
        self._counters, self._keys = self._ordered_columns()
        if self._keys and not self._preparation.in_time:
            # Sorting by a measurement lines up all that goes with it, in rows that are independent.
            smooth = np.vander(np.linspace(-1, 1, len(sample.rows)), 4).T
            keys = np.vstack([scaled(self._values[self._keys]), self._unit[self._keys], smooth])
            self._unit = _without(self._unit, keys)
        self._unit[self._counters] = 0

    def _split(self, name: str, codes: np.ndarray) -> None:
        """Look within the groups. If they are long enough, each may be a series."""
        self._unit = _within(self._unit, codes)
        short = len(codes) < _SHORTEST_SERIES * (codes.max() + 1)
        if short or self._preparation.roles or self._timeline.lags:
            return
        order = np.argsort(codes, kind="stable")
        units = codes[order]
        steps = np.arange(len(units)) - np.searchsorted(units, units)
        self._timeline = Timeline(units, steps, steps > 0)
        self._unit, self._values = self._unit[:, order], self._values[:, order]
        self._recorded = {key: values[order] for key, values in self._recorded.items()}
        self._others, self._found = self._others.iloc[order], {"unit": name}

    def _ordered_columns(self) -> tuple[list[int], list[int]]:
        """The variables that only rise or only fall: those that count time, and the others."""
        within = np.diff(self._timeline.units) == 0
        later, earlier = self._values[:, 1:], self._values[:, :-1]
        ordered = ((later >= earlier) | ~within).all(1) | ((later <= earlier) | ~within).all(1)
        first = self._timeline.units == np.bincount(self._timeline.units).argmax()
        counters, keys = list[int](), list[int]()
        for i in np.flatnonzero(ordered).tolist():
            values = self._values[[i]][:, first]
            if np.ptp(values) > 0:
                kind = column_kinds([self._names[i]], values)[0]
                even = len(np.unique(np.diff(values))) == 1
                (counters if kind is Kind.COUNTER or even else keys).append(i)
        return counters, keys

    @cached_property
    def _clock(self) -> str | None:
        """The column that gives the time: as declared, or a counter, or left-out rising dates."""
        if self._preparation.time is not None:
            return self._preparation.time
        within = np.diff(self._timeline.units) == 0
        if len(self._names) - len(self._found.keys() & {"unit"}) > 2:
            for i in self._counters:
                if (np.diff(self._values[i])[within] > 0).all():
                    return str(self._names[i])
        for name, column in self._others.items():
            if column.dtype.kind not in "biuf" and as_times(column) is not None:
                try:
                    jumps = np.diff(read_times(column))[within]
                except DataError:
                    continue
                if (jumps > 0).all() and np.mean(jumps < 1.25 * jumps.min()) > 2 / 3:
                    return str(name)
        return None

    def _remedy(self, label: str, *, ask: bool = True, **keywords: Any) -> Remedy:
        change = Preparation(**{"time": self._clock, **self._found, **keywords})
        # Dates show that the rows are in time order. A counter may be no more than a row's number.
        known = self._preparation.in_time or self._clock in self._others
        question = IN_TIME_ORDER if ask and not known else ""
        if change.unit is not None:
            label += f" within each {quote(change.unit)}"
            question = question and f"Are the rows of each {quote(change.unit)} in time order?"
        return Remedy(label, change, question=question)

    def _named(self, chosen: np.ndarray) -> tuple[str, ...]:
        return tuple(self._names[chosen].tolist())

    def cycle(self) -> list[Caution]:
        found = find_cycle(self._unit, self._timeline)
        if not found:
            return []
        (season, cycling), removed = found, self._preparation.season
        names, phases = self._named(cycling), self._timeline.steps % season
        codes = np.unique(phases, return_inverse=True)[1]
        left = within_groups(scaled(self._values), codes)
        # A column may be the cycle itself. It is a calendar if it counts the cycle off, as months
        # do. Otherwise it is a setting that an experiment runs through, and so a measured cause.
        exact = cycling & (np.linalg.norm(left, axis=1) < 1e-6)
        if not all(np.isin(np.diff(np.unique(row)), 1).all() for row in self._values[exact]):
            return []
        text = (
            f"{_DEPENDENT} {columns_named(names, 'follows', 'follow')} a cycle of {season} rows, "
            "as with seasons or weekdays. A shared cycle acts as a hidden cause, and gives false "
            "edges."
        )
        # Only one cycle is removed, and one of this length holds both.
        season = int(np.lcm(season, removed or 1))
        self._found |= {"season": season, "exclude": self._named(exact)}
        label = f"Remove the cycle of {season}"
        label += f" and leave out {listing(self._named(exact))}" if exact.any() else ""
        remedy = self._remedy(label, ask=False)
        self._unit = _within(self._unit, codes)
        self._values = left
        affordable = 4 * season <= len(phases) and (~exact).sum() >= limits.MIN_VARIABLES
        return [Caution(Kind.SEASON, text, names, (), (remedy,) if affordable else ())]

    @cached_property
    def _dependent(self) -> tuple[np.ndarray, np.ndarray]:
        """Which variables have a trend, and which have that or resemble the row before."""
        serial = lag_correlation(self._unit, self._timeline)
        least = max(np.sqrt(SHARE), 1.1 * self._critical)
        trending = np.abs(self._unit @ self._position[0]) > least
        dependent = trending | (serial > max(_SERIAL, self._critical))
        # It takes two variables to make a false edge, though the second need only be detectable.
        second = trending | (serial > -ndtri(0.01) / np.sqrt(self._unit.shape[1]))
        return trending & (second.sum() >= 2), dependent & (second.sum() >= 2)

    def trend(self) -> list[Caution]:
        trending = self._dependent[0]
        if not trending.any():
            return []
        left = lag_correlation(_without(self._unit, self._position), self._timeline)
        if (left > max(_SERIAL, self._critical)).any():
            return []
        names = self._named(trending)
        text = (
            f"{_DEPENDENT} {columns_named(names, 'has a trend', 'have trends')} from the first "
            f"row to the last. {_FALSE_EDGES}"
        )
        remedy = self._remedy("Remove the trend", adjust_for=self._clock or ROW_NUMBER, time=None)
        return [Caution(Kind.TREND, text, names, (), (remedy,))]

    def serial(self) -> list[Caution]:
        dependent = self._dependent[1]
        if not dependent.any():
            return []
        names = self._named(dependent)
        largest = min(lag_correlation(self._unit, self._timeline).max(), 1)
        alike = f"each row resembles the one before (serial correlation up to {largest:.2f})"
        if key := self._sorting_column():
            text = (
                f"The rows are sorted by {quote(key)}, and many share each of its values, so they "
                f"are not one series in time. In {listing(names)}, {alike}. Sorting by itself "
                "does no harm, and needs no remedy."
            )
            return [Caution(Kind.SERIAL, text, names)]

        remedies = []
        if most_lags(self._timeline, len(self._names), 1):
            lags = 1 if self._preparation.lags == AUTO else AUTO
            remedies.append(self._remedy("Regress out the past", lags=lags))
        later = np.flatnonzero(self._timeline.follows)
        values, units = self._values, self._timeline.units[later]
        walks = dependent & self._measured
        if later.size:
            walks &= wandering(values[:, later], values[:, later - 1], units)
        variables = ~np.isin(self._names, [self._clock or "", self._found.get("unit", "")])
        # The equations hold among differences only if every term is one. Lags need no such luck.
        if (walks == variables).all():
            text = (
                f"{_DEPENDENT} {columns_named(names, 'wanders', 'wander')} like a random walk: "
                f"{alike}. {_FALSE_EDGES}"
            )
            remedies.insert(0, self._differences(names))
        else:
            like = "" if self._preparation.in_time else ", as in a time series or in pooled batches"
            text = f"{_DEPENDENT} In {listing(names)}, {alike}{like}. {_FALSE_EDGES}"
        return [Caution(Kind.SERIAL, text, names, (), tuple(remedies))]

    def _sorting_column(self) -> str | None:
        """A variable or a year that the rows are sorted by, where a unit's rows share values.

        The months of a series share a year too, but then each whole year has as many rows.
        """
        if self._preparation.in_time or self._clock:
            return None
        others = self._others.dropna(axis="columns").items()
        columns = {str(n): years for n, cells in others if (years := _years(cells)) is not None}
        columns |= {n: v for n, v in self._recorded.items() if n in self._names or is_year(n, v)}
        within = np.diff(self._timeline.units) == 0
        for name, values in columns.items():
            rises = np.diff(values)
            if within.any() and 0 in (rises[within].min(), rises[within].max()):
                starts = np.flatnonzero((rises != 0) | ~within)
                # A unit's first and last value may be those of a part of a year.
                ties = np.diff(starts)[within[starts[:-1]] & within[starts[1:]]]
                if len(ties) > 1 and ties.mean() >= 2 and ties.std() > 0.05 * ties.mean():
                    return name
        return None

    @cached_property
    def _measured(self) -> np.ndarray:
        return np.array([is_measurement(name, self._recorded[name]) for name in self._names])

    def _differences(self, names: tuple[str, ...]) -> Remedy:
        steps = dict.fromkeys(names, "difference")
        return self._remedy("Use changes from row to row", transform=steps)

    def missed_lags(self) -> list[Caution]:
        lag, predicted = missed_lag(self._unit, self._timeline)
        if not predicted.any():
            return []
        names = self._named(predicted)
        text = (
            f"The rows are still not independent: earlier rows predict what the past left "
            f"unexplained of {listing(names)}. An effect may take longer than the lags allow, or a "
            "hidden cause may last for several steps. Either can give false edges."
        )
        lags = max(lag, self._timeline.lags + 1)
        remedy = self._remedy(f"Use {count(lags, 'lag')}", lags=lags)
        affordable = most_lags(self._timeline, len(self._names), lags) == lags
        return [Caution(Kind.SERIAL, text, names, (), (remedy,) if affordable else ())]

    def wandering_levels(self) -> list[Caution]:
        history = self._timeline.history
        if history is None:
            return []
        walks = wandering(history[:, 0].T, history[:, 1].T, self._timeline.units)
        if not walks.any():
            return []
        names = self._named(walks)
        text = (
            f"{columns_named(names, 'wanders', 'wander')} like a random walk, or with a trend, and "
            "not about a steady level. Lagged arrows from such a series are often false."
        )
        measured = self._named(walks & self._measured)
        remedies = (self._differences(measured),) if measured else ()
        return [Caution(Kind.WANDERING, text, names, (), remedies)]


def _years(cells: pd.Series) -> np.ndarray | None:
    """The column as numbers, if it holds years, or dates that are a year or more apart."""
    if cells.dtype.kind in "iuf":
        numbers = cells.to_numpy(dtype=float)
        return numbers if is_year(str(cells.name), numbers) else None
    seconds = as_times(cells)
    if seconds is None or (np.diff(np.unique(seconds)) < _YEAR).any():
        return None
    return seconds.to_numpy(dtype=float)


def _without(unit: np.ndarray, regressors: np.ndarray) -> np.ndarray:
    left = unit - np.linalg.lstsq(regressors.T, unit.T, rcond=None)[0].T @ regressors
    return _rescaled(left)


def _within(unit: np.ndarray, codes: np.ndarray) -> np.ndarray:
    return _rescaled(within_groups(unit, codes))


def _rescaled(left: np.ndarray) -> np.ndarray:
    """Residuals with length 1, or all 0 where only rounding error is left."""
    size = np.linalg.norm(left, axis=1, keepdims=True)
    return np.where(size > 1e-6, left / np.maximum(size, 1e-6), 0.0)

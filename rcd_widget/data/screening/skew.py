"""Skew that a log would straighten.

Skew alone is welcome: it is how RCD finds directions. The harm is done by effects that multiply,
where no straight line leaves an independent residual. So logs are suggested only if lines fit
related columns much better after them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..cautions import Caution, Kind, transform
from ..phrases import columns_named, listing
from ..preparation import Preparation
from .sample import Sample, scaled, winsorized
from .values import is_measurement

_MOST_ROWS = 1000  # enough to see a misfit that matters
_MOST_PAIRS = 20
_SKEWED = 1.0  # the usual mark of strong skew
_BINS = 4
_DEGREES = (_BINS - 1) ** 2


def skew_cautions(sample: Sample) -> list[Caution]:
    if sample.preparation.regresses:
        return _before_adjusting(sample)
    free = [name not in sample.preparation.transform for name in sample.names]
    positive = np.array(free) & _has_log(sample.values)
    for i in np.flatnonzero(positive):
        positive[i] = is_measurement(sample.names[i], sample.values[i])
    if not positive.any() or len(sample.rows) < 3 * _BINS**2:
        return []
    values = sample.values[:, :: 1 + len(sample.rows) // (_MOST_ROWS + 1)]
    zeros = sample.values.min(axis=1) == 0
    logs = values.copy()
    logs[positive] = np.log(values[positive] + zeros[positive, np.newaxis])
    raw, logs = scaled(values), scaled(logs)
    skew, log_skew = ((unit**3).sum(axis=1) * np.sqrt(values.shape[1]) for unit in (raw, logs))
    skewed = positive & (skew > _SKEWED) & (np.abs(log_skew) < skew)
    # Over less than a doubling a log is nearly a straight line, and cannot be what is needed.
    low, high = np.quantile(values, [0.05, 0.95], axis=1)
    skewed &= high > 2 * low
    if not skewed.any() or not (pairs := _related_pairs(logs, skewed, positive)):
        return []

    def misfit(chosen: np.ndarray) -> float:
        unit = np.where(chosen[:, np.newaxis], logs, raw)
        return sum(
            min(_dependence(unit[a], unit[b]), _dependence(unit[b], unit[a])) for a, b in pairs
        )

    before = misfit(np.zeros_like(skewed))
    # The mean of the chi-squared statistic, and four of its standard deviations.
    if before < _DEGREES * len(pairs) + 4 * np.sqrt(2 * _DEGREES * len(pairs)):
        return []
    related = np.isin(np.arange(len(values)), pairs)
    options = (skewed, skewed | (positive & related & (skew > 0)), skewed | (positive & related))
    scores = [misfit(chosen) for chosen in options]
    chance = _DEGREES * len(pairs)
    if min(scores) - chance > (before - chance) / 2:
        return []
    chosen = np.flatnonzero(options[int(np.argmin(scores))])
    steps = {sample.names[i]: "log1p" if zeros[i] else "log" for i in chosen}
    names = [sample.names[i] for i in np.flatnonzero(skewed)]
    others = [name for name in steps if name not in names]
    together = f", together with {listing(others)}" if others else ""
    text = (
        f"{columns_named(names, 'is', 'are')} strongly skewed, and the relations are much "
        f"straighter on a log scale{together}. RCD assumes straight lines, and a bend shows up as "
        "a false ↔."
    )
    return [Caution(Kind.SKEW, text, tuple(steps), (), (transform("Take logs", steps),))]


def _before_adjusting(sample: Sample) -> list[Caution]:
    """Logs are taken before anything is regressed out, so that is where to look."""
    values = np.array([sample.recorded[name] for name in sample.names])
    done = sample.preparation.transform
    if any(name in done for name in sample.names):
        return []
    return skew_cautions(replace(sample, values=values, preparation=Preparation()))


def logged(sample: Sample, names: Sequence[str]) -> np.ndarray | None:
    """The values with these variables on a log scale, if they all have one."""
    chosen = np.isin(sample.names, names)
    if not _has_log(sample.values[chosen]).all():
        return None
    values = sample.values.copy()
    values[chosen] = np.log(values[chosen] + (values[chosen].min(axis=1, keepdims=True) == 0))
    return values


def _has_log(values: np.ndarray) -> np.ndarray:
    """Positive variables, and counts, to which 1 can be added without choosing a unit."""
    low = values.min(axis=1)
    counts = low == 0
    counts[counts] = (values[counts] % 1 == 0).all(axis=1) & (
        values[counts].max(axis=1, initial=0) > 10
    )
    return (low > 0) | counts


def _related_pairs(
    logs: np.ndarray, skewed: np.ndarray, positive: np.ndarray
) -> list[tuple[int, int]]:
    """Each positive variable with its closest partner, those of skewed variables first."""
    unit = winsorized(logs)
    strength = np.abs(unit @ unit.T) - np.eye(len(unit))
    least = max(0.2, 4 / np.sqrt(unit.shape[1]))
    pairs = [
        (min(a, b), max(a, b))
        for a in np.argsort(~skewed, kind="stable").tolist()
        if positive[a] and strength[a, b := int(strength[a].argmax())] > least
    ]
    return (
        list(dict.fromkeys(pairs))[:_MOST_PAIRS]
        if any(skewed[list(p)].any() for p in pairs)
        else []
    )


def _dependence(x: np.ndarray, y: np.ndarray) -> float:
    """Pearson's chi-squared between the quartiles of x and of y's residual on it."""
    rows = len(x)
    bins = [
        np.searchsorted(np.sort(v)[rows * np.arange(1, _BINS) // _BINS], v)
        for v in (x, y - (x @ y) * x)
    ]
    seen = np.bincount(bins[0] * _BINS + bins[1], minlength=_BINS**2).reshape(_BINS, _BINS)
    expected = np.outer(seen.sum(axis=1), seen.sum(axis=0)) / rows
    return float((np.square(seen - expected) / np.maximum(expected, 1e-9)).sum())

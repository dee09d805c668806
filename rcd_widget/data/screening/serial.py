"""Statistics of rows in time order. Each takes variables x rows, with mean 0 and length 1."""

import numpy as np
from scipy.special import fdtrc, ndtri

from ..covariates import within_groups
from ..timeline import Timeline
from .sample import ALPHA, SHARE, scaled

# Every short cycle, and the days and weeks of common clocks: 96 quarter-hours, 168 hours and so on.
_SEASONS = (*range(2, 61), 96, 144, 168, 288, 365)
_FEWEST_CYCLES = 4
_MOST_ROWS = 5000  # enough to see any cycle that matters
_FURTHER_LAGS = 4
_LEAST_CORRELATION = 0.1


def lag_correlation(unit: np.ndarray, timeline: Timeline) -> np.ndarray:
    """Each variable's correlation with itself one time step earlier."""
    follows = timeline.follows[1:]
    products = np.einsum("ij,ij->i", unit[:, 1:] * follows, unit[:, :-1])
    return products * len(follows) / max(follows.sum(), 1)


def wandering(now: np.ndarray, before: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Which variables cannot be told from a random walk, given their values a step `before`.

    In a walk of T steps, T × (1 - slope) is about 3 (Harris and Tzavalis), and is below 20 in 99
    samples of 100 (Dickey and Fuller). Its spread falls with the root of the number of series.
    """
    codes = np.unique(units, return_inverse=True)[1]
    series = codes.max() + 1
    both = scaled(np.hstack([now, before]))
    now, before = (within_groups(half, codes) for half in np.hsplit(both, 2))
    slope = (now * before).sum(axis=1) / np.maximum(np.square(before).sum(axis=1), 1e-20)
    length = len(codes) / series
    return (length * (1 - slope) < 3 + 17 / np.sqrt(series)) & (slope + 3 / length > 0.85)


def missed_lag(unit: np.ndarray, timeline: Timeline) -> tuple[int, np.ndarray]:
    """The lag at which residuals best predict each other, and which are predicted at any lag."""
    lags = range(1, timeline.lags + _FURTHER_LAGS + 1)
    critical = -ndtri(ALPHA / 2 / len(lags) / len(unit) ** 2)
    # Removing each unit's level leaves its rows slightly correlated.
    allowance = timeline.unit_count / unit.shape[1]
    excess = np.zeros((len(lags), len(unit)))
    for lag in lags:
        later = np.flatnonzero(timeline.having_past(lag))
        if len(later) > unit.shape[1] / 4:
            correlations = scaled(unit[:, later]) @ scaled(unit[:, later - lag]).T
            limit = max(_LEAST_CORRELATION, critical / np.sqrt(len(later))) + 2 * allowance
            excess[lag - 1] = np.abs(correlations).max(axis=1) - limit
    return int(excess.max(axis=1).argmax()) + 1, excess.max(axis=0) > 0


def find_cycle(unit: np.ndarray, timeline: Timeline) -> tuple[int, np.ndarray] | None:
    """The length of a cycle that two or more variables follow, and which variables those are."""
    unit, steps = unit[:, :_MOST_ROWS], timeline.steps[:_MOST_ROWS]
    later = np.flatnonzero(timeline.follows[:_MOST_ROWS])
    if len(later) < 4 * _FEWEST_CYCLES:
        return None
    # The F test needs independent rows, so what the previous row predicts is taken out first.
    now, before = unit[:, later], unit[:, later - 1]
    slope = np.einsum("ij,ij->i", now, before) / np.maximum(np.square(before).sum(axis=1), 1e-20)
    fresh = scaled(now - slope[:, np.newaxis] * before)
    if not _has_peaks(fresh, steps[later]):
        return None

    rows, span = len(later), np.ptp(steps) + 1
    seasons = [s for s in _SEASONS if _FEWEST_CYCLES * s <= rows and 2 * s <= span]
    if not seasons:
        return None
    shares = np.array([_explained(fresh, steps[later] % season) for season in seasons])
    free = np.array(seasons)[:, np.newaxis] - 1
    # A multiple of the true length explains as much, so each further mean has a price. It is
    # lower than the Bayesian criterion's, which would settle for half of a faint cycle.
    gains = -rows * np.log1p(-shares) - 3 * free
    best = int(np.maximum(gains, 0).sum(axis=1).argmax())
    season, share = seasons[best], shares[best]
    ratio = share / (season - 1) / ((1 - share) / (rows - season))
    clear = fdtrc(season - 1, rows - season, ratio) < ALPHA / len(seasons)
    large = np.maximum(share, _explained(scaled(unit), steps % season)) > SHARE + season / rows
    return (season, clear & large) if (clear & large).sum() >= 2 else None


def _has_peaks(unit: np.ndarray, steps: np.ndarray) -> bool:
    """Whether two periodograms have a peak that noise seldom gives. It saves trying each length."""
    steps = steps - steps.min()
    if steps.max() > 10 * _MOST_ROWS:
        return True
    sums = np.array([np.bincount(steps, row) for row in unit])
    power = np.square(np.abs(np.fft.rfft(sums, 2 * sums.shape[1])))
    return bool((power.max(axis=1) > np.log(20 * sums.shape[1])).sum() >= 2)


def _explained(unit: np.ndarray, phases: np.ndarray) -> np.ndarray:
    """The share of each variable's variance that lies between the means of the phases."""
    sizes = np.maximum(np.bincount(phases), 1)
    shares = np.array([(np.square(np.bincount(phases, row)) / sizes).sum() for row in unit])
    return np.minimum(shares, 1 - 1e-12)

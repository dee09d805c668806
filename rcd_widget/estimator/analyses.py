"""Stability and total effects of a fitted model."""

from __future__ import annotations

import warnings

from ..analysis.effects import Effects, estimate_effects
from ..analysis.stability import Stability, resample
from ..engine.work import Progress, finish
from ..errors import DataWarning
from .model import RCD, fitted_run


def stability(
    model: RCD,
    *,
    resamples: int = 100,
    fraction: float | None = None,
    replace: bool = False,
    seed: int = 0,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Stability:
    """Repeat a fitted model's search on resampled rows, leaving the model alone.

    Parameters
    ----------
    resamples
        How many searches to run. Each has the model's settings and prior knowledge.
    fraction
        The share of the rows in each: by default 0.8, or 1 with ``replace=True``.
    seed
        The same seed gives the same result, on any number of workers.
    n_jobs
        Workers, as in joblib: one by default, unless ``joblib.parallel_config`` says otherwise.
    progress
        Called with (done, total). It may raise to cancel.
    """
    result = finish(
        resample(fitted_run(model), resamples, fraction, replace, seed, n_jobs), progress
    )
    for note in result.notes:
        warnings.warn(note, DataWarning, stacklevel=2)
    return result


def total_effects(
    model: RCD, stability: Stability | None = None, *, progress: Progress | None = None
) -> Effects:
    """Estimate the total effect of each variable on each of its descendants.

    Pass the result of ``stability(model)`` for intervals, which allow for the graphs that it
    drew. ``progress(done, total)`` may raise to cancel. A pair that is not listed may still have
    an effect: :meth:`RCD.effect` answers for any pair.
    """
    return finish(estimate_effects(fitted_run(model), stability), progress)

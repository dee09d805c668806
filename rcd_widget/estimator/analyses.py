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
    """Repeat a fitted model's search on resampled rows, to see how often each edge comes back.

    Parameters
    ----------
    model
        A fitted :class:`RCD`, which is left as it is.
    resamples
        How many searches to run. Each has the model's settings and prior knowledge.
    fraction
        The share of the rows in each: by default 0.8, or 1 with ``replace=True``.
    replace
        Whether to draw with replacement. Repeated rows make HSIC reject independent pairs.
    seed
        The same seed gives the same result, on any number of workers.
    n_jobs
        Workers, as in joblib: one by default, unless ``joblib.parallel_config`` says otherwise.
    progress
        Called with (done, total). It may raise to cancel.

    Returns
    -------
    Stability

    Examples
    --------
    >>> from rcd_widget import RCD, example, stability
    >>> model = RCD().fit(example("chain").data)
    >>> stability(model, resamples=10).frequency("A", "B").forward
    1.0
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

    A pair that is not listed may still have an effect: :meth:`RCD.effect` answers for any pair.

    Parameters
    ----------
    model
        A fitted :class:`RCD`.
    stability
        The result of ``stability(model)``. With it the effects have intervals, which allow for the
        graphs that it drew.
    progress
        Called with (done, total). It may raise to cancel.

    Returns
    -------
    Effects

    Examples
    --------
    >>> from rcd_widget import RCD, example, total_effects
    >>> model = RCD().fit(example("chain").data)
    >>> [(each.cause, each.effect) for each in total_effects(model)]
    [('A', 'B'), ('A', 'C'), ('B', 'C')]
    """
    return finish(estimate_effects(fitted_run(model), stability), progress)

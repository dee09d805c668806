"""The alpha sweep of a fitted model."""

from __future__ import annotations

from ..analysis.alphas import AlphaLevels, SweepPoint, sweep_points
from ..analysis.jobs import Problem
from ..engine.work import Progress, finish
from .model import RCD, fitted_run


class Sweep(AlphaLevels):
    """The results of :func:`alpha_sweep`.

    Attributes
    ----------
    points
        A ``SweepPoint`` for each k from 1 to 25, in order.
    """

    def model_at(self, k: int | SweepPoint) -> RCD:
        """Make a fitted model for one point of the sweep, from the tests that were already run.

        Parameters
        ----------
        k
            A point, or its k.

        Returns
        -------
        RCD
            A new model whose ``ind_alpha`` is 0.1^k.
        """
        return RCD._from_run(self._run_at(k), self._evidence)


def alpha_sweep(model: RCD, *, progress: Progress | None = None) -> Sweep:
    """Search a fitted model's data again with ``ind_alpha`` = 0.1^k, for each k from 1 to 25.

    The other settings and the prior knowledge are the model's, and the runs share their tests.

    Parameters
    ----------
    model
        A fitted :class:`RCD`, which is left as it is.
    progress
        Called with (done, total). It may raise to cancel.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> from rcd_widget import RCD, alpha_sweep, example
    >>> sweep = alpha_sweep(RCD().fit(example("chain").data))
    >>> print(sweep.model_at(sweep.best).graph_)
    A → B
    B → C
    """
    problem, evidence = Problem.of(fitted_run(model)), model._shared_evidence()
    return Sweep(finish(sweep_points(problem, evidence), progress), problem, evidence)

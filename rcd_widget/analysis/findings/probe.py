"""Fresh regressions and tests on a run's table, to try an arrow each way round.

The slopes adapt to the shape of the noise. Under heavy tails a least-squares slope is often far
enough off to fail an independence test that the true slope passes.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence, Set
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ...engine.curved.regression import remembered_bases
from ...engine.graph import Arrow
from ...engine.repair.sample import canonical_sample
from ...engine.run import Run
from ...engine.work import Share, Work
from ...stats.kernel.hsic import hsic, prepare
from ...stats.likelihood import adaptive
from ...stats.likelihood.ranks import signature
from ...stats.normality import shapiro_p_value
from ...stats.splines.additive import fit_additive

# A standing must mean the same under any settings, so the run's own alphas play no part.
LEVEL = 0.01
CLEAR_LEAD = 3.0  # nats, or odds of 20 to 1
# With more rows than this, a test rejects a model for flaws too slight to change a conclusion.
TESTED_ROWS = 2000
_HOPELESS = 1e-20
_REMEMBERED_VALUES = 4_000_000


class Way(NamedTuple):
    """One direction of an arrow, with HSIC between the cause and the residual.

    ``bend`` and ``uneven`` say how the residual's level and its size vary with the cause. Each is
    chi-squared with three degrees of freedom if they are independent.
    """

    cause: str
    effect: str
    log_likelihood: float
    statistic: float
    p_value: float
    bend: float
    uneven: float

    def passes(self, reverse: Way) -> bool:
        """One true arrow in a hundred fails, so a near miss counts if the reverse is hopeless."""
        return self.p_value > (LEVEL**2 if reverse.p_value < _HOPELESS else LEVEL)


class Trial(NamedTuple):
    """Both directions. ``strength`` is the log-likelihood that the better gains over no edge."""

    forward: Way
    backward: Way
    held: Set[str]
    strength: float

    @property
    def lead(self) -> float:
        return self.forward.log_likelihood - self.backward.log_likelihood

    @property
    def better(self) -> Way:
        return self.forward if self.lead >= 0 else self.backward

    @property
    def passing(self) -> list[Way]:
        ways = (self.forward, self.backward), (self.backward, self.forward)
        return [way for way, reverse in ways if way.passes(reverse)]


class Probe:
    """``tested`` holds the rows on which tests are run. Likelihoods of an arrow use all rows."""

    def __init__(self, run: Run) -> None:
        sample = canonical_sample(run.table.names, run.table.values)
        self._place = {name: index for index, name in enumerate(sample.names)}
        self._curved = run.settings.ruleset.curves
        # The rows are sorted, so an even spacing is a stratified sample.
        self._rows = np.linspace(0, sample.rows - 1, min(sample.rows, TESTED_ROWS)).astype(int)
        self.tested = sample.at_rows(self._rows)
        basis = remembered_bases(sample)

        @lru_cache(max(8, _REMEMBERED_VALUES // sample.rows))
        def error(variable: int, causes: tuple[int, ...], curved: bool) -> np.ndarray:
            target = sample.targets[variable]
            if curved:
                return fit_additive([basis(cause) for cause in causes], target).errors
            design = np.vstack([np.ones(sample.rows), sample.columns[list(causes)]])
            return target - adaptive.regress(design, target).coefficients @ design

        self._fit = error

    def trial(self, a: str, b: str, held: Set[str], share: Share) -> Work[Trial]:
        """Try a → b and b → a, with ``held`` regressed out of both.

        The two then differ in nothing but their direction, and Gaussian noise fits both alike.
        """
        forward = self._way(a, b, held, self._curved)
        yield share
        backward = self._way(b, a, held, self._curved)
        alone = sum(adaptive.log_likelihood(self._error(v, held, self._curved)) for v in (a, b))
        strength = max(forward.log_likelihood, backward.log_likelihood) - alone
        return Trial(forward, backward, held, strength)

    def curve_helps(self, trial: Trial, share: Share) -> Work[bool]:
        """Whether a curve, either way round, removes most of the dependence that a line leaves."""
        ways = trial.forward, trial.backward
        left = min(way.statistic for way in ways)
        for way in () if self._curved else ways:
            yield share
            if self._way(way.cause, way.effect, trial.held, curved=True).statistic < left / 2:
                return True
        return False

    def gaussian(self, a: str, b: str, held: Set[str]) -> bool:
        """Whether the two errors look Gaussian, and their sum, where a shared cause shows best."""
        x, y = (self._error(name, held, self._curved)[self._rows] for name in (a, b))
        if not _vary(x, y):
            return False
        x, y = (x - x.mean()) / x.std(), (y - y.mean()) / y.std()
        return all(shapiro_p_value(v) > LEVEL for v in (x, y, x + math.copysign(1, x @ y) * y))

    def dependent(
        self, pairs: Sequence[Arrow], arrows: Set[Arrow], share: Share
    ) -> Work[list[Arrow]]:
        """Those of ``pairs`` whose errors under ``arrows`` are dependent, in level or in size."""
        names, signatures = self.tested.names, {}
        for name in names:
            parents = [cause for cause in names if (cause, name) in arrows]
            signatures[name] = signature(self._error(name, parents, self._curved)[self._rows])
            yield share
        # One such pair can change the verdict, so the level is strict, and shared among all pairs.
        limit, found = chdtri(9, LEVEL**2 / math.comb(len(names), 2)) / self.tested.rows, []
        for a, b in pairs:
            if np.square(signatures[a] @ signatures[b].T).sum() > limit:
                found.append((a, b))
            yield share
        return found

    def _way(self, cause: str, effect: str, held: Set[str], curved: bool) -> Way:
        errors = self._error(cause, held, curved), self._error(effect, {*held, cause}, curved)
        x, left = (error[self._rows] for error in errors)
        test = math.nan, math.nan
        if _vary(x, left):
            test = hsic(prepare(x - x.mean()), prepare(left - left.mean()))
        terms = len(x) * (signature(x) @ signature(left).T) ** 2
        bend, uneven = terms.sum(axis=0)[:2].tolist()
        return Way(cause, effect, sum(map(adaptive.log_likelihood, errors)), *test, bend, uneven)

    def _error(self, variable: str, causes: Iterable[str], curved: bool) -> np.ndarray:
        places = tuple(sorted(self._place[cause] for cause in causes))
        return self._fit(self._place[variable], places, curved)


def _vary(*errors: np.ndarray) -> bool:
    return all(error.std() > adaptive.SMALLEST_GAP for error in errors)

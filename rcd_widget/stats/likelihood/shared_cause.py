"""Evidence that two errors share a hidden cause, against an arrow either way.

Each account is a member of the family in `pair_model`, fitted by maximum likelihood. The evidence
is the best score with a hidden cause less the best score with an arrow.
"""

from __future__ import annotations

import math
from functools import cached_property
from itertools import product

import numpy as np

from . import adaptive, mixture
from . import pair_model as family
from .flaws import flaw_gain
from .pair_model import Joint, Noise, PairModel, first_shape

# In nats. Once a hidden cause trails by PLAIN, no more arrows are fitted. They could only widen the
# gap, so it is charged UNFITTED more, or the edges that it saves elsewhere would carry it.
PLAIN, UNFITTED = 3.0, 7.0
FAR = 20.0  # nats: an arrow that trails by this much need not be fitted to the end
OVERFIT = 15.0  # nats, the most by which a mixture is expected to beat the free arrow
ONE_WAY = 25.0  # nats by which a plain arrow leads its reverse
FREE_COST = 10.0  # nats, for an arrow whose noise has a shape of its own
FITTED_ROWS = 2000  # parameters come from at most this many rows, and are scored on all
UNIFORM = 3 / math.pi**2  # the precision of the log-odds of a uniform share

_SHARES = (family.X_SHARE, family.Y_SHARE)


def shared_cause_evidence(
    first: np.ndarray, second: np.ndarray, linked: bool = False, arrow_fits: bool = False
) -> float:
    """The log of the Bayes factor, which is negative if an arrow explains the pair better.

    The errors should be correlated, and free of ties. With ``linked``, the question is whether
    there is a hidden cause as well as the arrow from ``first`` to ``second``. ``arrow_fits`` says
    that a line leaves them independent. Fitting stops once the outcome is plain, so below
    ``-PLAIN`` the size is rough.
    """
    x, y = _standard(first), _standard(second)
    if linked:
        # Any multiple of x may be added to y. Fitting starts from a moderate correlation, on the
        # side to which a robust line leans, since that follows one of the sources.
        lean = math.copysign(0.4, x @ adaptive.beyond_line(y, x))
        y = _standard(_standard(y - x * (x @ y) / len(x)) + lean * x)
    y *= _sign(x @ y)
    ways = [_Pair(x, y)] if linked else [_Pair(x, y), _Pair(y, x)]
    ways.sort(key=lambda way: -way.free_arrow)
    # A hidden cause treats both ends alike, unless it is so nearly one of them as to be an arrow.
    if arrow_fits and ways[0].free_arrow - ways[-1].free_arrow > ONE_WAY:
        return -ONE_WAY

    arrow, hidden = ways[0].free_arrow - FREE_COST, -math.inf
    # With Gaussian noise, a direct effect could not be told from the hidden cause.
    for noise in [Noise.LIKE_CAUSE] if linked else Noise:
        hidden = max(hidden, ways[0].hidden_cause(linked, noise, max(hidden, arrow - PLAIN)))
    for way, noise in product(ways, Noise):
        goal = max(arrow, hidden - FAR)
        if hidden > arrow - PLAIN and way.free_arrow + FREE_COST + OVERFIT > goal:
            arrow = max(arrow, way.arrow(noise, goal))
    return hidden - arrow - UNFITTED * (hidden < arrow - PLAIN)


class _Pair:
    """Two standardised variables with a positive correlation, and the scores of their models.

    ``free_arrow`` is the score of x → y with densities of any shape, which needs no mixture. A
    score below ``goal`` is of no interest, so a fit that cannot reach it may be cut short.
    """

    def __init__(self, x: np.ndarray, y: np.ndarray) -> None:
        self._terms = mixture.powers(x, y)
        self._fitted = self._terms[:, :: -(-len(x) // FITTED_ROWS)]
        self._x, self._y = self._fitted[1:3]
        self._parameter_cost = math.log(len(x)) / 2
        self._line = line = adaptive.regress(self._terms[:2], y)
        self.free_arrow = adaptive.log_likelihood(x) + line.log_likelihood
        self.free_arrow += flaw_gain(self._terms[:2], y, line)

    def arrow(self, noise: Noise, goal: float) -> float:
        """The score of x → y."""
        rest = self._y - self._line.coefficients @ self._fitted[:2]
        start = np.zeros(family.GEOMETRY)
        start[family.Y_SCALE] = math.log(rest.std() + adaptive.SMALLEST_GAP)
        start[family.SLOPE] = self._line.coefficients[1]
        mirror = _sign(_skew(self._x) * _skew(_standard(rest)))
        return self._score(PairModel(Joint.ARROW, noise, (1, 1, mirror)), start, self._shape, goal)

    def hidden_cause(self, linked: bool, noise: Noise, goal: float) -> float:
        x, y, joint = self._x, self._y, Joint.BOTH if linked else Joint.SHARED
        both, share = _standard(x + y), min(max(x @ y / len(x), 0.2), 0.95)
        start = np.zeros(family.GEOMETRY)
        start[[*_SHARES]] = math.log(share / (1 - share))
        if noise is Noise.GAUSSIAN:
            return self._score(PairModel(joint, noise), start, first_shape(both), goal)
        # Only the cause adds to the mixed third moments. Opposite skews can cancel in a sum, so the
        # most skewed of the three views shows the shape best.
        shared = np.mean(x * y * (x + y)) / 2
        like = max(x, y, both, key=lambda values: abs(_skew(values)))
        f, e1, e2 = (_sign(s * _skew(like)) for s in (shared, _skew(x) - shared, _skew(y) - shared))
        shape = self._shape if like is x else first_shape(like)
        return self._score(PairModel(joint, noise, (f, e1, e2)), start, shape, goal)

    @cached_property
    def _shape(self) -> np.ndarray:
        return first_shape(self._x)

    def _score(
        self, model: PairModel, geometry: np.ndarray, shape: np.ndarray, goal: float
    ) -> float:
        start = np.concatenate([geometry[model.geometry], shape])
        bend, uneven, shares = (
            [at for at, name in enumerate(model.geometry) if name in names]
            for names in ([family.BEND], [family.UNEVEN], [*_SHARES, family.LEAN])
        )
        # A faint pull towards the start keeps redundant parameters still. A share is about uniform
        # between 0 and 1 beforehand. On the log-odds scale that charges a hidden cause for leaving
        # a variable next to no noise of its own, which is how it would pass for an arrow.
        prior = mixture.Prior(start.copy(), np.full(len(start), 0.1))
        prior.centre[bend + uneven + shares], prior.precision[bend + uneven + shares] = 0, UNIFORM
        # Where only some rows are fitted, they say too little about the score on all.
        every_row = self._fitted.shape == self._terms.shape
        point, variances, score = mixture.maximise(
            model.quadratics, self._fitted, start, prior, goal if every_row else -math.inf
        )
        if not every_row:
            score = mixture.log_likelihood(model.quadratics(point[None])[0], self._terms)

        cost = prior.costs(point)[shares].sum() + self._parameter_cost * (model.joint is Joint.BOTH)
        # Every account pays once for a bend and once for uneven noise, or does without if that
        # loses less (by Wald's estimate).
        losses = point**2 / variances / 2 * self._terms.shape[1] / self._fitted.shape[1]
        cost += sum(min(losses[flaw].sum(), self._parameter_cost) for flaw in (bend, uneven))
        return score - float(cost)


def _standard(values: np.ndarray) -> np.ndarray:
    centred = values - values.mean()
    return centred / (math.sqrt(centred.dot(centred) / len(values)) + 1e-300)


def _skew(standard: np.ndarray) -> float:
    return float((standard * standard).dot(standard)) / len(standard)


def _sign(value: float) -> float:
    return math.copysign(1, value)

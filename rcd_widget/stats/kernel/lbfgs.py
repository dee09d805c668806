"""L-BFGS for a function of a handful of numbers.

SciPy's version stops at slightly other points, which changes the steps of some searches, and it is
slower on so few numbers. docs/evidence.md has the figures. The tests hold this one to the
minima that SciPy finds.

Nocedal and Wright (2006), "Numerical Optimization", algorithms 3.1 and 7.4.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from operator import mul
from typing import NamedTuple

Vector = list[float]
Objective = Callable[[Vector], tuple[float, Vector]]

_MEMORY = 6
_MOST_CALLS = 200
_ENOUGH_DESCENT = 1e-4


class _Move(NamedTuple):
    step: Vector
    gradient_change: Vector
    curvature: float


def minimise(objective: Objective, size: int, tolerance: float, radius: float = math.inf) -> Vector:
    """Descend from the origin. ``objective`` returns its value and its gradient.

    The first step has length one. It stops when the next step promises to gain less than
    ``tolerance``, or that share of the value if the value is above one. It also stops rather
    than leave the ball of the given ``radius``.
    """
    point = [0.0] * size
    value, gradient = objective(point)
    moves: deque[_Move] = deque(maxlen=_MEMORY)
    stride = 1.0
    step = _downhill(gradient, moves, stride)
    for _ in range(_MOST_CALLS):
        promised = -_dot(gradient, step)
        if not promised > tolerance * max(value, 1.0):
            break
        trial = _plus(point, 1.0, step)
        if math.hypot(*trial) > radius:
            if math.hypot(*point) > radius / 2:
                break
            step = [part / 2 for part in step]
            continue
        trial_value, trial_gradient = objective(trial)
        change = _plus(trial_gradient, -1.0, gradient)
        if trial_value > value - _ENOUGH_DESCENT * promised:
            # Too far. Retreat to the bottom of the parabola through what we know.
            share = max(promised / (2 * (trial_value - value + promised)), 0.1)
            step = [share * part for part in step]
            continue
        curvature = _dot(step, change)
        if curvature > 0:
            moves.append(_Move(step, change, curvature))
        else:  # The slope is getting steeper, so there is no bowl to model yet.
            moves.clear()
        stride = 2 * math.hypot(*step)
        point, value, gradient = trial, trial_value, trial_gradient
        step = _downhill(gradient, moves, stride)
    return point


def _downhill(gradient: Vector, moves: Sequence[_Move], stride: float) -> Vector:
    """The Newton step that recent moves suggest. Without any, ``stride`` straight down."""
    if not moves:
        steepness = math.hypot(*gradient) or 1.0
        return [-stride * part / steepness for part in gradient]
    step, shares = [-part for part in gradient], []
    for move in reversed(moves):
        shares.append(_dot(move.step, step) / move.curvature)
        step = _plus(step, -shares[-1], move.gradient_change)
    scale = moves[-1].curvature / _dot(moves[-1].gradient_change, moves[-1].gradient_change)
    step = [scale * part for part in step]
    for move in moves:
        step = _plus(
            step, shares.pop() - _dot(move.gradient_change, step) / move.curvature, move.step
        )
    # A nearly flat stretch suggests a leap, which could land in an unrelated valley.
    excess = math.hypot(*step) / (4 * stride)
    return [part / excess for part in step] if excess > 1 else step


def _dot(a: Iterable[float], b: Iterable[float]) -> float:
    return sum(map(mul, a, b))


def _plus(a: Vector, factor: float, b: Vector) -> Vector:
    return [x + factor * y for x, y in zip(a, b, strict=True)]

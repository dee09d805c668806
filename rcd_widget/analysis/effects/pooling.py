"""One interval from the answers of many graphs, and the answers that disagree with it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ...engine.effects.diagram import Diagram
from ...engine.effects.estimator import CONFIDENCE, Estimate, Estimator, Measured

_TAIL = (1 - CONFIDENCE) / 2
_HALVINGS = 40


class Vote(NamedTuple):
    """One resampled graph's answer.

    Where that graph is ``blocked`` from identifying the effect, leaving it out would hide the very
    doubt that it raises. It then answers as if no ↔ hid an arrow.
    """

    measured: Measured | None
    blocked: bool


def vote(estimator: Estimator, diagram: Diagram, cause: str, outcome: str) -> Vote:
    if found := estimator.total(diagram, cause, outcome):
        return Vote(found, False)
    return Vote(estimator.total(diagram.as_drawn, cause, outcome), True)


def pooled_interval(own: Estimate, others: Sequence[Estimate]) -> tuple[np.ndarray, np.ndarray]:
    """The middle 95% of an equal mixture of the estimates, widened to hold ``own``'s interval.

    Each estimate counts as the normal distribution that has its interval.
    """
    low, high = own.value - own.margin, own.value + own.margin
    values = np.array([each.value for each in (own, *others)])
    margins = np.array([each.margin for each in (own, *others)])
    spreads = np.where(margins > 0, margins / ndtri(1 - _TAIL), np.inf)

    def quantile(share: float) -> np.ndarray:
        below, above = (values - margins).min(axis=0), (values + margins).max(axis=0)
        for _ in range(_HALVINGS):
            middle = (below + above) / 2
            shares = np.where(margins > 0, ndtr((middle - values) / spreads), middle >= values)
            short = shares.mean(axis=0) < share
            below, above = np.where(short, middle, below), np.where(short, above, middle)
        return (below + above) / 2

    return np.minimum(low, quantile(_TAIL)), np.maximum(high, quantile(1 - _TAIL))


def dissent(own: Estimate | None, votes: Sequence[Vote]) -> list[list[Vote]]:
    """The votes that disagree with ``own``, in groups that agree within, the largest first."""
    groups: list[list[Vote]] = []
    for each in votes:
        if own is None and each.blocked:
            continue
        if own is not None and each.measured and _within(each.measured.estimate, own):
            continue
        if group := next((group for group in groups if _agree(each, group[0])), None):
            group.append(each)
        else:
            groups.append([each])
    return sorted(groups, key=len, reverse=True)


def dissent_from_curve(votes: Sequence[Vote]) -> list[list[Vote]]:
    """The votes for no effect, and those for no answer. A slope cannot be held against a curve."""
    none = [v for v in votes if not v.blocked and v.measured and v.measured.estimand.is_zero]
    blocked = [Vote(None, True) for each in votes if each.blocked]
    return sorted(filter(None, (none, blocked)), key=len, reverse=True)


def _agree(a: Vote, b: Vote) -> bool:
    if a.measured is None or b.measured is None:
        return a.measured is b.measured
    return a.blocked == b.blocked and _within(a.measured.estimate, b.measured.estimate)


def _within(estimate: Estimate, other: Estimate) -> bool:
    return bool(abs(estimate.value - other.value) <= other.margin)

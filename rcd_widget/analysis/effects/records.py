"""Effects as plain, immutable data."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...data.phrases import count
from ...engine.steps import Names

_NUMBERS = ("estimate", "low", "high", "support")
_COLUMNS = ("cause", "effect", *_NUMBERS, "adjusted_for", "reason", "caution", "scale")


@dataclass(frozen=True)
class Band:
    """A curved effect: how far the outcome moves as the cause goes from its median to other values.

    Attributes
    ----------
    start
        The median of the cause.
    at
        The values that the cause is moved to.
    estimate, low, high
        For each of those, the change in the outcome and its 95% interval.
    """

    start: float
    at: tuple[float, ...]
    estimate: tuple[float, ...]
    low: tuple[float, ...]
    high: tuple[float, ...]


@dataclass(frozen=True)
class Response:
    """The effect at a later time step, after the cause was raised once.

    Attributes
    ----------
    steps
        How many time steps later.
    estimate, low, high
        The effect and its 95% interval.
    """

    steps: int
    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class Rival:
    """Another answer to the same question, which some of the resampled graphs give.

    Attributes
    ----------
    share
        The share of the resampled graphs that give it.
    estimate
        Their estimate, or ``None`` if they allow none.
    sentence
        How those graphs differ, in plain words.
    """

    share: float
    estimate: float | None
    sentence: str


@dataclass(frozen=True)
class Effect:
    """The total effect of ``cause`` on ``effect``, in units of the effect per unit of the cause.

    Attributes
    ----------
    cause, effect
        The variable that is raised, and the one that responds.
    estimate, low, high
        The estimate and its 95% interval, which allows for doubt about the graph.
    support
        The share of resamples in which the cause was an ancestor of the effect.
    adjusted_for
        The variables that were held fixed.
    reason
        Why ``estimate`` is None, if it is.
    caution
        What the estimate takes on trust.
    scale
        The units, where a variable was transformed, such as ``log(income) per age``.
    sentence
        The answer in plain words. ``print(effect)`` adds how it was reached.
    method
        "randomised", "adjustment", "instrument" or "front door". It is "no path" or "knowledge"
        where the graph or prior knowledge makes the effect 0, and empty where there is no answer.
    through
        The instrument, or the mediators of the front door.
    graph_doubt
        The share of the interval's width that comes from doubt about the graph.
    rivals
        Other answers that resampled graphs give, the commonest first.
    settled_by
        Statements of prior knowledge, any of which would make the effect identifiable.
        ``total_effects`` does not look for them.
    curve
        Under the curved rules, the effect at each value of the cause.
    response
        With lags, the effect at each of the following time steps, as ``steps``, ``estimate``,
        ``low`` and ``high``. The other attributes are about the step of the cause itself.
    """

    cause: str
    effect: str
    estimate: float | None = None
    low: float | None = None
    high: float | None = None
    support: float | None = None
    adjusted_for: Names = ()
    reason: str = ""
    caution: str = ""
    scale: str = ""
    sentence: str = ""
    method: str = ""
    through: Names = ()
    graph_doubt: float | None = None
    rivals: tuple[Rival, ...] = ()
    settled_by: tuple[str, ...] = ()
    curve: Band | None = None
    response: tuple[Response, ...] = ()
    _basis: str = ""  # sentences on how the answer was reached

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def _lines(self) -> list[str]:
        if not self.sentence:  # pickled by an earlier release
            return [_describe(self)]
        lines = self.sentence, "" if self.curve else self.reason, self._basis, self.caution
        later = (
            f"After {count(r.steps, 'step')}: {r.estimate:.3g} ({r.low:.3g} to {r.high:.3g})"
            for r in self.response
        )
        return [*filter(None, lines), *(rival.sentence for rival in self.rivals), *later]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class Effects(tuple[Effect, ...]):
    """One :class:`Effect` for each variable and each of its descendants, in column order.

    A randomised variable has one for every variable that it may affect.
    """

    def to_frame(self) -> pd.DataFrame:
        """List the effects as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each effect, with NaN for a number that is absent.
        """
        rows = ([getattr(effect, column) for column in _COLUMNS] for effect in self)
        frame = pd.DataFrame(rows, columns=list(_COLUMNS))
        if not any(effect.scale for effect in self):
            frame = frame.drop(columns="scale")
        return frame.astype(dict.fromkeys(_NUMBERS, float))

    def __repr__(self) -> str:
        return "\n".join(map(_describe, self)) or "no variable has an ancestor"


def _describe(effect: Effect) -> str:
    size = f"no estimate. {effect.reason}" if effect.reason else f"{effect.estimate:.3g}"
    if effect.low is not None:
        size += f" ({effect.low:.3g} to {effect.high:.3g})"
    if effect.scale and not effect.reason:
        size += f" in {effect.scale}"
    return f"{effect.cause} on {effect.effect}: {size} {effect.caution}".rstrip()

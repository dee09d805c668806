"""An effect in plain sentences, in the units that the user measured."""

from __future__ import annotations

import math

import numpy as np

from ...data.phrases import count, series
from ...engine.effects.estimands import Estimand
from ..reading import Reading
from .pooling import Vote
from .records import Band, Effect, Response

_RISE = 0.1  # the rise in a logged cause that a sentence speaks of
_LARGEST_EXPONENT = 700


def figure(value: float) -> str:
    """Three significant digits, or a whole number with separators."""
    return f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


class Wording:
    """Sentences on one question. A binary cause reads as two groups, and a log in percent."""

    def __init__(self, reading: Reading, cause: str, outcome: str) -> None:
        self._reading, self._question = reading, (cause, outcome)
        self._labels = reading.run.table.labels
        self._cause, self._outcome = self._name(cause), self._name(outcome)
        self._groups = reading.levels(cause)
        if self._groups:
            self._step = self._groups[1] - self._groups[0]
        else:
            self._step = math.log1p(_RISE) if self._logged(cause) else 1.0
        self._is_share = reading.levels(outcome) == (0, 1) and not self._logged(outcome)

    def answer(self, effect: Effect) -> str:
        """The one sentence."""
        cause, outcome = self._cause, self._outcome
        if effect.method == "knowledge":
            return f"Your prior knowledge says that {cause} cannot affect {outcome}."
        if effect.estimate is None:
            if effect.curve:
                return self._along(effect.curve)
            return f"The effect of {cause} on {outcome} cannot be estimated."
        size = effect.estimate * self._step
        ends = () if effect.low is None or effect.high is None else (effect.low, effect.high)
        span = self._span(*(end * self._step for end in ends)) if ends else ""
        if effect.method != "randomised" and not self._reading.diagram.on_paths(*self._question):
            return (
                f"The search found no path from {cause} to {outcome}, but {self._action()} could "
                f"still change {self._target()} by {span or 'some amount'} (95% interval; the "
                f"estimate is {self._amount(size, '+')})."
            )
        moves = f"{'raises' if size >= 0 else 'lowers'} {self._target()} by {self._amount(size)}"
        opening = self._action()
        said = f"{opening[0].upper()}{opening[1:]} {moves}"
        if not ends:
            return f"{said}."
        unclear = ", but the data also allow no effect" if ends[0] <= 0 <= ends[1] else ""
        return f"{said} (95% interval: {span}){unclear}."

    def later(self, peak: Response) -> str:
        """The largest of the clear effects over the following time steps."""
        size, span = peak.estimate * self._step, (peak.low * self._step, peak.high * self._step)
        return (
            f"Later on, {self._action()} once {'raises' if size >= 0 else 'lowers'} "
            f"{self._target()} most after {count(peak.steps, 'step')}, by {self._amount(size)} "
            f"(95% interval: {self._span(*span)})."
        )

    def basis(self, estimand: Estimand) -> str:
        """How the estimate was reached."""
        cause, outcome = self._cause, self._outcome
        held, through = self._list(estimand.held), self._list(estimand.through)
        holds = f"holds {held} fixed" if held else "holds nothing fixed"
        if estimand.method == "randomised":
            why = ", which it cannot affect" if held else ""
            return (
                f"{cause} was randomised, so neither the graph nor its fit matters. "
                f"The estimate {holds}{why}."
            )
        return {
            "adjustment": f"The estimate {holds}, "
            + ("which leaves no back door open." if held else "as no back door is open."),
            "instrument": f"A hidden cause is in the way, so {through} serves as an instrument.",
            "front door": f"A hidden cause is in the way, so the effect is followed through "
            f"{through} (the front door).",
            "no path": f"If the graph is right, {cause} cannot affect {outcome}.",
            "knowledge": "",
        }[estimand.method]

    def assumption(self, estimand: Estimand) -> str:
        """What an instrument or the front door takes on trust."""
        cause, outcome, through = self._cause, self._outcome, self._list(estimand.through)
        if estimand.method == "instrument":
            held = f", once {self._list(estimand.held)} is held fixed" if estimand.held else ""
            return (
                f"This assumes that {through} affects {outcome} only through {cause}, and shares "
                f"no hidden cause with {outcome}{held}."
            )
        if estimand.method == "front door":
            return (
                f"This assumes that {cause} affects {outcome} only through {through}, which the "
                "hidden cause does not touch. The search cannot see a direct effect beside a ↔."
            )
        return ""

    def doubt(self, share: float, graphs: int) -> str:
        if share < 0.005:
            return f"The graphs of {count(graphs, 'resample')} add nothing to the interval."
        return (
            f"Doubt about the graph, judged from {count(graphs, 'resample')}, makes up "
            f"{share:.0%} of the interval's width."
        )

    def rival(self, vote: Vote, share: float) -> str:
        opening = f"In {share:.0%} of the resampled graphs"
        if vote.measured is None:
            return f"{opening}, the effect cannot be estimated."
        estimand, estimate = vote.measured
        size = self._amount(float(estimate.value) * self._step, "+")
        if vote.blocked:
            return f"{opening}, a hidden cause is in the way, and the arrows alone give {size}."
        if estimand.is_zero:
            return f"{opening}, {self._cause} cannot affect {self._outcome}: the effect is 0."
        how = {
            "instrument": f"with {self._list(estimand.through)} as an instrument",
            "front door": f"by the front door through {self._list(estimand.through)}",
        }.get(estimand.method, f"with {self._list(estimand.held) or 'nothing'} held fixed")
        return f"{opening}, the effect is {size}, {how}."

    def _along(self, band: Band) -> str:
        """A curve, told by its values at the cause's tenth and ninetieth percentiles."""
        cause, parts = self._question[0], []
        for place in np.quantile(self._reading.column(cause), [0.1, 0.9]):
            curves = band.estimate, band.low, band.high
            size, low, high = (float(np.interp(place, band.at, each)) for each in curves)
            parts.append((self._value(place), self._amount(size, "+"), self._span(low, high)))
        (first, size_1, span_1), (second, size_2, span_2) = parts
        return (
            f"The effect is curved: moving {self._cause} from its median, "
            f"{self._value(band.start)}, to {first} changes {self._target()} by {size_1} (95% "
            f"interval: {span_1}), and to {second} by {size_2} ({span_2})."
        )

    def _action(self) -> str:
        if self._groups:
            low, high = map(self._value, self._groups)
            return f"being in the group {self._cause} = {high} rather than {low}"
        return f"raising {self._cause} by {f'{_RISE:.0%}' if self._step != 1 else 1}"

    def _target(self) -> str:
        return f"the share with {self._outcome} = 1" if self._is_share else self._outcome

    def _amount(self, change: float, sign: str = "", unit: bool = True) -> str:
        """A change in the outcome. Without ``sign``, only its size."""
        suffix = ""
        if self._logged(self._question[1]):
            change, suffix = 100 * math.expm1(min(change, _LARGEST_EXPONENT)), "%"
        elif self._is_share:
            change, suffix = 100 * change, " percentage points" * unit
        mark = "" if not sign or change == 0 else "+" if change > 0 else "-"
        return f"{mark}{figure(abs(change))}{suffix}"

    def _span(self, low: float, high: float) -> str:
        return f"{self._amount(low, '+', unit=False)} to {self._amount(high, '+')}"

    def _value(self, value: float) -> str:
        """A value of the cause, as it was recorded."""
        value = math.exp(value) if self._logged(self._question[0]) else value
        return f"{value:g}" if self._groups else figure(value)

    def _logged(self, name: str) -> str:
        """The kind of log, if that alone was taken of the variable."""
        steps = self._reading.run.table.preparation.transform.get(name, ())
        return steps[0] if steps in (("log",), ("log1p",)) else ""

    def _name(self, name: str) -> str:
        return {"log": name, "log1p": f"1 + {name}"}.get(self._logged(name), self._labels[name])

    def _list(self, names: tuple[str, ...]) -> str:
        return series([self._labels[name] for name in names])

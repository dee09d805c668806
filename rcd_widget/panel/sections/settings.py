"""The alphas, n, MLHSICR and the rules."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import ipywidgets as widgets

from ...engine.rules import RULES
from ...engine.settings import Settings
from ...view.blocks import text
from ..controls import Section, classed, line_up, note
from ..session import Event

_DEFAULT = "default"  # to a Dropdown, None would mean that nothing is chosen
_PAUSE = 1.5  # seconds of stillness that end a drag
_ALPHAS = {
    "shapiro_alpha": ("α, non-Gaussian test", -10, "Larger lets more subsets past question 1."),
    "cor_alpha": ("α, correlation test", -10, "Larger finds more correlations, and more edges."),
    "ind_alpha": ("α, independence test", -25, "Smaller accepts more residuals as independent."),
}
_CHOICES: dict[str, tuple[str, dict[str, Any], str]] = {
    "MLHSICR": (
        "MLHSICR",
        {"as the rules say": _DEFAULT, "on": True, "off": False},
        "Fits two or more regressors for independence, not least squares.",
    ),
    "rules": (
        "Rules",
        {name: name for name in RULES},
        "As published, as in lingam, with a repair stage, or with that and curved effects.",
    ),
}
_UNDER_CURVES = {
    "shapiro_alpha": "The curved rules use it only to warn of a direction in doubt.",
    "cor_alpha": "The curved rules test dependence here. Larger finds more of it.",
    "MLHSICR": "Not used by the curved rules.",
}


class SettingsSection(Section):
    title = "Settings"
    follows = (Event.REQUEST,)

    def build(self) -> Sequence[widgets.Widget]:
        self._controls: dict[str, widgets.DOMWidget] = {}
        self._moved = "", 0.0
        hints = {}
        for name, (label, lowest, hints[name]) in _ALPHAS.items():
            self._controls[name] = widgets.SelectionSlider(
                description=label, options=_stops(lowest)
            )
        self._controls["max_explanatory_num"] = widgets.IntSlider(
            description="n, most regressors", min=1, max=5
        )
        hints["max_explanatory_num"] = "Larger handles more confounded causes, and takes longer."
        for name, (label, options, hints[name]) in _CHOICES.items():
            self._controls[name] = widgets.Dropdown(
                description=label, options=list(options.items())
            )
        for name, control in self._controls.items():
            self.on(control, partial(self._change, name))
        self._hints = {name: (note(hint), hint) for name, hint in hints.items()}
        rows = [w for name, each in self._controls.items() for w in (each, self._hints[name][0])]
        reset = self.button("Reset to defaults", self._reset)
        return [self.problem_line(), classed(widgets.VBox(rows), "aligned"), line_up(reset)]

    def refresh(self) -> None:
        settings = self.session.settings
        most = self._controls["max_explanatory_num"]
        most.max = max(most.max, settings.max_explanatory_num)
        for name, control in self._controls.items():
            value = getattr(settings, name)
            if name in _ALPHAS and all(value != stop for _, stop in control.options):
                control.options = _stops(_ALPHAS[name][1], value)
            control.value = _DEFAULT if value is None else value
            line, hint = self._hints[name]
            words = _UNDER_CURVES.get(name, hint) if settings.ruleset.curves else hint
            line.show(text(words, style="hint"))
        self._controls["MLHSICR"].disabled = not settings.ruleset.allows_mlhsicr

    def _change(self, name: str, value: Any) -> None:
        (last, then), self._moved = self._moved, (name, time.monotonic())
        dragging = name == last and name not in _CHOICES and time.monotonic() - then < _PAUSE
        chosen: dict[str, Any] = {name: None if value == _DEFAULT else value}
        self._apply(replace(self.session.settings, **chosen), dragging)

    def _reset(self) -> None:
        self._apply(Settings(missing=self.session.settings.missing))

    def _apply(self, settings: Settings, dragging: bool = False) -> None:
        try:
            if settings != self.session.settings:
                self.session.configure(settings, dragging)
        finally:
            with self.quietly():
                self.refresh()


def _stops(lowest: int, *extra: float) -> list[tuple[str, float]]:
    """Round values only: a continuous slider would turn 0.05 into 0.0501."""
    values = {float(f"1e{power}") for power in range(lowest, 1)}
    values |= {float(f"{digit}e{power}") for digit in (2, 3, 5) for power in (-3, -2, -1)}
    return [(str(value).replace("e-0", "e-"), value) for value in sorted({*values, *extra})]

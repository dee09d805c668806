"""The report's section on the other runs that were tried in the panel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict

from ...analysis.exploration import Trial
from ...data.cautions import as_keywords
from ...data.phrases import count
from ...engine.settings import Settings
from .markup import Html, paragraph, section, table

_MOST_LISTED = 40  # dragging a slider makes many runs


def trials_section(trials: Sequence[Trial], values: bool) -> Html:
    if not trials:
        return Html()
    words = (
        f"Since the panel was opened, {count(len(trials), 'other run')} had been tried on this "
        "table. A graph that was picked from several is less certain than its tests suggest."
    )
    if len(trials) > _MOST_LISTED:
        words += f" These are the last {_MOST_LISTED}."
    headings = "Settings", "Preparation", "Prior knowledge", "Arrows", "↔", "Model fit"
    rows = (_row(trial, values) for trial in trials[-_MOST_LISTED:])
    return section("Runs tried before this one", paragraph(words), table(headings, rows))


def _row(trial: Trial, values: bool) -> list[str]:
    # The preparation says what was done about missing values.
    usual = asdict(Settings(missing=trial.settings.missing)) | {"rules": None}
    changed = {key: value for key, value in asdict(trial.settings).items() if value != usual[key]}
    return [
        as_keywords({"rules": trial.settings.rules, **changed}),
        " ".join(trial.preparation.describe(values)) or "none",
        count(trial.statements, "statement") if trial.statements else "none",
        str(trial.arrows),
        str(trial.confounded),
        trial.verdict or "not judged",
    ]

"""A run's warnings and advice, in words that quote no value or label of a row."""

from __future__ import annotations

from dataclasses import replace

from ..analysis.findings import Findings
from ..engine.repair.notes import direction_notes
from ..engine.run import Run


def notes_without_values(run: Run) -> list[str]:
    """One sentence or more for each of ``run.notes``."""
    return [
        *(caution.without_values().advice() for caution in run.cautions),
        *direction_notes(run.trace, run.graph, bends=bool(run.curves)),
    ]


def findings_without_values(findings: Findings) -> Findings:
    """The same findings. Only a suggested remedy can quote a value, so only those change."""
    suggestions = (
        replace(
            suggestion, label="Correct the table as its warnings advise", remedy=None, question=""
        )
        if suggestion.remedy and suggestion.remedy.quotes_values
        else suggestion
        for suggestion in findings.suggestions
    )
    return replace(findings, suggestions=tuple(suggestions))

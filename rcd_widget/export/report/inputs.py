"""The report's sections on what went in: the data, the warnings about them, and prior knowledge."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ...analysis.knowledge_check import standings_of
from ...data.cautions import Kind
from ...data.phrases import count
from ...data.screening.values import FEW_VALUES
from ...engine.run import Run
from ...view.words import number
from .markup import Html, bullets, element, joined, paragraph, section, table

_FEW = {Kind.BINARY: "2", Kind.FEW_VALUES: f"at most {FEW_VALUES}"}


def size(run: Run) -> str:
    rows, variables = run.table.values.shape
    return f"{count(rows, 'row')}, {count(variables, 'variable')}, rules: {run.settings.rules}"


def data(run: Run, values: bool) -> Html:
    source, rows = run.table, []
    # Residuals take many values, however few the column had, and the warnings go by the column.
    coarse = {
        name: f"{_FEW[caution.kind]}, before adjusting"
        for caution in source.cautions
        if caution.kind in _FEW and source.preparation.regresses
        for name in caution.columns
    }
    for (name, label), column in zip(source.labels.items(), source.values.T, strict=True):
        unit = np.abs(column).max()  # so that no power overflows
        mean, spread = (column / unit).mean(), (column / unit).std()
        skew = np.mean(((column / unit - mean) / spread) ** 3)
        numbers = number(mean * unit, 4), number(spread * unit, 4), f"{round(skew, 2) + 0.0:.2f}"
        rows.append([label, *numbers, coarse.get(name, f"{len(np.unique(column)):,}")])
    headings = "Variable", "Mean", "Standard deviation", "Skewness", "Distinct values"
    steps = bullets(source.describe(values=values))
    steps = steps or paragraph("The table was searched as it came.")
    return section("The data", steps, table(headings, rows, "numbers"))


def warnings(run: Run, values: bool, declined: Collection[str]) -> Html:
    cautions = (caution if values else caution.without_values() for caution in run.cautions)
    listed = bullets(caution.declining(declined).advice() for caution in cautions)
    if listed and not values:
        listed = joined([listed, paragraph("The values they quote are left out.", style="faint")])
    return section("Warnings about the data", listed or paragraph("The checks raised none."))


def knowledge(run: Run) -> Html:
    dropped = bullets(run.knowledge.left_out)
    if not run.knowledge:
        return section("Prior knowledge", paragraph("None was used."), dropped)
    rows = (
        [
            element("code", str(finding.statement)),
            joined([element("b", finding.standing.value), f". {finding.reason}"]),
        ]
        for finding in standings_of(run)
    )
    return section("Prior knowledge", table(("Statement", "The data say"), rows), dropped)

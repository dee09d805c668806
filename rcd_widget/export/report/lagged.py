"""The report's section on lagged arrows."""

from __future__ import annotations

from ...analysis.stability import Stability
from ...engine.run import Run
from ...view.blocks import styled
from ...view.lagged import KEY, lagged_effect, lagged_groups, lagged_name, lagged_share
from ...view.shapes import Row
from ...view.tables import STANDINGS
from .markup import Html, element, paragraph, section, table


def lagged_section(run: Run, stability: Stability | None) -> Html:
    if not run.table.lags:
        return Html()
    headings = ["Arrow", "Standing", "Direct effect", *["Stability"] * bool(stability), "Why"]
    parts = []
    titles = "Between variables", "Of a variable on its own future"
    for title, arrows in zip(titles, lagged_groups(run), strict=True):
        rows: list[Row] = [
            (
                lagged_name(arrow, run.table.labels),
                (STANDINGS[arrow.standing], styled(arrow.account, "remark")),
                lagged_effect(arrow),
                *([lagged_share(arrow, stability)] if stability else []),
                arrow.reason,
            )
            for arrow in arrows
        ]
        listed = table(headings, rows, "edges") if rows else paragraph("None was found.")
        parts += [element("h3", title), listed]
    return section("Effects that take time", paragraph(KEY, style="faint"), *parts)

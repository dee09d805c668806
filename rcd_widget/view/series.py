"""A column plotted against time."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..data.columns import numeric_column
from ..data.preparation import Preparation
from ..data.timeline import in_time_order
from ..errors import DataError
from .blocks import text
from .charts import scatter
from .shapes import Block

_MOST_JOINED = 150  # rows: a line through more is a blot
_CYCLES_SHOWN = 6


def series_block(
    source: pd.DataFrame, rows: pd.DataFrame, steps: Preparation, name: str, season: int | None
) -> Block:
    """The column as it was recorded in the chosen ``rows`` of ``source``, in time order.

    Where a cycle of ``season`` steps is in question, only its first few turns are plotted.
    """
    try:
        rows, timeline, _ = in_time_order(source, rows, steps)
    except DataError:
        return text("The rows cannot be put in time order yet.", style="hint")
    column = numeric_column(name, rows.loc[:, rows.columns == name].iloc[:, 0])
    present = np.isfinite(column.values)
    if column.fault or present.sum() < 2:
        return text("This column has too few numbers to plot.", style="hint")
    total = int(present.sum())
    if season:
        first = present & (timeline.units == timeline.units[present][0])
        first &= np.cumsum(first) <= _CYCLES_SHOWN * season
        present = first if first.sum() > season else present
    x, y = timeline.steps[present] + 1.0, column.values[present]
    joined = np.ptp(timeline.units[present]) == 0 and len(x) <= _MOST_JOINED
    label = f"{name}, as recorded"
    plot = scatter(steps.time or "row", x, label, y, {}, (x, y) if joined else None)
    if len(x) < total:
        plot["thinned"] = f"the first {len(x):,} of {total:,} rows"
    if joined:
        plot["curveLabel"] = "the series"
    if steps.time is not None:
        ends = rows[steps.time][present].iloc[[x.argmin(), x.argmax()]]
        plot["x"]["low"], plot["x"]["high"] = (str(end).removesuffix(" 00:00:00") for end in ends)
    return plot

"""Rows that are not independent: repeated measures here, and series in `order.py`.

Every test in RCD counts each row as new evidence. When rows resemble their neighbours, unrelated
variables look related.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..cautions import Caution, Kind, Remedy, adjust_for
from ..covariates import group_effects
from ..phrases import listing, quote
from ..preparation import Preparation
from .order import order_cautions
from .sample import ALPHA, SHARE, Sample, winsorized
from .values import FEW_VALUES


def dependence_cautions(sample: Sample) -> list[Caution]:
    grouped = _strongest_grouping(sample, winsorized(sample.values))
    if not grouped:
        return order_cautions(sample)
    caution, codes = grouped
    within = order_cautions(sample, (caution.columns[0], codes))
    # Where each group is a series, one remedy keeps them apart and mends their dependence too.
    series = [r for found in within for r in found.remedies[:1] if r.change.unit is not None]
    if sample.timeline.lags and not sample.preparation.roles:
        name = caution.columns[0]
        series = [Remedy(f"Keep a series for each {quote(name)}", Preparation(unit=name))]
    return [replace(caution, remedies=(*series[:1], *caution.remedies)), *within]


def _strongest_grouping(sample: Sample, unit: np.ndarray) -> tuple[Caution, np.ndarray] | None:
    rows = len(sample.rows)
    candidates = [
        (name, pd.Series(sample.recorded[name]))
        for name in sample.names
        if _may_label_groups(sample, name)
    ]
    candidates += [(str(name), column) for name, column in sample.others.items()]
    best, strongest = None, 0.0
    for name, column in candidates:
        numeric = column.dtype.kind in "iuf"
        codes = pd.factorize(column if numeric else column.astype(str), use_na_sentinel=False)[0]
        levels = int(codes.max()) + 1
        searched = name in sample.names
        if not 1 < levels <= rows / 2 or (searched and (levels < 6 or len(sample.names) < 3)):
            continue
        smooth = np.ones((1, rows))
        if numeric and (searched or levels > FEW_VALUES):
            # A measurement acts smoothly, and a subject's number does not.
            ranks = column.rank(na_option="bottom").to_numpy(dtype=float) / rows - 0.5
            smooth = np.vander(ranks, 4).T
        share, p_value = group_effects(unit, codes, smooth)
        alike = (share > (2 if len(smooth) > 1 else 1) * SHARE) & (p_value < ALPHA / len(unit))
        alike &= np.array(sample.names) != name
        if alike.sum() >= 2 and share[alike].sum() > strongest:
            names = tuple(np.array(sample.names)[alike].tolist())
            text = (
                f"The rows are not independent: those with the same {quote(name)} are alike in "
                f"{listing(names)}, as repeated measures or groups are. What a group shares acts "
                "as a hidden cause, and gives false edges."
            )
            best = Caution(Kind.GROUPS, text, (name, *names), (), (adjust_for(name),)), codes
            strongest = share[alike].sum()
    return best


def _may_label_groups(sample: Sample, name: str) -> bool:
    """Whole numbers that count off the groups, come in runs, or are used about equally."""
    distinct, counts = sample.tallies[name]
    if 2 * len(distinct) > len(sample.rows) or (distinct % 1).any():
        return False
    values = sample.recorded[name]
    runs = 1 + np.count_nonzero(values[1:] != values[:-1])
    counting = len(distinct) > 0.8 * np.ptp(distinct)
    return bool(counting or runs == len(distinct) or counts.std() < 0.6 * counts.mean())

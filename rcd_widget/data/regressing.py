"""Taking covariates, each unit's level, a season and the past out of the variables, all at once.

The lagged values are adjusted just as the present ones are, and are then regressed out. By the
Frisch-Waugh-Lovell theorem, that equals one regression on everything.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import DataError
from .cautions import Caution, Kind
from .checks import inspect
from .columns import Column
from .covariates import adjust
from .past import best_lags, history_of, most_lags, without_past
from .phrases import count, quote, series
from .preparation import AUTO, Preparation
from .redundancy import is_constant
from .timeline import Timeline

Covariates = Sequence[tuple[Column, bool]]  # each with whether its values only label groups

_FEWEST_CYCLES = 3
# Removing a unit's level biases a lagged effect by about 1 / its rows (Nickell's bias).
_SHORT_SERIES = 20


@dataclass(frozen=True, eq=False)
class Residuals:
    """`values` and `timeline` have the rows that are `kept`. `forms` is about the covariates."""

    values: np.ndarray
    kept: np.ndarray
    timeline: Timeline
    forms: dict[str, str]
    cautions: list[Caution]


def regress_out(
    variables: Sequence[Column],
    values: np.ndarray,
    rows: np.ndarray,
    covariates: Covariates,
    timeline: Timeline,
    preparation: Preparation,
) -> Residuals:
    """What is left of `values`, as variables x rows. Raises DataError if nothing is."""
    everything = [*covariates, *_levels(timeline, preparation)]
    if preparation.lags == AUTO:
        deepest = max(most_lags(timeline, len(values)), 1)
        lags = best_lags(_adjusted_history(values, everything, timeline, deepest)[0])
    else:
        lags = int(preparation.lags or 0)
    history, kept, forms = _adjusted_history(values, everything, timeline, lags)
    left = history[0]
    _check_left(variables, values, left, rows[kept], "the covariates are" if covariates else "")
    spent = int(timeline.having_past(lags).sum() - kept.sum())
    timeline = timeline.only(kept)
    if lags:
        left = without_past(history)
        _check_left(variables, values, left, rows[kept], "the past is")
        timeline = replace(timeline, history=np.ascontiguousarray(history.transpose(2, 0, 1)))

    forms = {column.name: forms[column.name] for column, _ in covariates}
    cautions = [_adjustment_caution(forms, spent)] if covariates else []
    if spent and not covariates:
        text = f"Giving each series its own level cost {count(spent, 'row')}, as some are so short."
        cautions.append(Caution(Kind.SHORT_SERIES, text))
    if lags and timeline.unit_count > 1 and len(left.T) < _SHORT_SERIES * timeline.unit_count:
        text = (
            f"The series have only about {len(left.T) / timeline.unit_count:.0f} usable rows each. "
            "With so few, a series' own level cannot be told from its past, which biases the "
            "lagged effects. The edges within one time step are hardly affected."
        )
        cautions.append(Caution(Kind.SHORT_SERIES, text, tuple(c.name for c in variables)))
    return Residuals(left, kept, timeline, forms, cautions)


def _levels(timeline: Timeline, preparation: Preparation) -> Covariates:
    """The units and the places in a season, as groups."""
    levels = []
    if preparation.unit is not None and preparation.unit not in preparation.adjust_for:
        levels.append((Column(preparation.unit, timeline.units.astype(float)), True))
    if season := preparation.season:
        if len(timeline.steps) < _FEWEST_CYCLES * season:
            raise DataError(
                f"Removing a cycle of {season:,} time steps takes at least "
                f"{_FEWEST_CYCLES * season:,} rows, and there are {len(timeline.steps):,}. The "
                "season counts time steps, as in 4 for quarters or 12 for months."
            )
        name = f"the cycle of {season} steps"
        levels.append((Column(name, (timeline.steps % season).astype(float)), True))
    return levels


def _adjusted_history(
    values: np.ndarray, covariates: Covariates, timeline: Timeline, lags: int
) -> tuple[np.ndarray, np.ndarray, dict[str, str]]:
    """A history less the covariates, a mask of its rows, and how each covariate was used."""
    history, kept = history_of(values, timeline, lags)
    if not covariates:
        return history, kept, {}
    given = [(replace(column, values=column.values[kept]), kind) for column, kind in covariates]
    adjusted = adjust(np.concatenate(history), given)
    kept[kept] = adjusted.kept
    return adjusted.values.reshape(lags + 1, len(values), -1), kept, adjusted.forms


def _check_left(
    columns: Sequence[Column], before: np.ndarray, after: np.ndarray, rows: np.ndarray, what: str
) -> None:
    explained = is_constant(after) | (np.ptp(after, axis=1) <= 1e-8 * np.ptp(before, axis=1))
    fault = f"has nothing left once {what or 'the level of each unit or season is'} taken out"
    left = [
        Column(column.name, values, fault if nothing else "", precision=column.precision)
        for column, values, nothing in zip(columns, after, explained, strict=True)
    ]
    inspect(left, rows, "raise").require_no_faults()


def _adjustment_caution(forms: dict[str, str], spent: int) -> Caution:
    how = series([f"{quote(name)} ({form})" for name, form in forms.items()])
    lost = f" That cost {count(spent, 'row')}, one for each very small group." if spent else ""
    text = (
        f"Every variable is adjusted for {how}.{lost} Adjust only for what the variables cannot "
        "affect: adjusting for an effect of theirs can create false edges."
    )
    return Caution(Kind.ADJUSTED, text, tuple(forms))

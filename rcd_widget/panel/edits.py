"""What each control of the Data view does to a preparation."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from dataclasses import replace

from ..data.preparation import Preparation, Range, Value
from ..errors import DataError
from ..view.data import ADJUST, ROLES, USES, Preview


def choosing(preview: Preview, wanted: Sequence[str]) -> Preparation:
    """Written as the columns to take or to leave out, whichever list is shorter."""
    steps = _without_roles(preview.steps, wanted)
    used = {*wanted, *steps.adjust_for, *steps.roles}
    rest = tuple(name for name in preview.names if name not in used)
    covariates = tuple(name for name in steps.adjust_for if name not in wanted)
    # The search depends on the order of the columns, so one that the user gave is kept.
    reordered = [name for name in preview.names if name in wanted] != list(wanted)
    if reordered or len(wanted) < len(rest):
        return replace(steps, columns=tuple(wanted), exclude=(), adjust_for=covariates)
    return replace(steps, columns=None, exclude=rest, adjust_for=covariates)


def _without_roles(steps: Preparation, names: Sequence[str]) -> Preparation:
    """These columns no longer give the time or the unit."""
    time, unit = (None if name in names else name for name in (steps.time, steps.unit))
    return replace(steps, time=time, unit=unit)


def ticking(preview: Preview, name: str, ticked: bool) -> Preparation:
    wanted = [other for other in preview.ticked if other != name]
    if ticked:
        later = preview.names[preview.names.index(name) :]
        wanted.insert(
            next((i for i, other in enumerate(wanted) if other in later), len(wanted)), name
        )
    return choosing(preview, wanted)


def using(preview: Preview, name: str, use: str) -> Preparation:
    steps = _without_roles(ticking(preview, name, use in USES), [name])
    transform = {other: done for other, done in steps.transform.items() if other != name}
    if use in ROLES.values():
        # The column that had this role is left out, and does not become a variable unasked.
        former = steps.time if use == ROLES["time"] else steps.unit
        left_out = [other for other in (*steps.exclude, former) if other not in (name, None)]
        role = {key: name for key, words in ROLES.items() if words == use}
        covariates = [other for other in steps.adjust_for if other != name]
        changes = {"transform": transform, "exclude": left_out, "adjust_for": covariates, **role}
        return Preparation.of(**steps.keywords() | changes)
    if use == ADJUST:
        exclude = tuple(other for other in steps.exclude if other != name)
        adjust_for = (*steps.adjust_for, name)
        return replace(steps, transform=transform, exclude=exclude, adjust_for=adjust_for)
    return replace(steps, transform={**transform, name: USES[use]})


def row_filter(steps: Preparation, name: str, typed: str | None) -> Preparation:
    """``typed`` lists values, or gives a range as ``low..high``. None takes the filter away."""
    where = {other: kept for other, kept in steps.where.items() if other != name}
    if typed is None:
        return replace(steps, where=where)
    low, dots, high = (part.strip() for part in typed.partition(".."))
    if not (low or high):
        raise DataError("Type the values to keep, such as north, south, or a range such as 18..65.")
    if dots:
        where[name] = Range(*(_value(end) if end else None for end in (low, high)))
    else:
        cells = next(csv.reader([typed], skipinitialspace=True))
        where[name] = tuple(cell.strip() for cell in cells)
    return replace(steps, where=where)


def _value(typed: str) -> Value:
    try:
        return float(typed)
    except ValueError:
        return typed  # a date

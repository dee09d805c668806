"""What is done to a table before the search, as one value.

Its fields are the keywords of ``fit``, and what ``keywords`` returns is also its JSON form. So the
panel, the command line, saved runs and generated code cannot disagree about what was done.
"""

from __future__ import annotations

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any

import numpy as np

from ..errors import DataError
from .phrases import cell, column_name, count, listing, literal, quote, rows_named, series

Value = str | float
TRANSFORMS = {"log": "log({})", "log1p": "log(1 + {})", "difference": "Δ{}"}
USABLE = "usable"  # in place of a list of columns
AUTO = "auto"  # in place of a number of lags
TIME_KEYWORDS = ("time", "unit", "season", "lags")
ROW_NUMBER = "row number"  # a covariate that every table has, for removing a trend
VALUE_KEYWORDS = frozenset({"na_values", "where"})  # those that hold values from the table


@dataclass(frozen=True)
class Range:
    """The values from `min` to `max`, both included. Text stands for a date."""

    min: Value | None = None
    max: Value | None = None

    def __str__(self) -> str:
        ends = (("at least", self.min), ("at most", self.max))
        return " and ".join(f"{word} {cell(end)}" for word, end in ends if end is not None)


@dataclass(frozen=True)
class Preparation:
    """The steps, in the order in which they apply. Rows are numbered from 1, as in messages.

    `time` and `unit` are the exception: they order the rows before any transform.
    Arguments may come as lists and dictionaries. A malformed one raises DataError.
    """

    transpose: bool = False
    nrows: int | None = None
    na_values: Mapping[str, tuple[Value, ...]] = field(default_factory=dict)
    where: Mapping[str, tuple[Value, ...] | Range] = field(default_factory=dict)
    exclude_rows: tuple[int, ...] = ()
    columns: tuple[str, ...] | None = None
    exclude: tuple[str, ...] = ()
    transform: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    missing: str = "raise"
    adjust_for: tuple[str, ...] = ()
    time: str | None = None
    unit: str | None = None
    season: int | None = None
    lags: int | str | None = None

    def __post_init__(self) -> None:
        if self.missing not in ("raise", "drop"):
            raise DataError(f'missing must be "raise" or "drop", not {self.missing!r}.')
        if not isinstance(self.transpose, bool | np.bool_):
            raise DataError(f"transpose must be True or False, not {self.transpose!r}.")
        codes = _by_column("na_values", self.na_values, '{"age": [99]}')
        where = _by_column("where", self.where, '{"site": ["north"], "age": {"min": 18}}')
        transform = _by_column("transform", self.transform, '{"income": "log"}')
        tidy = {
            "transpose": bool(self.transpose),
            "nrows": None if self.nrows is None else _row("nrows", self.nrows),
            "na_values": {name: _values(given) for name, given in codes.items() if _values(given)},
            "where": {name: _condition(name, given) for name, given in where.items()},
            "exclude_rows": tuple(
                sorted({_row("exclude_rows", r) for r in _items(self.exclude_rows)})
            ),
            "columns": None if self.columns is None else _chosen(self.columns),
            "exclude": _names(self.exclude),
            "transform": {
                name: _steps(given) for name, given in transform.items() if _steps(given)
            },
            "adjust_for": _names(self.adjust_for),
            "time": _one_column("time", self.time),
            "unit": _one_column("unit", self.unit),
            "season": _season(self.season),
            "lags": _lags(self.lags),
        }
        if tidy["time"] is not None and tidy["time"] == tidy["unit"]:
            raise DataError(
                f"Column {quote(self.time)} cannot be both the time and the unit. The unit says "
                "which series a row belongs to, such as a firm or a patient."
            )
        for name, value in tidy.items():
            object.__setattr__(self, name, value)

    def __hash__(self) -> int:
        return hash((self.columns, self.exclude, self.adjust_for, self.exclude_rows))

    @classmethod
    def of(cls, **keywords: Any) -> Preparation:
        """The way back from `keywords`."""
        return cls(**keywords)

    @property
    def in_time(self) -> bool:
        """Whether the rows were declared to follow each other in time."""
        return any(getattr(self, keyword) is not None for keyword in TIME_KEYWORDS)

    @property
    def differences(self) -> bool:
        return any("difference" in steps for steps in self.transform.values())

    @property
    def regresses(self) -> bool:
        """Whether the variables are searched as the residuals of a regression."""
        return bool(self.adjust_for or self.unit is not None or self.season or self.lags)

    @property
    def roles(self) -> dict[str, str]:
        """The columns that place the rows in time, each with its keyword."""
        named = ((self.time, "time"), (self.unit, "unit"))
        return {name: role for name, role in named if name is not None}

    def keywords(self, variables: Sequence[str] = ()) -> dict[str, Any]:
        """The arguments of ``fit`` that differ from their defaults, as JSON can hold them.

        A transform of all the `variables` is written once, as ``transform="log"``.
        """
        usual = Preparation()
        given = {
            name: _plain(getattr(self, name))
            for name in KEYWORDS
            if getattr(self, name) != getattr(usual, name)
        }
        if self.transform:
            steps = {name: s[0] if len(s) == 1 else list(s) for name, s in self.transform.items()}
            alike = set(steps) == set(variables) and len(set(self.transform.values())) == 1
            given["transform"] = steps[variables[0]] if alike else steps
        return given

    def then(self, change: Preparation) -> Preparation:
        """This preparation with the steps of `change` added."""
        if change.transpose:
            # Names and row numbers mean something else once the table is turned.
            return replace(change, transpose=not self.transpose, missing=self.missing)
        transform = _joined(self.transform, change.transform)
        where = {name: _narrowed(self.where.get(name), new) for name, new in change.where.items()}
        return Preparation(
            self.transpose,
            change.nrows or self.nrows,
            _joined(self.na_values, change.na_values),
            {**self.where, **where},
            self.exclude_rows + change.exclude_rows,
            self.columns if change.columns is None else change.columns,
            self.exclude + change.exclude,
            # A difference may be negative, so a log has to come first.
            {name: tuple(sorted(s, key="difference".__eq__)) for name, s in transform.items()},
            "drop" if "drop" in (self.missing, change.missing) else "raise",
            self.adjust_for + change.adjust_for,
            self.time if change.time is None else change.time,
            self.unit if change.unit is None else change.unit,
            change.season or self.season,
            change.lags or self.lags,
        )

    def variables(self, columns: Iterable[str]) -> list[str]:
        """Which of a table's `columns` are searched."""
        aside = {*self.exclude, *self.adjust_for, *self.roles}
        return [
            name
            for name in (columns if self.columns is None else self.columns)
            if name not in aside
        ]

    def label(self, name: str) -> str:
        """What a column has become, such as ``log(income)``."""
        for step in self.transform.get(name, ()):
            name = TRANSFORMS[step].format(name)
        return name

    def describe(self, values: bool = True) -> list[str]:
        """One plain sentence for each step. A Table's own description adds what came of them.

        Without `values`, codes and conditions are mentioned but not spelled out.
        """
        said = ["Rows and columns were swapped."] if self.transpose else []
        if self.nrows:
            said.append(f"Only the first {self.nrows:,} rows were used.")
        for name, codes in self.na_values.items():
            code = series([*map(cell, codes)], "or") if values else "a declared code"
            said.append(f"In {quote(name)}, {code} counts as missing.")
        for name, kept in self.where.items():
            which = kept if isinstance(kept, Range) else series([*map(cell, kept)], "or")
            condition = f"is {which}" if values else "meets a condition"
            said.append(f"Only rows where {quote(name)} {condition} were used.")
        if self.exclude_rows:
            said.append(f"Left out {rows_named(self.exclude_rows)}.")
        if self.columns is not None:
            said.append(f"Chose {listing(self.columns)}.")
        if self.exclude:
            said.append(f"Left out {listing(self.exclude)}.")
        if self.time is not None:
            said.append(f"The rows were ordered in time by {quote(self.time)}.")
        if self.unit is not None:
            said.append(f"Each {quote(self.unit)} is a series of its own, with its own level.")
        if self.transform:
            said.append(f"Transformed to {series([*map(self.label, self.transform)])}.")
        if self.differences:
            said.append("Δ is the change from the row before.")
        if self.missing == "drop":
            said.append("Any row with a missing value was dropped.")
        if self.adjust_for:
            said.append(f"Adjusted for {listing(self.adjust_for)}.")
        if self.season:
            said.append(f"A cycle of {self.season:,} time steps was removed.")
        if isinstance(self.lags, int):
            said.append(f"The past was regressed out, with {count(self.lags, 'lag')}.")
        elif self.lags:
            said.append("The number of lags was chosen by the Bayesian information criterion.")
        return said


KEYWORDS = tuple(part.name for part in fields(Preparation))


def _items(given: Any) -> list[Any]:
    if given is None:
        return []
    if isinstance(given, str | bytes) or not isinstance(given, Iterable):
        return [given]
    return sorted(given, key=str) if isinstance(given, Set) else list(given)


def _names(given: Any) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(column_name, _items(given))))


def _chosen(given: Any) -> tuple[str, ...]:
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise DataError(f'columns must be a list of names, like ["a", "b"], not {quote(given)}.')
    names = [column_name(label) for label in given]
    if len(set(names)) < len(names):
        twice = next(name for i, name in enumerate(names) if name in names[:i])
        raise DataError(f"Column {quote(twice)} is chosen twice. Name each column once.")
    return tuple(names)


def _by_column(keyword: str, given: Any, example: str) -> dict[str, Any]:
    if given is not None and not isinstance(given, Mapping):
        raise DataError(f"{keyword} must be a dictionary like {example}, not {quote(given)}.")
    return {column_name(name): value for name, value in (given or {}).items()}


def _row(keyword: str, given: Any) -> int:
    if not _is_whole(given, 1):
        raise DataError(f"{keyword} counts rows from 1, so it cannot be {quote(given)}.")
    return int(given)


def _one_column(keyword: str, given: Any) -> str | None:
    if isinstance(given, bool) or (
        isinstance(given, Iterable) and not isinstance(given, str | tuple)
    ):
        raise DataError(f"{keyword} must be the name of one column, not {quote(given)}.")
    return None if given is None else column_name(given)


def _is_whole(given: Any, least: int) -> bool:
    return isinstance(given, Integral) and not isinstance(given, bool) and int(given) >= least


def _season(given: Any) -> int | None:
    if given is not None and not _is_whole(given, 2):
        raise DataError(
            "season is the number of time steps in a cycle, 2 or more, such as 4 for quarters or "
            f"12 for months. It cannot be {quote(given)}."
        )
    return None if given is None else int(given)


def _lags(given: Any) -> int | str | None:
    if given is None or (isinstance(given, str) and given == AUTO):
        return given
    if not _is_whole(given, 0):
        raise DataError(
            f'lags is a number of time steps, such as 2, or "auto". It cannot be {quote(given)}.'
        )
    return int(given) or None


def _value(given: Any) -> Value:
    if isinstance(given, Integral | np.bool_):
        return int(given)
    if isinstance(given, Real) and math.isfinite(given):
        return (
            int(float(given))
            if float(given).is_integer() and abs(float(given)) < 2**53
            else float(given)
        )
    if isinstance(given, str | Real | datetime.date | np.datetime64):
        return str(given)
    raise DataError(f"A cell's value must be a number, text or a date, not {quote(given)}.")


def _values(given: Any) -> tuple[Value, ...]:
    return tuple(dict.fromkeys(map(_value, _items(given))))


def _condition(name: str, given: Any) -> tuple[Value, ...] | Range:
    ends = vars(given) if isinstance(given, Range) else given
    if not isinstance(ends, Mapping):
        if values := _values(given):
            return values
    elif set(ends) <= {"min", "max"} and any(end is not None for end in ends.values()):
        return Range(**{key: _value(end) for key, end in ends.items() if end is not None})
    raise DataError(
        f"The condition on {quote(name)} must list the values to keep, or give a range such as "
        '{"min": 18, "max": 65}.'
    )


def _steps(given: Any) -> tuple[str, ...]:
    for step in (steps := _items(given)):
        if not isinstance(step, str) or step not in TRANSFORMS:
            known = series([*map(literal, TRANSFORMS)], "or")
            raise DataError(f"There is no transform {quote(step)}. Use {known}.")
    return tuple(steps)


def _joined(old: Mapping[str, tuple], new: Mapping[str, tuple]) -> dict[str, tuple]:
    added = {
        name: old.get(name, ()) + tuple(item for item in items if item not in old.get(name, ()))
        for name, items in new.items()
    }
    return {**old, **added}


def _narrowed(old: Any, new: Any) -> Any:
    if isinstance(old, Range) and isinstance(new, Range):
        return replace(old, **_plain(new))
    return new


def _plain(value: Any) -> Any:
    if isinstance(value, Range):
        return {key: end for key, end in vars(value).items() if end is not None}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return list(value) if isinstance(value, tuple) else value

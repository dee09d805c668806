"""The checked table that a search runs on, and the way from any input to it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..errors import DataError
from .cautions import Caution, Kind
from .checks import usable_preparation
from .columns import is_numeral
from .containers import container_frame
from .filters import absent, holds
from .phrases import count, listing, quote, series
from .pipeline import run_pipeline
from .preparation import AUTO, KEYWORDS, USABLE, Preparation, Range, Value
from .reading import READER_OPTIONS, is_file, read_table
from .shaping import oriented, without_codes
from .timeline import Timeline

_MOST_REASONS = 5
NOT_CHOSEN = "was not chosen"


@dataclass(frozen=True, eq=False)
class Table:
    """Named variables that passed the checks.

    `values` is rows x variables, and a read-only copy, so that later edits to the caller's data
    cannot change a run. A variable keeps its column's name when it is transformed.

    `cautions` are the doubts about it, the most important first, and `notes` are the same as
    sentences for Python. `dropped_rows` counts the rows lost to missing values. `left_out` pairs
    each other column of the source with words that complete 'Column "name" ...'.

    Only rows that were declared to follow each other in time have a `timeline`.
    """

    names: tuple[str, ...]
    values: np.ndarray
    notes: tuple[str, ...] = ()
    dropped_rows: int = 0
    # Tables pickled by earlier releases lack the rest, so each needs a default on the class.
    cautions: tuple[Caution, ...] = ()
    preparation: Preparation = Preparation()  # noqa: RUF009
    left_out: tuple[tuple[str, str], ...] = ()
    row_numbers: np.ndarray | None = None
    source_length: int = 0
    read_options: Mapping[str, Any] | None = None
    timeline: Timeline | None = None

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=np.float64, order="C")
        values.flags.writeable = False
        object.__setattr__(self, "values", values)
        if not self.cautions:
            object.__setattr__(self, "cautions", tuple(Caution(Kind.OTHER, n) for n in self.notes))
        elif not self.notes:
            object.__setattr__(self, "notes", tuple(c.advice() for c in self.cautions))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    @property
    def source_rows(self) -> np.ndarray:
        """For each row, its number in the source table, from 1."""
        return np.arange(1, len(self.values) + 1) if self.row_numbers is None else self.row_numbers

    @property
    def lags(self) -> int:
        """How many time steps of the past were regressed out."""
        return self.timeline.lags if self.timeline else 0

    @property
    def blocks(self) -> np.ndarray:
        """The first row of each block that is resampled whole. Empty if rows are independent."""
        return self.timeline.blocks if self.timeline else np.empty(0, dtype=int)

    @property
    def source_columns(self) -> tuple[str, ...]:
        """The variables, and then the columns that were left out."""
        return (*self.names, *(name for name, _ in self.left_out))

    @property
    def labels(self) -> dict[str, str]:
        """What to call each variable where it is shown, such as ``log(income)``."""
        return {name: self.preparation.label(name) for name in self.names}

    def codes(self, columns: Iterable[str]) -> dict[str, tuple[Value, ...]]:
        """For these columns, the missing-value codes that were declared outside the preparation.

        They were applied as the file was read, so data that come any other way still need them.
        """
        given = (self.read_options or {}).get("na_values") or ()
        found = {}
        for name in columns:
            typed = given.get(name, ()) if isinstance(given, Mapping) else given
            codes = [float(c) if isinstance(c, str) and is_numeral(c) else c for c in typed]
            if name in self.names and name not in self.preparation.transform:
                # A column that was computed after the reading may hold a code as a real value.
                searched = self.values[:, self.names.index(name)]
                codes = [code for code in codes if isinstance(code, str) or code not in searched]
            found[name] = codes
        return dict(Preparation.of(na_values=found).na_values)

    def describe(self, beside_cautions: bool = False, values: bool = True) -> list[str]:
        """How the table was made from its source, in plain sentences. Empty if it is as it came.

        With `beside_cautions`, whatever the cautions already tell is not repeated.
        Without `values`, no value from the table is quoted.
        """
        done = self.preparation
        told = {caution.kind: caution.columns for caution in self.cautions if beside_cautions}
        used = {*self.names, *done.adjust_for, *done.roles}
        transform = {name: steps for name, steps in done.transform.items() if name in used}
        told_below: dict[str, Any] = {"columns": None, "exclude": (), "missing": "raise"}
        told_below["adjust_for"] = () if Kind.ADJUSTED in told else done.adjust_for
        used.update(told.get(Kind.LEFT_OUT, ()))
        said = replace(done, transform=transform, **told_below).describe(values)
        if done.lags == AUTO:
            said += Preparation(lags=self.lags).describe() or ["It chose none."]
        if codes := (self.read_options or {}).get("na_values"):
            if isinstance(codes, Mapping):
                said[:0] = Preparation(na_values=self.codes(codes)).describe(values)
            elif not set(done.na_values.values()) & set(self.codes(done.na_values).values()):
                which = series(codes, "or") if values else "a declared code"
                said.insert(0, f"In every column, {which} counts as missing.")
        if self.dropped_rows and Kind.DROPPED_ROWS not in told:
            said.append(f"Dropped {count(self.dropped_rows, 'row')} for missing values.")
        if aside := [name for name, _ in self.left_out if name not in used]:
            said.append(
                f"Left out {listing(aside)}. A column that is left out may act as a hidden cause."
            )
        return said

    def to_frame(self) -> pd.DataFrame:
        """An editable copy."""
        return pd.DataFrame(self.values.copy(), columns=list(self.names))


def prepare(data: Any, **keywords: Any) -> Table:
    """Read, prepare and check an array, a frame or a file.

    The keywords are a Preparation's fields and the reader's overrides, with three short forms:
    ``columns="usable"``, one `transform` for all variables, and `na_values` for all columns.
    Raises DataError for what cannot be used. Warnings are returned in `notes`, not emitted.
    """
    given = {key: v for key, v in keywords.items() if v is not None or key == "header"}
    if unknown := sorted(keywords.keys() - {*KEYWORDS, *READER_OPTIONS}):
        known = series(KEYWORDS)
        raise TypeError(
            f"There is no keyword {quote(unknown[0])} for the data. There are {known}, and for a "
            f"file {series(READER_OPTIONS)}."
        )
    if isinstance(data, Table) and given.keys() <= {"missing"}:
        return data
    reading = {key: given.pop(key) for key in READER_OPTIONS if key in given}
    # The reader takes codes for all columns, since it must know them before it parses numbers.
    if isinstance(reading.get("na_values"), Mapping) or not is_file(data):
        given["na_values"] = reading.pop("na_values", None)
    frame = as_frame(data, **reading)
    preparation = requested(frame, **given)
    asked = Preparation.of(exclude=given.get("exclude")).exclude
    table = prepared(frame, preparation, tell=preparation.exclude[len(asked) :])
    if "na_values" in given and not isinstance(given["na_values"], Mapping | None):
        # The preparation lists only the columns that hold a code here. Later data may differ.
        options = dict(table.read_options or {})
        if not isinstance(earlier := options.get("na_values", []), Mapping):
            codes = Preparation.of(na_values={"": given["na_values"]}).na_values.get("", ())
            options["na_values"] = list(dict.fromkeys([*earlier, *map(str, codes)]))
            table = replace(table, read_options=options) if codes else table
    return table


def requested(frame: pd.DataFrame, **keywords: Any) -> Preparation:
    """The Preparation that keywords ask for, with the short forms spelled out for this frame."""
    given = {key: value for key, value in keywords.items() if value is not None}
    steps, codes = (
        None if isinstance(given.get(key), Mapping) else given.pop(key, None)
        for key in ("transform", "na_values")
    )
    usable = isinstance(given.get("columns"), str) and given["columns"] == USABLE
    preparation = Preparation.of(**given | ({"columns": None} if usable else {}))
    source = oriented(frame, preparation)
    if codes is not None:
        codes = Preparation.of(na_values={"": codes}).na_values.get("", ())
        holding = {str(name): codes for name, cells in source.items() if holds(cells, codes).any()}
        preparation = replace(preparation, na_values=holding)
    if usable:
        preparation = usable_preparation(frame, preparation)
    if steps is not None:
        variables = preparation.variables(source.columns)
        preparation = replace(preparation, transform=dict.fromkeys(variables, steps))
    return preparation


def prepared(frame: pd.DataFrame, preparation: Preparation, tell: tuple[str, ...] = ()) -> Table:
    """Apply a preparation to a frame from `as_frame`, and check the result.

    `tell` names the columns that were left out unasked, which deserves a caution.
    """
    source = oriented(frame, preparation)
    options = frame.attrs.get("read_options") or {}
    codes = options.get("na_values")
    context = (
        preparation,
        preparation.variables(source.columns),
        codes if isinstance(codes, list) else (),
    )
    try:
        done = run_pipeline(source, preparation, frame.index)
    except DataError as error:
        if error.caution is None:
            raise
        raise error.caution.after(*context).refusal() from None

    left_out = tuple(
        (name, done.reasons.get(name, NOT_CHOSEN))
        for name in dict.fromkeys(source.columns)
        if name not in done.names
    )
    cautions = [Caution(Kind.READING, doubt) for doubt in frame.attrs.get("doubts", ())]
    if tell:
        why = [f"{quote(name)} {reason}." for name, reason in left_out if name in tell]
        why[_MOST_REASONS:] = ["…"] if why[_MOST_REASONS:] else []
        text = (
            f"{count(len(tell), 'column')} left out as unusable: {listing(tell)}. What is left out "
            f"may act as a hidden cause. {' '.join(why)}"
        )
        cautions.append(Caution(Kind.LEFT_OUT, text, tell))
    ranked = sorted([*cautions, *done.cautions], key=lambda caution: list(Kind).index(caution.kind))
    return Table(
        done.names,
        done.values.T,
        dropped_rows=done.dropped_rows,
        cautions=tuple(caution.after(*context) for caution in ranked),
        preparation=preparation,
        left_out=left_out,
        row_numbers=done.rows,
        source_length=len(source),
        read_options=options or None,
        timeline=done.timeline if preparation.in_time else None,
    )


def prepared_like(table: Table, data: Any, missing: str) -> Table:
    """`data` after the steps that made `table`."""
    if isinstance(data, Table):
        return data
    frame = read_like(table, data)
    steps = table.preparation.then(Preparation(missing=missing))
    source = oriented(frame, steps)
    present = set(source.columns)
    steps = replace(steps, lags=table.lags)  # the number that was chosen, if it was automatic
    steps = replace(steps, exclude=tuple(name for name in steps.exclude if name in present))
    for name, kept in steps.where.items():
        if not isinstance(kept, Range) and list(source.columns).count(name) == 1:
            # A value that the fitted table held is no misspelling, though these data lack it.
            lacking = absent(source[name], kept)
            held = tuple(value for value in kept if value not in lacking)
            steps = replace(steps, where={**steps.where, name: held or kept})
    if not present.issuperset(steps.columns or ()) and len(present) == len(table.names):
        steps = replace(steps, columns=None)  # just the variables, as an array holds them
    if steps.exclude_rows:
        # Row numbers mean nothing in another table.
        with suppress(DataError):
            if np.array_equal((same := prepared(frame, steps)).values, table.values):
                return same
    return prepared(frame, replace(steps, exclude_rows=()))


def read_like(table: Table, data: Any) -> pd.DataFrame:
    """`data` as a frame, with the reading options and the missing-value codes of `table`."""
    if is_file(data):
        return read_table(data, **(table.read_options or {}))
    frame = as_frame(data)
    columns = frame.columns.tolist()
    # An array holds just the variables, in their order.
    by_position = len(columns) == len(table.names) and not set(columns) >= set(table.names)
    names = dict(zip(table.names if by_position else columns, columns, strict=True))
    codes = {names[name]: found for name, found in table.codes(names).items()}
    held = {n: c for n, c in codes.items() if columns.count(n) == 1 and holds(frame[n], c).any()}
    return without_codes(frame, held)


def as_frame(data: Any, **read_options: Any) -> pd.DataFrame:
    """Any accepted input as a pandas frame whose column names are strings. Nothing is checked."""
    if is_file(data):
        return read_table(data, **read_options)
    if read_options:
        raise DataError(
            f"{next(iter(read_options))} is for reading a file, and these data are already in "
            "memory. Leave it out, or pass the file's path."
        )
    return data.to_frame() if isinstance(data, Table) else container_frame(data)

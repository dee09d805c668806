"""Which columns RCD can use, and why not the others.

One inspection serves both `prepare`, which refuses a table with a faulty column, and
`survey_columns`, which reports on each column so that a user can choose.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .. import limits
from ..errors import DataError
from .cautions import Caution, Kind, Remedy, drop_incomplete_rows, leave_out, transpose
from .columns import Column, numeric_column
from .phrases import count, quote
from .preparation import Preparation
from .redundancy import Redundancy, find_redundant, is_constant
from .screening.values import PHRASES, column_kinds
from .shaping import chosen_rows, oriented

_MOST_FAULTS_SHOWN = 30
# Listwise deletion of more rows than this costs more power than most columns are worth.
_MOST_ROWS_LOST = 0.2
# Floats end at 1e308, and near collinearity can multiply a slope and its interval by 1e10 or so.
_MOST_ORDERS_APART = 295


@dataclass(frozen=True)
class ColumnReport:
    """The verdict on one column.

    `reason` says why it is unusable, or gives a caution, or is empty. `suggested` is false for
    unusable columns and for ids and time counters. `missing` counts its missing values.
    """

    name: str
    usable: bool
    reason: str = ""
    suggested: bool = False
    missing: int = 0


@dataclass(frozen=True)
class Fault:
    description: str  # completes 'Column "name" ...'
    remedies: tuple[Remedy, ...] = ()  # other than leaving it out
    gaps: bool = False
    unquoted: str = ""  # the description without its example, if it quotes a cell


@dataclass(frozen=True, eq=False)
class Inspection:
    columns: Sequence[Column]
    faults: dict[int, Fault]  # by position
    near_copies: dict[int, Redundancy]
    values: np.ndarray  # faultless columns x complete rows
    complete: np.ndarray  # which rows those are

    def require_no_faults(self) -> None:
        if self.faults:
            faults = [(self.columns[i].name, fault) for i, fault in sorted(self.faults.items())]
            raise _refusal(list(dict.fromkeys(faults)), len(self.columns)).refusal()


def survey_columns(frame: pd.DataFrame, *, missing: str = "raise") -> tuple[ColumnReport, ...]:
    """Report on every column. Any two or more usable ones together pass `prepare`."""
    limits.check_table_size(*frame.shape)
    frame = oriented(frame, Preparation(missing=missing))
    columns = [numeric_column(str(name), series) for name, series in frame.items()]
    found = inspect(columns, frame.index.to_numpy(), missing)
    usable = [i for i in range(len(columns)) if i not in found.faults]
    kinds = column_kinds([columns[i].name for i in usable], found.values) if usable else []
    kind_at = dict(zip(usable, kinds, strict=True))

    reports = []
    for position, column in enumerate(columns):
        fault, kind = found.faults.get(position), kind_at.get(position)
        if fault:
            remarks = [fault.description]
        else:
            remarks = [
                f"has {count(column.missing, 'missing value')}" if column.missing else "",
                PHRASES[kind][0] if kind else "",
                copy.description if (copy := found.near_copies.get(position)) else "",
            ]
        reason = "; ".join(filter(None, remarks))
        suggested = not fault and kind is not Kind.COUNTER
        reports.append(ColumnReport(column.name, not fault, reason, suggested, column.missing))
    return tuple(reports)


def usable_preparation(frame: pd.DataFrame, start: Preparation | None = None) -> Preparation:
    """`start`, leaving out the columns that RCD cannot use. A few gaps cost rows, not a column.

    If fewer than two columns would remain it is `start` itself, so that `prepare` says why.
    """
    start = start or Preparation()
    rows = chosen_rows(oriented(frame, start), start)
    rows = rows.loc[:, rows.columns.isin(start.variables(rows.columns))]
    gaps = rows.isna().to_numpy()
    chosen = np.ones(rows.shape[1], dtype=bool)
    if start.missing == "raise" and gaps.any():
        chosen &= [not numeric_column(str(name), column).fault for name, column in rows.items()]
        lost = np.zeros(len(rows), dtype=bool)
        candidates = [i for i in np.argsort(gaps.sum(axis=0), kind="stable") if chosen[i]]
        for rank, position in enumerate(candidates):
            more = lost | gaps[:, position]
            affordable = more.mean() <= _MOST_ROWS_LOST or more.sum() == lost.sum()
            chosen[position] = affordable or rank < limits.MIN_VARIABLES
            lost = more if chosen[position] else lost
    usable = {r.name for r in survey_columns(rows.loc[:, chosen], missing="drop") if r.suggested}
    if len(usable) < limits.MIN_VARIABLES:
        return start
    incomplete = gaps[:, rows.columns.isin(usable)].any()
    unusable = tuple(name for name in rows.columns if name not in usable)
    return start.then(Preparation(exclude=unusable, missing="drop" if incomplete else "raise"))


def check_values(names: Sequence[str], values: np.ndarray) -> None:
    """Refuse constant or collinear columns in a complete array of rows x variables."""
    columns = [Column(name, column) for name, column in zip(names, values.T, strict=True)]
    inspect(columns, np.arange(1, len(values) + 1), "raise").require_no_faults()


def check_scales(names: Sequence[str], values: np.ndarray) -> None:
    """Refuse an array of rows x variables in which one's slope on another could overflow."""
    ranges = values.max(axis=0) / 2 - values.min(axis=0) / 2
    # A resample may have a constant column, which is another fault.
    sizes = np.log10(np.where(ranges > 0, ranges, ranges.max() or 1))
    if np.ptp(sizes) > _MOST_ORDERS_APART:
        large, small = names[int(sizes.argmax())], names[int(sizes.argmin())]
        raise DataError(
            f"Columns {quote(large)} and {quote(small)} differ in scale by a factor of about "
            f"1e{np.ptp(sizes):.0f}, so a slope between them is too large to compute with. "
            "Check that they were read rightly, or rescale them."
        )


def check_shape(rows: int, variables: int) -> None:
    """Refuse too few or too many variables or rows."""
    if variables < limits.MIN_VARIABLES:
        raise DataError(
            f"RCD needs at least {limits.MIN_VARIABLES} variables, and there is "
            f"{'only one column' if variables else 'no column'}. Give it one column per variable; "
            'if a file was not split into its columns, read it with sep="...".'
        )
    few = f"RCD needs at least {limits.MIN_ROWS} rows, and the table has {rows}."
    turnable = limits.MIN_VARIABLES <= rows <= limits.MAX_VARIABLES and variables >= limits.MIN_ROWS
    if turnable and (rows < limits.MIN_ROWS or variables > limits.MAX_VARIABLES):
        many = f"There are {variables:,} variables, and the limit is {limits.MAX_VARIABLES}."
        text = (
            f"{few if rows < limits.MIN_ROWS else many} With {variables:,} columns and {rows} "
            "rows, its variables may be in rows. If not, "
            f"{'it needs more observations' if rows < limits.MIN_ROWS else 'choose fewer columns'}."
        )
        raise Caution(Kind.VARIABLES_IN_ROWS, text, remedies=(transpose(),)).refusal()
    if rows < limits.MIN_ROWS:
        raise DataError(f"{few} Give it one row per observation; a few hundred are better.")
    limits.check_variables(variables)
    limits.check_table_size(rows, variables)


def inspect(columns: Sequence[Column], rows: np.ndarray, missing: str) -> Inspection:
    """Find every fault. `rows` are the row numbers that messages give."""
    uses = Counter(column.name for column in columns)
    faults: dict[int, Fault] = {}
    for position, column in enumerate(columns):
        if fault := own_fault(column, rows, missing, uses[column.name]):
            faults[position] = fault
        elif position - len(faults) >= limits.MAX_VARIABLES:
            faults[position] = Fault(f"is past the limit of {limits.MAX_VARIABLES} variables")

    # Setting a column aside brings back the rows that only it lacked, so look again each time.
    while live := [i for i in range(len(columns)) if i not in faults]:
        values = np.stack([columns[i].values for i in live])
        complete = ~np.isnan(values).any(axis=0)
        if not complete.all():
            values = values[:, complete]
        if fault_at := _too_sparse(columns, live, values) or _constants(columns, live, values):
            faults.update(fault_at)
            continue
        precision = np.array([columns[i].precision for i in live])
        redundant = find_redundant([columns[i].name for i in live], values, precision)
        if not any(found.exact for found in redundant):
            near_copies = {live[found.position]: found for found in redundant}
            return Inspection(columns, faults, near_copies, values, complete)
        faults.update({live[r.position]: Fault(r.description) for r in redundant if r.exact})
    return Inspection(columns, faults, {}, np.empty((0, 0)), np.zeros(len(rows), dtype=bool))


def own_fault(column: Column, rows: np.ndarray, missing: str, uses: int = 1) -> Fault | None:
    if uses > 1:
        return Fault(f"has a repeated name ({uses} columns share it), and each needs its own")
    if column.fault:
        return Fault(column.fault, column.remedies, unquoted=column.unquoted)
    if len(column.values) < limits.MIN_ROWS:
        return Fault(f"has fewer than the {limits.MIN_ROWS} rows that RCD needs")
    if column.missing and missing == "raise":
        first = rows[np.isnan(column.values).argmax()]
        description = f"has {count(column.missing, 'missing value')} (see row {first})"
        return Fault(description, (drop_incomplete_rows(),), gaps=True)
    return None


def _too_sparse(columns: Sequence[Column], live: list[int], values: np.ndarray) -> dict[int, Fault]:
    if values.shape[1] >= limits.MIN_ROWS:
        return {}
    worst = max(live, key=lambda position: columns[position].missing)
    description = (
        f"has {count(columns[worst].missing, 'missing value')}, which leaves "
        f"{count(values.shape[1], 'complete row')} where RCD needs at least {limits.MIN_ROWS} rows"
    )
    return {worst: Fault(description)}


def _constants(columns: Sequence[Column], live: list[int], values: np.ndarray) -> dict[int, Fault]:
    faults = {}
    for i in np.flatnonzero(is_constant(values)):
        where = "" if values.shape[1] == len(columns[live[i]].values) else " in the complete rows"
        words = f"is constant{where}{{}}, so it cannot be tested"
        always = f" (always {float(values[i, 0])})"
        faults[live[i]] = Fault(words.format(always), unquoted=words.format(""))
    return faults


def _refusal(faults: list[tuple[str, Fault]], columns: int) -> Caution:
    names = tuple(name for name, _ in faults)
    lines = [f"Column {quote(name)} {fault.description}." for name, fault in faults]
    if len(lines) > _MOST_FAULTS_SHOWN:
        lines[_MOST_FAULTS_SHOWN:] = [f"... and {len(lines) - _MOST_FAULTS_SHOWN} more."]
    if len(faults) > 1:
        lines.insert(0, f"{len(faults)} columns cannot be used.")

    # Each remedy must make the whole table usable, and keeping a column is better than losing it.
    hopeless = [name for name, fault in faults if not fault.gaps]
    remedies = [leave_out(names)]
    if len(faults) == 1:
        own = faults[0][1].remedies
        # Only the user knows whether a column of labels is a cause, so that remedy comes second.
        remedies = [*remedies, *own] if own and own[0].change.adjust_for else [*own, *remedies]
    elif len(hopeless) < len(faults):
        drop = drop_incomplete_rows()
        if hopeless:
            rest = leave_out(hopeless)
            drop = Remedy(f"{drop.label} and l{rest.label[1:]}", rest(drop.change))
        remedies.insert(0, drop)
    spare = columns - limits.MIN_VARIABLES
    remedies = [r for r in remedies if len(r.change.exclude + r.change.adjust_for) <= spare]
    if not remedies:
        lines[-1] += f" Correct that, since RCD needs at least {limits.MIN_VARIABLES} variables."
    return Caution(
        Kind.UNUSABLE if hopeless else Kind.GAPS, "\n".join(lines), names, (), tuple(remedies)
    )

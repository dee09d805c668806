"""Doubts that one column's own values raise."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median

import numpy as np

from ...stats.normality import shapiro_p_value
from ..cautions import Caution, Kind, declare_missing, keep_range, leave_out
from ..phrases import cell, columns_named, count, quote, series
from ..redundancy import is_constant, standardize
from .sample import Sample

FEW_VALUES = 10
_GAUSSIAN_ALPHA = 0.01
# Surveys use up to four codes at one end: refused, don't know, not asked, not applicable.
_MOST_CODES = 4
_NEIGHBOURS = 8

_NINES = re.compile(r"-?9{2,}\.0")
_ID_NAME = re.compile(r"(?i:(?:^|[\W_])id$|^id[\W_])|[a-z]I[Dd]$")
_CLOCK_NAME = re.compile(
    r"(?:^|[\W_])(?:time|timestamp|datetime|date|epoch|index|counter|row)(?:$|[\W_])", re.I
)
_CODE_NAME = re.compile(r"(?i)(?:^|[\W_])(?:code|zip|postcode)(?:$|[\W_])")
_YEAR_NAME = re.compile(r"(?i)year(?!s|ly)|(?:^|[\W_])yr$")
_YEARS = (1800, 2100)

# What is said of one column, what of several, and why it matters.
PHRASES = {
    Kind.COUNTER: (
        "looks like an id or a time counter",
        "look like ids or time counters",
        "A counter is not a measurement.",
    ),
    Kind.BINARY: (
        "is binary (only 2 distinct values)",
        "are binary (only 2 distinct values)",
        "RCD assumes continuous variables, so arrows into a binary one cannot be trusted.",
    ),
    Kind.FEW_VALUES: (
        f"has few distinct values (at most {FEW_VALUES})",
        f"have few distinct values (at most {FEW_VALUES})",
        "RCD assumes continuous variables, and coarse ones often show up as a false ↔.",
    ),
    Kind.GAUSSIAN: (
        "looks Gaussian",
        "look Gaussian",
        "RCD needs non-Gaussian data to direct an edge, so a ↔ there may only mean undecided.",
    ),
}


def column_cautions(sample: Sample) -> list[Caution]:
    """One caution for all the counters, one for all the binary columns, and so on."""
    kinds = column_kinds(sample.names, sample.values)
    if sample.preparation.regresses:
        # Adjusting spreads out a coarse column's values without making it any finer.
        recorded = np.array([sample.recorded[name] for name in sample.names])
        varying = np.flatnonzero(~is_constant(recorded))
        before = column_kinds([sample.names[i] for i in varying], recorded[varying])
        for i, kind in zip(varying, before, strict=True):
            kinds[i] = kind if kind in (Kind.BINARY, Kind.FEW_VALUES) else kinds[i]
    cautions = []
    for kind, (one, several, why) in PHRASES.items():
        if names := tuple(n for n, its in zip(sample.names, kinds, strict=True) if its is kind):
            spare = kind is Kind.COUNTER and len(sample.names) - len(names) >= 2
            text = f"{columns_named(names, one, several)}. {why}"
            cautions.append(Caution(kind, text, names, (), (leave_out(names),) if spare else ()))
    return cautions


def column_kinds(names: Sequence[str], values: np.ndarray) -> list[Kind | None]:
    """The gravest of the doubts in PHRASES about each variable (a row of `values`)."""
    rows = values.shape[1]
    ordered = np.sort(values, axis=1)
    distinct = 1 + (ordered[:, 1:] != ordered[:, :-1]).sum(axis=1)
    rising = (values == ordered).all(axis=1) | (values[:, ::-1] == ordered).all(axis=1)
    unit = standardize(ordered)

    kinds: list[Kind | None] = []
    for i, name in enumerate(names):
        if distinct[i] == 2:
            kinds.append(Kind.BINARY)
        elif _is_counter(name, ordered[i], bool(rising[i])):
            kinds.append(Kind.COUNTER)
        elif distinct[i] <= min(FEW_VALUES, rows // 2):
            kinds.append(Kind.FEW_VALUES)
        else:
            gaussian = shapiro_p_value(unit[i]) > _GAUSSIAN_ALPHA
            kinds.append(Kind.GAUSSIAN if gaussian else None)
    return kinds


def is_measurement(name: str, values: np.ndarray) -> bool:
    """False for a code, a year or a category, of which a log or a difference means nothing."""
    distinct = np.unique(values)
    if len(distinct) <= FEW_VALUES:
        return False
    coded = _CODE_NAME.search(name) or _ID_NAME.search(name)
    return bool((distinct % 1).any()) or not (coded or is_year(name, distinct))


def is_year(name: str, values: np.ndarray) -> bool:
    """Whole numbers that are named as years, or that all lie where years do."""
    plausible = _YEARS[0] <= values.min() and values.max() <= _YEARS[1]
    return not (values % 1).any() and bool(plausible or _YEAR_NAME.search(name))


def _is_counter(name: str, ordered: np.ndarray, monotonic: bool) -> bool:
    if _ID_NAME.search(name) and (ordered == np.round(ordered)).all():
        return True
    if not monotonic:
        # Shuffled row numbers.
        return bool(ordered[-1] == ordered[0] + len(ordered) - 1 and (np.diff(ordered) == 1).all())
    # Rows sorted by a measurement rise too, but by steps that vary at least as much as their mean.
    steps = np.diff(standardize(ordered[np.newaxis])[0])
    return bool(steps.std() < 0.3 * steps.mean() or _CLOCK_NAME.search(name))


def code_cautions(sample: Sample) -> list[Caution]:
    """Repeated values that stand apart from the rest of their column, as -999 does."""
    codes, places = {}, []
    suspect = np.zeros(len(sample.rows), dtype=bool)
    for name, values in sample.recorded.items():
        distinct, counts = sample.tallies[name]
        found = [sign * code for sign, *end in _ends(distinct, counts) for code in _codes(*end)]
        found = found or _lone_nines(distinct)
        if found:
            codes[name] = sorted(found)
            is_code = np.isin(values, found)
            suspect |= is_code
            rest = values[~is_code]
            places.append(
                f"Column {quote(name)} holds {series([*map(cell, codes[name])])} in "
                f"{count(int(is_code.sum()), 'row')}, apart from its other values "
                f"({rest.min():.4g} to {rest.max():.4g})."
            )
    if not codes:
        return []
    more = [f"So do {len(places) - 5} more columns."] if len(places) > 6 else places[5:]
    why = "That looks like a code for a missing value. Taken as a number, it distorts the tests."
    text = " ".join([*places[:5], *more, why])
    rows = tuple(sample.rows[suspect].tolist())
    return [Caution(Kind.MISSING_CODE, text, tuple(codes), rows, (declare_missing(codes),))]


def _ends(distinct: np.ndarray, counts: np.ndarray) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """For each end of a column that has ties: a sign, the signed values inwards, their counts."""
    if max(counts[-_MOST_CODES:].tolist()) > 1:
        yield 1, distinct[::-1], counts[::-1]
    if max(counts[:_MOST_CODES].tolist()) > 1:
        yield -1, -distinct, counts


def _codes(distinct: np.ndarray, counts: np.ndarray) -> list[float]:
    """The outermost values, if they repeat and a gap parts them from the rest."""
    # As plain numbers, since there are so few.
    outer, held = (part[: _MOST_CODES + _NEIGHBOURS].tolist() for part in (distinct, counts))
    for size in range(min(_MOST_CODES, len(distinct) - 2), 0, -1):
        if max(held[:size]) < 2 or held[:size].count(1) > 1:
            continue
        gap, span = outer[size - 1] - outer[size], outer[size] - float(distinct[-1])
        if gap < span / 50 or 2 * sum(held[:size]) > counts.sum():
            continue
        near = outer[size : size + _NEIGHBOURS]
        if len(distinct) - size <= FEW_VALUES:
            # A few levels, such as doses, may be far apart. Ratings follow one another.
            ratings = len(near) > max(3, 2 * size) and span == len(distinct) - size - 1
            apart = gap >= (1 if ratings else 5) * span
        else:
            spacing = median(a - b for a, b in pairwise(near))
            spike = held[size - 1] >= 3 * median(held[size : size + _NEIGHBOURS])
            # Real values thin out before a gap. So a spike needs less of one, as 99 among ages.
            least = min(4 * spacing, span / 10) if spike else max(8 * spacing, span / 10)
            apart = gap >= span or (held[size - 1] >= 3 and gap >= max(least, 1.5 * spacing))
        if apart:
            # A lone value counts only beside a code, as 98 does beside 99.
            repeated = [
                value for value, times in zip(outer, held[:size], strict=False) if times > 1
            ]
            return [v for v in outer[:size] if min(abs(v - code) for code in repeated) <= gap / 5]
    return []


def _lone_nines(distinct: np.ndarray) -> list[float]:
    """With no repeat to go by, only its digits tell a remote -999 from a real extreme."""
    for end, *rest in (distinct[:3].tolist(), distinct[:-4:-1].tolist()):
        if (
            len(rest) == 2
            and _NINES.fullmatch(repr(end))
            and abs(end - rest[0]) > np.ptp(distinct) / 2
        ):
            return [end]
    return []


def _between(low: float, high: float) -> float:
    """A short number that parts two neighbouring values, so that a filter holds no row's value."""
    rounded = (float(f"{low / 2 + high / 2:.{digits}g}") for digits in range(1, 18))
    return next((number for number in rounded if low < number < high), low)


def pile_cautions(sample: Sample) -> list[Caution]:
    """Columns that pile up at one end, as when an instrument or a scale runs out."""
    cautions = []
    for name in sample.names:
        values = sample.recorded[name]
        for sign, distinct, counts in _ends(*sample.tallies[name]):
            # Under 1 row in 50 hardly bends a line. Counts fall off gradually, unlike a pile.
            least = max(5, len(values) / 50, 4 * counts[1:4].max(initial=0))
            if len(distinct) <= FEW_VALUES or counts[0] < least:
                continue
            end, limit = ("maximum", "ceiling") if sign > 0 else ("minimum", "floor")
            text = (
                f"Column {quote(name)} piles up at its {end}: {counts[0]:,} of "
                f"{count(len(values), 'row')} hold {cell(sign * distinct[0] + 0.0)}. "
                f"A {limit} bends its relations, which often shows up as a false ↔. Dropping those "
                "rows removes the bend, but can bias its links with its causes."
            )
            inside = {end[:3]: sign * _between(float(distinct[1]), float(distinct[0]))}
            remedies = [
                keep_range(f"Drop the rows at the {limit} of {quote(name)}", name, **inside)
            ]
            remedies += [leave_out([name])] if len(sample.names) > 2 else []
            rows = tuple(sample.rows[values == sign * distinct[0]].tolist())
            cautions.append(Caution(Kind.FLOOR_OR_CEILING, text, (name,), rows, tuple(remedies)))
    return cautions

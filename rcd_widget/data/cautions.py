"""A doubt about a table, and the ways out of it, as data.

A caution's text holds no syntax. Python, the command line and the panel each put the same remedies
in their own terms: a keyword, an option or a button.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

from ..errors import DataError
from .phrases import cell, count, listing, literal, quote, rows_named, series, uncapitalised
from .preparation import USABLE, VALUE_KEYWORDS, Preparation, Value

_MOST_NAMES = 30  # that anyone would copy from a message

TIME_ORDER = "time order"  # the topic of every remedy that asks a question
NOT_IN_TIME = (
    "You said that the rows are not in time order. If they come in batches, adjust for a column "
    "that names the batch. If they were only sorted, that does no harm."
)


class Kind(Enum):
    """From the most to the least important. Saved runs hold the values."""

    # These three come only with an error.
    MATRIX = "matrix"
    UNUSABLE = "unusable"
    GAPS = "gaps"

    VARIABLES_IN_ROWS = "variables in rows"
    READING = "reading"
    FILTER = "filter"
    SUMMARY_ROWS = "summary rows"
    MISSING_CODE = "missing code"
    STRAY_CELLS = "stray cells"
    INFLUENTIAL_ROWS = "influential rows"
    GROUPS = "groups"
    SEASON = "season"
    TREND = "trend"
    SERIAL = "serial"
    WANDERING = "wandering"
    TOTAL = "total"
    COUNTER = "counter"
    SKEW = "skew"
    FLOOR_OR_CEILING = "floor or ceiling"
    DUPLICATES = "duplicates"
    LEFT_OUT = "left out"
    DROPPED_ROWS = "dropped rows"
    TIME_GAPS = "time gaps"
    SHORT_SERIES = "short series"
    BINARY = "binary"
    FEW_VALUES = "few values"
    FEW_ROWS = "few rows"
    GAUSSIAN = "gaussian"
    ADJUSTED = "adjusted"
    OTHER = "other"  # from a release that kept only the sentence, or has a kind unknown here
    MANY_ROWS = "many rows"


# The texts of these kinds give only names, counts and statistics. Any other kind, including one
# that is added later, is assumed to quote a cell.
_QUOTE_NO_CELL = frozenset(
    {Kind.MATRIX, Kind.VARIABLES_IN_ROWS, Kind.SUMMARY_ROWS, Kind.GROUPS, Kind.TREND, Kind.SERIAL}
    | {Kind.TOTAL, Kind.COUNTER, Kind.SKEW, Kind.DUPLICATES, Kind.DROPPED_ROWS, Kind.BINARY}
    | {Kind.FEW_VALUES, Kind.FEW_ROWS, Kind.GAUSSIAN, Kind.ADJUSTED, Kind.MANY_ROWS}
    | {Kind.SEASON, Kind.WANDERING, Kind.TIME_GAPS, Kind.SHORT_SERIES}
)
# What is said of the others where no cell may be quoted. The braces stand for their columns.
_WITHOUT_VALUES = {
    Kind.UNUSABLE: "The search cannot use {}.",
    Kind.GAPS: "There are missing values in {}.",
    Kind.READING: "There is a doubt about how the file was read.",
    Kind.FILTER: "The condition on {} may not keep the rows that were meant.",
    Kind.MISSING_CODE: "Some values in {} look like codes for a missing value.",
    Kind.STRAY_CELLS: "A few cells in {} are unlike the rest, and may be typing errors.",
    Kind.INFLUENTIAL_ROWS: "The graph may depend on a few rows that are far out of line in {}.",
    Kind.FLOOR_OR_CEILING: "Values pile up at a limit of {}, which often shows up as a false ↔.",
    Kind.LEFT_OUT: "Left out as unusable: {}. What is left out may act as a hidden cause.",
}


@dataclass(frozen=True)
class Remedy:
    """A button's `label`, and the `change` it makes. Call it on a Preparation to apply it.

    `arguments` are the keywords to pass for it, which repeat what those keywords already held.
    A remedy that rests on a fact which only the user has asks for it in `question`, and is right
    if the answer is yes.
    """

    label: str
    change: Preparation
    arguments: Mapping[str, Any] = field(default_factory=dict, compare=False)
    question: str = ""

    def __call__(self, preparation: Preparation) -> Preparation:
        return preparation.then(self.change)

    @property
    def quotes_values(self) -> bool:
        """Whether its label or its arguments may hold a value from the table."""
        return not VALUE_KEYWORDS.isdisjoint([*self.change.keywords(), *self.arguments])


def as_keywords(arguments: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={literal(value)}" for key, value in arguments.items())


@dataclass(frozen=True)
class Caution:
    """`rows` are numbered from 1 in the source table. The best remedy comes first."""

    kind: Kind
    text: str
    columns: tuple[str, ...] = ()
    rows: tuple[int, ...] = ()
    remedies: tuple[Remedy, ...] = ()

    def advice(self, spell: Callable[[Mapping[str, Any]], str] = as_keywords) -> str:
        """The text and its remedies, whose arguments `spell` writes out."""
        ways = [f"{remedy.label} with {spell(remedy.arguments)}" for remedy in self.remedies]
        ways[1:] = map(uncapitalised, ways[1:])
        if ways and (question := self.remedies[0].question):
            ways[0] = f"{question} If so, {uncapitalised(ways[0])}"
        gap = "\n" if "\n" in self.text else " "
        return f"{self.text}{gap}{', or '.join(ways)}." if ways else self.text

    def topic(self, remedy: Remedy) -> str:
        """What is remembered when the user declines this remedy. It quotes no value."""
        if remedy.question:
            return TIME_ORDER
        # The columns of a caution about skew or dependence change with each preparation.
        named = self.kind in (Kind.MISSING_CODE, Kind.GROUPS, Kind.INFLUENTIAL_ROWS)
        return (
            f"{self.kind.value}: {self.columns[0]}" if named and self.columns else self.kind.value
        )

    def declining(self, topics: Collection[str]) -> Caution:
        """Without the remedies on these topics."""
        kept = tuple(remedy for remedy in self.remedies if self.topic(remedy) not in topics)
        unordered = TIME_ORDER in topics and not kept and any(r.question for r in self.remedies)
        text = f"{self.text} {NOT_IN_TIME}" if unordered else self.text
        return replace(self, text=text, remedies=kept)

    def after(
        self, preparation: Preparation, variables: Sequence[str], read_codes: Sequence[Value] = ()
    ) -> Caution:
        """With each remedy's arguments worked out for a table that was prepared this way.

        `read_codes` are the missing-value codes given to the reader, under the same keyword.
        """
        remedies = []
        before = preparation.keywords(variables)
        for remedy in self.remedies:
            changed = remedy(preparation)
            wanted = changed.keywords([name for name in variables if name not in changed.roles])
            arguments = {key: value for key, value in wanted.items() if value != before.get(key)}
            if read_codes and "na_values" in arguments:
                added = (code for codes in arguments["na_values"].values() for code in codes)
                arguments["na_values"] = list(dict.fromkeys([*read_codes, *added]))
            if self.kind is Kind.UNUSABLE and len(remedy.change.exclude) > _MOST_NAMES:
                arguments = arguments if preparation.columns else {"columns": USABLE}
            if arguments:
                remedies.append(replace(remedy, arguments=arguments))
        return replace(self, remedies=tuple(remedies))

    def without_values(self) -> Caution:
        """The same doubt, in words that quote no cell of the table and no line of its file."""
        text = self.text
        if self.kind not in _QUOTE_NO_CELL:
            words = _WITHOUT_VALUES.get(self.kind, "There is a warning about {}.")
            text = words.format(listing(self.columns) or "the table")
        remedies = tuple(remedy for remedy in self.remedies if not remedy.quotes_values)
        return replace(self, text=text, remedies=remedies)

    def refusal(self) -> DataError:
        """The error for a table that cannot be used as it is."""
        error = DataError(self.advice())
        error.caution = self
        return error


def _remedy(label: str, **keywords: Any) -> Remedy:
    return Remedy(label, Preparation(**keywords), keywords)


def _some(names: Sequence[str]) -> str:
    return listing(names) if len(names) <= 3 else count(len(names), "column")


def leave_out(names: Sequence[str]) -> Remedy:
    return _remedy(f"Leave out {_some(names)}", exclude=list(names))


def leave_out_rows(rows: Sequence[int]) -> Remedy:
    which = rows_named(rows) if len(rows) <= 3 else f"these {len(rows)} rows"
    return _remedy(f"Leave out {which}", exclude_rows=list(rows))


def drop_incomplete_rows() -> Remedy:
    return _remedy("Drop the incomplete rows", missing="drop")


def declare_missing(codes: Mapping[str, Sequence[Value]]) -> Remedy:
    shown = [*dict.fromkeys(cell(code) for values in codes.values() for code in values)]
    return _remedy(f"Treat {series(shown)} as missing", na_values=codes, missing="drop")


def adjust_for(name: str) -> Remedy:
    return _remedy(f"Adjust for {quote(name)}", adjust_for=[name])


def transform(label: str, steps: Mapping[str, str]) -> Remedy:
    return _remedy(label, transform=steps)


def keep_range(label: str, name: str, **ends: float) -> Remedy:
    return _remedy(label, where={name: ends})


def transpose() -> Remedy:
    return _remedy("Swap rows and columns", transpose=True)

"""A table before the search: its warnings, a histogram for each column, and any pair's plot."""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

import numpy as np
import pandas as pd

from ..data.cautions import TIME_ORDER, Caution, Kind
from ..data.checks import ColumnReport, survey_columns
from ..data.columns import numeric_column
from ..data.phrases import count, quote
from ..data.preparation import Preparation
from ..data.shaping import chosen_rows, oriented
from ..data.table import Table, prepared
from ..engine.randomised import still_relevant
from ..errors import DataError
from .blocks import button, checkbox, choice, folded, joined, styled, table, text
from .charts import histogram, scatter
from .next_step import no, reconsider, yes
from .series import series_block
from .shapes import Action, Block, Part, Row
from .words import listed

ADJUST = "adjust for it"
ROLES = {"time": "as the time", "unit": "as the unit"}
TIME_AXIS = "(time)"
USES = {
    "as it is": (),
    "log": ("log",),
    "log(1 + x)": ("log1p",),
    "difference": ("difference",),
    "difference of log": ("log", "difference"),
}
_MOST_LISTED = 600
_FIRST_VALUES = 3
_MOST_WARNINGS = 2
_ABOUT_TIME = (Kind.SEASON, Kind.TREND, Kind.SERIAL, Kind.WANDERING)


class Preview:
    """``source`` as ``steps`` leave it. If they leave no ``table``, ``problem`` says why.

    Warnings that do not apply to a ``randomised`` column are left out.
    """

    def __init__(
        self,
        title: str,
        source: pd.DataFrame,
        steps: Preparation,
        table: Table | None = None,
        randomised: Collection[str] = (),
    ) -> None:
        self.randomised = randomised
        self.title, self.source, self.steps, self.table = title, source, steps, table
        self.frame = self.rows = oriented(source, steps)
        self.names = tuple(dict.fromkeys(self.frame.columns))
        self.ticked = steps.variables(self.names)
        self.problem = DataError("Tick at least two columns.")
        try:
            self.rows = chosen_rows(self.frame, steps)
            if table is None and (len(self.ticked) > 1 or len(self.names) < 2):
                self.table = prepared(source, steps)
        except DataError as error:
            self.problem = error

    @property
    def cautions(self) -> tuple[Caution, ...]:
        if self.table:
            return tuple(still_relevant(self.table.cautions, self.randomised))
        return (self.problem.caution or Caution(Kind.UNUSABLE, str(self.problem)),)

    @cached_property
    def reports(self) -> tuple[ColumnReport, ...]:
        return survey_columns(self.rows.iloc[:, :_MOST_LISTED], missing=self.steps.missing)

    @cached_property
    def numbers(self) -> dict[str, pd.Series]:
        """Each numeric column by row number: as it is searched, or else as it came."""
        found = {}
        for name, cells in self.rows.iloc[:, :_MOST_LISTED].items():
            column = numeric_column(str(name), cells)
            if not column.fault:
                found[str(name)] = pd.Series(column.values, cells.index).dropna()
        if self.table:
            searched = self.table.to_frame().set_axis(self.table.source_rows)
            found.update({name: searched[name] for name in self.table.names})
        return {name: values for name, values in found.items() if len(values)}

    @property
    def plottable(self) -> tuple[str, ...]:
        return tuple(self.numbers)

    @property
    def telling_pair(self) -> tuple[str | None, str | None]:
        """The columns to plot first: those of the first warning, or else the first two."""
        warned = [name for caution in self.cautions[:1] for name in caution.columns]
        names = [n for n in dict.fromkeys([*warned, *self.ticked]) if n in self.numbers]
        first, second, *_ = *names, None, None
        if self.steps.in_time or any(caution.kind in _ABOUT_TIME for caution in self.cautions[:1]):
            return first, TIME_AXIS
        return (first, second) if warned else (second, first)

    @property
    def season(self) -> int | None:
        """The length of the cycle that was removed, or that a warning offers to remove."""
        offered = (r.change.season for c in self.cautions for r in c.remedies if r.change.season)
        return next(offered, self.steps.season)

    def suspects(self, *names: str) -> list[int]:
        """The rows that a warning about these columns points at."""
        about = (c for c in self.cautions if not c.columns or set(names) & set(c.columns))
        return sorted({row for caution in about for row in caution.rows})

    def label(self, name: str) -> str:
        return self.table.labels.get(name, name) if self.table else name


def caution_blocks(preview: Preview, declined: Collection[str] = ()) -> list[Block]:
    blocks: list[Block] = []
    for index, caution in enumerate(preview.cautions):
        parts: list[Part] = [caution.declining(declined).text]
        if caution.kind is Kind.LEFT_OUT:  # the table below gives each reason
            left_out = f"{count(len(caution.columns), 'column')} left out as unusable"
            risk = "What is left out may act as a hidden cause."
            parts = [f"{left_out}: {listed(caution.columns)}. {risk}"]
        # A saved run's warnings speak of a source table that it no longer has.
        current = preview.table is None or preview.table.preparation == preview.steps
        parts += _remedy_parts(caution, index, declined) if current else []
        blocks.append(text(*parts, style="warning" if preview.table else "error"))
    if len(rest := blocks[_MOST_WARNINGS:]) > 1:
        return [*blocks[:_MOST_WARNINGS], folded(f"{len(rest)} more warnings", *rest)]
    return blocks


def _remedy_parts(caution: Caution, index: int, declined: Collection[str]) -> list[Part]:
    """The remedies that rest on a fact come first, as answers to their question."""
    answers, others, refused = list[Part](), list[Part](), dict[str, Part]()
    for number, remedy in enumerate(caution.remedies):
        action: Action = {"type": "remedy", "index": index, "choice": number}
        if (topic := caution.topic(remedy)) in declined:
            refused.setdefault(topic, reconsider(topic, remedy.label))
        elif remedy.question:
            answers = answers or [styled(remedy.question, "strong")]
            answers.append(yes(remedy.label, action))
        else:
            others.append(button(remedy.label, action))
    if answers:
        answers += [no(TIME_ORDER), *(["Or:"] if others else [])]
    if refused and TIME_ORDER not in refused:
        others.append("You declined the remedy.")
    return joined(["", *answers, *others, *refused.values()], " ")[1:]


def size_line(preview: Preview) -> list[Block]:
    rows, columns = preview.frame.shape
    size = f"{count(rows, 'row')}, {count(columns, 'column')}, {len(preview.ticked)} ticked"
    if columns > _MOST_LISTED:
        size += f" (the first {_MOST_LISTED} are listed; pass columns=[...] for others)"
    usable = button("the usable ones", {"type": "tick-all", "checked": True}, style="link")
    none = button("none", {"type": "tick-all", "checked": False}, label="Tick none", style="link")
    said = {caution.text for caution in preview.cautions}
    notes = [note for note in preview.source.attrs.get("notes", ()) if note not in said]
    return [
        text(f"{size}. Tick ", usable, " or ", none, "."),
        *(text(note, style="hint") for note in notes),
    ]


def columns_table(preview: Preview) -> Block:
    steps, rows = preview.steps, list[Row]()
    head = preview.frame.head(_FIRST_VALUES)
    for position, report in enumerate(preview.reports):
        name = report.name
        looks: list[Part] = [styled(", ".join(map(_cell, head.iloc[:, position])) + "…", "code")]
        if name in preview.numbers:
            values, label = preview.numbers[name], preview.label(name)
            marked = values[values.index.isin(preview.suspects(name))]
            looks = [histogram(label, values.to_numpy(), marked.to_numpy(), name)]
        done = steps.transform.get(name, ())
        use = next((key for key, known in USES.items() if known == done), steps.label(name))
        use = ADJUST if name in steps.adjust_for else use if name in preview.ticked else "left out"
        use = ROLES[steps.roles[name]] if name in steps.roles else use
        uses = *(USES if name in preview.numbers else ()), ADJUST, *ROLES.values()
        others = [key for key in uses if key != use]
        remark = styled(f"{'⚠' if report.usable else '✗'} {report.reason}", "remark")
        spared = name in steps.roles or (
            name in preview.randomised and report.suggested and not report.missing
        )
        tick = checkbox(name, name in preview.ticked, {"type": "tick", "name": name})
        rows.append(
            (
                [tick, remark] if report.reason and not spared else [tick],
                looks,
                [choice(use, others, {"type": "use", "name": name}, f"How to use {name}")],
            )
        )
    return table(("Column", "Values", "Use"), rows)


def scatter_blocks(preview: Preview, y: str | None, x: str | None) -> list[Block]:
    if x == TIME_AXIS and x not in preview.numbers and y in preview.numbers:
        return [series_block(preview.frame, preview.rows, preview.steps, str(y), preview.season)]
    if x not in preview.numbers or y not in preview.numbers or x is None or y is None:
        return [text("There are no two columns of numbers to plot.", style="hint")]
    xs, ys = preview.numbers[x].align(preview.numbers[y], join="inner")
    if len(xs) < 2:
        return [text("These two columns have no rows in common.", style="hint")]
    marked = np.flatnonzero(xs.index.isin(preview.suspects(x, y)))
    names = {int(i): f"row {xs.index[i]}" for i in marked}
    return [scatter(preview.label(x), xs.to_numpy(), preview.label(y), ys.to_numpy(), names)]


def steps_blocks(preview: Preview) -> list[Block]:
    """What has been done, with a way to take each filter back."""
    said = (
        preview.table.describe(beside_cautions=True) if preview.table else preview.steps.describe()
    )
    parts: list[Part] = [" ".join(said)]
    for name in preview.steps.where:
        words = f"Stop filtering by {quote(name)}"
        parts += [" ", button(words, {"type": "unfilter", "name": name}, style="link")]
    return [text(*parts)] if said else []


def _cell(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)[:12]

"""The Data view: open a file, look at its columns, and mend what would mislead RCD."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import ipywidgets as widgets

from ...data.cautions import Remedy
from ...data.checks import usable_preparation
from ...data.preparation import AUTO, Preparation
from ...errors import DataError
from ...view.data import (
    TIME_AXIS,
    Preview,
    caution_blocks,
    columns_table,
    scatter_blocks,
    size_line,
    steps_blocks,
)
from ...view.shapes import Action
from ..controls import Section, classed, line_up, note, reveal, sized
from ..edits import choosing, row_filter, ticking, using
from ..session import Event, Session
from ..sources import Source
from ..viewer import Viewer
from .opener import Opener

_USUAL_LAGS = (1, 2, 3, 4, 6, 8, 12)


class DataSection(Section):
    """Edits go to ``session.staged``, and are searched on Run, after a remedy, or on leaving."""

    follows = (Event.REQUEST,)

    def __init__(self, session: Session, viewer: Viewer) -> None:
        super().__init__(session, viewer)
        classed(self.box, "is-view", "is-wide", "data")
        self._source: Source | None = None
        self._preview: Preview | None = None
        self._drawn: Preview | None = None
        self._declined: tuple[str, ...] = ()  # as last drawn
        self._undo: list[Preparation] = []
        self._redo: list[Preparation] = []

    def build(self) -> Sequence[widgets.Widget]:
        self._cautions, self._columns = self.blocks(self._act), self.blocks(self._act)
        self._plot, self._steps = self.blocks(self._act), self.blocks(self._act)
        self._axes = [
            self.on(widgets.Dropdown(description=label, layout=sized(13.5)), self._draw_plot)
            for label in ("Plot", "against")
        ]
        self._where = widgets.Dropdown(description="Keep rows where", layout=sized(17))
        values = widgets.Text(description="is", placeholder="a, b or 18..65", layout=sized(10))
        self._values = self.on_enter(values, self._filter)
        rows = widgets.IntText(description="Use the first", layout=sized(12))
        self._rows = self.on(rows, self._limit_rows)
        drop = widgets.Checkbox(description="Drop rows with missing values", indent=False)
        self._drop = self.on(drop, lambda on: self._change(missing="drop" if on else "raise"))
        lags = widgets.Dropdown(description="Lags", layout=sized(10))
        self._lags = self.on(lags, lambda lags: self._change(lags=lags))
        season = widgets.BoundedIntText(0, max=10**6, description="Season", layout=sized(9))
        self._season = self.on(season, self._set_season)
        self._run_button = self.button("Run RCD on the ticked columns", self._run_and_look)
        self._back = self.button("Undo", lambda: self._travel(self._undo, self._redo))
        self._forward = self.button("Redo", lambda: self._travel(self._redo, self._undo))
        left = [self._cautions, self._columns]
        right = [
            line_up(*self._axes),
            classed(self._plot, "plot"),
            line_up(self._where, self._values, self.button("Filter", self._filter)),
            line_up(self._rows, note("rows"), self._drop),
            line_up(self._lags, self._season, note("time steps (0 for none)")),
            classed(self._steps, "steps"),
        ]
        halves = [classed(widgets.VBox(half), "half") for half in (left, right)]
        self._body = classed(widgets.HBox(halves), "halves")
        opener = Opener(self, self._take)
        actions = classed(line_up(self._back, self._forward, self._run_button), "push")
        top = line_up(*opener.controls, actions)
        return [top, opener.options, self.problem_line(), self._body]

    def set_open(self, is_open: bool) -> None:
        super().set_open(is_open)
        if not is_open and self.session.staged and self.session.attended:
            with self.session.guard():
                self._run()

    def refresh(self) -> None:
        self._follow()
        declined = self.viewer.declined.of(self._source) if self._source else ()
        if self._preview and (self._preview is not self._drawn or declined != self._declined):
            self._drawn, self._declined = self._preview, declined
            self._draw(self._preview)
        self._run_button.button_style = "primary" if self.session.staged else ""
        self._back.disabled, self._forward.disabled = not self._undo, not self._redo

    def _follow(self) -> None:
        """Preview what is staged, or else what is being searched."""
        request, staged = self.session.request, self.session.staged
        if staged:
            (source, steps), table = staged, None
        elif request:
            source, table = request.source, request.table
            steps = Preparation() if source.prepared else table.preparation
        else:
            return
        if source is not self._source:
            self._source, self._preview, self._undo, self._redo = source, None, [], []
        preview = self._preview
        randomised = request.knowledge.randomised if request and request.source is source else ()
        same = preview and (preview.steps, preview.randomised) == (steps, randomised)
        if preview is None or not same or (table and preview.table is not table):
            self._preview = Preview(source.title, source.frame, steps, table, randomised)

    def _draw(self, preview: Preview) -> None:
        self._rows.value = preview.steps.nrows or len(preview.frame)
        self._drop.value = preview.steps.missing == "drop"
        self._season.value, lags = preview.steps.season or 0, preview.steps.lags or 0
        numbers = sorted({*_USUAL_LAGS, *([lags] if isinstance(lags, int) else [])} - {0})
        self._lags.options = [("none", 0), ("automatic", AUTO), *((str(n), n) for n in numbers)]
        self._lags.value = lags
        self._cautions.show(*caution_blocks(preview, self._declined))
        reveal(self._cautions, bool(self._cautions.blocks))
        self._columns.show(*size_line(preview), columns_table(preview))
        self._steps.show(*steps_blocks(preview))
        against = tuple(dict.fromkeys([*preview.plottable, TIME_AXIS]))
        for control, options, usual in (
            *zip(self._axes, (preview.plottable, against), preview.telling_pair, strict=True),
            (self._where, preview.names, None),
        ):
            if tuple(control.options) != options:
                before, control.options = control.value, options
                first = options[0] if options else None
                control.value = before if before in options else usual or first
        self._draw_plot()

    def _draw_plot(self, _name: str = "") -> None:
        if self._preview:
            self._plot.show(*scatter_blocks(self._preview, *(axis.value for axis in self._axes)))

    def _current(self) -> tuple[Source, Preview]:
        if self._source is None or self._preview is None:
            raise DataError("There is no table yet. Upload one, or type its path.")
        return self._source, self._preview

    def _take(self, source: Source) -> None:
        self.session.staged = source, usable_preparation(source.frame)
        self.refresh_if_open()
        self.session.announce(Event.ENTRY)

    def _stage(self, steps: Preparation) -> None:
        source, request = self._current()[0], self.session.request
        searched = request and request.source is source and request.table.preparation == steps
        self.session.staged = None if searched else (source, steps)
        self._follow()
        self.refresh_if_open()
        self.session.announce(Event.ENTRY)

    def _edit(self, steps: Preparation) -> None:
        if steps != (before := self._current()[1].steps):
            self._undo.append(before)
            self._redo.clear()
            self._stage(steps)

    def _change(self, **fields: object) -> None:
        self._edit(replace(self._current()[1].steps, **fields))  # type: ignore[arg-type]

    def _limit_rows(self, rows: int) -> None:
        self._change(nrows=rows if rows < len(self._current()[1].frame) else None)

    def _set_season(self, steps: int) -> None:
        if steps == 1:  # no cycle is that short, and the box's arrows pass through it
            steps = 0 if self._current()[1].steps.season else 2
        self._change(season=steps or None)

    def _filter(self) -> None:
        steps = self._current()[1].steps
        self._edit(row_filter(steps, self._where.value, self._values.value))

    def _travel(self, onward: list[Preparation], back: list[Preparation]) -> None:
        if onward:
            back.append(self._current()[1].steps)
            self._stage(onward.pop())
            self._run_if_possible()

    def _act(self, action: Action) -> None:
        source, preview = self._current()
        match action["type"]:
            case "tick":
                self._edit(ticking(preview, action["name"], action["checked"]))
            case "tick-all":
                usable = [report.name for report in preview.reports if report.suggested]
                self._edit(choosing(preview, usable if action["checked"] else []))
            case "use":
                self._edit(using(preview, action["name"], action["value"]))
            case "unfilter":
                self._edit(row_filter(preview.steps, action["name"], None))
            case "plot":
                self._axes[0].value = action["name"]
            case "remedy":
                self.apply(preview.cautions[action["index"]].remedies[action["choice"]])
            case "decline":
                self.viewer.declined.add(source, [action["name"]])
                self.refresh()
            case "reconsider":
                self.viewer.declined.remove(source, action["name"])
                self.refresh()

    def apply(self, remedy: Remedy) -> None:
        """Prepare the table as ``remedy`` says and search it, in a way that Undo can take back."""
        self._follow()
        preview = self._current()[1]
        steps = remedy(preview.steps)
        turned = steps.transpose != preview.steps.transpose
        self._edit(usable_preparation(preview.source, steps) if turned else steps)
        if self.is_open:
            self._run_if_possible()
        else:
            self._run()

    def _run_if_possible(self) -> None:
        if self.session.staged and self._current()[1].table:
            self._run()

    def _run(self) -> None:
        source, preview = self._current()
        if preview.table is None:
            raise preview.problem
        staged, self.session.staged = self.session.staged, None
        try:
            if staged or self.session.stale:
                self.session.open(source, preview.table)
        except Exception:
            self.session.staged = staged
            raise

    def _run_and_look(self) -> None:
        self._run()
        self.viewer.set_view("steps")

"""The line under the header: the search's progress, and whatever the user must be told."""

from __future__ import annotations

import ipywidgets as widgets

from ..data.phrases import count, series
from ..data.table import Table
from ..view.blocks import button, styled, text
from ..view.shapes import Part as Words
from .controls import Part, classed, line_up, reveal, sized
from .keeping.keeper import Keeper
from .session import Event, Session, describe
from .viewer import Viewer


class Status(Part):
    def __init__(self, session: Session, viewer: Viewer, keeper: Keeper) -> None:
        super().__init__(session, viewer)
        self._keeper = keeper
        self._line = classed(self.blocks(), "says")
        self._bar = widgets.FloatProgress(max=1.0, layout=sized(9))
        self._cancel = self.button("Cancel", session.cancel)
        self._again = self.button("Run again", self._run_again, button_style="primary")
        self._restore = self.button("Restore", keeper.restore, button_style="primary")
        self._offer = classed(self.blocks(), "offer")
        self._decline = self.button("Not now", keeper.decline)
        offer = self._restore, self._offer, self._decline
        self.row = classed(
            line_up(self._line, self._bar, self._cancel, self._again, *offer), "status"
        )
        self._error = self.blocks()
        self._dismiss = self.button("Dismiss", lambda: session.report(None))
        self.alerts = classed(line_up(self._error, self._dismiss), "alerts")
        session.watch(self._draw, Event.STATUS, Event.ENTRY, Event.MODE)
        self._draw()

    def _run_again(self) -> None:
        self.session.configure(self.session.settings)

    def _draw(self) -> None:
        session, offer = self.session, self._keeper.offer
        stopped = session.request is not None and session.stale and not session.searching
        self._bar.value = session.progress[1] if session.progress else 0.0
        self._line.show(text(*self._words(stopped)))
        reveal(self._bar, session.progress is not None)
        reveal(self._cancel, session.searching)
        reveal(self._again, stopped and not self.viewer.unsearched)
        self._restore.tooltip = f"Restore {offer.holds}" if offer else ""
        self._offer.show(*([text(f"your earlier {offer.holds}")] if offer else []))
        for control in (self._restore, self._offer, self._decline):
            reveal(control, offer is not None)
        # With no table yet, the Data view gives the reason itself.
        error = session.error if session.request or self.viewer.view != "data" else None
        self._error.show(*([text(describe(error), style="error")] if error else []))
        reveal(self.alerts, error is not None)
        reveal(self._dismiss, session.shown is not None)

    def _words(self, stopped: bool) -> list[Words]:
        session, request = self.session, self.session.request
        if (source := self.viewer.unsearched) and not session.searching:
            is_new = request is None or request.source is not source
            state = "not run yet" if is_new else "your changes are not run yet"
            return [styled(f"{source.title} · {state}", "hint")]
        if request is None:
            return []
        earlier = session.shown is not None and session.shown.request is not request
        aside = " The run below is the earlier one." if earlier else ""
        if session.searching:
            return [(session.progress[0] + "." if session.progress else "Searching…") + aside]
        if stopped:
            unfinished = " These steps are unfinished, and no result." if session.shown else ""
            return [styled(f"Stopped.{aside or unfinished}", "caution")]
        table = request.table
        about = f"{len(table.values):,} rows · {len(table.names)} variables"
        about += _other_columns(table)
        about += f" · {count(table.lags, 'lag')}" if table.lags else ""
        about += f" · {request.settings.rules} rules"
        if request.knowledge:
            about += f" · {count(len(request.knowledge.statements), 'statement')} of knowledge"
        words: list[Words] = [styled(about, "hint")]
        if lost := self._keeper.lost():
            label = f"Results of {series(lost)} are not kept: run again"
            words += [
                " · ",
                button(label, {"type": "view", "name": "result"}, style="link caution"),
            ]
        wrong = session.findings.contradictions if session.findings else ()
        if wrong and not self.viewer.predicting:
            label = f"✗ {len(wrong)} contradicted"
            words += [" · ", button(label, {"type": "view", "name": "result"}, style="link bad")]
        cautions = session.result.run.cautions if session.result else ()
        if cautions and self.viewer.view != "data":
            label = f"⚠ {count(len(cautions), 'warning')}"
            link = button(label, {"type": "view", "name": "data"}, style="link caution")
            # One that can be mended is worth more than one that is only noted.
            first = next((caution for caution in cautions if caution.remedies), cautions[0])
            words += [" · ", link, styled(first.text, "gist")]
        return words


def _other_columns(table: Table) -> str:
    """Columns that were adjusted for, or that order the rows, were used and not left out."""
    steps, others = table.preparation, {name for name, _ in table.left_out}
    adjusted = others & set(steps.adjust_for)
    unused = others - adjusted - {steps.time, steps.unit}
    counts = {"adjusted for": len(adjusted), "left out": len(unused)}
    told = ", ".join(f"{number} {words}" for words, number in counts.items() if number)
    return f" ({told})" if told else ""

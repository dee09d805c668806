"""The panel, and what Python can ask of it."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import display

from ..analysis.knowledge_check import standings_of
from ..engine.knowledge import Knowledge
from ..engine.settings import Settings
from ..engine.work import finish
from ..errors import DataWarning
from ..estimator.model import RCD
from ..export.files import write_atomically
from ..export.formats import FORMATS, choose_format
from ..export.page import EmbeddedPage, build_page
from ..export.saved import load_run, save_run
from ..view.blocks import go_to, plain_text
from ..view.result import judged_why
from . import host, snapshots
from .analyses import Analyses
from .controls import Section, classed
from .header import Header
from .keeping.keeper import Keeper
from .lifetime import Lifetime
from .opening import Opening, with_changes
from .player import Player
from .record import RecordOutput
from .sections.data import DataSection
from .sections.export import ExportSection
from .sections.kept import KeptSection
from .sections.knowledge import KnowledgeSection
from .sections.result import ResultSection
from .sections.settings import SettingsSection
from .sections.world import WorldSection
from .session import Result, Session
from .status import Status
from .viewer import Viewer

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FilePath = str | os.PathLike[str]
_WIDGET = "application/vnd.jupyter.widget-view+json"


class RCDWidget(widgets.VBox):
    """Step through RCD in a notebook.

    Parameters
    ----------
    data
        An array, a pandas or polars frame, a file's path, or the result of ``example`` or
        ``simulate``. With none, the panel opens on an example.
    columns
        The columns to use. By default all, or the usable ones if some are not.
    knowledge
        A :class:`Knowledge`, or its text form.
    truth
        The true graph, if known: a :class:`World`, text such as ``"A -> B"``, or
        (cause, effect) pairs.
    view
        ``"data"``, ``"steps"`` or ``"result"``.
    simple
        Whether to open on the simple view, which has only the step and buttons for back and next.
    **settings
        Any argument of :class:`RCD`, or any keyword of its ``fit``, such as ``exclude``,
        ``adjust_for``, ``transform`` or ``na_values``.

    The search runs in the background. Methods that need its result wait for it. Steps are numbered
    from 1, as on screen.
    """

    _lifetime: Lifetime | None = None

    def __init__(
        self,
        data: Any = None,
        *,
        columns: Iterable[str] | None = None,
        knowledge: Knowledge | str | None = None,
        truth: Any = None,
        view: str | None = None,
        simple: bool = False,
        **settings: Any,
    ) -> None:
        opening = Opening.of(data, columns, knowledge, truth, settings)
        self._assemble(opening.settings)
        try:
            notes = opening.start(self._session, self._viewer)
            if view is not None:
                self.view = view
            if simple and self.view == "steps":
                self.simple = True
        except BaseException:
            self.close()
            raise
        self._keeper.begin()
        # In a notebook the panel shows these itself, and a red copy above it looks like a failure.
        if not host.in_kernel():
            _warn(notes)

    def _assemble(self, settings: Settings) -> None:
        super().__init__()
        self._session = session = Session(settings)
        self._analyses = analyses = Analyses(session)  # first, so that no view draws stale findings
        self._viewer = viewer = Viewer(session)
        self._knowledge = KnowledgeSection(session, viewer)
        self._keeper = Keeper(session, viewer, analyses, self._knowledge.editor.remember)
        data = DataSection(session, viewer)
        results = ResultSection(
            session,
            viewer,
            analyses,
            data.apply,
            lambda: self.show("knowledge"),
            self._knowledge.add,
        )
        views: dict[str, Section] = {"data": data, "result": results}
        sections: dict[str, Section] = {
            "knowledge": self._knowledge,
            "settings": SettingsSection(session, viewer),
            "world": WorldSection(session, viewer),
            "export": ExportSection(session, viewer, analyses),
            "kept": KeptSection(session, viewer, self._keeper),
        }
        lifetime = Lifetime(self, session, lambda now: self._record.display_for_box(now))
        self._header = Header(session, viewer, analyses, self, views, sections)
        status = Status(session, viewer, self._keeper)
        player = Player(
            session, viewer, self, lifetime, self._keeper, analyses, self._knowledge, results
        )
        self._record = RecordOutput(session, viewer, player.stage)
        self._model: tuple[Result, RCD] | None = None
        self.children = (
            self._header.row,
            status.row,
            status.alerts,
            player.transport,
            player.stage,
            *(section.box for section in (*views.values(), *sections.values())),
        )
        classed(self, "panel")
        self._lifetime = lifetime

    def __repr__(self) -> str:
        return "RCDWidget(run this cell in Jupyter to see the panel)"

    def _ipython_display_(self, **_options: Any) -> None:
        """Two outputs: the live panel, and a record of it for the saved notebook."""
        now = host.execution()
        if now and now.unattended:
            with suppress(Exception):  # the panel and its record say what went wrong
                self._session.wait()
        with self._session.lock:
            self._session.attended = not (now and now.unattended)
            bundle: dict[str, Any] = {"text/plain": repr(self)}
            if self._lifetime:
                self._lifetime.shown()
                bundle[_WIDGET] = {
                    "version_major": 2,
                    "version_minor": 0,
                    "model_id": self.comm.comm_id,
                }
            display(bundle, raw=True)
            if host.in_kernel():
                self._record.display()

    @property
    def model_id(self) -> str:
        """Another widget asks for this when it takes the panel in, which counts as showing it."""
        if self._lifetime:
            self._lifetime.shown(boxed=True)
        return str(super().model_id)

    def close(self) -> None:
        """Stop any work, take the panel off the screen, and free its widgets."""
        if sys.is_finalizing():
            return  # nothing is left to tell, and imports no longer work
        lifetime, self._lifetime = self._lifetime, None
        if lifetime:
            with self._session.lock:
                self._session.close()
                lifetime.end()
        elif hasattr(self, "_trait_values"):
            super().close()

    @contextmanager
    def _finished(self) -> Iterator[Result]:
        self._session.wait()
        with self._session.lock:
            result = self._session.wait()
            if self.view == "result":
                self._analyses.finish()
            yield result

    # The search

    @property
    def model(self) -> RCD:
        """The fitted model of the run on show. Waits for the search if it is still running."""
        with self._finished() as result:
            if self._session.stale and not self._session.searching:
                message = "The last search was cancelled, so this is the model from before it."
                warnings.warn(message, stacklevel=2)
            if (
                not self._model
                or self._model[0] is not result
                or self._model[1].run_ is not result.run
            ):
                self._model = result, result.new_model()
            model = self._model[1]
            model._asked = self._viewer.asked
            return model

    @property
    def knowledge(self) -> Knowledge:
        """The prior knowledge in force. Setting it, to an object or text, redoes the search."""
        request = self._session.request
        return request.knowledge if request else Knowledge()

    @knowledge.setter
    def knowledge(self, value: Knowledge | str | None) -> None:
        with self._session.lock:
            self._knowledge.replace_all(value)

    def knowledge_report(self) -> pd.DataFrame:
        """Each statement as supported, contradicted or undecided, with its reason and steps."""
        with self._finished() as result:
            findings = standings_of(result.run)
        rows = [
            (str(f.statement), f.standing.value, f.reason, [i + 1 for i in f.steps])
            for f in findings
        ]
        return pd.DataFrame(rows, columns=["statement", "standing", "reason", "steps"])

    def configure(self, **settings: Any) -> None:
        """Change any of :class:`RCD`'s settings, and redo the search."""
        with self._session.lock:
            self._session.configure(with_changes(self._session.settings, settings))

    def cancel(self) -> None:
        """Stop the search. The last finished run stays on show."""
        self._session.cancel()

    # Moving

    @property
    def step(self) -> int:
        """The number of the step on show: it is ``model.trace_[step - 1]``."""
        with self._finished():
            return self._viewer.index + 1

    def go_to(self, step: int) -> None:
        with self._finished() as result:
            self._viewer.act(go_to(self._index(step, result)))

    def _index(self, step: int | None, result: Result) -> int:
        count = len(result.run.trace)
        if step is not None and not (isinstance(step, Integral) and 1 <= step <= count):
            raise ValueError(f"There is no step {step!r}. Use a whole number from 1 to {count}.")
        if step is None:
            return count - 1 if self.view == "result" else self._viewer.index
        return int(step) - 1

    def _move(self, move: str) -> None:
        with self._finished():
            self._viewer.set_view("steps")
            self._viewer.move(move)

    def first_step(self) -> None:
        self._move("first_step")

    def last_step(self) -> None:
        self._move("last_step")

    def next_step(self) -> None:
        self._move("next_step")

    def previous_step(self) -> None:
        self._move("previous_step")

    def next_change(self) -> None:
        """Go to the next step that alters the graph."""
        self._move("next_change")

    def previous_change(self) -> None:
        self._move("previous_change")

    def next_pass(self) -> None:
        """Go to the first step of the next pass. Each later stage counts as one pass."""
        self._move("next_pass")

    def previous_pass(self) -> None:
        """Go to the first step of this pass or, from there, of the one before."""
        self._move("previous_pass")

    def play(self, speed: str | None = None) -> None:
        """Step forward while on screen: ``"slow"``, ``"medium"``, ``"fast"`` or ``"fastest"``."""
        with self._finished():
            self._viewer.set_speed((speed or self._viewer.speed).capitalize())
            self._viewer.set_view("steps")
            self._viewer.play(True)

    def pause(self) -> None:
        with self._session.lock:
            self._viewer.play(False)

    # Looking

    def why(self, a: str, b: str) -> str:
        """Show, and return, why this pair has its edge or has none."""
        with self._finished() as result:
            names = result.run.table.names
            if a == b or not {a, b} <= set(names):
                raise ValueError(f"Name two different variables out of {', '.join(names)}.")
            answer = judged_why(result.frames.why(a, b), self._analyses.finish())
            self._viewer.ask_why((a, b))
            return f"{answer['title']}\n{plain_text(answer['blocks'])}"

    def arrange(self, order: str = "causal") -> None:
        """Put causes above their effects, or with ``"ring"`` go back to the first layout."""
        with self._finished():
            self._viewer.arrange(order)

    def show(self, section: str | None) -> None:
        """Open one section beside the graph, or with None close it.

        They are ``"knowledge"``, ``"settings"``, ``"export"``, ``"kept"``, and ``"world"``, which
        ``"truth"`` also names. ``"data"`` and ``"trust"`` turn to the Data and Result views.
        """
        with self._session.lock:
            self._header.show(section)

    @property
    def view(self) -> str:
        """Which of ``"data"``, ``"steps"`` and ``"result"`` is on show."""
        return self._viewer.view

    @view.setter
    def view(self, value: str) -> None:
        with self._session.lock:
            self._viewer.set_view(value)
            if value == "result":
                self._analyses.finish()

    @property
    def predict(self) -> bool:
        """Whether each step asks for a prediction before it shows its verdict."""
        return self._viewer.predicting

    @predict.setter
    def predict(self, value: bool) -> None:
        with self._session.lock:
            self._viewer.set_predicting(bool(value))

    @property
    def simple(self) -> bool:
        """Whether only the step is on show, with back and next. Any other view ends this."""
        return self._header.simple

    @simple.setter
    def simple(self, value: bool) -> None:
        with self._session.lock:
            self._header.set_simple(bool(value))

    @property
    def large_type(self) -> bool:
        """Whether everything is drawn larger, for a projector."""
        return bool(self._header.large.value)

    @large_type.setter
    def large_type(self, value: bool) -> None:
        self._header.large.value = bool(value)

    # Taking it away

    def save(self, path: FilePath) -> Path:
        """Write the data, settings, knowledge, trace, cursor and layout to one ``.rcd`` file."""
        with self._finished() as result:
            saved = snapshots.capture(result, self._session, self._viewer, self._analyses)
        return save_run(saved, path)

    @classmethod
    def load(cls, path: FilePath) -> RCDWidget:
        """A new panel on a saved run. The search is not repeated."""
        saved = load_run(path)
        panel = cls.__new__(cls)
        panel._assemble(saved.run.settings)
        snapshots.restore(saved, panel._session, panel._viewer, panel._analyses)
        panel._keeper.begin()
        return panel

    def to_html(self, path: FilePath, *, points: bool = True) -> Path:
        """Write one page that steps through the run offline.

        It contains up to 300 rows of the data, rescaled, unless ``points`` is False.
        """
        return write_atomically(path, self._page(points))

    def embed(self, *, points: bool = True) -> EmbeddedPage:
        """The page of :meth:`to_html` as a notebook output, which steps with no kernel."""
        return EmbeddedPage(self._page(points).decode())

    def _display_(self) -> EmbeddedPage:
        """What marimo shows, since it cannot run ipywidgets."""
        return self.embed()

    def _page(self, points: bool) -> bytes:
        with self._finished() as result:
            layout, title = self._viewer.layout, result.request.source.title
        return finish(
            build_page(result.run, points=points, predict=self.predict, title=title, layout=layout)
        )

    def export(self, path: FilePath, format: str | None = None, step: int | None = None) -> Path:
        """Write a picture, a graph file or a table. The suffix gives the format by default."""
        with self._finished() as result:
            index, layout = self._index(step, result), self._viewer.positions()
        chosen = choose_format(path, format)
        _warn(chosen.caveats(result.run, index))
        return write_atomically(path, chosen.render(result.run, index, layout))

    def figure(self, step: int | None = None) -> Figure:
        """The graph at a step, by default the one on show, as a matplotlib figure."""
        from ..export.figure import draw_step  # matplotlib is slow to import

        with self._finished() as result:
            index, layout = self._index(step, result), self._viewer.positions()
        _warn(FORMATS["png"].caveats(result.run, index))
        return draw_step(result.run, index, layout)

    def to_code(self) -> str:
        """Python that repeats the run on show."""
        with self._finished() as result:
            return snapshots.code(result, self._viewer)


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=3)

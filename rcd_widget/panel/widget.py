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

    The search runs in the background. Methods that need its result wait for it. Steps are numbered
    from 1, as on screen.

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

    Examples
    --------
    >>> from rcd_widget import RCDWidget, example
    >>> panel = RCDWidget(example("chain"), knowledge="A -> B")  # show it as a cell's last value
    >>> panel.next_step()
    >>> panel.step
    2
    >>> print(panel.model.graph_)
    A → B
    B → C
    >>> panel.close()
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
            self._open_knowledge,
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
            model._exploration = snapshots.exploration(result, self._analyses, self._viewer)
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
        """Say whether the data agree with each statement of prior knowledge.

        Returns
        -------
        pandas.DataFrame
            One row for each ``statement``, with its ``standing`` (supported, contradicted or
            undecided), the ``reason``, and the numbers of the ``steps`` that bear on it.
        """
        with self._finished() as result:
            findings = standings_of(result.run)
        rows = [
            (str(f.statement), f.standing.value, f.reason, [i + 1 for i in f.steps])
            for f in findings
        ]
        return pd.DataFrame(rows, columns=["statement", "standing", "reason", "steps"])

    def configure(self, **settings: Any) -> None:
        """Change settings, and redo the search.

        Parameters
        ----------
        **settings
            Any of the settings of :class:`RCD`, such as ``ind_alpha=0.05`` or ``rules="refined"``.
        """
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
        """Show one step.

        Parameters
        ----------
        step
            Its number, from 1, as on screen.
        """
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
        """Go to the first step."""
        self._move("first_step")

    def last_step(self) -> None:
        """Go to the last step, which shows the finished graph."""
        self._move("last_step")

    def next_step(self) -> None:
        """Go forward one step."""
        self._move("next_step")

    def previous_step(self) -> None:
        """Go back one step."""
        self._move("previous_step")

    def next_change(self) -> None:
        """Go to the next step that alters the graph."""
        self._move("next_change")

    def previous_change(self) -> None:
        """Go back to the last step before this one that altered the graph."""
        self._move("previous_change")

    def next_pass(self) -> None:
        """Go to the first step of the next pass. Each later stage counts as one pass."""
        self._move("next_pass")

    def previous_pass(self) -> None:
        """Go to the first step of this pass or, from there, of the one before."""
        self._move("previous_pass")

    def play(self, speed: str | None = None) -> None:
        """Step forward on a timer, for as long as the panel is on screen.

        Parameters
        ----------
        speed
            ``"slow"``, ``"medium"``, ``"fast"`` or ``"fastest"``. By default it stays as it is.
        """
        with self._finished():
            self._viewer.set_speed((speed or self._viewer.speed).capitalize())
            self._viewer.set_view("steps")
            self._viewer.play(True)

    def pause(self) -> None:
        """Stop playing, and stay on the current step."""
        with self._session.lock:
            self._viewer.play(False)

    # Looking

    def why(self, a: str, b: str) -> str:
        """Show why a pair of variables has its edge, or has none.

        Parameters
        ----------
        a, b
            The names of the two variables.

        Returns
        -------
        str
            The explanation that the panel shows.
        """
        with self._finished() as result:
            names = result.run.table.names
            if a == b or not {a, b} <= set(names):
                raise ValueError(f"Name two different variables out of {', '.join(names)}.")
            answer = judged_why(result.frames.why(a, b), self._analyses.finish())
            self._viewer.ask_why((a, b))
            return f"{answer['title']}\n{plain_text(answer['blocks'])}"

    def arrange(self, order: str = "causal") -> None:
        """Lay the graph out anew.

        Parameters
        ----------
        order
            ``"causal"`` puts causes above their effects, and ``"ring"`` puts the variables in a
            ring.
        """
        with self._finished():
            self._viewer.arrange(order)

    def _open_knowledge(self, page: str) -> None:
        self._knowledge.turn_to(page)
        self.show("knowledge")

    def show(self, section: str | None) -> None:
        """Open one section beside the graph, or close the one that is open.

        Parameters
        ----------
        section
            ``"knowledge"``, ``"settings"``, ``"export"``, ``"kept"``, or ``"world"``, which
            ``"truth"`` also names. ``"data"`` and ``"trust"`` turn to the Data and Result views.
            ``None`` closes the section.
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
        """Save the data, settings, knowledge, steps and layout, for :meth:`load` to open again.

        Parameters
        ----------
        path
            Where to write the file, whose name usually ends in ``.rcd``. Whoever has it has the
            searched data.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        with self._finished() as result:
            saved = snapshots.capture(result, self._session, self._viewer, self._analyses)
        return save_run(saved, path)

    @classmethod
    def load(cls, path: FilePath) -> RCDWidget:
        """Open a saved run. The search is not repeated.

        Parameters
        ----------
        path
            A file that :meth:`save` wrote, in this release or an earlier one.

        Returns
        -------
        RCDWidget
            A new panel, on the step at which the run was saved.
        """
        saved = load_run(path)
        panel = cls.__new__(cls)
        panel._assemble(saved.run.settings)
        snapshots.restore(saved, panel._session, panel._viewer, panel._analyses)
        panel._keeper.begin()
        return panel

    def to_html(self, path: FilePath, *, points: bool = True) -> Path:
        """Write one web page that steps through the run, with no network and no Python.

        Parameters
        ----------
        path
            Where to write it.
        points
            Whether the page has scatter plots. They contain up to 300 rows of the data, rescaled.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        return write_atomically(path, self._page(points))

    def embed(self, *, points: bool = True) -> EmbeddedPage:
        """Make the page of :meth:`to_html` a notebook output, which steps with no kernel.

        Parameters
        ----------
        points
            Whether the page has scatter plots. They contain up to 300 rows of the data, rescaled.

        Returns
        -------
        object
            It shows the page when it is the last value of a cell.
        """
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
        """Write a picture, a graph file, a table or the report.

        Parameters
        ----------
        path
            Where to write it.
        format
            The name of a format, such as ``"svg"``, ``"png"``, ``"pdf"`` or ``"report"``. By
            default the suffix of ``path`` decides.
        step
            The number of the step whose graph to write. By default, the one on show.

        Returns
        -------
        pathlib.Path
            The file that was written.
        """
        with self._finished() as result:
            index, layout = self._index(step, result), self._viewer.positions()
        chosen = choose_format(path, format)
        _warn(chosen.caveats(result.run, index))
        return write_atomically(path, chosen.render(result.run, index, layout))

    def figure(self, step: int | None = None) -> Figure:
        """Draw the graph with matplotlib.

        Parameters
        ----------
        step
            The number of the step whose graph to draw. By default, the one on show.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from ..export.figure import draw_step  # matplotlib is slow to import

        with self._finished() as result:
            index, layout = self._index(step, result), self._viewer.positions()
        _warn(FORMATS["png"].caveats(result.run, index))
        return draw_step(result.run, index, layout)

    def to_code(self) -> str:
        """Write Python that repeats the run on show.

        Returns
        -------
        str
            The text of a script.
        """
        with self._finished() as result:
            return snapshots.code(result, self._viewer)


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(note, DataWarning, stacklevel=3)

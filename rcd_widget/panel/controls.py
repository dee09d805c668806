"""Stock ipywidgets, wired so that every callback holds the lock and no failure goes unseen."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import ipywidgets as widgets

from ..engine.work import Share, Work
from ..view.blocks import text
from ..view.shapes import Action, Piece
from .drawn import Blocks, Upload
from .session import Event, Result, Session, describe
from .viewer import Viewer
from .worker import Job

AnyWidget = TypeVar("AnyWidget", bound=widgets.DOMWidget)
T = TypeVar("T")


class MustWait(ValueError):
    """A refusal that holds only while some work is going on, and is withdrawn when that ends."""


def classed(widget: AnyWidget, *names: str) -> AnyWidget:
    for name in names:
        widget.add_class(f"rcd-{name}")
    return widget


def mark(widget: widgets.DOMWidget, name: str, on: bool) -> None:
    if on != (f"rcd-{name}" in widget._dom_classes):
        (widget.add_class if on else widget.remove_class)(f"rcd-{name}")


def reveal(widget: widgets.DOMWidget, shown: bool) -> None:
    widget.layout.display = "" if shown else "none"  # None does not reach every browser


def line_up(*children: widgets.Widget) -> widgets.HBox:
    return classed(widgets.HBox(children), "line-up")


def sized(ems: float) -> widgets.Layout:
    """A width that grows with large type."""
    return widgets.Layout(width=f"calc(var(--rcd-size) * {ems})", max_width="100%")


def note(words: str) -> Blocks:
    view = Blocks()
    view.show(text(words, style="hint"))
    return view


class Part:
    """A piece of the panel. Its failures go to ``report``: by default the panel's status line."""

    def __init__(self, session: Session, viewer: Viewer) -> None:
        self.session, self.viewer = session, viewer
        self._quiet = False

    def report(self, error: Exception | None) -> None:
        if error:
            self.session.report(error)

    def guarded(self, callback: Callable[..., Any]) -> Callable[..., None]:
        def run(*arguments: Any) -> None:
            with self.session.guard(self.report):
                if not self._quiet:
                    self.session.attended = True
                    self.report(None)
                    callback(*arguments)

        return run

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """Set controls from the state without their callbacks setting the state back."""
        with self.session.lock:
            was, self._quiet = self._quiet, True
            try:
                yield
            finally:
                self._quiet = was

    def button(self, label: str, press: Callable[[], Any], **options: Any) -> widgets.Button:
        button = widgets.Button(description=label, **options)
        button.on_click(self.guarded(lambda _button: press()))
        return button

    def on(self, widget: AnyWidget, changed: Callable[[Any], Any]) -> AnyWidget:
        widget.observe(self.guarded(lambda change: changed(change["new"])), "value")
        return widget

    def on_enter(self, box: AnyWidget, apply: Callable[[], Any]) -> AnyWidget:
        """For Shift+Enter in a text box, and plain Enter too in one of a single line."""

        def submit(typed: str) -> None:
            box.value = typed
            apply()

        self.session.submitters.append(self.guarded(submit))
        return classed(box, f"entry-{len(self.session.submitters) - 1}")

    def blocks(self, act: Callable[[Action], Any] | None = None) -> Blocks:
        """A drawn area. Its links to steps and pairs work without ``act``."""
        return Blocks(self.guarded(act or self.viewer.act))

    def upload(self, label: str, take: Callable[[str, bytes], Any]) -> Upload:
        def arrived(control: Upload, piece: Piece, buffers: Sequence[bytes]) -> None:
            if (content := control.receive(piece, buffers)) is not None:
                take(piece["name"], content)

        control = Upload(label)
        control.on_msg(self.guarded(arrived))
        return control

    def finished_result(self) -> Result:
        if self.session.result is None:
            raise MustWait("The search has not finished. Wait for it, or press Run again.")
        return self.session.result


class Section(Part):
    """A part that opens beside the graph. It is built when first opened, and drawn while open."""

    title = ""
    spoils = False  # whether it gives away answers in predict mode
    wide = False  # whether it covers the graph too
    follows: Sequence[Event] = ()

    def __init__(self, session: Session, viewer: Viewer) -> None:
        super().__init__(session, viewer)
        self.box = classed(widgets.VBox(), "section")
        self.is_open = False
        self.leave: Callable[[], None] = lambda: None  # has the panel close it
        self._problem: Blocks | None = None
        self._error: Exception | None = None
        reveal(self.box, False)
        session.watch(self.refresh_if_open, *self.follows)
        session.watch(self._follow_search, Event.RUN)

    def build(self) -> Sequence[widgets.Widget]:
        raise NotImplementedError

    def refresh(self) -> None:
        """Bring the controls in line with the state."""

    def set_open(self, is_open: bool) -> None:
        self.is_open = is_open
        children = self.box.children or (tuple(self.build()) if is_open else ())
        try:
            self.refresh_if_open()
        finally:
            # Only now, since a slider can miss a value that arrives while it is first being drawn.
            self.box.children = children
        reveal(self.box, is_open)

    def problem_line(self) -> Blocks:
        """Where this section's errors appear, beside the controls that caused them."""
        self._problem = Blocks()
        reveal(self._problem, False)
        return self._problem

    def report(self, error: Exception | None) -> None:
        if self._problem is None or (error and not self.is_open):
            super().report(error)
            return
        self._error = error
        self._problem.show(*([text(describe(error), style="error")] if error else []))
        reveal(self._problem, error is not None)

    def withdraw_wait(self) -> None:
        """Take down a request to wait, whether it is shown here or in the status line."""
        if isinstance(self._error, MustWait):
            self.report(None)
        if isinstance(self.session.error, MustWait):
            self.session.report(None)

    def _follow_search(self) -> None:
        if not self.session.stale:
            self.withdraw_wait()

    def refresh_if_open(self) -> None:
        if self.is_open:
            with self.quietly():
                self.refresh()


class Task:
    """A section's long work, with its progress bar and Cancel."""

    def __init__(self, part: Section) -> None:
        self._part = part
        self._job: Job | None = None
        self._bar = widgets.FloatProgress(max=1.0, layout=sized(24))
        self.box = line_up(self._bar, part.button("Cancel", self.cancel))
        reveal(self.box, False)

    @property
    def running(self) -> bool:
        return self._job is not None

    def start(
        self,
        label: str,
        work: Work[T],
        done: Callable[[T], None],
        meanwhile: Callable[[], None] = lambda: None,
    ) -> None:
        def report(share: Share) -> None:
            self._bar.value = share[0] / max(share[1], 1)
            meanwhile()

        def finish(result: T) -> None:
            self.cancel()
            done(result)

        self.cancel()
        self._bar.description, self._bar.value = label, 0.0
        reveal(self.box, True)
        self._job = self._part.session.worker.start(Job(work, finish, self._fail, report))

    def cancel(self) -> None:
        if self._job:
            self._part.withdraw_wait()
        self._part.session.worker.cancel(self._job)
        self._job = None
        reveal(self.box, False)

    def _fail(self, error: Exception | None) -> None:
        self.cancel()
        self._part.report(error)

"""When a panel's cell runs again, the old panel stops its work and closes its widgets.

ipywidgets holds every open widget for ever, and with it the panel's table and run. Closing the
widgets lets an abandoned panel be collected. One that the user still holds opens them again when
it is next shown.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any
from weakref import WeakSet

import ipywidgets as widgets

from . import host
from .session import Event, Session

_ALIVE: WeakSet[Lifetime] = WeakSet()


def parts_of(widget: widgets.Widget) -> Iterator[widgets.Widget]:
    """``widget`` and all that it is made of, each before its own parts."""
    yield widget
    for name in widget.keys:
        value = getattr(widget, name)
        for part in value if name == "children" else (value,):
            if isinstance(part, widgets.Widget):
                yield from parts_of(part)


class Lifetime:
    """Follows the cells that make or show a panel, and suspends it once they have all run again.

    ``after_boxing`` is called at the end of a cell that put the panel in another widget.
    """

    def __init__(
        self, root: widgets.Widget, session: Session, after_boxing: Callable[[host.Execution], None]
    ) -> None:
        self._root, self._session, self._after_boxing = root, session, after_boxing
        self._cells: dict[str, str] = {}  # those that made or show the panel, each with that run
        self._boxed_by = ""  # the latest run of a cell that put the panel in another widget
        self._views = 0
        self.suspended = False
        self._opening_or_closing = False
        self._note_cell()
        _ALIVE.add(self)
        host.after_each_cell(_cell_has_run)

    def shown(self, boxed: bool = False) -> None:
        """Note that the running cell shows the panel, and resume the panel if it is suspended.

        A ``boxed`` panel is in another widget. That can be displayed at any time without the
        panel being told, so a boxed panel is never suspended.
        """
        if self._opening_or_closing:
            return  # ipywidgets asks for the panel's id then too
        if self.suspended:
            self.suspended, self._opening_or_closing = False, True
            for part in reversed(list(parts_of(self._root))):
                part.open()
            self._opening_or_closing = False
            self._session.worker.resume()
        if (now := self._note_cell()) and boxed:
            self._boxed_by = now.run

    def count_view(self, opened: bool) -> None:
        self._views += 1 if opened else -1

    def end(self) -> None:
        """Close the panel's widgets, never to open them again."""
        _ALIVE.discard(self)
        self._close_widgets()
        self.suspended = False

    def _note_cell(self) -> host.Execution | None:
        if now := host.execution():
            self._cells[now.cell] = now.run
        return now

    def _close_widgets(self) -> None:
        self._session.announce(Event.FLUSH)
        self._session.worker.pause()
        self._opening_or_closing = True
        for part in parts_of(self._root):
            widgets.Widget.close(part)
        self._opening_or_closing = False

    def _after(self, now: host.Execution) -> None:
        if now.unattended:
            # Whatever is on show when the cell ends is all that the saved notebook will hold.
            with suppress(Exception):
                self._session.wait()
            self._session.announce(Event.FLUSH)
        elif self._cells.get(now.cell, now.run) != now.run:
            del self._cells[now.cell]
            if not self._cells:
                self._suspend(now)
        if self._boxed_by == now.run:
            self._after_boxing(now)

    def _suspend(self, now: host.Execution) -> None:
        self._session.worker.pause()
        # Another cell may have the same code, so an unnamed cell's panel must be off screen too.
        if not self._boxed_by and (now.named or self._views <= 0):
            self._close_widgets()
            self.suspended = True
            # ipywidgets 7 hides this method on closing, but displaying the panel must resume it.
            vars(self._root).pop("_ipython_display_", None)


def _cell_has_run(_result: Any) -> None:
    if now := host.execution():
        for lifetime in list(_ALIVE):
            with lifetime._session.lock:
                if not lifetime.suspended:
                    lifetime._after(now)


def flush_all() -> None:
    """Have every panel make the writes that it has put off."""
    for lifetime in list(_ALIVE):
        lifetime._session.announce(Event.FLUSH)

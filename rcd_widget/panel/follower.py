"""The base of whatever must keep up with a panel without slowing it."""

from __future__ import annotations

from .host import Later
from .session import Event, Session


class Follower:
    """Keeps a copy of the panel's state: at once after an entry, and soon after a move."""

    _AFTER_A_MOVE = 0.8  # seconds of stillness, so that stepping never waits for the copy

    def __init__(self, session: Session) -> None:
        self.session = session
        self._urgent = False
        self._later = Later(self._guarded, session.lock)
        session.watch(self._entered, Event.REQUEST, Event.RUN, Event.FINDINGS, Event.ENTRY)
        session.watch(self._moved, Event.VIEW)
        session.watch(self._later.flush, Event.FLUSH)

    def catch_up(self) -> None:
        raise NotImplementedError

    def _guarded(self) -> None:
        self._urgent = False
        with self.session.guard():
            self.catch_up()

    def _entered(self) -> None:
        self._urgent = True
        self._soon(0.0)

    def _moved(self) -> None:
        if not self._urgent:
            self._later.cancel()
            self._soon(self._AFTER_A_MOVE)

    def _soon(self, seconds: float) -> None:
        if not self._later.within(seconds):
            self._later.now()

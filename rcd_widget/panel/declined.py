"""The suggestions that the user has said no to. No widgets here."""

from __future__ import annotations

from collections.abc import Iterable

from .session import Event, Session
from .sources import Source


class Declined:
    """Topics for each table. They hold for its cells, however those are prepared or searched."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._topics: dict[str, tuple[str, ...]] = {}

    def of(self, source: Source) -> tuple[str, ...]:
        return self._topics.get(source.fingerprint, ())

    def add(self, source: Source, topics: Iterable[str]) -> None:
        self._set(source, tuple(dict.fromkeys([*self.of(source), *topics])))

    def remove(self, source: Source, topic: str) -> None:
        self._set(source, tuple(kept for kept in self.of(source) if kept != topic))

    def _set(self, source: Source, topics: tuple[str, ...]) -> None:
        if topics != self.of(source):
            self._topics[source.fingerprint] = topics
            self._session.announce(Event.FINDINGS, Event.VIEW, Event.ENTRY)

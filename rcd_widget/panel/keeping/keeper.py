"""Writes a panel's work down as it changes, and brings back that of earlier panels when asked."""

from __future__ import annotations

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from ...data.table import prepared
from ...errors import DataError, KnowledgeError
from .. import host
from ..analyses import Analyses
from ..follower import Follower
from ..lifetime import flush_all
from ..session import Event, Request, Session
from ..sources import Source, from_recipe, write_recipe
from ..viewer import Viewer
from .origin import Origin
from .sheets import Kept, Sheet, read_kept
from .store import Store


@dataclass(frozen=True)
class Offer:
    """``key`` is the sheet to go to, and ``holds`` says what that brings back."""

    kept: Kept
    key: str
    holds: str


class Keeper(Follower):
    """Each panel writes a file of its own, and changes no other unless asked to forget them.

    ``before_replacing`` is called before the knowledge box is replaced, so that Undo works.
    """

    def __init__(
        self,
        session: Session,
        viewer: Viewer,
        analyses: Analyses,
        before_replacing: Callable[[], None],
    ) -> None:
        super().__init__(session)
        self.offer: Offer | None = None
        self._viewer, self._before_replacing = viewer, before_replacing
        self._analyses = analyses
        self._lost: tuple[Request, tuple[str, ...]] | None = None
        self._store, self._name = Store(), secrets.token_hex(8)
        self.origin = Origin()
        self._start: tuple[str, Sheet] | None = None
        self._sheets: dict[str, Sheet] = {}
        self._waiting: dict[str, Sheet] = {}  # restored, but their tables are not on show yet
        self._met: set[str] = set()
        self._written: object = None
        self._complaint = ""
        session.watch(self._meet_table, Event.REQUEST)

    def begin(self) -> None:
        """Note the panel as its arguments made it. What differs from this is the user's work."""
        flush_all()
        if present := self._present():
            self._start = present[0].fingerprint, present[1]
            self.origin = Origin.of_new_panel(present[0].fingerprint)
            self._written = self._state()
            self._meet_table()

    def recognise(self, browser: str) -> None:
        """Under Voilà, a visitor's own work is that which was done in the same browser."""
        if browser and host.is_voila() and browser != self.origin.visitor:
            self.origin, self.offer = replace(self.origin, visitor=browser), None
            self._met.clear()
            self._meet_table()

    def _present(self) -> tuple[Source, Sheet] | None:
        session, request = self.session, self.session.request
        source = request.source if request else session.staged and session.staged[0]
        if source is None:
            return None
        staged = session.staged[1] if session.staged and session.staged[0] is source else None
        sheet = Sheet(source.title, write_recipe(source), staged=staged, settings=session.settings)
        declined = self._viewer.declined.of(source)
        sheet = replace(sheet, checks=self._analyses.long_checks(), declined=declined)
        if request and not source.prepared:
            sheet = replace(sheet, preparation=request.table.preparation)
        text = request.text if request else ""
        return source, replace(
            sheet, text=text, draft=session.draft, bookmark=self._viewer.bookmark()
        )

    def _state(self) -> tuple[str, dict[str, Sheet], dict[str, object]]:
        key = ""
        if present := self._present():
            key = present[0].fingerprint
            self._sheets.pop(key, None)
            self._sheets[key] = present[1]
        return key, {**self._waiting, **self._sheets}, dict(self.session.world)

    def catch_up(self) -> None:
        if self._start is None or (state := self._state()) == self._written:
            return
        if not self.session.attended:
            return
        (opened, start), (current, sheets, world) = self._start, state
        self._written = state
        place_only = not (world or list(sheets) != [opened] or any(sheets[opened].entered(start)))
        kept = Kept(
            self._name, self.origin, time.time(), place_only, opened, current, sheets, world
        )
        complaint = self._store.write(self._name, kept.to_json(), place_only)
        if complaint and complaint != self._complaint and not place_only:
            self._complaint = complaint
            advice = "To be safe, save the notebook, or download the run under Export."
            self.session.report(OSError(f"Your work cannot be kept, since {complaint}. {advice}"))

    def offers(self) -> list[Offer]:
        """Earlier work on the table on show: this panel's own first, and then the newest."""
        if (present := self._present()) is None:
            return []
        shown, offers = present[0].fingerprint, []
        at_start = self._start is not None and shown == self._start[0]
        for _, document in self._store.read():
            if (kept := read_kept(document)) is None or kept.name == self._name:
                continue
            key = kept.current if at_start and kept.opened == shown else shown
            if key in kept.sheets:
                kept = kept.over(present[1])
                holds = kept.holds(key, shown, present[1], self.session.world)
                offers += [Offer(kept, key, holds)] if holds else []
        offers.sort(key=lambda o: (not self._is_own(o), o.kept.place_only, -o.kept.time))
        # Restoring leaves the earlier file where it is, so the same work can be in several.
        distinct: dict[str, Offer] = {}
        for offer in offers:
            distinct.setdefault(offer.kept.entries(), offer)
        return list(distinct.values())

    def _is_own(self, offer: Offer) -> bool:
        return self.origin.continues(offer.kept.origin)

    def _meet_table(self) -> None:
        if self._start is None or (present := self._present()) is None:
            return
        source = present[0]
        if sheet := self._waiting.pop(source.fingerprint, None):
            self._apply(source, sheet)
        elif source.fingerprint not in self._met:
            self._met.add(source.fingerprint)
            self.offer = next(filter(self._is_own, self.offers()), self.offer)
            self.session.announce(Event.STATUS)

    def lost(self) -> list[str]:
        """The long checks that restored work had, and that have not been run again."""
        if self._lost is None or self._lost[0] is not self.session.request:
            return []
        return [name for name in self._lost[1] if name not in self._analyses.long_checks()]

    def decline(self) -> None:
        """Withdraw the offer. The work stays kept, and can be brought back later."""
        self.offer = None
        self.session.announce(Event.STATUS)

    def forget_all(self) -> None:
        """Delete the kept work on every table, except what other visitors typed."""
        for file, document in self._store.read():
            if (kept := read_kept(document)) and kept.origin.visitor == self.origin.visitor:
                self._store.forget(file)
        self._waiting.clear()
        self._sheets.clear()
        self._written = self._state()
        self.decline()

    def restore(self, offer: Offer | None = None) -> None:
        offer, present = offer or self.offer, self._present()
        if offer is None or present is None:
            return
        kept, source = offer.kept.over(present[1]), present[0]
        self.catch_up()
        self._waiting.update(kept.sheets)
        self._met.update(kept.sheets)
        self.session.world = dict(kept.world or self.session.world)
        self.decline()
        wanted = kept.sheets[offer.key]
        found = source if offer.key == source.fingerprint else self._find(offer.key, wanted)
        source = found or source
        if sheet := self._waiting.pop(source.fingerprint, None):
            self._apply(source, sheet)
        self.session.announce(Event.REQUEST)
        if found is None:
            raise DataError(
                f'Your work on "{wanted.title}" is kept, but its rows never are. Open or upload '
                "that table under Data and run it, and the work comes back."
            )

    def _find(self, fingerprint: str, sheet: Sheet) -> Source | None:
        for request, _ in self.session.earlier.values():
            if request.source.fingerprint == fingerprint:
                return request.source
        source = from_recipe(sheet.recipe)
        return source if source and source.fingerprint == fingerprint else None

    def _apply(self, source: Source, sheet: Sheet) -> None:
        session, request = self.session, self.session.request
        same = request is not None and request.source is source
        if same:
            self._before_replacing()
        self._viewer.declined.add(source, sheet.declined)
        session.staged = None if sheet.staged is None else (source, sheet.staged)
        if request and same and (source.prepared or request.table.preparation == sheet.preparation):
            table = request.table
        else:
            try:
                table = prepared(source.frame, sheet.preparation)
            except DataError:
                if request:
                    raise
                session.draft = sheet.draft  # the table could not be run then either
                return
        request = Request(source, table, sheet.settings)
        try:
            request = request.knowing(sheet.text)
        except KnowledgeError as error:
            session.ask(request, sheet.draft or sheet.text)
            session.report(error)
        else:
            session.ask(request, sheet.draft)
        self._lost = request, sheet.checks
        self._viewer.return_to(request, sheet.bookmark)

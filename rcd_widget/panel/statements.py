"""Changing one panel's prior knowledge, with undo. No widgets here.

Every control edits the text, and the text is parsed in one place, so they cannot drift apart.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

from ..engine.knowledge import Knowledge, Statement, Tiers, add_to_text, remove_from_text
from ..errors import KnowledgeError
from ..view.tiers import Groups
from .session import Event, Request, Session


@dataclass
class _Edits:
    """Earlier and later states of the box, each as (text in force, text in the box)."""

    undo: list[tuple[str, str]] = field(default_factory=list)
    redo: list[tuple[str, str]] = field(default_factory=list)
    lone_tier: Groups = ()  # which is no statement until there is a second


class KnowledgeEditor:
    """``left_out`` says what the last edit, if it was an import, could not carry over."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._edits: defaultdict[str, _Edits] = defaultdict(_Edits)  # by source
        self.left_out: tuple[str, ...] = ()

    @property
    def request(self) -> Request:
        if self._session.request is None:
            raise KnowledgeError("There is no table yet. Choose one under Data first.")
        return self._session.request

    @property
    def history(self) -> _Edits:
        return self._edits[self.request.source.key]

    def apply(self, new_text: str, knowledge: Knowledge | None = None) -> None:
        """A mistake raises before anything changes, so the box and the last run both survive."""
        session, request, draft = self._session, self.request, self._session.draft
        wanted = request.knowing(new_text, knowledge)
        if new_text == request.text == draft and not session.stale:
            return
        self.left_out = ()
        same = vars(wanted.knowledge) == vars(request.knowledge) and not session.stale
        (session.reword if same else session.ask)(wanted)
        # Undo brings back a draft that this edit replaced, and not one that it merely applied.
        self.history.undo.append((request.text, request.text if draft == new_text else draft))
        self.history.redo.clear()
        session.announce(Event.REQUEST)

    def add(self, *statements: Statement) -> None:
        columns = self.request.table.source_columns
        self.apply(add_to_text(self._session.draft, *statements, names=columns))

    def state(self, *statements: Statement) -> None:
        """Add what a click said. A refusal cites no line, as none was typed."""
        try:
            self.request.knowledge.add(*statements)
        except KnowledgeError as error:
            said = " with ".join(map(str, statements))
            raise KnowledgeError(f"{said} was not added. {error}") from error
        self.add(*statements)

    def withdraw(self, statement: Statement) -> None:
        table, typed = self.request.table, self._stated().statements
        if isinstance(statement, Tiers):  # as typed, they may hold columns that are not searched
            lists = (each for each in typed if isinstance(each, Tiers))
            statement = next((t for t in lists if t.among(table.names) == statement), statement)
        if statement not in typed and statement in self.request.knowledge.statements:
            raise KnowledgeError(
                f"{statement} follows from what you said of a column that is not searched. "
                "Change that in the text, under Prior knowledge."
            )
        self.apply(remove_from_text(self._session.draft, statement, table.source_columns))

    @property
    def tiers(self) -> Groups:
        """The last list of tiers in the text, with any columns that are not searched."""
        stated = self._stated_tiers()
        return stated.tiers if stated else self.history.lone_tier

    def set_tiers(self, tiers: Groups) -> None:
        columns, old = self.request.table.source_columns, self._stated_tiers()
        text = remove_from_text(self._session.draft, old, columns) if old else self._session.draft
        if len(tiers) > 1:
            self.apply(add_to_text(text, Tiers(tiers), names=columns))
        elif old:
            self.apply(text)
        self.history.lone_tier = tiers if len(tiers) == 1 else ()
        self._session.announce(Event.REQUEST)

    def remember(self) -> None:
        """Let Undo bring back what is in the box now."""
        if self._session.draft:
            self.history.undo.append((self.request.text, self._session.draft))

    def undo(self) -> None:
        edits, applied = self.history, self.request.text
        if self._session.draft != applied:
            edits.undo.append((applied, applied))
        self._travel(edits.undo, edits.redo)

    def redo(self) -> None:
        self._travel(self.history.redo, self.history.undo)

    def _travel(self, onward: list[tuple[str, str]], back: list[tuple[str, str]]) -> None:
        if not onward:
            return
        session, request = self._session, self.request
        back.append((request.text, session.draft))
        applied, session.draft = onward.pop()
        self.left_out = ()
        try:
            if applied != request.text:
                # This fails if a column has gone since. The text still comes back to the box.
                session.ask(request.knowing(applied), session.draft)
        finally:
            session.announce(Event.REQUEST)

    def _stated(self) -> Knowledge:
        return Knowledge.parse(self.request.text, self.request.table.source_columns)

    def _stated_tiers(self) -> Tiers | None:
        return next((s for s in self._stated().statements[::-1] if isinstance(s, Tiers)), None)

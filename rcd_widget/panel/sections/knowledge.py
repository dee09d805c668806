"""Prior knowledge by text, by table and by clicking the graph.

All three edit the text, and the text is parsed in one place, so they cannot drift apart.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import ipywidgets as widgets

from ...data.shaping import oriented
from ...engine.knowledge import (
    Knowledge,
    Statement,
    add_to_text,
    read_knowledge_for,
    remove_from_text,
)
from ...errors import KnowledgeError
from ...view.blocks import bullets, text
from ...view.knowledge import KINDS, ancestor_table, findings_table
from ...view.shapes import Action
from ..controls import Section, line_up, reveal, sized
from ..session import Event, Request, Session
from ..viewer import Viewer

_SYNTAX = """A -> B    # A is an ancestor of B
C -/-> A  # C is no ancestor of A
tiers: A < B, C  # earlier < later
# Or import a Tetrad file or lingam matrix."""
_TOOLS = [
    ("click cause, then effect", "ancestor"),
    ("click A, then B: A ↛ B", "not-ancestor"),
    ("click two to ask why", "why"),
]


@dataclass
class _Edits:
    """Earlier and later states of the box, each as (text in force, text in the box)."""

    undo: list[tuple[str, str]] = field(default_factory=list)
    redo: list[tuple[str, str]] = field(default_factory=list)


class KnowledgeSection(Section):
    title = "Prior knowledge"
    follows = (Event.REQUEST, Event.RUN, Event.MODE)

    def __init__(self, session: Session, viewer: Viewer) -> None:
        super().__init__(session, viewer)
        self._edits: defaultdict[str, _Edits] = defaultdict(_Edits)  # by source
        self._in_box = ""
        self._left_out: tuple[str, ...] = ()

    def build(self) -> Sequence[widgets.Widget]:
        self._box = widgets.Textarea(description="What you know", placeholder=_SYNTAX, rows=4)
        self.on_enter(self._box, self._apply_draft)
        self._box.observe(self._typed, "value")
        self._apply_button = self.button("Apply", self._apply_draft, tooltip="Shift+Enter")
        self._undo_button = self.button("Undo", self._undo)
        self._redo_button = self.button("Redo", self._redo)
        tool = widgets.Dropdown(description="On the graph", options=_TOOLS, layout=sized(24))
        self._tool = self.on(tool, self.viewer.set_tool)
        self._table, self._findings = self.blocks(self._act), self.blocks(self._act)
        buttons = line_up(
            self._apply_button,
            self._undo_button,
            self._redo_button,
            self.button("Clear", lambda: self._apply("")),
            self.upload("Import", self._import),
        )
        tool_line = line_up(self._tool)
        return [self._box, buttons, self.problem_line(), tool_line, self._findings, self._table]

    def set_open(self, is_open: bool) -> None:
        super().set_open(is_open)
        self.viewer.set_tool(self._tool.value if is_open else "why")

    def refresh(self) -> None:
        session = self.session
        # Only what Python changed is written, or a keystroke on its way here would be undone.
        if session.draft != self._in_box:
            self._box.value = session.draft
        if session.request is None:
            return
        knowledge = session.request.knowledge
        self._mark_unapplied()
        self._table.show(*ancestor_table(knowledge, session.request.table.names))
        current = session.result and not session.stale and not self.viewer.predicting
        history = session.result.frames.history if current and session.result else None
        blocks = findings_table(knowledge, history)
        if self._left_out:
            heading = text("Not everything in the imported file carries over:", style="warning")
            blocks[:0] = [heading, bullets([sentence] for sentence in self._left_out)]
        blocks[:0] = [text(sentence, style="warning") for sentence in knowledge.left_out]
        self._findings.show(*blocks)
        reveal(self._findings, bool(blocks))

    def state(self, kind: str, cause: str, effect: str) -> None:
        self.guarded(self._state)(kind, cause, effect)  # so that a refusal shows beside the graph

    def _state(self, kind: str, cause: str, effect: str) -> None:
        statement = KINDS[kind](cause, effect)
        try:
            self._request().knowledge.add(statement)  # its error cites no line, as none was typed
        except KnowledgeError as error:
            raise KnowledgeError(f"{statement} was not added. {error}") from error
        self._add(statement)

    def add(self, statements: str) -> None:
        """Add statements in their text form."""
        self._add(*Knowledge.parse(statements, self._request().table.source_columns).statements)

    def _add(self, *statements: Statement) -> None:
        columns = self._request().table.source_columns
        self._apply(add_to_text(self.session.draft, *statements, names=columns))

    def _withdraw(self, statement: Statement) -> None:
        columns = self._request().table.source_columns
        self._apply(remove_from_text(self.session.draft, statement, columns))

    def replace_all(self, knowledge: Knowledge | str | None) -> None:
        if isinstance(knowledge, str):
            self._apply(knowledge)
        else:
            chosen = Knowledge.coerce(knowledge)
            self._apply(chosen.to_text(), chosen)
        self.report(None)

    def before_replacing(self) -> None:
        """Let Undo bring back what is in the box now."""
        if self.session.draft:
            self._history().undo.append((self._request().text, self.session.draft))

    def _apply_draft(self) -> None:
        self._apply(self.session.draft)

    def _undo(self) -> None:
        edits, applied = self._history(), self._request().text
        if self.session.draft != applied:
            edits.undo.append((applied, applied))
        self._travel(edits.undo, edits.redo)

    def _redo(self) -> None:
        self._travel(self._history().redo, self._history().undo)

    def _travel(self, onward: list[tuple[str, str]], back: list[tuple[str, str]]) -> None:
        if not onward:
            return
        request = self._request()
        back.append((request.text, self.session.draft))
        applied, self.session.draft = onward.pop()
        self._left_out = ()
        try:
            if applied != request.text:
                # This fails if a column has gone since. The text still comes back to the box.
                self.session.ask(request.knowing(applied), self.session.draft)
        finally:
            self.session.announce(Event.REQUEST)

    def _request(self) -> Request:
        if self.session.request is None:
            raise KnowledgeError("There is no table yet. Choose one under Data first.")
        return self.session.request

    def _history(self) -> _Edits:
        return self._edits[self._request().source.key]

    def _apply(self, new_text: str, knowledge: Knowledge | None = None) -> None:
        """A mistake raises before anything changes, so the box and the last run both survive."""
        request, draft = self._request(), self.session.draft
        wanted = request.knowing(new_text, knowledge)
        if new_text == request.text == draft and not self.session.stale:
            return
        self._left_out = ()
        self.session.ask(wanted)
        # Undo brings back a draft that this edit replaced, and not one that it merely applied.
        self._history().undo.append((request.text, request.text if draft == new_text else draft))
        self._history().redo.clear()
        self.session.announce(Event.REQUEST)

    def _typed(self, change: dict[str, str]) -> None:
        with self.session.guard(self.report):
            self.session.draft = self._in_box = change["new"]
            self._mark_unapplied()
            self.session.announce(Event.ENTRY)

    def _mark_unapplied(self) -> None:
        if self.session.request:
            unapplied = self.session.draft != self.session.request.text
            self._apply_button.button_style = "primary" if unapplied else ""
            self._undo_button.disabled = not (unapplied or self._history().undo)
            self._redo_button.disabled = not self._history().redo

    def _import(self, name: str, content: bytes) -> None:
        request = self._request()
        table, columns = (
            request.table,
            oriented(request.source.frame, request.table.preparation).columns,
        )
        imported = read_knowledge_for(content, table.names, list(columns), name=name)
        self._add(*imported.statements)
        self._left_out = imported.left_out
        self.session.announce(Event.REQUEST)

    def _act(self, action: Action) -> None:
        match action:
            case {"type": "state", "kind": kind, "effect": effect, "value": cause}:
                self._state(kind, cause, effect)
            case {"type": "retract", "kind": kind, "effect": effect, "value": cause}:
                self._withdraw(KINDS[kind](cause, effect))
            case {"type": "drop", "statement": said}:
                for statement in self._request().knowledge.statements:
                    if str(statement) == said:
                        self._withdraw(statement)
            case _:
                self.viewer.act(action)

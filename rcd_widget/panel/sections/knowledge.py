"""Prior knowledge: typed, arranged in tiers, asked for, or clicked on the graph and in M."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import ipywidgets as widgets

from ...analysis.asking import open_questions
from ...data.shaping import oriented
from ...engine.graph import Arrow
from ...engine.knowledge import Knowledge, Randomised, read_knowledge_for
from ...view.asking import question_blocks, skipped_in, statements_for, with_skip
from ...view.blocks import bullets, text
from ...view.knowledge import KINDS, findings_table
from ...view.shapes import Action, Block
from ...view.tiers import randomised_blocks, rearranged, tier_blocks
from ..controls import Section, classed, line_up, reveal, sized
from ..session import Event, Request, Session
from ..statements import KnowledgeEditor
from ..viewer import Viewer

_SYNTAX = """A -> B    # A is an ancestor of B
C -/-> A  # C is no ancestor of A
tiers: A < B, C  # earlier < later
randomised: A    # nothing causes A"""
_TOOLS = [
    ("click cause, then effect", "ancestor"),
    ("click A, then B: A ↛ B", "not-ancestor"),
    ("click two to ask why", "why"),
]
_NO_MORE = (
    "There is nothing left to ask: you have answered or skipped each related pair, or your "
    "statements bear on it already. They are all listed under Statements."
)
_PAGES = {"text": "Statements", "tiers": "Tiers and randomised", "questions": "Questions"}


class KnowledgeSection(Section):
    title = "Prior knowledge"
    follows = (Event.REQUEST, Event.RUN, Event.FINDINGS, Event.MODE)

    def __init__(self, session: Session, viewer: Viewer) -> None:
        super().__init__(session, viewer)
        self.editor = KnowledgeEditor(session)
        self._in_box = ""
        self._page = "text"
        self.asked: Arrow | None = None  # the pair of the question on show
        viewer.edit_knowledge = self.guarded(self._edit)

    def build(self) -> Sequence[widgets.Widget]:
        editor = self.editor
        self._tabs = {
            page: self.on(widgets.ToggleButton(description=label), partial(self.turn_to, page))
            for page, label in _PAGES.items()
        }
        self._undo_button = classed(self.button("Undo", editor.undo), "push")
        self._redo_button = self.button("Redo", editor.redo)
        self._box = widgets.Textarea(description="What you know", placeholder=_SYNTAX, rows=4)
        self.on_enter(self._box, self._apply_draft)
        self._box.observe(self._typed, "value")
        self._apply_button = self.button("Apply", self._apply_draft, tooltip="Shift+Enter")
        tool = widgets.Dropdown(description="On the graph", options=_TOOLS, layout=sized(21))
        self._tool = self.on(tool, self.viewer.set_tool)
        self._tiers, self._findings = self.blocks(), self.blocks()
        self._question = classed(self.blocks(), "plot")
        self._buttons = line_up(
            self._apply_button,
            self.button("Clear", lambda: editor.apply("")),
            self.upload("Import", self._import),
            self._tool,
        )
        top = line_up(*self._tabs.values(), self._undo_button, self._redo_button)
        rest = self._tiers, self._question, self._findings
        return [top, self._box, self._buttons, self.problem_line(), *rest]

    def set_open(self, is_open: bool) -> None:
        self.asked = None
        super().set_open(is_open)
        self.viewer.set_tool(self._tool.value if is_open else "why")

    def turn_to(self, page: str, _pressed: bool = True) -> None:
        self._page = page
        self.refresh_if_open()
        self.session.announce(Event.VIEW)

    @property
    def edits_sets(self) -> bool:
        """Whether M is open for editing. Tiers and questions leave that room to the graph."""
        return self.is_open and self._page == "text"

    def refresh(self) -> None:
        session, page = self.session, self._page
        for key, tab in self._tabs.items():
            tab.value = key == page
        for part, on_page in ((self._box, "text"), (self._buttons, "text"), (self._tiers, "tiers")):
            reveal(part, page == on_page)
        # Only what Python changed is written, or a keystroke on its way here would be undone.
        if session.draft != self._in_box:
            self._box.value = session.draft
        if (request := session.request) is None:
            return
        self._mark_unapplied()
        if page == "tiers":
            names = request.table.names
            randomised = randomised_blocks(request.knowledge.randomised, names)
            self._tiers.show(*randomised, *tier_blocks(self.editor.tiers, names))
        self._ask(request if page == "questions" else None)
        blocks = [] if page == "questions" else self._standings(request)
        self._findings.show(*blocks)
        reveal(self._findings, bool(blocks))

    def _ask(self, request: Request | None) -> None:
        result, before = self.session.result, self.asked
        blocks: list[Block] = []
        if request and result and not self.session.stale:
            skipped = skipped_in(request.text, request.table.names)
            question = next(iter(open_questions(result.run, 1, skipped)), None)
            self.asked = (question.a, question.b) if question else None
            blocks = question_blocks(question, request.table) if question else [text(_NO_MORE)]
        elif request:
            blocks = [text("The next question comes once the search has finished.", style="hint")]
        else:
            self.asked = None
        self._question.show(*blocks)
        reveal(self._question, request is not None)
        if self.asked != before:
            self.session.announce(Event.VIEW)

    def _standings(self, request: Request) -> list[Block]:
        session, knowledge = self.session, request.knowledge
        blocks: list[Block] = [text(sentence, style="warning") for sentence in knowledge.left_out]
        if left_out := self.editor.left_out:
            heading = text("Not everything in the imported file carries over:", style="warning")
            blocks += [heading, bullets([sentence] for sentence in left_out)]
        judged = session.findings and not session.stale and not self.viewer.predicting
        return blocks + findings_table(knowledge, self.viewer.frames if judged else None)

    def add(self, statements: str) -> None:
        """Add statements in their text form."""
        columns = self.editor.request.table.source_columns
        self.editor.add(*Knowledge.parse(statements, columns).statements)

    def replace_all(self, knowledge: Knowledge | str | None) -> None:
        if isinstance(knowledge, str):
            self.editor.apply(knowledge)
        else:
            chosen = Knowledge.coerce(knowledge)
            self.editor.apply(chosen.to_text(), chosen)
        self.report(None)

    def _apply_draft(self) -> None:
        self.editor.apply(self.session.draft)

    def _typed(self, change: dict[str, str]) -> None:
        with self.session.guard(self.report):
            self.session.draft = self._in_box = change["new"]
            self._mark_unapplied()
            self.session.announce(Event.ENTRY)

    def _mark_unapplied(self) -> None:
        if self.session.request:
            unapplied = self.session.draft != self.session.request.text
            self._apply_button.button_style = "primary" if unapplied else ""
            self._undo_button.disabled = not (unapplied or self.editor.history.undo)
            self._redo_button.disabled = not self.editor.history.redo

    def _import(self, name: str, content: bytes) -> None:
        request = self.editor.request
        columns = oriented(request.source.frame, request.table.preparation).columns
        imported = read_knowledge_for(content, request.table.names, list(columns), name=name)
        self.editor.add(*imported.statements)
        self.editor.left_out = imported.left_out
        self.session.announce(Event.REQUEST)

    def _edit(self, action: Action) -> None:
        editor = self.editor
        match action:
            case {"type": "state", "kind": kind, "effect": effect, "value": cause}:
                editor.state(KINDS[kind](cause, effect))
            case {"type": "retract", "kind": kind, "effect": effect, "value": cause}:
                editor.withdraw(KINDS[kind](cause, effect))
            case {"type": "drop", "statement": said}:
                for statement in editor.request.knowledge.statements:
                    if str(statement) == said:
                        editor.withdraw(statement)
            case {"type": "reply", "kind": "unknown", "pair": [a, b]} if (a, b) == self.asked:
                editor.apply(with_skip(self.session.draft, a, b))
            case {"type": "reply", "kind": kind, "pair": [a, b]} if (a, b) == self.asked:
                editor.state(*statements_for(kind, a, b))
            case {"type": "randomise", "value": name}:
                editor.state(Randomised(name))
            case {"type": "unrandomise", "value": name}:
                editor.withdraw(Randomised(name))
            case {"type": "tier" | "untier" | "tier-earlier" | "tier-rest"}:
                editor.set_tiers(rearranged(editor.tiers, action, editor.request.table.names))

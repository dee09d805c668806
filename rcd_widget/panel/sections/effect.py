"""The part of the Result view that asks what one variable does to another."""

from __future__ import annotations

from collections.abc import Callable

import ipywidgets as widgets

from ...analysis.effects import Effect, answer
from ...engine.graph import Arrow
from ...view.blocks import button, text
from ...view.effect import answer_blocks, kept_blocks
from ...view.shapes import Action, Block
from ..analyses import Analyses
from ..controls import Section, Task, classed, line_up, reveal

_UNCHOSEN = "choose…", None


class EffectChooser:
    """It lives in ``section``. ``add_knowledge`` takes a statement in its text form."""

    def __init__(
        self, section: Section, analyses: Analyses, add_knowledge: Callable[[str], None]
    ) -> None:
        self._section, self._analyses, self._add_knowledge = section, analyses, add_knowledge
        self._session, self._viewer = section.session, section.viewer
        self._started: object = None  # the run and question last worked on, even if cancelled
        self._shown: Arrow | None = None
        self._menus = [
            section.on(widgets.Dropdown(description=words), self._choose)
            for words in ("Effect of", "on")
        ]
        self._task, self._view = Task(section), section.blocks(self._act)
        self.box = classed(
            widgets.VBox([line_up(*self._menus), self._task.box, self._view]), "effect"
        )

    def refresh(self) -> None:
        result, question = self._session.result, self._viewer.question
        reveal(self.box, result is not None)
        if result is None:
            self._task.cancel()
            return
        run, blocks = result.run, list[Block]()
        options = (_UNCHOSEN, *((label, name) for name, label in run.table.labels.items()))
        chosen = [menu.value for menu in self._menus]
        if question != self._shown:
            chosen, self._shown = list(question or (None, None)), question
        for menu, name in zip(self._menus, chosen, strict=True):
            if menu.options != options:
                menu.options = options
            menu.value = name if name in run.table.names else None
            menu.index = menu.index or 0  # a value of None alone would leave the menu blank
        if question is None:
            self._task.cancel()
            self._started = None
        elif effect := self._analyses.answers.get(question):
            self._task.cancel()
            blocks = answer_blocks(run, effect)
        else:
            if self._started != (run, question):
                self._start(question)
            again = button("Start again", {"type": "ask", "pair": question}, style="link")
            words = "The search is repeated on resampled rows, once for all questions. "
            blocks = [text(words, again, style="hint")]
        blocks += kept_blocks(run, self._viewer.asked, question)
        self._view.show(*blocks, names=run.table.names)

    def _start(self, question: Arrow) -> None:
        run = self._section.finished_result().run

        def done(effect: Effect) -> None:
            if self._session.result and self._session.result.run is run:
                self._analyses.answers[question] = effect
            self._section.refresh_if_open()

        self._started = run, question
        self._task.start("Resampling", answer(run, *question, every_core=True), done)

    def _choose(self, name: str | None) -> None:
        cause, outcome = (menu.value for menu in self._menus)
        if name is not None and cause == outcome and self._shown:
            outcome, cause = self._shown  # choosing the other end turns the question round
        question = (cause, outcome) if None not in (cause, outcome) and cause != outcome else None
        if question is None:
            self._shown = None  # so that the half that was chosen stays
        self._viewer.ask_effect(question)
        if name is not None and cause == outcome:
            raise ValueError("Choose two different variables.")

    def _act(self, action: Action) -> None:
        pair = action.get("pair")
        question = (pair[0], pair[1]) if pair else None
        match action["type"]:
            case "ask":
                self._started = None
                self._viewer.ask_effect(question)
            case "forget" if question:
                self._viewer.forget_effect(question)
            case "settle":
                self._add_knowledge(action["statement"])

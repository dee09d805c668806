"""The Result view's side: each edge's standing, and the longer checks of the result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import ipywidgets as widgets

from ...analysis.alphas import AlphaLevels, SweepPoint, sweep_points
from ...analysis.asking import open_questions
from ...analysis.cores import refit_on_every_core
from ...analysis.effects import Effects, estimate_effects
from ...analysis.findings import Suggestion
from ...analysis.findings.suggestions import CONTRADICTION, QUESTIONS, STABILITY
from ...analysis.jobs import Problem, Refit
from ...analysis.stability import Stability, plan_resamples, summarise
from ...data.cautions import Remedy
from ...view.asking import skipped_in
from ...view.blocks import button, text
from ...view.contradictions import knowledge_blocks
from ...view.lagged import lagged_blocks
from ...view.next_step import NextSteps, Offer
from ...view.result import edge_blocks, headline, verdict_blocks
from ...view.shapes import Action, Block
from ...view.trust import effects_blocks, sweep_blocks
from ..analyses import Analyses
from ..controls import MustWait, Section, Task, classed, line_up, sized
from ..session import Event, Result, Session
from ..snapshots import report_of
from ..viewer import Viewer
from .effect import EffectChooser

_BUTTONS = {QUESTIONS: "Answer a question"}  # where the panel has a way that Python lacks


class ResultSection(Section):
    """``remedy`` prepares the table anew, ``open_knowledge`` opens a page of that section,
    and ``add_knowledge`` adds a statement to it.
    """

    follows = (Event.RUN, Event.FINDINGS, Event.EFFECT)

    def __init__(
        self,
        session: Session,
        viewer: Viewer,
        analyses: Analyses,
        remedy: Callable[[Remedy], None],
        open_knowledge: Callable[[str], None],
        add_knowledge: Callable[[str], None],
    ) -> None:
        # Before the base class starts to watch, so that stale work goes before any redraw.
        session.watch(self._drop_work, Event.RUN)
        super().__init__(session, viewer)
        classed(self.box, "is-view")
        self._analyses, self._remedy = analyses, remedy
        self._add_knowledge = add_knowledge
        self._advice: dict[str, Callable[[], None]] = {
            STABILITY: self._run_stability,
            QUESTIONS: partial(open_knowledge, "questions"),
            CONTRADICTION: partial(open_knowledge, "text"),
        }
        self._task: Task | None = None
        self._so_far: Stability | None = None
        self._asked = ""  # "sweep" or "effects", which then come before the edges

    def build(self) -> Sequence[widgets.Widget]:
        self._resamples = widgets.BoundedIntText(
            50, min=2, max=10_000, description="Resamples", layout=sized(11.5)
        )
        self._seed = widgets.BoundedIntText(0, max=10**9, description="Seed", layout=sized(8))
        self._view = self.blocks(self._act)
        self._task = Task(self)
        self._effect = EffectChooser(self, self._analyses, self._add_knowledge)
        return [
            line_up(
                self.button("Run stability", self._run_stability),
                self.button("Run the sweep", self._run_sweep),
                self.button("Total effects", self._run_effects),
                self.button("Download the report", self._download_report),
            ),
            self._task.box,
            self.problem_line(),
            self._effect.box,
            self._view,
            line_up(self._resamples, self._seed),
        ]

    def refresh(self) -> None:
        result, analyses = self.session.result, self._analyses
        blocks: list[Block] = []
        if result and analyses.findings:
            steps = self.next_steps()
            usual = headline(analyses.findings, True, steps)
            blocks = self._asked_for(result) or [
                *knowledge_blocks(result.run, analyses.findings, usual),
                *verdict_blocks(analyses.findings, steps),
            ]
            running = self._task is not None and self._task.running
            stability = (running and self._so_far) or analyses.stability
            blocks += edge_blocks(analyses.findings, result.run.table.labels, stability)
            blocks += lagged_blocks(result.run, stability)
        self._view.show(*blocks, names=result.run.table.names if result else ())
        self._effect.refresh()

    def _asked_for(self, result: Result) -> list[Block]:
        analyses, run = self._analyses, result.run
        if self._asked == "sweep" and analyses.sweep:
            levels = AlphaLevels(analyses.sweep, Problem.of(run), result.evidence)
            blocks = sweep_blocks(levels, run.settings.ind_alpha)
        elif self._asked == "effects" and analyses.effects is not None:
            blocks = effects_blocks(
                analyses.effects, run.table.labels, analyses.stability is not None
            )
        else:
            return []
        return [*blocks, text(button("Put this away", {"type": "put-away"}, style="link"))]

    def next_steps(self) -> NextSteps:
        findings, result = self._analyses.findings, self.session.result
        if findings is None or result is None:
            return NextSteps()
        offers = [
            Offer(index, idea, _BUTTONS.get(idea.topic, idea.label) if self._way_to(idea) else "")
            for index, idea in enumerate(findings.suggestions)
            if idea.topic != QUESTIONS or _has_question(result)
        ]
        return NextSteps(offers, self.viewer.declined.of(result.request.source))

    def _way_to(self, idea: Suggestion) -> Callable[[], None] | None:
        session, remedy = self.session, idea.remedy
        if idea.settings:
            return lambda: session.configure(replace(session.settings, **idea.settings))
        # A saved run no longer has the source table that a remedy works on.
        if remedy and session.request and not session.request.source.prepared:
            return lambda: self._remedy(remedy)
        return self._advice.get(idea.topic)

    def attempt(self, index: int) -> None:
        findings = self._analyses.findings
        if findings and (way := self._way_to(findings.suggestions[index])):
            self.guarded(way)()

    def _act(self, action: Action) -> None:
        match action["type"]:
            case "alpha":
                self.session.configure(replace(self.session.settings, ind_alpha=action["alpha"]))
            case "try":
                self.attempt(action["index"])
            case "put-away":
                self._show("")
            case _:
                self.viewer.act(action)

    def _drop_work(self) -> None:
        if self._task:
            self._task.cancel()

    def _show(self, asked: str) -> None:
        self._asked = asked
        self.session.announce(Event.ENTRY)
        if asked:
            self.viewer.ask_effect(None)  # or its answer would push this out of sight
        self.refresh_if_open()

    def _begin(self) -> tuple[Result, Task]:
        if self.session.stale or self._task is None:
            raise MustWait("The search has not finished. Wait for it, or press Run again.")
        if self._task.running:
            raise MustWait("Another check is still running. Wait for it, or press Cancel.")
        self._so_far = None
        return self.finished_result(), self._task

    def _run_sweep(self) -> None:
        def done(points: tuple[SweepPoint, ...]) -> None:
            self._analyses.sweep = points
            self._show("sweep")

        result, task = self._begin()
        if self._analyses.sweep:
            self._show("sweep")
        else:
            task.start("Sweeping", sweep_points(Problem.of(result.run), result.evidence), done)

    def _run_stability(self) -> None:
        result, task = self._begin()
        run, found = result.run, dict[int, Refit]()
        plan = plan_resamples(run, self._resamples.value, None, False, self._seed.value)

        def meanwhile() -> None:
            fitted = sum(not refit.fault for refit in found.values())
            if fitted > (self._so_far.fitted if self._so_far else 0):
                self._so_far = summarise(run, plan, found)
                self._show("")

        def done(_nothing: None) -> None:
            self._analyses.stability, self._analyses.effects = summarise(run, plan, found), None
            self._show("")

        work = refit_on_every_core(Problem.of(run), iter(plan), plan.count, found)
        task.start("Resampling", work, done, meanwhile)

    def _run_effects(self) -> None:
        def done(effects: Effects) -> None:
            self._analyses.effects = effects
            self._show("effects")

        result, task = self._begin()
        work = estimate_effects(result.run, self._analyses.stability)
        task.start("Estimating", work, done)

    def _download_report(self) -> None:
        result, task = self._begin()
        work = report_of(result, self._analyses, self.viewer)
        task.start(
            "Writing", work, lambda page: self._view.download("rcd-report.html", "text/html", page)
        )


def _has_question(result: Result) -> bool:
    skipped = skipped_in(result.request.text, result.run.table.names)
    return not skipped or bool(open_questions(result.run, 1, skipped))

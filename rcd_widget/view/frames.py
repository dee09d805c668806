"""A run as the browser sees it: one outline, and one self-contained frame for each step."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, lru_cache

from ..engine.evidence import SampleEvidence
from ..engine.history import History
from ..engine.run import Run
from ..engine.steps import Edit, Stage, Step
from ..engine.tester import Tester
from . import algorithm
from .blocks import step_link, styled, term, text
from .drawing import GraphDrawer, edge
from .gates import gates, tried_as_sink
from .glossary import GLOSSARY
from .plots import MOST_POINTS, Plots
from .questions import coaching, question_at
from .sentences import OPENING, label, sentence
from .shapes import Drawing, Frame, Gate, Outline, Part, Why
from .summary import Summaries
from .why import why
from .words import STAGE_NAMES, braces


class Frames:
    """Nothing here runs a test: every figure comes from the trace."""

    def __init__(
        self, run: Run, evidence: SampleEvidence | None = None, *, points: bool = True
    ) -> None:
        self.run = run
        self.history = History(run.trace)
        self._plots = Plots(run, evidence) if points else None
        self._summaries = Summaries(run, self.history)
        self._graph = lru_cache(maxsize=32)(GraphDrawer(run, self.history).before)

    @cached_property
    def outline(self) -> Outline:
        trace, rows = self.run.trace, len(self.run.table.values)
        rules, randomised = self.run.settings.ruleset, bool(self.run.knowledge.randomised)
        return {
            "names": list(trace.names),
            "labels": list(self.run.table.labels.values()),
            "count": len(trace),
            "finished": self.run.finished,
            "passes": [
                {
                    "start": p.start,
                    "stop": p.stop,
                    "stage": p.stage.value,
                    "label": f"pass {p.number}" if p.level else p.stage.value,
                    "short": str(p.number) if p.level else p.stage.value[0].upper(),
                }
                for p in trace.passes
            ],
            "changes": list(trace.change_indices),
            "lines": {s.value: algorithm.lines(s, rules, randomised) for s in Stage},
            "glossary": GLOSSARY,
            "coaching": {s.value: [text(hint)] for s, hint in coaching(rules).items()},
            "opening": OPENING,
            "thinned": f"{MOST_POINTS} of {rows:,} rows drawn" if rows > MOST_POINTS else "",
        }

    def frame(self, index: int, *, predict: bool = False) -> Frame:
        """With ``predict``, the step carries its question, if it has one."""
        step = self.run.trace[index]
        frame: Frame = {
            "index": index,
            "stage": step.stage.value,
            "where": self._where(step),
            "subject": [*self._subject(index), *self._past()],
            "subset": list(step.subset),
            "removed": sorted({*step.common_ancestors}.union(*step.adjusted_for)),
            "label": label(step.verdict, self.run.settings.ruleset),
            "changed": bool(step.changes),
            "sentence": sentence(self.history, index),
            "gates": gates(step, self.run.settings, self._plots),
            "fresh": [(change.source, change.target) for change in step.changes],
            "ghosts": [
                edge(change.source, change.target, "removed", "deleted in this step", {"mark": "✗"})
                for change in step.changes
                if change.edit in (Edit.NO_ARROW, Edit.UNCONFOUND)
            ],
            "line": algorithm.current_line(step),
            "summary": self._summaries.at(index),
        }
        if predict and (question := question_at(self.history, index)):
            frame["question"] = question
        return frame

    def both_ways(self, index: int) -> list[Gate]:
        """The gates of a step on a pair, with both directions tested even if the search was not."""
        step, settings = self.run.trace[index], self.run.settings
        if self._plots and not step.adjusted_for and not step.randomised:
            tester = Tester(self._plots.evidence, settings)
            members = [(name, step.common_ancestors) for name in step.subset]
            candidates = [
                known if known.independence else tried_as_sink(tester, sink, [other], known)
                for known, sink, other in zip(step.candidates, members, members[::-1], strict=False)
            ]
            step = replace(step, candidates=tuple(candidates))
        return gates(step, settings, self._plots)

    def why(self, a: str, b: str) -> Why:
        return why(self.run, self.history, a, b, points=self._plots is not None)

    def drawing_before(self, stop: int) -> Drawing:
        """Most steps change nothing, so they share the drawing of the last one that did."""
        trace = self.run.trace
        if 0 < stop < len(trace) and trace[stop - 1].stage is not Stage.REPAIR:
            stop = max(trace.changes_between(0, stop)[-1:], default=-1) + 1
        return self._graph(stop)

    def _where(self, step: Step) -> list[Part]:
        if step.stage is not Stage.ANCESTORS:
            return [STAGE_NAMES[step.stage]]
        groups = {1: "pairs", 2: "triples"}.get(step.level, f"groups of {step.level + 1}")
        number = term(f"pass {step.pass_number}", "pass")
        level = term(f"{groups} (l = {step.level})", "l")
        return ["Ancestors · ", number, ", ", level]

    def _past(self) -> list[Part]:
        return [" · ", term("past regressed out", "past")] if self.run.table.lags else []

    def _subject(self, index: int) -> list[Part]:
        step = self.run.trace[index]
        if step.stage is Stage.ANCESTORS:
            parts: list[Part] = [
                "Testing ",
                term("U", "U"),
                styled(f" = {braces(step.subset)}", "strong"),
            ]
            if step.adjusted_for:
                own = zip(step.subset, step.adjusted_for, strict=True)
                listing = "; ".join(f"{braces(m)} from {name}" for name, m in own if m)
                parts += [" · ", term("regressed out", "own M"), f": {listing or 'nothing'}"]
            else:
                common = step.common_ancestors
                parts += [
                    " · common ancestors ",
                    {"text": "H", "term": "H_U", "sub": "U"},
                    styled(f" = {braces(common)}" if common else ": none", "strong"),
                ]
            visit = self.history.previous_visit(index)
            if visit is not None and self.history.repeats(index):
                parts += [" · same as ", step_link(visit)]
            return parts
        parts = ["Pair ", styled(braces(step.subset), "strong")]
        for name, removed in zip(step.subset, step.adjusted_for, strict=False):
            if removed:
                parts.append(f" · regressed out of {name}: {braces(removed)}")
        if step.stage is Stage.PARENTS:
            found = self.history.last_edit(
                step.subset[0], step.subset[1], Edit.ANCESTOR, Edit.CONFIRM
            )
            parts += [" · given"] if found is None else [" · found in ", step_link(found)]
        return parts

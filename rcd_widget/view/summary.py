"""What a pass has done: so far, at its end, and at the end of the run."""

from __future__ import annotations

from collections import Counter
from functools import cache

from ..data.phrases import count
from ..engine.history import History
from ..engine.rules import Rules
from ..engine.run import Run
from ..engine.steps import Edit, Stage, Verdict
from ..engine.trace import Pass
from .blocks import button, go_to, joined, styled, text
from .lagged import lagged_tally
from .sentences import OBSTACLES, label
from .shapes import Block, Part, Summary
from .words import STAGE_NAMES

_MOST_LINKS = 8
_AIMS = {
    Stage.PARENTS: "Each ancestor is tested: is it a direct cause?",
    Stage.CONFOUNDERS: "Each pair is tested for a link that no arrow explains.",
    Stage.REPAIR: "The graph is checked against the data, and mended where another fits better.",
}


class Summaries:
    def __init__(self, run: Run, history: History) -> None:
        self._run, self._trace, self._history = run, run.trace, history
        self._ended = cache(self._describe_ended)

    def at(self, index: int) -> Summary:
        """The card beside the step at ``index``."""
        this = self._trace.pass_at(index)
        if index == len(self._trace) - 1 and not self._run.finished:
            unfinished = text("The search has got no further than this, so the graph is no result.")
            return {"title": "Unfinished", "blocks": [unfinished]}
        if index == len(self._trace) - 1:
            return {"title": "The final graph", "blocks": self._result(), "ends": True}
        if index == this.stop - 1:
            return {"title": f"{_name(this)} is over", "blocks": self._ended(this), "ends": True}
        if index == this.start and index > 0:
            before = self._trace.pass_at(index - 1)
            return {"title": f"{_name(before)} has just ended", "blocks": self._ended(before)}
        size = this.stop - this.start
        aim = _AIMS.get(this.stage) or f"It tries every subset of {this.level + 1} variables."
        growing = this.stop == len(self._trace) and not self._run.finished
        place = f"{index - this.start + 1:,} of {size:,}{' so far' if growing else ''}"
        blocks: list[Block] = [text(f"{aim} This is {place}.")]
        if this.stage is Stage.ANCESTORS:
            blocks.append(text("Learned so far: ", *self._learned(this.start, index + 1), "."))
        return {"title": _name(this), "blocks": blocks}

    def _learned(self, start: int, stop: int) -> list[Part]:
        links: list[Part] = []
        indices = self._trace.changes_between(start, stop)
        for index in indices[:_MOST_LINKS]:
            step = self._trace[index]
            causes = ", ".join(change.source for change in step.changes)
            confirmed = all(change.edit is Edit.CONFIRM for change in step.changes)
            words = f"{causes} ⇢ {step.sink}{' (given, now confirmed)' if confirmed else ''}"
            links.append(button(words, go_to(index), style="link"))
        if len(indices) > _MOST_LINKS:
            links.append(f"and {len(indices) - _MOST_LINKS} more")
        return joined(links, "; ") or ["nothing"]

    def _describe_ended(self, this: Pass) -> list[Block]:
        size, rules = this.stop - this.start, self._run.settings.ruleset
        verdicts = self._trace.verdict_counts(this.start, this.stop)
        if this.stage is not Stage.ANCESTORS:
            tally = _tally(verdicts, rules)
            noun = "step" if this.stage is Stage.REPAIR else "pair"
            return [text(f"{STAGE_NAMES[this.stage]}, {count(size, noun)}: {tally}.")]
        changing = self._trace.changes_between(this.start, this.stop)
        dropped = verdicts - Counter(map(self._trace.verdict_at, changing))
        tried = f"Tried {count(size, 'subset')}"
        tried += f", dropped {dropped.total():,}: {_tally(dropped, rules)}." if dropped else "."
        return [
            text(styled(self._next_move(this), "strong")),
            text("Learned: ", *self._learned(this.start, this.stop), ". ", tried),
        ]

    def _next_move(self, this: Pass) -> str:
        following = self._trace.pass_at(this.stop)
        changes = (
            c
            for i in self._trace.changes_between(this.start, this.stop)
            for c in self._trace[i].changes
        )
        if any(change.edit is Edit.ANCESTOR for change in changes):
            return "M grew, so l resets to 1: a new ancestor may unblock a subset that failed."
        if following.stage is Stage.ANCESTORS:
            return f"M did not grow, so l grows to {following.level} to try larger subsets."
        if this.level < self._run.settings.max_explanatory_num:
            return "M did not grow and there is no larger subset, so the loop ends."
        return f"M did not grow and l has reached n = {this.level}, so the loop ends."

    def _result(self) -> list[Block]:
        state = self._run.final_state
        found = f"{count(len(state.arrows), 'arrow')} and "
        found += f"{count(len(state.confounded), 'confounded pair')}."
        blocks: list[Block] = [text(styled(found, "strong"))]
        if lagged := lagged_tally(self._run):
            blocks.append(text(lagged))
        if state.poor_fit:
            pairs = count(len(state.poor_fit), "pair")
            blocks.append(text(f"The model fits {pairs} poorly."))
        doubtful = Counter(
            filter(None, (self._history.obstacle(*pair) for pair in state.confounded))
        )
        if doubtful and not self._run.settings.ruleset.repairs:
            reasons = " or ".join(OBSTACLES[obstacle] for obstacle in sorted(doubtful, key=str))
            blocks.append(text(f"{doubtful.total()} of the ↔, marked ?, only mean that {reasons}."))
        elif len(state.confounded) > max(len(state.arrows), 3):
            blocks.append(text("So many ↔ often mean a poor fit, and not so many hidden causes."))
        hint = "Click an edge for the step that made it, or two variables to ask why."
        if self._run.settings.ruleset.curves:
            hint = "Click an arrow to see its shape, or two variables to ask why."
        return [*blocks, text(hint, style="hint")]


def _name(one_pass: Pass) -> str:
    if one_pass.stage is Stage.ANCESTORS:
        return f"Pass {one_pass.number}"
    return f"The {STAGE_NAMES[one_pass.stage].lower().removesuffix('s')} stage"


def _tally(verdicts: Counter[Verdict], rules: Rules) -> str:
    labels = ((label(verdict, rules), times) for verdict, times in verdicts.most_common())
    return ", ".join(f"{name[0].lower()}{name[1:]} ({times:,})" for name, times in labels)

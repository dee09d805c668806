"""The row of buttons that moves through the run, and the step or result on show."""

from __future__ import annotations

from functools import partial

import ipywidgets as widgets

from ..analysis.effects import paths_of
from ..view.asking import without_pair
from ..view.blocks import button, text
from ..view.contradictions import leading
from ..view.cursor import BUTTONS, KEYS, RARE_MOVES, SPEEDS
from ..view.effect import roles, with_paths
from ..view.frames import Frames
from ..view.result import headline, judged_why, with_standings
from ..view.shapes import Action, Drawing, Frame, Headline, View
from .analyses import Analyses
from .controls import Part, classed, mark, reveal
from .drawn import Stage
from .keeping.keeper import Keeper
from .lifetime import Lifetime, parts_of
from .sections.knowledge import KnowledgeSection
from .sections.result import ResultSection
from .session import Event, Session
from .viewer import Viewer


class Player(Part):
    """The sets M are edited beside ``knowledge``, and ``results`` tries suggestions."""

    def __init__(
        self,
        session: Session,
        viewer: Viewer,
        root: widgets.DOMWidget,
        lifetime: Lifetime,
        keeper: Keeper,
        analyses: Analyses,
        knowledge: KnowledgeSection,
        results: ResultSection,
    ) -> None:
        super().__init__(session, viewer)
        self._root, self._lifetime, self._analyses = root, lifetime, analyses
        self._keeper, self._knowledge, self._results = keeper, knowledge, results
        self.stage = classed(Stage(self.guarded(self._act)), "stage-holder")
        self._moves = {
            move: classed(
                self.button(label, partial(viewer.move, move), tooltip=f"{label} ({KEYS[move]})"),
                move,
            )
            for move, label in BUTTONS.items()
            if move not in RARE_MOVES
        }
        self._play = classed(self.button("Play", lambda: viewer.play(not viewer.playing)), "play")
        buttons = list(self._moves.values())
        row = widgets.HBox([*buttons[:2], self._play, *buttons[2:]])
        self.transport = classed(row, "transport")
        reveal(self.transport, False)
        session.worker.beat = self.stage.beat
        session.watch(self._draw, Event.VIEW)

    def _act(self, action: Action) -> None:
        match action["type"]:
            case "pick" if self.viewer.tool != "why" and action["pair"]:
                (cause, effect), kind = action["pair"], self.viewer.tool
                self.viewer.act({"type": "state", "kind": kind, "effect": effect, "value": cause})
            case "edit-sets":
                self._knowledge.turn_to("text")
                self.viewer.open_section("knowledge")
            case "try":
                self._results.attempt(action["index"])
            case "submit":
                self.session.submitters[action["index"]](action["value"])
            case "seen":
                self._lifetime.count_view(action["checked"])
                self._keeper.recognise(action.get("name") or "")
            case "nudge":
                if action["index"] != self.stage.pulse:
                    self._send_everything()  # first, since the slice's news builds on it
                self.session.worker.nudge()
            case _:
                self.viewer.act(action)

    def _send_everything(self) -> None:
        """The browser is behind, so this host may drop whatever it did not ask for."""
        for part in parts_of(self._root):
            # A text box's value comes from the browser, which may be ahead of us.
            typed = isinstance(part, widgets.Text | widgets.Textarea)
            keys = [key for key in part.keys if not key.startswith("_") or key == "_dom_classes"]
            if not typed:
                part.send_state(keys)
        self._draw()  # the stage redraws only for a new view, and it may have had this one

    def _frame(self, frames: Frames) -> Frame:
        viewer, run = self.viewer, frames.run
        frame = frames.frame(viewer.index, predict=viewer.predicting)
        if run.finished and viewer.index == len(run.trace) - 1 and not viewer.predicting:
            onward = button(
                "See which edges to believe", {"type": "view", "name": "result"}, style="link"
            )
            first, *rest = frame["summary"]["blocks"]
            frame["summary"] = {**frame["summary"], "blocks": [first, text(onward, "."), *rest]}
        return frame

    def _drawing(self, frames: Frames) -> Drawing:
        viewer, findings, count = self.viewer, self._analyses.findings, len(frames.run.trace)
        in_result = viewer.view == "result"
        if findings and not viewer.predicting and (in_result or viewer.index == count - 1):
            return with_standings(frames.drawing_before(count), findings, ask=in_result)
        if in_result:
            return {"edges": [], "sets": [[] for _ in frames.run.table.names]}
        return frames.drawing_before(viewer.index + (not viewer.awaits_answer))

    def _headline(self, frames: Frames) -> Headline:
        findings = self._analyses.findings
        usual = headline(findings, frames.run.finished, self._results.next_steps())
        return leading(frames.run, findings, usual) if findings else usual

    def _draw(self) -> None:
        viewer, findings = self.viewer, self._analyses.findings
        if viewer.frames is None:
            return
        frames, in_result = viewer.frames, viewer.view == "result"
        view: View = {
            "frame": self._frame(frames),
            "layout": viewer.positions(),
            "result": self._headline(frames) if in_result else None,
            "why": judged_why(frames.why(*viewer.pair), findings) if viewer.pair else None,
            "notice": () if viewer.predicting else viewer.notice,
            "answers": viewer.answers if viewer.predicting else None,
            "missed": viewer.missed(),
            "tool": viewer.tool,
            "editing": self._knowledge.edits_sets,
            "asked": self._knowledge.asked,
            "following": viewer.following,
            "delay": SPEEDS[viewer.speed] if viewer.playing else 0,
        }
        drawing = self._drawing(frames)
        if in_result and findings and (question := viewer.question):
            paths = paths_of(frames.run, *question)
            drawing, view["roles"] = with_paths(drawing, paths), roles(question, paths)
        if asked := view["asked"]:
            drawing = without_pair(drawing, frames.run.table.names, asked)
            view["layout"] = viewer.layout  # Result's puts causes above their effects
            view["notice"] = view["notice"][:1]  # the rest may name this pair's edge
        self.stage.show(view, frames.outline, drawing)
        mark(self._root, "has-why", view["why"] is not None)
        mark(self._root, "has-change", bool(view["notice"]))
        # A spent button is dimmed and not disabled, which would throw the keyboard focus out.
        for move, control in self._moves.items():
            mark(control, "is-spent", viewer.destination(move) is None)
        self._play.description = "Pause" if viewer.playing else "Play"
        mark(self._play, "pause", viewer.playing)
        reveal(self.transport, viewer.view == "steps")

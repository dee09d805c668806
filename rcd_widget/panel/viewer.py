"""Where in the run one panel is looking, and how. No widgets here."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from ..analysis.compare import has_reached, matching_index
from ..engine.graph import Arrow
from ..engine.picture.layout import Layout, ancestral_order, circle
from ..engine.steps import Step
from ..view.cursor import DEFAULT_SPEED, SPEEDS, destination
from ..view.frames import Frames
from ..view.questions import question_at
from ..view.shapes import Action, Answer, Block, Question
from .declined import Declined
from .session import Event, Request, Result, Session
from .sources import Source

VIEWS = ("data", "steps", "result")


@dataclass(frozen=True)
class Bookmark:
    """Where someone was in a run. ``layout`` is empty for the ring, and ``choices`` is by step."""

    index: int = 0
    view: str = "steps"
    layout: Layout = field(default_factory=dict)
    result_layout: Layout = field(default_factory=dict)
    arranged: bool = False
    predicting: bool = False
    choices: Mapping[int, int] = field(default_factory=dict)
    asked: tuple[Arrow, ...] = ()  # the cause and outcome of each effect asked for


class Viewer:
    """Call its methods under the session's lock. With no run on show yet, they do nothing."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._shown: Result | None = None
        self.view = "steps"
        self.index = 0
        self.layout: Layout = {}
        self.result_layout: Layout = {}  # where the user has put nodes in the Result view
        self.pair: tuple[str, str] | None = None
        self.notice: Sequence[Block] = ()
        self.tool = "why"
        self.following: str | None = None
        self.playing = False
        self.speed = DEFAULT_SPEED
        self.predicting = False
        self.answers: dict[int, Answer] = {}
        self.declined = Declined(session)
        self._scores: dict[object, dict[int, Answer]] = {}  # so that undoing an edit loses none
        # The parts that own these fill them in, so that a button anywhere can reach them.
        self.edit_knowledge: Callable[[Action], None] = lambda _action: None
        self.open_section: Callable[[str], None] = lambda _key: None
        self._arranged = False
        self._asked: dict[str, tuple[Arrow, ...]] = {}  # by source
        self._question: Arrow | None = None
        self._set_aside: Layout = {}
        self._awaited: tuple[Request, Bookmark] | None = None
        session.watch(self._follow_run, Event.RUN)
        session.may_switch = self._is_reached_by

    @property
    def frames(self) -> Frames | None:
        return self._shown.frames if self._shown else None

    @property
    def unsearched(self) -> Source | None:
        """The table on show in the Data view, if it has not been searched as it stands."""
        staged = self._session.staged
        return staged[0] if staged and self.view == "data" else None

    @property
    def awaits_answer(self) -> bool:
        if self.frames is None or not self.predicting or self.index in self.answers:
            return False
        return question_at(self.frames.history, self.index) is not None

    @property
    def asked(self) -> tuple[Arrow, ...]:
        """The effects asked for. One on a column that is now left out waits for it to come back."""
        if self._shown is None:
            return ()
        kept, names = (
            self._asked.get(self._shown.request.source.key, ()),
            self._shown.run.table.names,
        )
        return tuple((a, b) for a, b in kept if a != b and a in names and b in names)

    @property
    def question(self) -> Arrow | None:
        """The one of those that the Result view shows."""
        return self._question if self._question in self.asked else None

    def ask_effect(self, question: Arrow | None) -> None:
        self._question = question
        self.keep_effects([question] if question else [])

    def keep_effects(self, questions: Sequence[Arrow]) -> None:
        if self._shown:
            key = self._shown.request.source.key
            self._asked[key] = tuple(dict.fromkeys([*self._asked.get(key, ()), *questions]))
        self._session.announce(Event.EFFECT, Event.VIEW, Event.ENTRY)

    def forget_effect(self, question: Arrow) -> None:
        if self._shown and question in self.asked:
            key = self._shown.request.source.key
            self._asked[key] = tuple(kept for kept in self._asked[key] if kept != question)
        self._session.announce(Event.EFFECT, Event.VIEW, Event.ENTRY)

    def missed(self) -> list[tuple[int, Question]]:
        """The questions that were answered wrongly, once predict mode has reached the last step."""
        frames = self.frames
        if frames is None or not self.predicting or self.index < len(frames.run.trace) - 1:
            return []
        wrong = sorted(index for index, answer in self.answers.items() if not answer["right"])
        asked = (index for index in wrong if index < len(frames.run.trace))
        return [(i, question) for i in asked if (question := question_at(frames.history, i))]

    def _is_reached_by(self, latest: Step) -> bool:
        """Whether a new search has come far enough to take the place of the run on show."""
        if self.frames is None:
            return True
        return self.view != "result" and has_reached(latest, self.frames.run.trace, self.index)

    def _follow_run(self) -> None:
        before, shown = self._shown, self._session.shown
        assert shown is not None
        self._shown, request, run = shown, shown.request, shown.run
        same_table = before is not None and before.run.table is run.table
        if before is None or not same_table:
            self.index, self.pair, self.playing, self.following = 0, None, False, None
        elif before.request is not request or before.run.finished:
            self.index = matching_index(before.run.trace, self.index, run.trace)
        same_source = before is not None and before.request.source.key == request.source.key
        if not same_source or set(self.layout) != set(run.table.names):
            self.layout, self._arranged, self._set_aside = circle(run.table.names), False, {}
            self.result_layout = {}
        self.answers = self._scores.setdefault(request.signature, {})
        self.index = min(self.index, len(run.trace) - 1)
        self.notice = shown.change
        if self._awaited and self._awaited[0] is request and run.finished:
            self._return_to(self._awaited[1], shown.frames)
        self._session.announce(Event.VIEW)

    def bookmark(self) -> Bookmark:
        """Of the run last asked for, even if that is not on show yet."""
        request = self._session.request
        if self._awaited and self._awaited[0] is request:
            return self._awaited[1]
        if not (self._shown and request and self._shown.request.source is request.source):
            return Bookmark(view=self.view, predicting=self.predicting)
        layout = self._set_aside or self.layout
        answers = self._scores.get(request.signature, {})
        return Bookmark(
            self.index,
            self.view,
            {} if layout == circle(self._shown.run.table.names) else layout,
            self.result_layout,
            self._arranged or bool(self._set_aside),
            self.predicting,
            {index: answer["choice"] for index, answer in answers.items()},
            self._asked.get(request.source.key, ()),
        )

    def return_to(self, request: Request, bookmark: Bookmark) -> None:
        """Go there once the search for ``request`` has finished."""
        self._awaited = request, bookmark
        self.set_predicting(bookmark.predicting)
        self.set_view(bookmark.view)

    def _return_to(self, bookmark: Bookmark, frames: Frames) -> None:
        self._awaited, self.notice, count = None, (), len(frames.run.trace)
        self.index = max(0, min(bookmark.index, count - 1))
        for index, choice in bookmark.choices.items():
            if 0 <= index < count:
                self._mark(frames, index, choice)
        self.result_layout = {n: at for n, at in bookmark.result_layout.items() if n in self.layout}
        places = {name: at for name, at in bookmark.layout.items() if name in self.layout}
        self.place(places, bookmark.arranged)
        self.keep_effects(bookmark.asked)

    def set_view(self, view: str) -> None:
        if view not in VIEWS:
            raise ValueError(f"The view is {view!r}. Use one of {', '.join(map(repr, VIEWS))}.")
        if view == "result":
            self.set_predicting(False)
        if view != self.view:
            self.view, self.playing, self.pair = view, False, None
            self._session.announce(Event.MODE, Event.VIEW)

    def destination(self, move: str) -> int | None:
        # Jumping to a change would tell the student that the step has a sink.
        if self.frames is None or (self.predicting and move.endswith("change")):
            return None
        return destination(self.frames.history, self.index, move, self.following)

    def move(self, move: str) -> None:
        if (index := self.destination(move)) is not None:
            self.go_to(index)

    def go_to(self, index: int) -> None:
        if self.frames:
            if index != self.index:
                self.index, self.notice = max(0, min(index, len(self.frames.run.trace) - 1)), ()
            if self.playing and self.destination("next_step") is None:
                self.playing = self._session.searching
            self._session.announce(Event.VIEW)

    def play(self, playing: bool) -> None:
        self.playing = playing and self.frames is not None
        ended = self.destination("next_step") is None and not self._session.searching
        self.go_to(0 if playing and ended else self.index)

    def set_speed(self, speed: str) -> None:
        if speed not in SPEEDS:
            raise ValueError(f"The speed is {speed!r}. Use one of {', '.join(map(repr, SPEEDS))}.")
        self.speed = speed
        self._session.announce(Event.VIEW)

    def set_tool(self, tool: str) -> None:
        self.tool = tool
        self._session.announce(Event.VIEW)

    def ask_why(self, pair: Sequence[str] | None) -> None:
        self.pair = (pair[0], pair[1]) if pair and not self.predicting else None
        self._session.announce(Event.VIEW)

    def place(self, layout: Layout, arranged: bool = True) -> None:
        """``arranged`` positions may tell the causal order, so predict mode sets them aside."""
        self.layout, self._arranged = {**self.layout, **layout}, arranged
        if arranged and self.predicting and self.frames:
            self._set_aside = self.layout
            self.layout, self._arranged = circle(self.frames.run.table.names), False
        self._session.announce(Event.VIEW, Event.ENTRY)

    def positions(self) -> Layout:
        """Those of the view on show."""
        if self.view == "result" and self._shown and self._shown.run.finished:
            return {**self._shown.causal_layout, **self.result_layout}
        return self.layout

    def drag(self, name: str, x: float, y: float) -> None:
        moved = {name: (round(x, 4), round(y, 4))} if name in self.layout else {}
        if self.view == "result":
            self.result_layout, moved = {**self.result_layout, **moved}, {}
        self.place(moved, self._arranged)

    def arrange(self, order: str) -> None:
        if order not in ("causal", "ring"):
            raise ValueError(f"The order is {order!r}. Use 'causal' or 'ring'.")
        if self.frames:
            state, causal = self.frames.run.final_state, order == "causal"
            ring = circle(state.names)
            self.result_layout = {} if causal or self.view != "result" else ring
            self.place(ancestral_order(state) if causal else ring, causal)

    def set_predicting(self, predicting: bool) -> None:
        if predicting == self.predicting:
            return
        self.predicting, self.pair = predicting, None
        if predicting and self.view == "result":
            self.view = "steps"
        if predicting and self._arranged:
            self.place(self.layout)
        elif not predicting and self._set_aside:
            layout, self._set_aside = self._set_aside, {}
            self.place(layout)
        self._session.announce(Event.MODE, Event.VIEW, Event.ENTRY)

    def _mark(self, frames: Frames, index: int, choice: int) -> None:
        """Only the first answer to a question counts."""
        question = question_at(frames.history, index)
        if question and 0 <= choice < len(question["choices"]):
            right = choice == question["answer"]
            self.answers.setdefault(index, {"choice": choice, "right": right})

    def act(self, action: Action) -> None:
        """Carry out what a click or a key in the browser asks for."""
        match action["type"]:
            case "move":
                self.move(action["move"])
            case "goto":
                self.set_view("steps")
                self.go_to(action["index"])
            case "tick" if self.playing and action["index"] == self.index:
                self.move("next_step")
            case "view":
                self.set_view(action["name"])
            case "why" | "pick":
                self.ask_why(action["pair"])
            case "follow":
                self.following = action.get("name")
                self._session.announce(Event.VIEW)
            case "dismiss":
                self.notice = ()
                self._session.announce(Event.VIEW)
            case "decline" if self._shown:
                self.declined.add(self._shown.request.source, [action["name"]])
            case "reconsider" if self._shown:
                self.declined.remove(self._shown.request.source, action["name"])
            case "drag":
                self.drag(action["name"], *action["at"])
            case "arrange":
                self.arrange(action["order"])
            case "answer" if self.frames and action["index"] == self.index:
                self._mark(self.frames, self.index, action["choice"])
                self._session.announce(Event.VIEW, Event.ENTRY)
            case _:
                self.edit_knowledge(action)

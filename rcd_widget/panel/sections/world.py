"""A world to play with: its true graph beside what RCD finds, as the sliders move."""

from __future__ import annotations

import string
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import ipywidgets as widgets

from ...data.table import prepare
from ...engine.picture.layout import circle
from ...errors import KnowledgeError
from ...notation import write_name
from ...view.blocks import text
from ...view.shapes import Action, Block
from ...view.truth import truth_blocks
from ...worlds.shapes import SHAPES
from ...worlds.text import parse_world
from ...worlds.world import NOISES, Arrow, World
from ...worlds.writing import adjustable, with_strength, without_arrow
from ..controls import Section, classed, line_up, note, reveal, sized
from ..playground import Entries, Preview, request_for
from ..session import Event, Result, Session, describe
from ..sources import Source
from ..viewer import Bookmark, Viewer

_HINT = "Write A -> B: 0.8, A <-> B for a hidden cause, A -> B: wave, or A -> B: lag 1."
_UNKNOWN = "This world is simulated. The true graph of your own data is not known."
_PREVIEW = "This is a preview. The button opens its steps."
_SAME_DRAWS = "This is the run on show. The sliders keep its random draws."
_NEW_DRAWS = "This is the run on show. Its seed is not known, so the first move draws new rows."
_UNUSED = (
    "Your prior knowledge is not applied to this world, so this run goes without it. Its text is "
    "still under Prior knowledge."
)
_STRAIGHT = "straight"
_FEWEST_ROWS, _MOST_ROWS = 20, 2000  # the slider's usual ends; any number can be typed
_STRONGEST = 2.0


class WorldSection(Section):
    """Until something is changed, it scores the run on show. From then on it shows a preview."""

    title = "Build a world"
    spoils = wide = True
    follows = (Event.REQUEST, Event.RUN)

    def __init__(self, session: Session, viewer: Viewer) -> None:
        super().__init__(session, viewer)
        self._preview = Preview(session, self._draw, self.report)
        self._entries = Entries()
        self._kept: dict[str, Any] = session.world  # replaced by Restore
        self._set_aside: Entries | None = None  # typed work that the world on show displaced
        self._source: Source | None = None
        self._changed = False
        self._placed = 0.0  # the strength that the slider stands for
        self._shown: Result | None = None

    def build(self) -> Sequence[widgets.Widget]:
        self._box = widgets.Textarea(description="The true graph", rows=8)
        self._noise = widgets.Dropdown(description="Noise", options=list(NOISES), layout=sized(13))
        self._seed = widgets.BoundedIntText(0, max=10**9, description="Seed", layout=sized(7.5))
        self._rows = widgets.IntText(500, description="Rows", layout=sized(8.5))
        self._rows_slider = widgets.IntSlider(500, max=_MOST_ROWS, readout=False)
        self._rows_slider.description = "Sample size"
        self._gaussian = widgets.FloatSlider(max=1.0, step=0.01, description="How Gaussian")
        self._strength = widgets.FloatSlider(max=_STRONGEST, step=0.01, description="Strength")
        self._link = widgets.Dropdown(description="Arrow or hidden cause")
        self._shape = widgets.Dropdown(description="Draw arrows as", options=[_STRAIGHT, *SHAPES])
        self._fields = {"text": self._box, "noise": self._noise, "seed": self._seed}
        self._fields |= {"rows": self._rows, "gaussian": self._gaussian}
        for name, field in self._fields.items():
            self.on(field, partial(self._enter, name))
        self.on(self._rows_slider, partial(setattr, self._rows, "value"))
        self._back = self.button("Back to my earlier world", self._take_back)
        self._board, self._state = classed(self.blocks(self._act), "board"), self.blocks()
        side = [
            classed(line_up(self._rows, classed(self._rows_slider, "unlabelled")), "sample-size"),
            classed(self._gaussian, "gaussian"),
            self.on(self._link, lambda _link: self._choose_link()),
            self.on(self._strength, self._set_strength),
            line_up(self._noise, self._seed),
            self.on_enter(self._box, self._simulate),
            note(_HINT),
            line_up(
                self.button("Add a variable", self._add_variable),
                self.button("Add a hidden cause", self._add_hidden),
            ),
            self._shape,
            self.button("Simulate and run RCD", self._simulate, button_style="primary"),
            self.problem_line(),
            self._state,
            self._back,
        ]
        classed(self.box, "is-wide", "world")
        return [classed(widgets.VBox(side), "dials"), self._board]

    def set_open(self, is_open: bool) -> None:
        self._preview.stop()
        super().set_open(is_open)

    # Following the panel

    def refresh(self) -> None:
        session = self.session
        source = session.request.source if session.request else None
        typed = Entries.read(session.world) if session.world else None
        if typed and session.world is not self._kept:
            self._load(typed, changed=not (source and typed.gives(source)))
        elif source is None or source.truth is None:
            self._load(typed or Entries(), changed=True)
        elif source is not self._source:
            is_own = typed is not None and typed.gives(source)
            self._set_aside = self._set_aside if is_own else typed
            self._load(typed if typed and is_own else Entries.of(source, source.truth), False)
        self._kept, self._source = session.world, source
        reveal(self._back, self._set_aside is not None)
        self._update()

    def _load(self, entries: Entries, changed: bool) -> None:
        noise = entries.noise if entries.noise in NOISES else Entries.noise
        self._entries = replace(entries, noise=noise, extends=entries.extends or entries.rows)
        self._changed = changed
        with self.quietly():
            for name, field in self._fields.items():
                field.value = getattr(self._entries, name)

    def _take_back(self) -> None:
        if self._set_aside:
            self._load(self._set_aside, changed=True)
            self._set_aside = None
            reveal(self._back, False)
            self._enter("text", self._entries.text)

    # Changes

    def _enter(self, name: str, value: Any) -> None:
        changes = {name: value}
        if name in ("seed", "noise"):  # the draws are new, so there are none to keep
            changes["extends"] = max(self._entries.rows, 0)
        self._entries, self._changed = replace(self._entries, **changes), True
        self._update()
        self._kept = self.session.world = self._entries.written()
        self.session.announce(Event.ENTRY)

    def _set_strength(self, strength: float) -> None:
        if self._link.value and abs(strength - self._placed) > 1e-9:
            self._placed = strength
            self._box.value = with_strength(
                self._box.value, self._link.value, round(strength, 4), self._seed.value
            )

    def _choose_link(self) -> None:
        if self._shown:
            self._draw(self._shown)

    def _append(self, line: str) -> None:
        extended = f"{self._box.value.rstrip()}\n{line}\n".lstrip("\n")
        parse_world(extended)  # a cycle is refused before the text changes
        self._box.value = extended

    def _unused(self, *candidates: str, prefix: str) -> str:
        world = self._entries.world()
        taken = {*world.names, *world.hidden}
        numbered = next(f"{prefix}{k}" for k in count(1) if f"{prefix}{k}" not in taken)
        return next((name for name in candidates if name not in taken), numbered)

    def _add_variable(self) -> None:
        self._append(self._unused(*string.ascii_uppercase, prefix="x"))

    def _add_hidden(self) -> None:
        self._append(f"hidden: {self._unused(prefix='f')}")

    def _act(self, action: Action) -> None:
        if action["type"] == "goto":
            if self._changed:
                self._simulate(action["index"])
            else:
                self.viewer.act(action)
            self.leave()
            return
        cause, effect = action["pair"] or ()
        if action["type"] == "erase":
            self._box.value = without_arrow(self._box.value, cause, effect, action.get("index", 0))
        elif (cause, effect) not in self._entries.world().weights:
            shape = "" if self._shape.value == _STRAIGHT else f": {self._shape.value}"
            self._append(f"{write_name(cause)} -> {write_name(effect)}{shape}")

    def _simulate(self, index: int = 0) -> None:
        """Make the world the panel's data set, and go to its steps."""
        source, session = self._entries.source(), self.session
        assert source.truth is not None
        table = prepare(source.frame, lags=source.truth.lags)
        request, draft = request_for(session, source, table)
        self._changed, self._source, session.staged = False, source, None
        self._kept = session.world = self._entries.written()
        try:
            session.ask(request, draft)
        except ValueError:
            self._changed = True
            raise
        if draft.strip() and not request.text:
            session.report(KnowledgeError(_UNUSED))
        self.leave()
        if index:
            self.viewer.return_to(request, Bookmark(index))

    # Drawing

    def _update(self) -> None:
        """Half a line is no mistake yet, so a fault is a hint, and the last good picture stays."""
        with self.quietly():
            _place(self._rows_slider, self._entries.rows, _FEWEST_ROWS, _MOST_ROWS)
        try:
            if self._changed:
                done = self._preview.start(self._entries)
            else:
                self._preview.stop()
                done = self.session.result is not None and not self.session.stale
                if done:
                    self._draw(self.finished_result())
            if not done:
                self._tell("Searching… The picture is not of this world yet.")
        except ValueError as error:
            self._tell(describe(error))

    def _tell(self, words: str) -> None:
        self._state.show(text(words, style="warning"))
        classed(self._board, "is-stale")

    def _draw(self, result: Result) -> None:
        self._shown, run, truth = result, result.run, result.request.source.truth
        assert truth is not None
        with self.quietly():
            pair = self._follow_link(truth)
        layout = self.viewer.layout
        if self._changed and set(layout) != set(run.table.names):
            layout = circle(run.table.names)
        self._board.show(*truth_blocks(result.frames, truth, layout, pair))
        self._board.remove_class("rcd-is-stale")
        self._state.show(self._about(result.request.source))

    def _about(self, drawn: Source) -> Block:
        """How the picture relates to the run on show."""
        if not self._changed:
            same = self._entries.share_draws_with(drawn)
            return text(_SAME_DRAWS if same else _NEW_DRAWS, style="hint")
        if self._source is None or self._source.truth is None:
            return text(_UNKNOWN, style="notice")
        return text(_PREVIEW, style="hint")

    def _follow_link(self, world: World) -> Arrow | None:
        """Bring the choice of link and its slider in line. Returns the pair that it joins."""
        links, chosen = adjustable(world), self._link.value
        options = tuple(
            (f"{a} (hidden)" if a in world.hidden else f"{a} → {b}", (a, b)) for a, b in links
        )
        if tuple(self._link.options) != options:
            self._link.options = options
            self._link.value = chosen if chosen in links else next(iter(links), None)
        for control in (self._link, self._strength):
            reveal(control, bool(links))
        if not links:
            return None
        cause, effect = self._link.value
        self._placed = round(world.weights[cause, effect], 2)
        _place(self._strength, self._placed, -_STRONGEST, _STRONGEST)
        effects = [b for a, b in world.weights if a == cause]
        if cause not in world.hidden:
            return cause, effect
        return (effects[0], effects[1]) if len(effects) > 1 else None


def _place(slider: widgets.DOMWidget, value: float, low: float, high: float) -> None:
    """Set a slider, with its usual ends moved out as far as ``value`` needs."""
    low, high = min(low, value), max(high, value)
    # One that is being dragged is ahead of us, and must not be pulled back.
    if abs(slider.value - value) > 1e-9 or (slider.min, slider.max) != (low, high):
        with slider.hold_sync():
            slider.min, slider.max = min(slider.min, low), max(slider.max, high)
            slider.value = value
            slider.min, slider.max = low, high

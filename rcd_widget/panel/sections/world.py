"""Build a true graph by typing or drawing, and let RCD try to recover it."""

from __future__ import annotations

import string
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from typing import Any

import ipywidgets as widgets
from traitlets import TraitError

from ...data.table import prepare
from ...engine.picture.layout import circle
from ...notation import write_name
from ...view.blocks import text
from ...view.drawing import world_block
from ...view.shapes import Action
from ...worlds.shapes import SHAPES
from ...worlds.text import parse_world, without_arrow
from ...worlds.world import NOISES, World
from ..controls import Section, line_up, note, sized
from ..session import Event
from ..sources import from_world

_START = """A -> B
B -> C
hidden: f1
f1 -> C, D
"""
_HINT = (
    "Write A -> B, a strength as A -> B: 0.8, a curve as A -> B: 0.8 wave, a delay as "
    "A -> B: lag 1, or A <-> B for a hidden cause."
)
_STRAIGHT = "straight"
_MOST_DRAWN = 60


class WorldSection(Section):
    title = "Build a world"
    spoils = True
    follows = (Event.REQUEST,)

    def build(self) -> Sequence[widgets.Widget]:
        self._box = widgets.Textarea(_START, description="The true graph", rows=4)
        self._drawing = self.blocks(self._act)
        self._noise = widgets.Dropdown(description="Noise", options=list(NOISES), layout=sized(13))
        self._rows = widgets.IntText(500, description="Rows", layout=sized(9))
        self._seed = widgets.BoundedIntText(0, max=10**9, description="Seed", layout=sized(8))
        self._shape = widgets.Dropdown(
            description="Draw arrows as", options=[_STRAIGHT, *SHAPES], layout=sized(15)
        )
        self._fields = {
            "text": self._box,
            "noise": self._noise,
            "rows": self._rows,
            "seed": self._seed,
        }
        self._entered: dict[str, Any] = {}
        for field in self._fields.values():
            self.on(field, self._enter)
        return [
            self.on_enter(self._box, self._simulate),
            note(_HINT),
            line_up(self._noise, self._rows, self._seed),
            line_up(
                self.button("Simulate and run RCD", self._simulate, button_style="primary"),
                self.button("Add a variable", self._add_variable),
                self.button("Add a hidden cause", self._add_hidden),
            ),
            self.problem_line(),
            self._shape,
            self._drawing,
        ]

    def _enter(self, _value: object) -> None:
        self._entered = {name: field.value for name, field in self._fields.items()}
        self.session.world = self._entered
        self.session.announce(Event.ENTRY)
        self.refresh()

    def refresh(self) -> None:
        if self.session.world is not self._entered:  # it has been restored
            self._entered = self.session.world
            for name in self._entered.keys() & self._fields.keys():
                with suppress(TraitError):
                    self._fields[name].value = self._entered[name]
        try:
            world = self._world()
        except ValueError as error:
            # Half a line is no mistake yet, so this is a hint, and the last good drawing stays.
            self._drawing.show(text(str(error), style="hint"), *self._drawing.blocks[1:])
            return
        if not 0 < len(world.names) <= _MOST_DRAWN:
            self._drawing.show(text(f"1 to {_MOST_DRAWN} variables can be drawn.", style="hint"))
            return
        graph = world_block("Your world", world, circle(world.names))
        graph["pick"] = {"type": "draw"}
        for edge in graph["edges"]:
            edge["action"] = {"type": "erase", "pair": [edge["from"], edge["to"]]}
            if edge["kind"] == "lagged":
                edge["action"]["index"] = int(edge["mark"].removeprefix("lag "))
            edge["title"] = f"Remove {edge['title']}"
        hint = "Click cause, then effect, to draw. Click an arrow to remove it."
        self._drawing.show(text(hint, style="hint"), graph)

    def _world(self) -> World:
        return parse_world(self._box.value, self._seed.value)

    def _append(self, line: str) -> None:
        typed = self._box.value
        extended = f"{typed.rstrip()}\n{line}\n".lstrip("\n")
        parse_world(extended)  # a cycle is refused before the text changes
        self._box.value = extended

    def _unused(self, *candidates: str, prefix: str) -> str:
        world = self._world()
        taken = {*world.names, *world.hidden}
        numbered = next(f"{prefix}{k}" for k in count(1) if f"{prefix}{k}" not in taken)
        return next((name for name in candidates if name not in taken), numbered)

    def _add_variable(self) -> None:
        self._append(self._unused(*string.ascii_uppercase, prefix="x"))

    def _add_hidden(self) -> None:
        self._append(f"hidden: {self._unused(prefix='f')}")

    def _act(self, action: Action) -> None:
        world, (cause, effect) = self._world(), action["pair"] or ()
        if action["type"] == "erase":
            self._box.value = without_arrow(self._box.value, cause, effect, action.get("index", 0))
        elif (cause, effect) not in world.weights:
            shape = "" if self._shape.value == _STRAIGHT else f": {self._shape.value}"
            self._append(f"{write_name(cause)} -> {write_name(effect)}{shape}")

    def _simulate(self) -> None:
        world = self._world()
        source = from_world(world, self._rows.value, self._noise.value, self._seed.value)
        self.session.staged = None
        self.session.open(source, prepare(source.frame, lags=world.lags))

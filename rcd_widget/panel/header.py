"""The top row: the data set, the three views, the sections beside the graph, and the modes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from functools import partial

import ipywidgets as widgets

from ..data.table import prepare
from ..view.cursor import BUTTONS, KEYS, RARE_MOVES, SPEEDS
from ..view.result import fit_badge
from ..worlds.examples import EXAMPLES
from .analyses import Analyses
from .controls import Part, Section, classed, mark, reveal
from .session import Event, Request, Session
from .sources import from_example
from .viewer import VIEWS, Viewer

_IN_THE_ROW = ("knowledge", "settings")


class Header(Part):
    """Toggle buttons and boxes stand in for Tab, which breaks on Colab beside anywidget.

    ``views`` fill their view while no other section is open. ``root`` is the panel.
    """

    def __init__(
        self,
        session: Session,
        viewer: Viewer,
        analyses: Analyses,
        root: widgets.DOMWidget,
        views: Mapping[str, Section],
        sections: Mapping[str, Section],
    ) -> None:
        super().__init__(session, viewer)
        self._root, self._views, self._sections = root, views, sections
        self._analyses = analyses
        self._chosen: str | None = None
        self.simple = False
        self._picker = self.on(widgets.Dropdown(description="Data set"), self._pick)
        self._toggles = {
            **{key: self._toggle(key.capitalize(), partial(self._turn_to, key)) for key in VIEWS},
            **{key: self._toggle(s.title, partial(self._fold, key)) for key, s in sections.items()},
        }
        self._trust = self.button("Trust", lambda: self.show("trust"))
        self._truth = self.button("Truth", lambda: self.show("truth"))
        for section in sections.values():
            section.leave = partial(self._turn_to, "steps", True)
        self._fit = classed(self.blocks(), "fit")
        self._predict = self.on(
            widgets.Checkbox(description="Predict", indent=False), viewer.set_predicting
        )
        self.large = self.on(
            widgets.Checkbox(description="Large type", indent=False), partial(mark, root, "large")
        )
        rest = [self._toggles[key] for key in sections if key not in _IN_THE_ROW]
        self._speed = self.on(
            widgets.Dropdown(options=list(SPEEDS), value=viewer.speed, description="Speed"),
            viewer.set_speed,
        )
        self._moves = {
            move: self.button(BUTTONS[move], partial(self._move, move), tooltip=KEYS[move])
            for move in RARE_MOVES
        }
        self._playback = classed(widgets.VBox([*self._moves.values(), self._speed]), "playback")
        simple = self.button("Simple view", partial(self.set_simple, True))
        items = [self._trust, self._truth, *rest, self._playback, simple, self.large]
        popup = classed(widgets.VBox(items), "popup")
        self._more = classed(widgets.ToggleButton(description="More"), "more")
        self._more.observe(lambda change: reveal(popup, change["new"]), "value")
        reveal(popup, False)
        row = [
            classed(self._picker, "picker", "unlabelled"),
            classed(widgets.HBox([self._toggles[key] for key in VIEWS]), "views"),
            self._fit,
            *(self._toggles[key] for key in _IN_THE_ROW),
            classed(widgets.HBox([self._more, popup]), "menu"),
            self._predict,
            # The browser acts on this one itself, since only a click can ask for the full screen.
            classed(widgets.Button(description="Present", tooltip="Fill the screen"), "present"),
            classed(self.button("Full panel", partial(self.set_simple, False)), "full"),
        ]
        self.row = classed(widgets.HBox(row), "header")
        session.watch(self._list_sources, Event.REQUEST, Event.ENTRY, Event.MODE)
        viewer.open_section = self.show
        session.watch(self._arrange, Event.MODE)
        session.watch(self._draw_fit, Event.STATUS, Event.ENTRY, Event.MODE)
        session.watch(self._follow_speed, Event.VIEW)
        self._list_sources()
        self._arrange()

    def _toggle(self, label: str, changed: partial[None]) -> widgets.ToggleButton:
        return self.on(widgets.ToggleButton(description=label), changed)

    def _turn_to(self, view: str, _pressed: bool) -> None:
        self._chosen = None
        self.viewer.set_view(view)
        self._arrange()

    def _move(self, move: str) -> None:
        self._more.value = False
        self.viewer.move(move)

    def _follow_speed(self) -> None:
        with self.quietly():
            self._speed.value = self.viewer.speed

    def set_simple(self, simple: bool) -> None:
        """The simple view has only the steps, so asking for anything else ends it."""
        if simple:
            self.show(None)
            self.viewer.set_view("steps")
        self.simple = simple
        self._arrange()

    def _fold(self, key: str, is_open: bool) -> None:
        self.show(key if is_open else None)

    def show(self, chosen: str | None) -> None:
        viewer, aliases = self.viewer, {"data": "data", "trust": "result"}
        chosen = "world" if chosen == "truth" else chosen
        if chosen is not None and chosen not in (*aliases, *self._sections):
            names = ", ".join(map(repr, (*aliases, *self._sections, "truth")))
            raise ValueError(f"There is no section {chosen!r}. Use one of {names}, or None.")
        closing = chosen is None and self._chosen is None
        self._chosen = chosen if chosen in self._sections else None
        if self._chosen and self._sections[self._chosen].spoils:
            viewer.set_predicting(False)
        if chosen in aliases:
            viewer.set_view(aliases[chosen])
        elif viewer.view == "data" or closing:
            viewer.set_view("steps")
        self._more.value = False
        viewer.ask_why(None)
        self._arrange()

    def _arrange(self) -> None:
        viewer = self.viewer
        spoils = self._chosen and viewer.predicting and self._sections[self._chosen].spoils
        if spoils or viewer.view == "data":
            self._chosen = None
        wanted = self._sections[self._chosen] if self._chosen else self._views.get(viewer.view)
        for section in (*self._views.values(), *self._sections.values()):
            if section.is_open and section is not wanted:
                section.set_open(False)
        if wanted and not wanted.is_open:
            wanted.set_open(True)
        covered = wanted is not None and wanted.wide
        with self.quietly():
            self._predict.value = viewer.predicting
            for key, toggle in self._toggles.items():
                toggle.value = key == self._chosen or (key == viewer.view and not covered)
                spoiler = key == "result" or (key in self._sections and self._sections[key].spoils)
                toggle.disabled = viewer.predicting and spoiler
        self._trust.disabled = self._truth.disabled = viewer.predicting
        self._moves["previous_change"].disabled = viewer.predicting
        reveal(self._playback, viewer.view == "steps" and not covered)
        self.simple = self.simple and wanted is None
        mark(self._root, "simple", self.simple)
        mark(self._root, "has-section", self._chosen is not None)
        mark(self._root, "is-covered", covered)
        mark(self._root, "in-data", viewer.view == "data")

    def _draw_fit(self) -> None:
        hidden = self.session.stale or self.viewer.predicting or self.viewer.unsearched
        findings = None if hidden else self._analyses.findings
        self._fit.show(*([fit_badge(findings)] if findings else []))

    def _pick(self, key: str) -> None:
        if request := self._searched().get(key):
            source, table = request.source, request.table
        else:
            source = from_example(key)
            table = prepare(source.frame)
        try:
            self.session.staged = None
            self.session.open(source, table)
        finally:
            self._list_sources()

    def _searched(self) -> dict[str, Request]:
        """The latest request on each source."""
        requests = [request for request, _ in self.session.earlier.values()]
        requests += [self.session.request] if self.session.request else []
        return {request.source.key: request for request in requests}

    def _list_sources(self) -> None:
        request = self.session.request
        shown = self.viewer.unsearched or (request.source if request else None)
        sources = [request.source for request in self._searched().values()]
        sources += [shown] if shown else []
        titles = {source.key: source.title for source in sources if source.key not in EXAMPLES}
        titles |= {key: f"Example: {example.title}" for key, example in EXAMPLES.items()}
        seen: Counter[str] = Counter()
        for key, title in titles.items():
            seen[title] += 1
            titles[key] = title if seen[title] == 1 else f"{title} ({seen[title]})"
        options = tuple((title, key) for key, title in titles.items())
        with self.quietly():
            if tuple(self._picker.options) != options:
                self._picker.options = options
            self._picker.value = shown.key if shown else None

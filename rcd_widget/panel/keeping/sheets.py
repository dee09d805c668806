"""What is kept of a panel, as JSON and back. It holds no row of the data."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ...data.phrases import count, series
from ...data.preparation import Preparation
from ...engine.picture.layout import Layout
from ...engine.settings import Settings
from ..viewer import VIEWS, Bookmark
from .origin import Origin

VERSION = 2


@dataclass(frozen=True)
class Sheet:
    """The work on one table. ``recipe`` says where it came from, as ``sources`` writes it."""

    title: str
    recipe: Mapping[str, Any]
    preparation: Preparation = field(default_factory=Preparation)
    staged: Preparation | None = None
    settings: Settings = field(default_factory=Settings)
    text: str = ""
    draft: str = ""
    bookmark: Bookmark = field(default_factory=Bookmark)
    checks: tuple[str, ...] = ()  # the names of long checks that had been run
    declined: tuple[str, ...] = ()  # the topics of suggestions

    def entered(self, other: Sheet) -> Iterator[str]:
        """What was typed or chosen here, and is not in ``other``."""
        if self.draft != self.text and self.draft != other.draft:
            yield "knowledge (some not applied)"
        elif self.text != other.text:
            yield "knowledge"
        if replace(self.settings, missing=other.settings.missing) != other.settings:
            yield "settings"
        if (self.preparation, self.staged) != (other.preparation, other.staged):
            yield "columns and rows"
        if self.bookmark.choices and self.bookmark.choices != other.bookmark.choices:
            yield count(len(self.bookmark.choices), "predict answer")
        if not set(self.bookmark.asked) <= set(other.bookmark.asked):
            yield f"{count(len(self.bookmark.asked), 'effect')} asked for"
        if not set(self.declined) <= set(other.declined):
            yield count(len(self.declined), "declined suggestion")

    def placed(self, other: Sheet) -> Iterator[str]:
        """The positions and the step, where they differ from those in ``other``."""
        ours, theirs = self.bookmark, other.bookmark
        if (ours.layout, ours.result_layout) != (theirs.layout, theirs.result_layout):
            yield "node positions"
        if ours.index != theirs.index:
            yield f"place at step {ours.index + 1}"


@dataclass(frozen=True)
class Kept:
    """One panel's work. It ``opened`` on one table, and last showed the ``current`` one.

    Tables are known by their fingerprints.
    """

    name: str
    origin: Origin
    time: float
    place_only: bool  # nothing was typed or chosen, only looked at
    opened: str
    current: str
    sheets: Mapping[str, Sheet]
    world: Mapping[str, Any]

    def over(self, present: Sheet) -> Kept:
        """This work as it would be brought to ``present``.

        If nothing was entered, its settings and knowledge were only the arguments of its cell,
        and must not replace those of another.
        """
        if not self.place_only:
            return self
        sheets = {
            key: replace(present, bookmark=s.bookmark, checks=s.checks)
            for key, s in self.sheets.items()
        }
        return replace(self, sheets=sheets)

    def holds(self, key: str, shown: str, present: Sheet, world: Mapping[str, Any]) -> str:
        """In words, what going to sheet ``key`` adds to a panel on the table ``shown``."""
        sheet = self.sheets[key]
        usual = present if key == shown else Sheet("", {}, sheet.preparation)
        items = [] if key == shown else [f"data set “{sheet.title}”"]
        items += sheet.entered(usual)
        if self.world and self.world != world and "world" not in sheet.recipe:
            items.append("world")
        others = [s for k, s in self.sheets.items() if k != key and (s.draft or s.bookmark.choices)]
        if others:
            items.append(f"work on {count(len(others), 'other data set')}")
        items += sheet.placed(usual)
        return series(items) if items else ""

    def entries(self) -> str:
        """Text that is equal for the same entries from the same panel, whatever the place."""
        sheets = [
            replace(
                sheet, bookmark=Bookmark(choices=sheet.bookmark.choices, asked=sheet.bookmark.asked)
            )
            for sheet in self.sheets.values()
        ]
        return repr((self.origin, self.place_only, sheets, self.world))

    def to_json(self) -> dict[str, Any]:
        sheets = {
            key: {
                **vars(sheet),
                "preparation": sheet.preparation.keywords(),
                "staged": sheet.staged and sheet.staged.keywords(),
                "settings": asdict(sheet.settings),
                "bookmark": asdict(sheet.bookmark),
            }
            for key, sheet in self.sheets.items()
        }
        return {**vars(self), "version": VERSION, "origin": asdict(self.origin), "sheets": sheets}


def read_kept(document: Any) -> Kept | None:
    """The work in a file's JSON, or None if that is damaged or from a later release."""
    try:
        if document["version"] == 1:
            origin = asdict(Origin(document["cell"]))
            document = {**document, "origin": origin, "place_only": document["slight"]}
        elif document["version"] != VERSION:
            return None
        sheets = {key: _sheet(sheet) for key, sheet in document["sheets"].items()}
        name, opened, current = (_text(document[key]) for key in ("name", "opened", "current"))
        if current not in sheets:
            return None
        return Kept(
            name,
            _origin(document["origin"]),
            float(document["time"]),
            bool(document["place_only"]),
            opened,
            current,
            sheets,
            dict(document["world"]),
        )
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        return None


def _origin(document: Any) -> Origin:
    cell, notebook, visitor = (_text(document[key]) for key in ("cell", "notebook", "visitor"))
    return Origin(cell, int(document["ordinal"]), notebook, visitor)


def _sheet(document: Any) -> Sheet:
    mark, staged = document["bookmark"], document["staged"]
    bookmark = Bookmark(
        int(mark["index"]),
        VIEWS[VIEWS.index(mark["view"])],
        _layout(mark["layout"]),
        _layout(mark["result_layout"]),
        bool(mark["arranged"]),
        bool(mark["predicting"]),
        {int(index): int(choice) for index, choice in mark["choices"].items()},
        tuple((_text(cause), _text(outcome)) for cause, outcome in mark.get("asked", ())),
    )
    return Sheet(
        _text(document["title"]),
        dict(document["recipe"]),
        Preparation(**document["preparation"]),
        None if staged is None else Preparation(**staged),
        Settings(**document["settings"]),
        _text(document["text"]),
        _text(document["draft"]),
        bookmark,
        tuple(map(_text, document.get("checks", ()))),
        tuple(map(_text, document.get("declined", ()))),
    )


def _layout(document: Any) -> Layout:
    layout = {name: (float(x), float(y)) for name, (x, y) in document.items()}
    if not all(0 <= x <= 1 and 0 <= y <= 1 for x, y in layout.values()):
        raise ValueError("a position is outside the picture")
    return layout


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError("not text")
    return value

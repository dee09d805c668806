"""The widgets that the browser draws with our own modules."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence

import anywidget
import traitlets

from ..errors import DataError
from ..limits import MAX_FILE_BYTES, check_file_size
from ..view import assets
from ..view.drawing import difference
from ..view.shapes import Action, Block, Drawing, Outline, Piece, View

Act = Callable[[Action], None]

_LARGEST_PATCH = 40  # edges
_PATIENCE = 1000  # milliseconds of silence after which the browser asks how the work is going
# anywidget never draws a widget whose code took over two seconds to load, as it can on a busy
# computer. So the module is ready at once, and only the drawing waits for the code.
_EXPORT = """export default {
  initialize: (context) => void entry.then((widget) => widget.initialize?.(context)),
  render: async (context) => (await entry).render(context),
};
"""


def _module(entry: str) -> str:
    return assets.script(entry) + _EXPORT


def _compact(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


class Blocks(anywidget.AnyWidget):
    """Text, tables and drawings. Users' text goes here, and never into an HTML or Label widget."""

    _esm = _module("blocks_widget.js")
    blocks: traitlets.List = traitlets.List().tag(sync=True)
    names: traitlets.List = traitlets.List().tag(sync=True)

    def __init__(self, act: Act | None = None) -> None:
        super().__init__()
        if act:
            self.on_msg(lambda _widget, action, _buffers: act(action))

    def show(self, *blocks: Block, names: Sequence[str] = ()) -> None:
        """Long ones among the variables' ``names`` are shortened, as they are on the graph."""
        self.names, self.blocks = list(names), list(blocks)

    def download(self, name: str, mime: str, content: bytes) -> None:
        self.send({"name": name, "mime": mime}, buffers=[content])


class Stage(anywidget.AnyWidget):
    """The step on show. Its data travel as JSON text, which ipywidgets need not walk through.

    What is large and seldom changes has its own trait. The graph on show is ``patch`` applied to
    ``drawing``, so a step sends only the edges that differ, and a reloaded page still has it all.
    """

    _esm = _module("stage_widget.js")
    _css = assets.styles("controls", "panel", "simple", "world")
    view = traitlets.Unicode("{}").tag(sync=True)
    outline = traitlets.Unicode("null").tag(sync=True)
    drawing = traitlets.Unicode("null").tag(sync=True)
    patch = traitlets.Unicode("null").tag(sync=True)
    pulse = traitlets.Int(0).tag(sync=True)  # changes while there is work, and is otherwise 0
    patience = traitlets.Int(_PATIENCE).tag(sync=True)
    record = traitlets.Unicode().tag(sync=True)
    revision = traitlets.Int(0).tag(sync=True)

    def __init__(self, act: Act) -> None:
        super().__init__()
        self.on_msg(lambda _widget, action, _buffers: act(action))
        self._outline: Outline | None = None
        self._base: Drawing | None = None
        self._drawn: Drawing | None = None
        self._updates = 0

    def show(self, view: View, outline: Outline, drawing: Drawing) -> None:
        with self.hold_sync():
            if drawing is not self._drawn:
                self._send_drawing(drawing)
            if outline is not self._outline:
                self.outline, self._outline = _compact(outline), outline
            # The count makes every update a change, so that each request is answered.
            self._updates += 1
            self.view = _compact({**view, "update": self._updates})

    def _send_drawing(self, drawing: Drawing) -> None:
        base = self._base
        patch = (
            difference(base, drawing)
            if base and len(base["sets"]) == len(drawing["sets"])
            else None
        )
        if patch is None or len(patch["gone"]) + len(patch["added"]) > _LARGEST_PATCH:
            self._base, self.drawing = drawing, _compact(drawing)
            patch = difference(drawing, drawing)
        self._drawn, self.patch = drawing, _compact(patch)

    def beat(self, busy: bool, on_loop: bool) -> None:
        self._updates += 1
        with self.hold_sync():
            self.patience = _PATIENCE if on_loop else 0
            self.pulse = self._updates if busy else 0


class Upload(anywidget.AnyWidget):
    """A button that takes a file of any permitted size."""

    _esm = _module("upload_widget.js")
    label = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int(MAX_FILE_BYTES).tag(sync=True)

    def __init__(self, label: str) -> None:
        super().__init__(label=label)
        self._content = bytearray()

    def receive(self, piece: Piece, buffers: Sequence[bytes]) -> bytes | None:
        """Add a piece, and return the file once it is whole."""
        check_file_size(piece["size"])
        if piece["start"] == 0:
            self._content.clear()
        if "failure" in piece or piece["start"] != len(self._content):
            self._content.clear()
            raise DataError(
                f'The upload of "{piece["name"]}" broke off. Try again, or type its path.'
            )
        self._content += b"".join(buffers)
        if len(self._content) < piece["size"]:
            return None
        content, self._content = bytes(self._content), bytearray()
        return content

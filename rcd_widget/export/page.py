"""One self-contained web page that steps through a whole run, with no kernel and no network."""

from __future__ import annotations

import base64
import gzip
import hashlib
import html
import json
import os
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any, cast

from ..analysis.findings import Findings, assess
from ..engine.picture.layout import Layout, ancestral_order, circle
from ..engine.run import Run
from ..engine.work import Work, finish
from ..errors import DataError
from ..view import assets
from ..view.blocks import text
from ..view.cursor import BUTTONS, DEFAULT_SPEED, SPEEDS
from ..view.frames import Frames
from ..view.plots import MOST_POINTS
from ..view.result import judged_why, verdict_line, with_standings
from ..view.shapes import Block, Drawing
from .files import write_atomically
from .privacy import notes_without_values

MAX_PAGE_STEPS = 60_000
_Reference = dict[str, int]

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; script-src 'unsafe-inline' blob:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>{styles}</style>
</head>
<body>
<main class="rcd-panel rcd-root rcd-page">
This page needs JavaScript and a browser from 2023 or later.
</main>
<script id="run" type="text/plain">{packed}</script>
<script type="module">{script}
await (await entry)(document.querySelector("main"), document.getElementById("run").textContent);
</script>
</body>
</html>
"""


@dataclass(frozen=True)
class EmbeddedPage:
    """A page that shows itself in a notebook, in a frame that keeps their styles apart."""

    page: str

    def _repr_html_(self) -> str:
        return (
            f'<iframe srcdoc="{html.escape(self.page)}" title="RCD, step by step" '
            'allow="fullscreen" width="100%" height="636" style="border:0"></iframe>'
        )

    def __repr__(self) -> str:
        return "RCD, step by step (trust this notebook, or run the cell, to see it)"


def write_page(run: Run, path: str | os.PathLike[str], **options: Any) -> Path:
    """The options are those of :func:`build_page`."""
    return write_atomically(path, finish(build_page(run, **options)))


def build_page(
    run: Run,
    *,
    points: bool = True,
    predict: bool = False,
    title: str = "",
    layout: Layout | None = None,
) -> Work[bytes]:
    """The page. ``points=False`` leaves out the scatter plots, and with them every data point."""
    names, count = run.table.names, len(run.trace)
    if count > MAX_PAGE_STEPS:
        raise DataError(
            f"This run has {count:,} steps, and a page holds at most {MAX_PAGE_STEPS:,}. "
            "Use fewer variables, lower max_explanatory_num, or save the run instead."
        )
    frames, pool = Frames(run, points=points), _Pool()
    findings = yield from assess(run)
    packed_frames = []
    for index in range(count):
        yield index, count
        packed_frames.append(pool.pack(frames, index, findings))
    layouts = {"ring": circle(names), "causal": ancestral_order(run.final_state)}
    layouts["start"] = layouts["ring"] if predict or not layout else layout
    title = f"RCD, step by step: {title}" if title else "RCD, step by step"
    content = {
        "title": title,
        "notes": _notes(run, points),
        "outline": frames.outline,
        "frames": packed_frames,
        "pool": pool.items,
        "whys": [judged_why(frames.why(a, b), findings) for a, b in combinations(names, 2)],
        "layouts": {key: [places[name] for name in names] for key, places in layouts.items()},
        "buttons": list(BUTTONS.items()),
        "speeds": list(SPEEDS.items()),
        "delay": SPEEDS[DEFAULT_SPEED],
        "predict": predict,
    }
    # The browser keeps the score under this name, so another run must not get the same one.
    recipe = repr((names, run.settings, run.knowledge.to_text(), predict)).encode(errors="replace")
    content["id"] = hashlib.sha256(recipe + run.table.values.tobytes()).hexdigest()[:16]
    encoded = json.dumps(content, separators=(",", ":"), allow_nan=False).encode()
    return _PAGE.format(
        title=html.escape(title),
        styles=assets.styles("page"),
        packed=base64.b64encode(gzip.compress(encoded, 6, mtime=0)).decode(),
        script=assets.script("page.js"),
    ).encode(errors="replace")


def _notes(run: Run, points: bool) -> list[Block]:
    rows = len(run.table.values)
    holds = (
        f"This page contains data points: {min(rows, MOST_POINTS)} rows, rescaled, for its plots."
        if points
        else "This page contains test results, but no data points."
    )
    about = f"{rows:,} rows, {len(run.table.names)} variables, {run.settings.rules} rules. {holds}"
    given = "; ".join(map(str, run.knowledge.statements))
    steps = run.table.describe(beside_cautions=True, values=points)
    notes = run.notes if points else notes_without_values(run)
    return [
        text(about, f" Prior knowledge: {given}" * bool(given), style="hint"),
        *(text(said, style="hint") for said in steps),
        *(text(note, style="warning") for note in notes),
    ]


class _Pool:
    """Stores once what many frames repeat, which is too far apart for gzip to notice."""

    def __init__(self) -> None:
        self.items: list[object] = []
        self._places: dict[str, _Reference] = {}
        self._drawings: dict[int, tuple[Drawing, _Reference]] = {}

    def _share(self, value: object) -> _Reference:
        key = value if isinstance(value, str) else json.dumps(value)
        if key not in self._places:
            self._places[key] = {"$": len(self.items)}
            self.items.append(value)
        return self._places[key]

    def _share_drawing(self, drawing: Drawing) -> _Reference:
        """Frames hand on the same object until the graph changes, so it is not encoded again."""
        if id(drawing) not in self._drawings:
            self._drawings[id(drawing)] = drawing, self._share(drawing)
        return self._drawings[id(drawing)][1]

    def pack(self, frames: Frames, index: int, findings: Findings) -> dict[str, object]:
        """A frame, with the drawings from ``before`` and ``after`` it."""
        frame = frames.frame(index, predict=True)
        cards = (card for gate in frame["gates"] for card in gate["cards"])
        for plot in (item["plot"] for card in cards for item in card["items"] if "plot" in item):
            cast(dict, plot).update(x=self._share(plot["x"]), y=self._share(plot["y"]))
        stops = {"before": index} if "question" in frame else {}
        drawings = {
            key: self._share_drawing(frames.drawing_before(stop))
            for key, stop in {**stops, "after": index + 1}.items()
        }
        if index == len(frames.run.trace) - 1:
            final = with_standings(frames.drawing_before(index + 1), findings)
            drawings["after"] = self._share(final)
            first, *rest = frame["summary"]["blocks"]
            frame["summary"] = {
                **frame["summary"],
                "blocks": [first, verdict_line(findings), *rest],
            }
        return {**frame, **drawings, "gates": self._share(frame["gates"])}

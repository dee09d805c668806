"""Saving, loading and downloading."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import ipywidgets as widgets

from ...export.formats import FORMATS
from ...export.page import build_page
from ...export.saved import dump_run, load_run, save_run
from ...view.blocks import text
from .. import snapshots
from ..analyses import Analyses
from ..controls import Section, Task, line_up, note, sized
from ..session import Session
from ..viewer import Viewer


class ExportSection(Section):
    title = "Export"

    def __init__(self, session: Session, viewer: Viewer, analyses: Analyses) -> None:
        super().__init__(session, viewer)
        self._analyses = analyses

    def build(self) -> Sequence[widgets.Widget]:
        self._path = widgets.Text("run.rcd", description="Run file", layout=sized(20))
        self._replacing = ""
        self.on_enter(self._path, self._save)
        self.on(self._path, lambda _: setattr(self, "_replacing", ""))
        formats = [(entry.label, key) for key, entry in FORMATS.items() if key != "report"]
        self._format = widgets.Dropdown(options=formats, description="Format", layout=sized(25))
        self._at_step = widgets.Checkbox(
            description="As at the step on show, not the final graph", indent=False
        )
        self._points = widgets.Checkbox(True, description="Include data points", indent=False)
        values = widgets.Checkbox(True, description="Include quoted values", indent=False)
        self.on(values, lambda _: setattr(self._analyses, "report_values", values.value))
        self._outcome = self.blocks()
        self._task = Task(self)
        return [
            line_up(
                self._path,
                self.button("Save", self._save),
                self.button("Load", lambda: self._load(self._path.value.strip())),
            ),
            line_up(
                self.button("Download the run", self._download_run),
                self.upload("Upload a run", lambda _name, content: self._load(content)),
            ),
            note("A run holds the data, settings, knowledge and every step."),
            line_up(
                self._format,
                self.button("Download", self._download),
                self._at_step,
            ),
            line_up(
                self.button("Download a web page", self._download_page),
                self._points,
                note("It works offline. Its plots hold up to 300 of your rows."),
            ),
            line_up(
                self.button("Download a report", self._download_report),
                values,
                note("Its warnings and filters may quote a cell, such as an outlier."),
            ),
            line_up(
                self.button("Show Python code", self._show_code),
                self.button("Download the code", self._download_code),
            ),
            self._task.box,
            self.problem_line(),
            self._outcome,
        ]

    def report(self, error: Exception | None) -> None:
        super().report(error)
        self._outcome.show()

    def _say(self, words: str, style: str = "notice") -> None:
        self._outcome.show(text(words, style=style))

    def _send(self, name: str, mime: str, content: bytes) -> None:
        self._say(f"Sent {name} to your browser's downloads.")
        self._outcome.download(name, mime, content)

    def _save(self) -> None:
        path = Path(self._path.value.strip()).expanduser()
        saved = snapshots.capture(self.finished_result(), self.session, self.viewer, self._analyses)
        if path.is_file() and self._replacing != str(path):
            self._replacing = str(path)
            self._say(f"{path} exists. Press Save again to replace it.", "warning")
            return
        self._say(f"Saved to {save_run(saved, path)}.")
        self._replacing = str(path)

    def _load(self, source: str | bytes) -> None:
        snapshots.restore(load_run(source), self.session, self.viewer, self._analyses)
        self._say("Loaded the run.")

    def _download_run(self) -> None:
        saved = snapshots.capture(self.finished_result(), self.session, self.viewer, self._analyses)
        self._send("run.rcd", "application/zip", dump_run(saved))

    def _download(self) -> None:
        entry, run = FORMATS[self._format.value], self.finished_result().run
        at_step = self._at_step.value and entry.follows_step
        index = self.viewer.index if at_step else len(run.trace) - 1
        name = (f"rcd-step-{index + 1}" if at_step else "rcd") + entry.suffix
        self._send(name, entry.mime, entry.render(run, index, self.viewer.positions()))
        caveats = (said.partition(" For the result")[0] for said in entry.caveats(run, index))
        self._outcome.show(*self._outcome.blocks, *(text(c, style="warning") for c in caveats))

    def _download_page(self) -> None:
        result = self.finished_result()
        work = build_page(
            result.run,
            points=self._points.value,
            predict=self.viewer.predicting,
            title=result.request.source.title,
            layout=self.viewer.layout,
        )
        self._task.start("Preparing", work, partial(self._send, "rcd.html", "text/html"))

    def _download_report(self) -> None:
        work = snapshots.report_of(self.finished_result(), self._analyses, self.viewer)
        self._task.start("Writing", work, partial(self._send, "rcd-report.html", "text/html"))

    def _show_code(self) -> None:
        self._say(snapshots.code(self.finished_result(), self.viewer), "code")

    def _download_code(self) -> None:
        self._send(
            "rcd_run.py",
            "text/x-python",
            snapshots.code(self.finished_result(), self.viewer).encode(),
        )

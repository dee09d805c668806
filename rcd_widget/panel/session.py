"""What one panel has been asked to search, and the run it has on show. No widgets here."""

from __future__ import annotations

import json
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property, partial
from typing import Any

from ..analysis.findings import Findings
from ..data.preparation import Preparation
from ..data.table import Table
from ..engine.evidence import SampleEvidence
from ..engine.knowledge import Knowledge, restricted
from ..engine.picture.layout import Layout
from ..engine.picture.svg import result_layout
from ..engine.run import Run, Search
from ..engine.settings import Settings
from ..engine.steps import Step
from ..engine.work import Share
from ..errors import KnowledgeError
from ..estimator.model import RCD
from ..view.asking import skipped_in
from ..view.changes import what_changed
from ..view.frames import Frames
from ..view.shapes import Block
from ..view.words import STAGE_NAMES
from .sources import Source
from .worker import Job, Worker

_SHOWING_SHARE = 0.08  # of a search's time may go to showing its steps as they come


class Event(Enum):
    REQUEST = auto()  # the data, settings or knowledge asked for
    RUN = auto()  # the run on show
    FINDINGS = auto()  # what has been worked out about it
    EFFECT = auto()  # the effects asked for, or the one on show
    STATUS = auto()  # progress, an error or an offer
    VIEW = auto()  # the cursor, or how its step is shown
    MODE = auto()  # predict mode, or the choice of Data, Steps and Result
    ENTRY = auto()  # something else that the user would not like to lose
    FLUSH = auto()  # whatever has been put off must be done now


@dataclass(frozen=True, eq=False)
class Request:
    """``text`` is the knowledge as written, and ``knowledge`` what it says of the variables."""

    source: Source
    table: Table
    settings: Settings
    knowledge: Knowledge = field(default_factory=Knowledge)
    text: str = ""

    def knowing(self, text: str, stated: Knowledge | None = None) -> Request:
        """The knowledge may name any column of the source, searched or not."""
        columns = self.table.source_columns
        stated = Knowledge.parse(text, columns) if stated is None else stated
        return replace(self, knowledge=restricted(stated, self.table.names, columns), text=text)

    @cached_property
    def signature(self) -> object:
        """Equal for requests that give the same run."""
        steps = json.dumps(self.table.preparation.keywords())
        return self.source.fingerprint, steps, self.settings, frozenset(self.knowledge.statements)


@dataclass(frozen=True, eq=False)
class Result:
    """``change`` tells how the run differs from the one before it on the same table."""

    request: Request
    frames: Frames
    evidence: SampleEvidence
    change: Sequence[Block] = ()

    @property
    def run(self) -> Run:
        return self.frames.run

    @cached_property
    def causal_layout(self) -> Layout:
        return result_layout(self.run.graph)

    def new_model(self) -> RCD:
        model = RCD._from_run(self.run, self.evidence)
        model._skipped = skipped_in(self.request.text, self.run.table.names)
        return model


def describe(error: Exception) -> str:
    """Our own errors speak for themselves. Any other is named, so that it can be reported."""
    if caution := getattr(error, "caution", None):
        return str(caution.text)  # its remedies are buttons here, not Python
    if isinstance(error, ValueError | OSError | ImportError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory. Use fewer rows or variables."
    return f"Something unexpected went wrong: {type(error).__name__}: {error}"


class Session:
    """A host may run callbacks beside cells, on another thread, so all is done under ``lock``."""

    def __init__(self, settings: Settings) -> None:
        self.lock = threading.RLock()
        self.worker = Worker(self.lock)
        self.settings = settings
        self.request: Request | None = None
        self.shown: Result | None = None  # perhaps only the first steps of a search
        self.findings: Findings | None = None  # of the result, once they are known
        self.draft = ""  # the knowledge box, which may hold a mistake
        self.staged: tuple[Source, Preparation] | None = None  # in the Data view, not yet run
        self.world: dict[str, Any] = {}  # the entries under Build a world
        self.progress: tuple[str, float] | None = None
        self.error: Exception | None = None
        self.earlier: dict[str, tuple[Request, str]] = {}  # by source, with its draft
        self.attended = False  # whether anyone has seen or touched the panel
        self.submitters: list[Callable[[str], None]] = []  # what Enter does in each text box
        self.may_switch: Callable[[Step], bool] = lambda _latest: True
        self._job: Job | None = None
        self._finished: Result | None = None
        self._baseline: Result | None = None
        self._next_showing = 0.0
        self._evidence: tuple[Table, SampleEvidence] | None = None
        self._listeners: defaultdict[Event, list[Callable[[], None]]] = defaultdict(list)

    def watch(self, listener: Callable[[], None], *events: Event) -> None:
        for event in events:
            self._listeners[event].append(listener)

    def announce(self, *events: Event) -> None:
        with self.lock:
            for listener in dict.fromkeys(f for event in events for f in self._listeners[event]):
                listener()

    @contextmanager
    def guard(self, report: Callable[[Exception | None], None] | None = None) -> Iterator[None]:
        """For callbacks, whose exceptions Jupyter would hide."""
        with self.lock:
            try:
                yield
            except Exception as error:
                (report or self.report)(error)

    def report(self, error: Exception | None) -> None:
        with self.lock:
            self.error = error
            self.announce(Event.STATUS)

    @property
    def searching(self) -> bool:
        return self._job is not None

    @property
    def result(self) -> Result | None:
        """The run on show, if it is finished."""
        return self.shown if self.shown and self.shown.run.finished else None

    @property
    def stale(self) -> bool:
        """Whether the result, if there is one, is not the one last asked for."""
        return self.request is not (self.result and self.result.request)

    def open(self, source: Source, table: Table) -> None:
        """Search another table. Knowledge carries over where it still names its columns."""
        with self.lock:
            earlier, draft = self._earlier_for(source)
            settings = replace(self.settings, missing=table.preparation.missing)
            request, problem = Request(source, table, settings), None
            try:
                request = request.knowing(earlier.text if earlier else draft)
            except KnowledgeError as error:
                problem = KnowledgeError(
                    "Your prior knowledge does not fit these columns, so this run goes "
                    f"without it. Its text is still under Prior knowledge. {error}"
                )
            self.ask(request, draft)
            self.report(problem)

    def _earlier_for(self, source: Source) -> tuple[Request | None, str]:
        if self.request and self.request.source.key == source.key:
            return self.request, self.draft
        return self.earlier.get(source.key, (None, "" if self.request else self.draft))

    def configure(self, settings: Settings, continued: bool = False) -> None:
        with self.lock:
            if self.request:
                self.ask(replace(self.request, settings=settings), self.draft, continued)
            else:
                self.settings = settings
                self.announce(Event.REQUEST)

    def ask(self, request: Request, draft: str | None = None, continued: bool = False) -> None:
        """Start a search. A request that cannot run raises, and changes nothing.

        A ``continued`` request is part of the last one's gesture, such as dragging a slider, so it
        is compared with the run from before that began.
        """
        with self.lock:
            evidence = self._evidence_for(request.table)
            search = Search(request.table, request.settings, request.knowledge, evidence)
            self._adopt(request, request.text if draft is None else draft)
            if not continued:
                self._baseline = self._finished
            self._next_showing = 0.0
            done = partial(self._complete, request, evidence)
            report = partial(self._tell, request, evidence, search)
            self._job = self.worker.start(Job(search.work(), done, self._fail, report))
            self.announce(Event.REQUEST, Event.STATUS)

    def reword(self, request: Request) -> None:
        """Take a request that differs from the result's only in its text, with no new search."""
        with self.lock:
            assert self.result is not None
            self._adopt(request, request.text)
            self._show(replace(self.result, request=request, change=()), Event.REQUEST)

    def restore(self, request: Request, run: Run, draft: str) -> None:
        """Show a finished run, computing no test."""
        with self.lock:
            evidence = self._evidence_for(run.table)
            frames = Frames(run, evidence)
            self._adopt(request, draft)
            self._show(Result(request, frames, evidence), Event.REQUEST)

    def cancel(self) -> None:
        """Whatever is on show stays."""
        with self.lock:
            self._stop()
            self.announce(Event.STATUS, Event.VIEW)

    def close(self) -> None:
        """Stop all work, and redraw nothing."""
        self._stop()
        self.worker.cancel_all()

    def wait(self) -> Result:
        """Finish the search, and have the last finished run on show, or raise why there is none."""
        while self._job:
            self._next_showing = float("inf")
            self.worker.finish(self._job)
        with self.lock:
            if self.error and (self.stale or self.request is None):
                raise self.error
            if self._finished is None:
                raise RuntimeError(
                    "The search was cancelled before it had a result. Press Run again."
                )
            if self.shown is not self._finished:
                self._show(self._finished)
            return self._finished

    def _stop(self) -> None:
        self.worker.cancel(self._job)
        self._job = self.progress = None

    def _adopt(self, request: Request, draft: str) -> None:
        self._stop()
        if self.request:
            self.earlier[self.request.source.key] = self.request, self.draft
        self.request, self.settings, self.draft, self.error = request, request.settings, draft, None

    def _evidence_for(self, table: Table) -> SampleEvidence:
        if self._evidence is None or self._evidence[0] is not table:
            self._evidence = table, SampleEvidence(table.names, table.values)
        return self._evidence[1]

    def _tell(
        self, request: Request, evidence: SampleEvidence, search: Search, share: Share
    ) -> None:
        """Give the progress, and show the steps so far if the user is not busy with others."""
        (done, total), step, start = share, search.latest, time.monotonic()
        if step is None:
            return
        place = f"pass {step.pass_number}, l = {step.level}, subset {done:,} of {total:,}"
        place = place if step.level else STAGE_NAMES[step.stage].lower()
        self.progress = f"Searching: {place}", done / total if total else 1.0
        shown = self.shown
        in_use = shown and shown.request is not request and shown.run.table is request.table
        if start < self._next_showing or (in_use and not self.may_switch(step)):
            self.announce(Event.STATUS)
            return
        self._show(Result(request, Frames(search.so_far(), evidence), evidence))
        self._next_showing = start + (time.monotonic() - start) / _SHOWING_SHARE

    def _complete(self, request: Request, evidence: SampleEvidence, run: Run) -> None:
        self._stop()
        frames, before = Frames(run, evidence), self._baseline
        comparable = before is not None and before.run.table is run.table
        change = what_changed(before.frames, frames) if before and comparable else ()
        self._show(Result(request, frames, evidence, change))

    def _show(self, result: Result, *events: Event) -> None:
        self.shown = result
        if result.run.finished:
            self._finished = result
        self.announce(Event.RUN, *events, Event.STATUS)

    def _fail(self, error: Exception | None) -> None:
        self._stop()
        self.report(error)

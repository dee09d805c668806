"""The entries that make a sample of a world, and the search that previews it. No widgets here."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from ..data.table import Table, prepare
from ..engine.evidence import SampleEvidence
from ..engine.run import Run, Search
from ..errors import KnowledgeError
from ..stats.threads import one_blas_thread
from ..view.frames import Frames
from ..worlds.text import parse_world
from ..worlds.world import World
from ..worlds.writing import world_text
from .session import Request, Result, Session
from .sources import BUILT, Source, from_world
from .worker import Job

# A table of up to this many cells is searched within the move itself, for at most so many seconds.
_FEW_CELLS, _PATIENCE = 12_000, 1.0


@dataclass(frozen=True)
class Entries:
    """``gaussian`` and ``extends`` are as in `World.sample`."""

    text: str = "A -> B\nB -> C\nhidden: f1\nf1 -> C, D\n"
    noise: str = "cubed normal"
    rows: int = 500
    seed: int = 0
    gaussian: float = 0.0
    extends: int = 0

    @classmethod
    def read(cls, kept: Mapping[str, Any]) -> Entries:
        """From kept work, which may be older or damaged."""
        usual = cls()
        fitting = (f.name for f in fields(cls) if _is_like(kept.get(f.name), vars(usual)[f.name]))
        return cls(**{name: kept[name] for name in fitting})

    @classmethod
    def of(cls, source: Source, world: World) -> Entries:
        """Those that give ``source`` if it is a sample of ``world``, or else a table like it."""
        if recipe := source.recipe.get("world"):
            _, rows, noise, seed, *rest = recipe
            return cls(world_text(world), noise, rows, seed, *rest)
        drawn = source.frame.attrs.get("sample")
        known = cls.read(drawn if isinstance(drawn, Mapping) else {})
        return replace(known, text=world_text(world), rows=len(source.frame))

    def share_draws_with(self, source: Source) -> bool:
        """Whether these entries give the values of ``source``, wherever that came from."""
        try:
            own = self.source().frame
            return bool(np.allclose(own, source.frame[own.columns].to_numpy(dtype=float)))
        except (KeyError, TypeError, ValueError):  # real data, with a true graph given beside them
            return False

    def written(self) -> dict[str, Any]:
        return asdict(self)

    def world(self) -> World:
        return parse_world(self.text, self.seed)

    def source(self) -> Source:
        extends = 0 if self.extends == self.rows else self.extends
        return from_world(self.world(), self.rows, self.noise, self.seed, self.gaussian, extends)

    def gives(self, source: Source) -> bool:
        try:
            return source.key == BUILT and self.source().recipe == source.recipe
        except ValueError:
            return False


def _is_like(value: object, usual: object) -> bool:
    return isinstance(value, int | float if isinstance(usual, float) else type(usual))


def request_for(session: Session, source: Source, table: Table) -> tuple[Request, str]:
    """The panel's settings on a built world, and the text of its knowledge box.

    The knowledge on show comes along where it fits, unless a built world has some of its own.
    """
    request = Request(source, table, session.settings)
    earlier, draft = session.earlier.get(BUILT, (None, ""))
    on_show = session.request is not None and session.request.source.key == BUILT
    if on_show or not draft:
        earlier, draft = session.request, session.draft
    try:
        return request.knowing(earlier.text if earlier else ""), draft
    except KnowledgeError:
        return request, draft if on_show or earlier is not session.request else ""


class Preview:
    """Searches a built world beside the panel's own run, which it leaves alone.

    A small search is done before the move returns. The browser sends no further move until then,
    and after that only the latest, so a slider builds no backlog.
    """

    def __init__(
        self,
        session: Session,
        done: Callable[[Result], None],
        failed: Callable[[Exception | None], None],
    ) -> None:
        self._session, self._done, self._failed = session, done, failed
        self._job: Job | None = None

    def start(self, entries: Entries) -> bool:
        """Returns whether the search is done already."""
        self.stop()
        source = entries.source()
        assert source.truth is not None
        # A simulated table needs none of the checks for dirt, which take longer than the search.
        table = (
            prepare(source.frame, lags=source.truth.lags)
            if source.truth.lags
            else Table(source.truth.names, source.frame.to_numpy())
        )
        request, _ = request_for(self._session, source, table)
        evidence = SampleEvidence(table.names, table.values)
        work = Search(table, request.settings, request.knowledge, evidence).work()

        def finish(run: Run) -> None:
            self._done(Result(request, Frames(run, evidence), evidence))

        deadline = time.monotonic() + _PATIENCE * (table.values.size <= _FEW_CELLS)
        with one_blas_thread:
            try:
                while time.monotonic() < deadline:
                    next(work)
            except StopIteration as end:
                finish(end.value)
                return True
        self._job = self._session.worker.start(Job(work, finish, self._failed, lambda _: None))
        return False

    def stop(self) -> None:
        self._session.worker.cancel(self._job)

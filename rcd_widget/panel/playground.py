"""The entries that make a sample of a world, and the search that previews it. No widgets here."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

import numpy as np

from ..data.table import Table, prepare
from ..engine.evidence import SampleEvidence
from ..engine.run import Run, Search
from ..errors import KnowledgeError
from ..stats.threads import one_blas_thread
from ..view.frames import Frames
from ..worlds.text import parse_world
from ..worlds.world import NOISES, World
from ..worlds.writing import world_text
from .session import Request, Result, Session
from .sources import BUILT, Source, from_world
from .worker import Job

_MOST_ROWS_MATCHED = 2000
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
        _, rows, noise, seed, *rest = source.recipe.get("world") or (
            world,
            len(source.frame),
            _nearest_noise(source, world),
            0,
        )
        return cls(world_text(world), noise, rows, seed, *rest)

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


def _nearest_noise(source: Source, world: World) -> str:
    """A table does not say which noise it was drawn with, so compare its shape with each."""

    def shapes(values: np.ndarray) -> np.ndarray:
        return np.sort((values - values.mean(axis=0)) / values.std(axis=0), axis=0)

    try:
        given = source.frame[list(world.names)].head(_MOST_ROWS_MATCHED).to_numpy(dtype=float)
        with np.errstate(all="ignore"):
            gaps = {
                noise: np.abs(shapes(world.sample(len(given), noise).to_numpy()) - shapes(given))
                for noise in NOISES
            }
        return min(gaps, key=lambda noise: gaps[noise].mean())
    except (KeyError, TypeError, ValueError):  # real data, with a true graph given beside them
        return Entries.noise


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

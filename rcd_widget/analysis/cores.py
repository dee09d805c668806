"""Resamples on every core, as work that never blocks, so that the panel can show them arriving.

`jobs.refit_all` does the same job through joblib, for scripts and clusters. The panel cannot use
it, because joblib has no way to ask for a result without waiting for it.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from concurrent.futures import Future
from typing import Any

import numpy as np

from ..engine.work import Work
from .jobs import Problem, Refit, refit, refitting

_LEAST_SECONDS_LEFT = 3.0  # for workers to pay off; starting a worker takes about half that


def refit_on_every_core(
    problem: Problem, row_sets: Iterator[np.ndarray], total: int, found: dict[int, Refit]
) -> Work[None]:
    """Fill ``found``, by the position of each set of rows.

    This process always searches too. So the first results need no worker to have started, and a
    host with one core, or with no processes, takes the same path.
    """
    waiting, start = enumerate(row_sets), time.monotonic()
    workers = _Workers(problem, waiting, found)
    try:
        while task := next(waiting, None) or workers.unfinished_task():
            index, rows = task
            work = refitting(problem, rows)
            while True:
                try:
                    next(work)
                except StopIteration as end:
                    found[index] = end.value
                    break
                workers.poll((time.monotonic() - start) * (total / (len(found) + 1) - 1))
                if index in found:
                    work.close()
                    break
                yield len(found), total
            yield len(found), total
    finally:
        workers.close()


class _Workers:
    """Worker processes, one for each other core."""

    def __init__(
        self, problem: Problem, waiting: Iterator[tuple[int, np.ndarray]], found: dict[int, Refit]
    ) -> None:
        self._problem, self._waiting, self._found = problem, waiting, found
        self._size = 0 if sys.platform == "emscripten" else None
        self._pool: Any = None
        self._submitted: dict[int, tuple[np.ndarray, Future[Refit]]] = {}
        self._next_poll = 0.0

    def poll(self, seconds_left: float) -> None:
        """Collect what is done, and hand out more."""
        if time.monotonic() < self._next_poll:
            return
        self._next_poll = time.monotonic() + 0.01
        for index, (_, future) in list(self._submitted.items()):
            # One that failed stays listed, until it is redone here and its error can be shown.
            if future.done() and future.exception() is None:
                self._found[index] = self._submitted.pop(index)[1].result()
        if self._size is None and seconds_left > _LEAST_SECONDS_LEFT:
            self._start()
        # Two each, so that a worker has its next task while we are between slices.
        while len(self._submitted) < 2 * (self._size or 0) and (task := next(self._waiting, None)):
            try:
                future = self._pool.submit(refit, self._problem, task[1])
            except (OSError, RuntimeError) as error:
                future, self._size = Future(), 0
                future.set_exception(error)
            self._submitted[task[0]] = task[1], future

    def _start(self) -> None:
        from joblib import cpu_count
        from joblib.externals.loky import ProcessPoolExecutor

        self._size = cpu_count() - 1
        try:
            self._pool = ProcessPoolExecutor(self._size) if self._size else None
        except (OSError, NotImplementedError):
            self._size = 0

    def unfinished_task(self) -> tuple[int, np.ndarray] | None:
        """The latest task that a worker has not finished. Doing it here beats waiting idle."""
        unfinished = [index for index in self._submitted if index not in self._found]
        return (unfinished[-1], self._submitted[unfinished[-1]][0]) if unfinished else None

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown(wait=False, kill_workers=True)

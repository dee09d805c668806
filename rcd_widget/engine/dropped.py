"""Subsets in which no candidate passes, held as arrays. Their steps are made when someone looks.

Nearly all the steps of a large search are of this kind, and they share few p-values. Those are
all recorded as the search goes, so making a step runs no test: it only takes the examiner through
the recorded answers.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import compress, permutations, repeat, starmap
from typing import Any, NamedTuple

import numpy as np

from .evidence import Evidence, Kernel, SinkFit
from .examiner import Examine, examiner
from .memo import Arguments, answers_with_pauses
from .settings import Settings
from .steps import Names, Stage, Step, Verdict
from .tester import Tester

VERDICTS = tuple(Verdict)  # an array of verdicts holds places in this


class Record:
    """One run's p-values, which stand in for the evidence once the run is over.

    Each H_U has a number, its place in ``commons``, and each variable its place in ``order``.
    A gate's key has those as its digits, in the base of the number of variables.
    """

    def __init__(self, order: Names) -> None:
        self.order = order
        self.commons: list[Names] = []
        self.numbers: dict[Names, int] = {}
        self.normalities: dict[int, float] = {}
        self.correlations: dict[int, float] = {}
        self.sink_fits: dict[Arguments, SinkFit] = {}
        self._place = {name: place for place, name in enumerate(order)}

    def normality(self, variable: str, removed: Names) -> float:
        return self.normalities[self._key(removed, variable)]

    def correlation(self, a: str, removed_a: Names, b: str, removed_b: Names) -> float:
        return self.correlations[self._key(removed_a, a) * len(self.order) + self._place[b]]

    def sink_fit(
        self, sink: str, others: Names, removed: Names, kernel: Kernel, mlhsicr: bool
    ) -> SinkFit:
        return self.sink_fits[sink, others, removed, kernel, mlhsicr]

    def test_normality(
        self, evidence: Evidence, commons: np.ndarray, places: np.ndarray
    ) -> Generator[None, None, np.ndarray]:
        """`normality` for arrays of numbers and places. ``evidence`` gives what is not recorded."""
        keys = commons * len(self.order) + places
        return _look_up(keys, self.normalities, evidence.normality, self._residual)

    def test_correlation(
        self, evidence: Evidence, commons: np.ndarray, first: np.ndarray, second: np.ndarray
    ) -> Generator[None, None, np.ndarray]:
        """`correlation` in the same way."""
        base = len(self.order)

        def arguments(key: int) -> Arguments:
            a, common = self._residual(key // base)
            return a, common, self.order[key % base], common

        keys = (commons * base + first) * base + second
        return _look_up(keys, self.correlations, evidence.correlation, arguments)

    def _key(self, removed: Names, variable: str) -> int:
        return self.numbers[removed] * len(self.order) + self._place[variable]

    def _residual(self, key: int) -> Arguments:
        common, place = divmod(key, len(self.order))
        return self.order[place], self.commons[common]


def _look_up(
    keys: np.ndarray,
    record: dict[int, float],
    test: Callable[..., float],
    arguments: Callable[[int], Arguments],
) -> Generator[None, None, np.ndarray]:
    """The p-value for each key, after adding to the record those that it lacks."""
    flat = keys.ravel()
    found = np.fromiter(map(record.get, flat.tolist(), repeat(-1.0)), float, len(flat))
    (gaps,) = (found < 0).nonzero()
    if lacking := flat[gaps].tolist():
        new = sorted(set(lacking))
        p_values = yield from answers_with_pauses(test, list(map(arguments, new)))
        record.update(zip(new, p_values, strict=True))
        found[gaps] = list(map(record.__getitem__, lacking))
    return found.reshape(keys.shape)


@dataclass
class Replay:
    """Examines a dropped subset again, from the record."""

    record: Record
    settings: Settings

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.record, self.settings)

    @cached_property
    def examine(self) -> Examine:
        return examiner(Tester(self.record, self.settings))


@dataclass
class Block:
    """Consecutive subsets of one pass. The last axis of each array runs over them."""

    replay: Replay
    pass_number: int
    members: np.ndarray  # the places of U's members
    commons: np.ndarray  # the number of H_U
    links: np.ndarray  # for each ordered pair of members: is the first a found ancestor?
    verdicts: np.ndarray

    def keep(self, count: int) -> None:
        """Let go of all but the first ``count`` subsets."""
        self.members, self.commons, self.links, self.verdicts = (
            array[..., :count].copy()
            for array in (self.members, self.commons, self.links, self.verdicts)
        )


class Dropped(NamedTuple):
    """The subsets of ``block`` from ``start`` up to ``stop``, all without a sink."""

    block: Block
    start: int
    stop: int

    @property
    def stage(self) -> Stage:
        return Stage.ANCESTORS

    @property
    def pass_number(self) -> int:
        return self.block.pass_number

    @property
    def level(self) -> int:
        return len(self.block.members) - 1

    @property
    def size(self) -> int:
        return self.stop - self.start

    @property
    def verdicts(self) -> np.ndarray:
        return self.block.verdicts[self.start : self.stop]

    def cut(self, start: int, stop: int) -> Dropped:
        """Those of these subsets in ``range(start, stop)``, counted from the first."""
        return Dropped(self.block, self.start + max(start, 0), min(self.start + stop, self.stop))

    def subsets(self) -> Iterator[Names]:
        name = self.block.replay.record.order.__getitem__
        members = self.block.members[:, self.start : self.stop].tolist()
        return zip(*[map(name, places) for places in members], strict=True)

    def commons(self) -> Iterator[Names]:
        numbers = self.block.commons[self.start : self.stop].tolist()
        return map(self.block.replay.record.commons.__getitem__, numbers)

    def steps(self) -> Iterator[Step]:
        return starmap(Step, self.fields())

    def fields(self) -> Iterator[tuple[Any, ...]]:
        """Each step's fields in order, up to its candidates. The later ones are empty."""
        examine, head = self.block.replay.examine, (self.stage, self.pass_number, self.level)
        links = self.block.links[:, self.start : self.stop].T.tolist()
        for subset, common, linked, code in zip(
            self.subsets(), self.commons(), links, self.verdicts.tolist(), strict=True
        ):
            if (verdict := VERDICTS[code]) is Verdict.ALREADY_TRIED:
                yield *head, subset, verdict, common, (), ()
            else:
                found = tuple(compress(permutations(subset, 2), linked))
                tests, candidates, _ = examine(subset, common, (), found)
                yield *head, subset, verdict, common, tests, candidates


# What a search yields. None is a pause in long work, which lets the caller do something else.
Part = Step | Dropped
Progress = Part | None

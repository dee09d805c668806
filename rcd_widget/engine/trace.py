"""The steps of one run, indexed so that any point of it can be reached at once."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from operator import attrgetter
from typing import Any, overload

import numpy as np

from .dropped import VERDICTS, Dropped, Part, Progress
from .graph import Arrow
from .state import State, replay
from .steps import Names, Stage, Step, Verdict

# By identity, since an enum's own hash is slow.
_CODES = {id(verdict): bytes([code]) for code, verdict in enumerate(VERDICTS)}


@dataclass(frozen=True)
class Pass:
    """One iteration of Algorithm 1's while loop, or the whole of a later stage.

    Attributes
    ----------
    stage, number, level
        The ``stage``, ``pass_number`` and ``level`` of its steps.
    start, stop
        Its steps are ``trace[start:stop]``.
    """

    stage: Stage
    number: int
    level: int
    start: int
    stop: int


class Trace(Sequence[Step]):
    """Every step of one search, as a sequence that is indexed from 0.

    The step of a subset with no sink is made each time it is asked for. The methods here
    make none, so on a long trace they are far quicker than a loop over its steps.

    Attributes
    ----------
    names
        The variables, in column order.
    given
        The (cause, effect) ancestry that was known before the first step.

    Examples
    --------
    >>> from rcd_widget import RCD, example
    >>> trace = RCD().fit(example("chain").data).trace_
    >>> step = trace[trace.change_indices[0]]
    >>> step.subset, step.sink
    (('A', 'B'), 'B')
    >>> trace.state_after(-1).ancestors_of("C")
    ('A', 'B')
    """

    def __init__(
        self, names: Names, steps: Iterable[Progress], given: frozenset[Arrow] = frozenset()
    ) -> None:
        self.names = names
        self.given = given
        self._parts = parts = tuple([part for part in steps if part is not None])
        sizes = [part.size if isinstance(part, Dropped) else 1 for part in parts]
        self._starts = list(accumulate(sizes, initial=0))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.names, self._parts, self.given)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """The first release pickled its attributes."""
        Trace.__init__(self, state["names"], state["_steps"], state["given"])

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Step, ...]: ...
    def __getitem__(self, index: int | slice) -> Step | tuple[Step, ...]:
        try:
            chosen = range(len(self))[index]
        except IndexError:
            raise IndexError(f"The trace has {len(self)} steps, and no index {index}.") from None
        if isinstance(chosen, int):
            place = bisect_right(self._starts, chosen) - 1
            part, offset = self._parts[place], chosen - self._starts[place]
            return part if isinstance(part, Step) else next(part.cut(offset, offset + 1).steps())
        if chosen.step == 1:
            return tuple(_steps(self.parts(chosen.start, chosen.stop)))
        return tuple([self[one] for one in chosen])

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Step]:
        return _steps(self._parts)

    def __repr__(self) -> str:
        return f"<Trace of {len(self)} steps in {len(self.passes)} passes>"

    @cached_property
    def passes(self) -> tuple[Pass, ...]:
        """The passes, in order."""
        parts, starts = self._parts, self._starts
        passes, start = [], 0
        while start < len(parts):
            first = parts[start]
            stop = bisect_right(parts, first.pass_number, start + 1, key=attrgetter("pass_number"))
            span = starts[start], starts[stop]
            passes.append(Pass(first.stage, first.pass_number, first.level, *span))
            start = stop
        return tuple(passes)

    @cached_property
    def change_indices(self) -> tuple[int, ...]:
        """The indices of the steps that alter the graph."""
        return tuple(self._changing)

    @cached_property
    def _changing(self) -> dict[int, Step]:
        places = zip(self._starts, self._parts, strict=False)
        return {index: part for index, part in places if isinstance(part, Step) and part.changes}

    @cached_property
    def _verdicts(self) -> np.ndarray:
        codes = [
            _CODES[id(part.verdict)] if isinstance(part, Step) else part.verdicts.tobytes()
            for part in self._parts
        ]
        return np.frombuffer(b"".join(codes), np.uint8)

    def verdict_at(self, index: int) -> Verdict:
        """Look up one step's verdict.

        Parameters
        ----------
        index
            The step's index.

        Returns
        -------
        Verdict
        """
        return VERDICTS[self._verdicts.item(index)]

    def verdicts(self, start: int, stop: int) -> Iterator[Verdict]:
        """List the verdicts of a range of steps.

        Parameters
        ----------
        start, stop
            The steps are ``trace[start:stop]``.

        Returns
        -------
        iterator of Verdict
        """
        return map(VERDICTS.__getitem__, self._verdicts[start:stop].tobytes())

    def indices_of(self, verdict: Verdict) -> list[int]:
        """Find the steps that have one verdict.

        Parameters
        ----------
        verdict
            The verdict to look for.

        Returns
        -------
        list of int
            Their indices, in order.
        """
        return np.flatnonzero(self._verdicts == VERDICTS.index(verdict)).tolist()

    def verdict_counts(self, start: int, stop: int) -> Counter[Verdict]:
        """Count the verdicts of a range of steps.

        Parameters
        ----------
        start, stop
            The steps are ``trace[start:stop]``.

        Returns
        -------
        collections.Counter
            How often each verdict comes, in order of first appearance.
        """
        codes, firsts, counts = np.unique(self._verdicts[start:stop], True, return_counts=True)
        return Counter({VERDICTS[codes[k]]: counts.item(k) for k in firsts.argsort()})

    def subsets(self, start: int, stop: int) -> Iterator[Names]:
        """List the subsets of a range of steps.

        Parameters
        ----------
        start, stop
            The steps are ``trace[start:stop]``. Neither may be negative.

        Yields
        ------
        tuple of str
        """
        for part in self.parts(start, stop):
            yield from (part.subset,) if isinstance(part, Step) else part.subsets()

    def common_ancestors(self, start: int, stop: int) -> Iterator[Names]:
        """List the common ancestors H_U of a range of steps.

        Parameters
        ----------
        start, stop
            The steps are ``trace[start:stop]``. Neither may be negative.

        Yields
        ------
        tuple of str
        """
        for part in self.parts(start, stop):
            yield from (part.common_ancestors,) if isinstance(part, Step) else part.commons()

    def parts(self, start: int, stop: int) -> list[Part]:
        """Give a range of steps in the compact form in which they are stored.

        Parameters
        ----------
        start, stop
            The steps are ``trace[start:stop]``. Neither may be negative.

        Returns
        -------
        list
            Single steps, and blocks that each stand for a series of subsets with no sink.
        """
        if start >= min(stop, len(self)):
            return []
        first = bisect_right(self._starts, start) - 1
        parts = list(self._parts[first : bisect_left(self._starts, stop)])
        for end in {0, len(parts) - 1}:
            if isinstance(part := parts[end], Dropped):
                offset = self._starts[first + end]
                parts[end] = part.cut(start - offset, stop - offset)
        return parts

    def pass_at(self, index: int) -> Pass:
        """Find the pass that a step is in.

        Parameters
        ----------
        index
            The step's index, which may not be negative.

        Returns
        -------
        Pass
        """
        return self.passes[bisect_right(self.passes, index, key=attrgetter("start")) - 1]

    def changes_between(self, start: int, stop: int) -> tuple[int, ...]:
        """Find the steps in a range that alter the graph.

        Parameters
        ----------
        start, stop
            The steps are ``trace[start:stop]``. Neither may be negative.

        Returns
        -------
        tuple of int
            Their indices, in order.
        """
        indices = self.change_indices
        return indices[bisect_left(indices, start) : bisect_left(indices, stop)]

    def state_after(self, index: int) -> State:
        """Work out what is known once a step is done.

        Parameters
        ----------
        index
            The step's index. A negative one counts from the end.

        Returns
        -------
        State
        """
        return self.state_before(range(len(self))[index] + 1)

    def state_before(self, index: int) -> State:
        """Work out what is known as a step begins.

        Parameters
        ----------
        index
            The step's index, from 0 to the length of the trace.

        Returns
        -------
        State
        """
        changes = (c for i in self.changes_between(0, index) for c in self._changing[i].changes)
        state = replay(self.names, self.given, changes)
        if index > 0 and self.pass_at(index - 1).stage is Stage.REPAIR:
            return state.with_ancestors_from_arrows()
        return state


def _steps(parts: Iterable[Part]) -> Iterator[Step]:
    for part in parts:
        if isinstance(part, Step):
            yield part
        else:
            yield from part.steps()

"""A shortcut through Algorithm 1. It changes no step, and the loop runs without it.

`Sieve.subsets` gives the subsets of line 8 in their usual order, but in place of each stretch that
has no sink it gives one `Dropped`. It finds those in three moves, for a block of subsets at a time:

1. `_sift` applies lines 9 to 19 as array operations. Most subsets stop at one of these gates.
2. `_fit_ahead` runs lines 20 to 24 on the rest, in batches.
3. `_walk` hands the loop each subset in which a candidate may pass, to be examined as usual.

A block is sifted under M as it stands, and M may grow at any subset. The block then ends at the
first subset that the new ancestor bears on, and the next block begins there. So each subset meets
the M that it would have met had they been taken one by one.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from functools import cache, partial
from itertools import chain, combinations, compress, islice, permutations
from math import comb
from operator import ge, le
from typing import NamedTuple

import numpy as np

from .ancestry import Ancestry
from .dropped import VERDICTS, Block, Dropped, Record, Replay
from .evidence import Evidence, Kernel
from .memo import Arguments, answers_with_pauses, at_once
from .settings import Settings
from .steps import Names, Verdict

# A block costs as much as a few tests, and a longer one wastes more tests when M grows.
_SHORTEST_BLOCK = 24
_LONGEST_BLOCK = 8192
_MLHSICR_EFFORT = 4  # its cost, in tests after least squares
_CODE = {verdict: code for code, verdict in enumerate(VERDICTS)}

Sifted = Names | Dropped | None


class _Open(NamedTuple):
    """A subset that the gates did not settle, with the members to be fitted as its sink.

    A ``special`` one has an undefined test or is a randomised pair, and always goes to the loop.
    """

    row: int
    subset: Names
    common: Names
    candidates: list[bool]
    special: bool


class Sieve:
    def __init__(self, ancestry: Ancestry, evidence: Evidence, settings: Settings) -> None:
        self._ancestry, self._evidence, self._settings = ancestry, evidence, settings
        self._kernel = Kernel.of(settings)
        # Whether a test of independence gives a clear no. NaN does not.
        fcorr = settings.independence == "fcorr"
        self._fails = partial(le, settings.ind_corr) if fcorr else partial(ge, settings.ind_alpha)
        self._randomised = np.array([name in ancestry.randomised for name in ancestry.order])
        self._record = Record(ancestry.order)
        self._replay = Replay(self._record, settings)
        self._numbers: dict[int, int] = {}  # of each H_U, by its bits
        self._last_seen: dict[int, np.ndarray] = {}  # for each level, each subset's last H_U
        self._length = 1  # so that the first step waits for no other

    def subsets(self, pass_number: int, level: int) -> Iterator[Sifted]:
        """A pass in order: each subset to examine, each run of those dropped, and pauses."""
        variables, size = len(self._ancestry.order), level + 1
        places = chain.from_iterable(combinations(range(variables), size))
        if level not in self._last_seen:
            self._last_seen[level] = np.full(comb(variables, size), -1, np.int32)
        last_seen, waiting = self._last_seen[level], np.empty((size, 0), np.intp)
        while len(last_seen):
            if (lacking := self._length - waiting.shape[1]) > 0:
                more = np.fromiter(islice(places, lacking * size), np.intp)
                waiting = np.concatenate([waiting, more.reshape(-1, size).T], axis=1)
            members = np.ascontiguousarray(waiting[:, : self._length])
            block, opened = yield from self._sift(pass_number, members, last_seen)
            edits = len(self._ancestry.edits)
            done = yield from self._walk(block, opened, members)
            block.keep(done)
            last_seen[:done] = block.commons
            last_seen, waiting = last_seen[done:], waiting[:, done:]
            # A long quiet stretch suggests another. The end of a pass is no reason to shorten.
            growth = 2 if edits < len(self._ancestry.edits) else 4
            length = max(growth * done, _SHORTEST_BLOCK, 0 if len(last_seen) else self._length)
            self._length = min(length, _LONGEST_BLOCK)

    def _sift(
        self, pass_number: int, members: np.ndarray, last_seen: np.ndarray
    ) -> Generator[None, None, tuple[Block, list[_Open]]]:
        """The gates as `Examiner` applies them. It is left to judge the special cases."""
        settings, rules, order = self._settings, self._settings.ruleset, self._ancestry.order
        record, evidence = self._record, self._evidence
        (size, count), shape = members.shape, _shape(len(members))
        commons = self._number_commons(members)  # line 9
        repeated = (commons == last_seen[:count]) & rules.skips_repeated_subsets
        normality = yield from record.test_normality(evidence, commons, members)  # lines 11-13
        passed = (normality < settings.shapiro_alpha).all(axis=0) & ~repeated  # line 14

        links = self._ancestry.found_matrix[members[shape.causes], members[shape.effects]]
        above, below = (links[part].sum(axis=1) for part in (shape.into, shape.out_of))
        if rules.skips_on_any_ancestor:  # line 16
            tried = (above == 0) & ((below == 0) | (size == 2)) & passed
        else:
            tried = (above < size - 1) & (below == 0) & passed

        # Lines 17-19
        asked = tried[shape.first] | tried[shape.second] | (passed & rules.correlates_every_pair)
        pairs, rows = asked.nonzero()
        ends = members[shape.first[pairs], rows], members[shape.second[pairs], rows]
        correlation = np.full(asked.shape, -1.0)
        correlation[asked] = yield from record.test_correlation(evidence, commons[rows], *ends)
        failed = correlation >= settings.cor_alpha
        uncorrelated = failed.any(axis=0)
        candidates = tried & ~(
            uncorrelated if rules.correlates_every_pair else failed[shape.pairs_of].any(axis=1)
        )
        any_candidate = candidates.any(axis=0)

        # The verdict, should no candidate pass.
        verdicts = np.full(count, _CODE[Verdict.ALREADY_KNOWN], np.uint8)
        verdicts[uncorrelated] = _CODE[Verdict.UNCORRELATED]
        verdicts[any_candidate] = _CODE[Verdict.DEPENDENT]
        if size == 2 and not rules.correlates_every_pair:
            verdicts[links.any(axis=0)] = _CODE[Verdict.ALREADY_KNOWN]
        verdicts[~passed] = _CODE[Verdict.GAUSSIAN]
        verdicts[repeated] = _CODE[Verdict.ALREADY_TRIED]
        special = np.isnan(normality.sum(axis=0) + correlation.sum(axis=0)) & ~repeated
        if size == 2 and self._ancestry.randomised:
            randomised = self._randomised[members].any(axis=0) & ~repeated
            candidates, special = candidates & ~randomised, special | randomised
        (rows,) = (any_candidate | special).nonzero()
        opened = map(
            _Open,
            rows.tolist(),
            zip(*[map(order.__getitem__, one) for one in members[:, rows].tolist()], strict=True),
            map(record.commons.__getitem__, commons[rows].tolist()),
            candidates[:, rows].T.tolist(),
            special[rows].tolist(),
        )
        narrow = members.astype(np.uint16), commons.astype(np.int32)
        return Block(self._replay, pass_number, *narrow, links, verdicts), list(opened)

    def _walk(
        self, block: Block, opened: list[_Open], members: np.ndarray
    ) -> Generator[Sifted, None, int]:
        """Hand on the block's subsets for as long as it holds. Returns how many that was."""
        edits = self._ancestry.edits
        done, end, seen = 0, members.shape[1], len(edits)
        unsettled: list[bool] = []
        for index, one in enumerate(opened):
            if one.row >= end:
                break
            if index == len(unsettled):
                unsettled += yield from self._fit_ahead(islice(opened, index, None), end)
            if unsettled[index] or index + 1 == len(unsettled):
                stop = one.row if unsettled[index] else one.row + 1
                if stop > done:
                    yield Dropped(block, done, stop)
                done = one.row + 1
            if unsettled[index]:
                yield one.subset
                for cause, effect in edits[seen:]:
                    end = done + self._ancestry.untouched_by(cause, effect, members[:, done:end])
                seen = len(edits)
        if end > done:
            yield Dropped(block, done, end)
        return end

    def _fit_ahead(self, opened: Iterator[_Open], end: int) -> Generator[None, None, list[bool]]:
        """Fit the candidates of the next few subsets. For each, is the examiner still needed?"""
        settings, fits = self._settings, self._record.sink_fits
        may_use, ols_first = settings.uses_mlhsicr, settings.ruleset.ols_before_mlhsicr
        taken: list[tuple[list[Arguments], bool]] = []
        effort, enough = 0, at_once(self._evidence.sink_fit)
        for row, subset, common, candidates, special in opened:
            if row >= end or effort >= enough:
                break
            mlhsicr, asked = may_use and len(subset) > 2, []
            for index in compress(range(len(subset)), candidates):
                others = subset[:index] + subset[index + 1 :]
                asked.append(
                    (subset[index], others, common, self._kernel, mlhsicr and not ols_first)
                )
                if asked[-1] not in fits:
                    effort += len(others) * (_MLHSICR_EFFORT if mlhsicr else 1)
            taken.append((asked, special))
        yield from self._fit(taken)
        if may_use and ols_first:
            for asked, _ in taken:
                asked[:] = [(*q[:4], len(q[1]) > 1 and self._dependent(q)) for q in asked]
            yield from self._fit(taken)
        return [special or not all(map(self._dependent, asked)) for asked, special in taken]

    def _fit(self, taken: list[tuple[list[Arguments], bool]]) -> Generator[None, None, None]:
        fits = self._record.sink_fits
        new = [question for asked, _ in taken for question in asked if question not in fits]
        answers = yield from answers_with_pauses(self._evidence.sink_fit, new)
        fits.update(zip(new, answers, strict=True))

    def _dependent(self, question: Arguments) -> bool:
        return any(map(self._fails, self._record.sink_fits[question].p_values))

    def _number_commons(self, members: np.ndarray) -> np.ndarray:
        record, numbers = self._record, self._numbers
        commons = np.bitwise_and.reduce(self._ancestry.known_bits[members]).tolist()
        for bits in set(commons).difference(numbers):
            common = self._ancestry.names_in(bits)
            numbers[bits] = record.numbers[common] = len(record.commons)
            record.commons.append(common)
        return np.fromiter(map(numbers.__getitem__, commons), np.int64, len(commons))


class _Shape(NamedTuple):
    """Index arrays for a subset of one size.

    Its ordered pairs are (``causes``, ``effects``), and its unordered ones (``first``, ``second``).
    The other three list, for each member, the pairs that it has a part in.
    """

    causes: np.ndarray
    effects: np.ndarray
    first: np.ndarray
    second: np.ndarray
    into: np.ndarray
    out_of: np.ndarray
    pairs_of: np.ndarray


@cache
def _shape(size: int) -> _Shape:
    causes, effects = np.transpose(list(permutations(range(size), 2)))
    first, second = np.triu_indices(size, 1)
    member = np.arange(size)[:, None]
    parts = effects == member, causes == member, (first == member) | (second == member)
    into, out_of, pairs_of = (part.nonzero()[1].reshape(size, -1) for part in parts)
    return _Shape(causes, effects, first, second, into, out_of, pairs_of)

"""How often each edge comes back when the search is repeated on resampled rows.

Rows are drawn without replacement by default. HSIC reads a repeated row as dependence, so the
ordinary bootstrap hides arrows and invents confounded pairs.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import astuple, dataclass, fields
from itertools import combinations
from numbers import Real
from weakref import WeakKeyDictionary

import networkx as nx
import numpy as np
import pandas as pd

from ..engine.graph import Arrow, Graph
from ..engine.run import Run
from ..engine.work import Work
from ..errors import DataError
from ..limits import MIN_ROWS
from .cores import refit_on_every_core
from .jobs import Problem, Refit, refit_all, whole_number

# Each then weighs more than the 2.5% in a tail, so the interval reaches every rival answer.
EFFECT_RESAMPLES = 20

Drawn = tuple[Graph, frozenset[Arrow]]  # one resample's graph and ancestor sets

# Kept beside each run and not in it, so that asking a question adds nothing to its pickle.
_FOR_EFFECTS: WeakKeyDictionary[Run, tuple[Drawn, ...]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Resampling:
    """``count`` draws of ``size`` rows out of ``rows``. The same plan gives the same draws.

    Rows in time are drawn in whole blocks, which start at ``blocks``. A draw then has about
    ``size`` rows.
    """

    count: int
    size: int
    rows: int
    replace: bool
    seed: int
    blocks: tuple[int, ...] = ()

    def __iter__(self) -> Iterator[np.ndarray]:
        rng = np.random.default_rng(self.seed)
        blocks = np.split(np.arange(self.rows), self.blocks[1:])
        wanted = round(len(blocks) * self.size / self.rows)
        wanted = max(1, min(wanted, len(blocks) - (not self.replace)))
        for _ in range(self.count):
            if self.blocks:
                chosen = np.sort(rng.choice(len(blocks), wanted, replace=self.replace))
                yield np.concatenate([blocks[index] for index in chosen])
            else:
                yield rng.choice(self.rows, self.size, replace=self.replace)

    @property
    def error_scale(self) -> float:
        """The full sample's standard error, over the spread of an estimate across draws.

        Across draws of m rows out of n, an estimate's variance is σ²/m with replacement and
        σ²(1/m − 1/n) without. That of the full sample's estimate is σ²/n.
        """
        return math.sqrt(self.size / (self.rows if self.replace else self.rows - self.size))


@dataclass(frozen=True)
class PairFrequency:
    """How often the resamples drew each kind of edge between two variables.

    Attributes
    ----------
    a, b
        The two variables.
    forward, backward, confounded
        The shares of the fitted resamples that drew a → b, a ← b and a ↔ b.
    """

    a: str
    b: str
    forward: float
    backward: float
    confounded: float


@dataclass(frozen=True, eq=False, repr=False)
class Stability:
    """How often each edge came back when the search was repeated on resampled rows.

    Attributes
    ----------
    pairs
        A ``PairFrequency`` for each pair that any resample, or the model itself, joined, in column
        order.
    fitted
        The number of resamples that could be fitted. The shares are shares of these.
    failures
        For each other resample, why it could not be fitted.
    """

    pairs: tuple[PairFrequency, ...]
    fitted: int
    failures: tuple[str, ...]
    _failed: frozenset[int]
    _ancestry: Mapping[Arrow, float]
    _plan: Resampling
    _problem: Problem
    _graphs: tuple[Drawn, ...] = ()  # one for each fitted resample; earlier releases kept none

    @property
    def _for_effects(self) -> tuple[Drawn, ...]:
        """Only the first graphs, so that an effect has one interval however it was asked for."""
        return self._graphs[: sum(i not in self._failed for i in range(EFFECT_RESAMPLES))]

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on whatever puts these shares in doubt."""
        if not self.failures:
            return ()
        return (
            f"{len(self.failures)} of {self._plan.count} resamples could not be fitted, and the "
            f"shares are of the other {self.fitted}. In the first: {self.failures[0]}",
        )

    def frequency(self, a: str, b: str) -> PairFrequency:
        """Look up the shares for any two variables.

        Parameters
        ----------
        a, b
            The names of the variables, in either order.

        Returns
        -------
        PairFrequency
            Its ``forward`` is the share of a → b.
        """
        names = self._problem.table.names
        for name in (a, b):
            if name not in names:
                raise ValueError(f'There is no variable "{name}". Use one of {", ".join(names)}.')
        for pair in self.pairs:
            if (pair.a, pair.b) == (a, b):
                return pair
            if (pair.b, pair.a) == (a, b):
                return PairFrequency(a, b, pair.backward, pair.forward, pair.confounded)
        return PairFrequency(a, b, 0.0, 0.0, 0.0)

    def to_frame(self) -> pd.DataFrame:
        """List the shares as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each of ``pairs``.
        """
        columns = [column.name for column in fields(PairFrequency)]
        return pd.DataFrame(map(astuple, self.pairs), columns=columns)

    def __repr__(self) -> str:
        failed = f", {len(self.failures)} more failed" if self.failures else ""
        return f"<Stability of {len(self.pairs)} pairs over {self.fitted} resamples{failed}>"


def resample(
    run: Run,
    resamples: int,
    fraction: float | None,
    replace: bool,
    seed: int,
    n_jobs: int | None,
) -> Work[Stability]:
    """Repeat a run's search on resampled rows."""
    plan = plan_resamples(run, resamples, fraction, replace, seed)
    refits = yield from refit_all(Problem.of(run), plan, plan.count, n_jobs)
    return summarise(run, plan, dict(enumerate(refits)))


def graphs_for_effects(
    run: Run, n_jobs: int | None = None, every_core: bool = False
) -> Work[tuple[Drawn, ...]]:
    """The resampled graphs behind the intervals of a run's effects. They are searched only once.

    They are the first of those that `resample` draws by default, so that may have found them
    already. With ``every_core`` the work never blocks, as the panel needs.
    """
    if run not in _FOR_EFFECTS:
        plan, found = _plan_for_effects(run), dict[int, Refit]()
        if every_core:
            yield from refit_on_every_core(Problem.of(run), iter(plan), plan.count, found)
        else:
            found.update(
                enumerate((yield from refit_all(Problem.of(run), plan, plan.count, n_jobs)))
            )
        summarise(run, plan, found)
    return _FOR_EFFECTS[run]


def _plan_for_effects(run: Run) -> Resampling:
    return plan_resamples(run, EFFECT_RESAMPLES, None, False, 0)


def plan_resamples(
    run: Run, resamples: int, fraction: float | None, replace: bool, seed: int
) -> Resampling:
    rows = len(run.table.values)
    return Resampling(
        count=whole_number("resamples", resamples, 1),
        size=_resample_size(rows, fraction, replace),
        rows=rows,
        replace=bool(replace),
        seed=whole_number("seed", seed, 0),
        blocks=tuple(run.table.blocks.tolist()),
    )


def summarise(run: Run, plan: Resampling, found: Mapping[int, Refit]) -> Stability:
    """The shares among the resamples ``found`` so far, which are numbered as in the plan."""
    problem, refits = Problem.of(run), [found[index] for index in sorted(found)]
    failures = tuple(refit.fault for refit in refits if refit.fault)
    fitted = [refit for refit in refits if not refit.fault]
    if not fitted:
        raise DataError(f"None of the resamples could be fitted. In the first: {failures[0]}")

    own = {*map(frozenset, run.graph.directed), *run.graph.confounded}
    pairs = tuple(
        pair
        for pair in _frequencies(run.table.names, fitted)
        if pair.forward or pair.backward or pair.confounded or frozenset((pair.a, pair.b)) in own
    )
    failed = frozenset(i for i in range(plan.count) if i not in found or found[i].fault)
    shares = _ancestry_shares(fitted)
    graphs = tuple((refit.graph, refit.ancestors) for refit in fitted)
    result = Stability(pairs, len(fitted), failures, failed, shares, plan, problem, graphs)
    if found.keys() >= set(range(EFFECT_RESAMPLES)):
        with suppress(DataError):  # the rows are too few for that plan
            if vars(plan) | {"count": EFFECT_RESAMPLES} == vars(_plan_for_effects(run)):
                _FOR_EFFECTS[run] = result._for_effects
    return result


def _resample_size(rows: int, fraction: float | None, replace: bool) -> int:
    if fraction is None:
        fraction = 1.0 if replace else 0.8
    if isinstance(fraction, bool) or not isinstance(fraction, Real) or not 0 < fraction <= 1:
        raise ValueError(f"fraction is {fraction!r}. Use a number above 0, up to 1.")
    size = round(fraction * rows)
    if size == rows and not replace:
        raise ValueError(
            f"With fraction={fraction}, every resample would hold all {rows} rows. Lower it."
        )
    if size < MIN_ROWS:
        raise DataError(
            f"With fraction={fraction}, a resample would hold {size} of the {rows} rows, and RCD "
            f"needs at least {MIN_ROWS}. Raise it, or use more rows."
        )
    return size


def _frequencies(names: tuple[str, ...], refits: list[Refit]) -> Iterator[PairFrequency]:
    arrows = Counter(arrow for refit in refits for arrow in refit.graph.directed)
    pairs = Counter(pair for refit in refits for pair in refit.graph.confounded)
    for a, b in combinations(names, 2):
        counts = arrows[a, b], arrows[b, a], pairs[frozenset((a, b))]
        yield PairFrequency(a, b, *(count / len(refits) for count in counts))


def _ancestry_shares(refits: list[Refit]) -> dict[Arrow, float]:
    closures = (nx.transitive_closure(nx.DiGraph(list(refit.ancestors))) for refit in refits)
    counts = Counter(link for closure in closures for link in closure.edges)
    return {link: count / len(refits) for link, count in counts.items()}

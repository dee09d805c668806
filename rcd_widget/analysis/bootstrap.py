"""The bootstrap as lingam offers it: matrices are ``[effect, cause]``, results are dicts."""

from __future__ import annotations

import math
import warnings
from collections import Counter, defaultdict
from numbers import Real
from typing import Any

import networkx as nx
import numpy as np

from ..engine.work import finish
from ..errors import DataWarning
from .jobs import Problem, Refit, refit_all, whole_number
from .lingam_methods import column_index
from .slopes import curve_between


class BootstrapResult:
    """The fits of :meth:`RCD.bootstrap`, with the methods of lingam's class of this name.

    Variables are given by their column, from 0. Lists run from the most to the least frequent.
    Confounded pairs are NaN in the matrices and are never counted as arrows. A curved arrow counts
    whatever its slope, and an effect that passes through one is NaN.

    Attributes
    ----------
    adjacency_matrices_
        The coefficients, as ``[resample, effect, cause]``.
    total_effects_
        The total effects, laid out in the same way.
    resampled_indices_
        The rows that each resample drew.
    """

    _curved: np.ndarray | bool = False  # like the matrices; results pickled earlier have none

    def __init__(
        self,
        matrices: np.ndarray,
        total_effects: np.ndarray,
        indices: list[np.ndarray],
        curved: np.ndarray | bool = False,
    ) -> None:
        self._curved = curved
        self.adjacency_matrices_ = matrices
        self.total_effects_ = total_effects
        self.resampled_indices_ = indices

    def get_causal_direction_counts(
        self,
        n_directions: int | None = None,
        min_causal_effect: float | None = None,
        split_by_causal_effect_sign: bool = False,
    ) -> dict[str, list[int]]:
        """Count the resamples that drew each arrow.

        Parameters
        ----------
        n_directions
            The most arrows to list. By default, all.
        min_causal_effect
            Leave out an arrow whose coefficient is no larger in size than this.
        split_by_causal_effect_sign
            Whether to count positive and negative arrows apart.

        Returns
        -------
        dict
            The lists ``from``, ``to`` and ``count``, and ``sign`` if the counts are split.
        """
        signs = self._signs(min_causal_effect, split_by_causal_effect_sign)
        arrows = [arrow for matrix in signs for arrow in _arrows(matrix)]
        ranked = _ranked(arrows, "n_directions", n_directions)
        listing = _listing([arrow for arrow, _ in ranked], split_by_causal_effect_sign)
        return listing | {"count": [count for _, count in ranked]}

    def get_directed_acyclic_graph_counts(
        self,
        n_dags: int | None = None,
        min_causal_effect: float | None = None,
        split_by_causal_effect_sign: bool = False,
    ) -> dict[str, list[Any]]:
        """Count the resamples that drew each whole set of arrows.

        Parameters
        ----------
        n_dags
            The most graphs to list. By default, all.
        min_causal_effect
            Leave out an arrow whose coefficient is no larger in size than this.
        split_by_causal_effect_sign
            Whether graphs that differ only in a coefficient's sign count apart.

        Returns
        -------
        dict
            The lists ``dag`` and ``count``. Each graph is a dictionary of ``from`` and ``to``.
        """
        signs = self._signs(min_causal_effect, split_by_causal_effect_sign)
        ranked = _ranked([tuple(map(tuple, matrix.tolist())) for matrix in signs], "n_dags", n_dags)
        return {
            "dag": [_listing(_arrows(np.array(m)), split_by_causal_effect_sign) for m, _ in ranked],
            "count": [count for _, count in ranked],
        }

    def get_probabilities(self, min_causal_effect: float | None = None) -> np.ndarray:
        """Give the share of the resamples that drew each arrow.

        Parameters
        ----------
        min_causal_effect
            Leave out an arrow whose coefficient is no larger in size than this.

        Returns
        -------
        numpy.ndarray
            The shares, as ``[effect, cause]``.
        """
        return self._signs(min_causal_effect).mean(axis=0)

    def get_total_causal_effects(
        self, min_causal_effect: float | None = None
    ) -> dict[str, list[Any]]:
        """List the total effects that any resample found.

        Parameters
        ----------
        min_causal_effect
            A total effect counts towards ``probability`` only if it is larger in size than this.

        Returns
        -------
        dict
            The lists ``from``, ``to``, ``effect`` (the median of those that are not zero) and
            ``probability``.
        """
        totals = np.nan_to_num(self.total_effects_)
        shares = (np.abs(totals) > _threshold(min_causal_effect)).mean(axis=0)
        cells = sorted(np.argwhere(shares).tolist(), key=lambda cell: -shares[tuple(cell)])
        samples = [totals[:, effect, cause] for effect, cause in cells]
        return {
            "from": [cause for _, cause in cells],
            "to": [effect for effect, _ in cells],
            "effect": [float(np.median(sample[sample != 0])) for sample in samples],
            "probability": [float(shares[effect, cause]) for effect, cause in cells],
        }

    def get_paths(
        self, from_index: int, to_index: int, min_causal_effect: float | None = None
    ) -> dict[str, list[Any]]:
        """List the directed paths from one variable to another that any resample drew.

        Parameters
        ----------
        from_index, to_index
            The columns at which the paths start and end.
        min_causal_effect
            Leave out an arrow whose coefficient is no larger in size than this.

        Returns
        -------
        dict
            The lists ``path``, ``effect`` (the median along that path) and ``probability``.
        """
        resamples, columns, _ = self.adjacency_matrices_.shape
        start = column_index("from_index", from_index, columns)
        end = column_index("to_index", to_index, columns)
        if start == end:
            raise ValueError("from_index and to_index are the same column. Choose two.")
        effects = defaultdict(list)
        signs = self._signs(min_causal_effect)
        slopes = np.where(self._curved, math.nan, self.adjacency_matrices_)
        for matrix, drawn in zip(slopes, signs, strict=True):
            for path in nx.all_simple_paths(nx.DiGraph(drawn.T), start, end):
                effects[tuple(path)].append(matrix[path[1:], path[:-1]].prod())
        paths = sorted(effects, key=lambda path: (-len(effects[path]), path))
        return {
            "path": [list(path) for path in paths],
            "effect": [float(np.median(effects[path])) for path in paths],
            "probability": [len(effects[path]) / resamples for path in paths],
        }

    def _signs(self, min_causal_effect: float | None, signed: bool = False) -> np.ndarray:
        """1 for each arrow, or -1 for a negative one if ``signed``."""
        matrices = np.nan_to_num(self.adjacency_matrices_)
        drawn = (np.abs(matrices) > _threshold(min_causal_effect)) | self._curved
        return (drawn * np.sign(matrices) if signed else drawn).astype(int)


def bootstrap(problem: Problem, n_sampling: int) -> BootstrapResult:
    count, rows = whole_number("n_sampling", n_sampling, 1), len(problem.table.values)
    # The global generator, so that after np.random.seed the rows are those that lingam draws.
    pieces = len(problem.table.blocks) or rows
    indices = [np.random.randint(0, pieces, pieces) for _ in range(count)]  # noqa: NPY002
    if problem.table.timeline:  # rows in time are drawn in whole blocks
        blocks = np.split(np.arange(rows), problem.table.blocks[1:])
        indices = [np.concatenate([blocks[index] for index in drawn]) for drawn in indices]
    refits = finish(refit_all(problem, indices, count))
    if faults := [refit.fault for refit in refits if refit.fault]:
        message = (
            f"In {len(faults)} of {count} resamples some column could not be tested, so its "
            f"edges are undercounted. In the first: {faults[0]}"
        )
        warnings.warn(message, DataWarning, stacklevel=3)
    matrices = np.array([refit.matrix for refit in refits])
    curved, column = np.zeros(matrices.shape, dtype=bool), problem.table.names.index
    for index, refit in enumerate(refits):
        for cause, effect in refit.curves:
            curved[index, column(effect), column(cause)] = True
    return BootstrapResult(matrices, np.array([_total_effects(r) for r in refits]), indices, curved)


def _total_effects(refit: Refit) -> np.ndarray:
    column, direct = refit.graph.names.index, np.nan_to_num(refit.matrix)
    totals = np.zeros_like(direct)
    for link in refit.ancestors:
        cause, effect = map(column, link)
        confounded = np.isnan(refit.matrix[cause]).any()
        no_slope = confounded or curve_between(refit.graph.directed, refit.curves, *link)
        totals[effect, cause] = math.nan if no_slope else _sum_of_paths(direct, cause, effect)
    return totals


def _sum_of_paths(direct: np.ndarray, cause: int, effect: int) -> float:
    """Follow a unit change along the arrows. Only a cycle keeps it going for ever: that is NaN."""
    change, total = direct[:, cause].copy(), 0.0
    for _ in direct:
        total += change[effect]
        change[effect] = 0.0
        if not change.any():
            return total
        change = direct @ change
    return math.nan


def _threshold(value: float | None) -> float:
    if value is not None and not (isinstance(value, Real) and value >= 0):
        raise ValueError(f"min_causal_effect is {value!r}. Use a number, 0 or more, or None.")
    return value or 0.0


def _ranked(items: list[Any], name: str, most: int | None) -> list[tuple[Any, int]]:
    """Ties stay in sorted order."""
    return Counter(sorted(items)).most_common(None if most is None else whole_number(name, most, 1))


def _arrows(signs: np.ndarray) -> list[tuple[int, int, int]]:
    return [(to, source, int(signs[to, source])) for to, source in np.argwhere(signs).tolist()]


def _listing(arrows: list[tuple[int, int, int]], signed: bool) -> dict[str, list[int]]:
    positions = {"from": 1, "to": 0} | ({"sign": 2} if signed else {})
    return {key: [arrow[position] for arrow in arrows] for key, position in positions.items()}

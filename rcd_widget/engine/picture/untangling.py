"""Places for the nodes of a small graph, such that each edge can be followed by eye.

Nodes sit on a grid. Simulated annealing moves or swaps them, keeping every cause above its effects,
to lower a cost: edges that run over a node, edges that cross, and edges too short or too long.
Layered methods, such as Graphviz's, widen the picture until edges are clear, and ours has a fixed
width.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import combinations

import numpy as np

from ..graph_text import Arrow

_COLUMNS = 12  # steps across the picture
_ROUNDS, _TRIED_AT_ONCE = 70, 24
_NEAR = 0.13  # of the picture's side: an edge closer than this to a node's centre seems to touch it
_SHORT = 0.3  # an edge below this length has little room for its heads


def untangled(
    rows: Sequence[Sequence[str]],
    arrows: Iterable[Arrow],
    pairs: Iterable[Collection[str]],
    widest: int,
) -> dict[str, tuple[float, float]]:
    """Improve on ``rows``, which have causes above effects. ``widest`` nodes fit side by side."""
    names = [name for row in rows for name in row]
    grid = np.array(
        [
            (round(_COLUMNS * i / (len(row) - 1)) if len(row) > 1 else _COLUMNS // 2, depth)
            for depth, row in enumerate(rows)
            for i in range(len(row))
        ]
    )
    ordered = [(names.index(a), names.index(b)) for a, b in arrows]
    loose = sorted((*sorted(map(names.index, pair)),) for pair in pairs)
    edges = np.array([*ordered, *loose])
    downward = np.array([(a, b) for a, b in ordered if grid[a, 1] < grid[b, 1]], int).reshape(-1, 2)
    # Edges that give no order need rows too, or they would all run along the same few.
    depth = max(len(rows) - 1, min(len(loose), len(names) // 2))
    grid[:, 1] = grid[:, 1] * depth // max(len(rows) - 1, 1)
    costs = _Costs(len(names), edges, downward, np.array([_COLUMNS, depth]), widest)

    rng = np.random.default_rng(0)
    best, least = grid, costs.of(grid[None])[0]
    for temperature in np.geomspace(1.0, 0.02, _ROUNDS):
        tried = _neighbours(grid, depth, rng)
        found = costs.of(tried)
        chosen = np.argmin(found - temperature * rng.gumbel(size=len(found)))
        grid = tried[chosen]
        if found[chosen] < least:
            best, least = grid, found[chosen]
    return {name: (float(x), float(y)) for name, (x, y) in zip(names, best, strict=True)}


def _neighbours(grid: np.ndarray, depth: int, rng: np.random.Generator) -> np.ndarray:
    """The grid itself, and copies in which one node has moved, or two have swapped columns."""
    tried = np.repeat(grid[None], _TRIED_AT_ONCE + 1, axis=0)
    copy = np.arange(1, len(tried))
    node, other = rng.integers(len(grid), size=(2, len(copy)))
    swaps, climbs = copy % 3 == 0, copy % 3 == 1
    columns = rng.integers(_COLUMNS + 1, size=len(copy))
    tried[copy, node, 0] = np.where(swaps, grid[other, 0], columns)
    tried[copy[swaps], other[swaps], 0] = grid[node[swaps], 0]
    tried[copy[climbs], node[climbs], 1] = rng.integers(depth + 1, size=climbs.sum())
    return tried


class _Costs:
    """How hard each of several layouts of one graph is to read."""

    def __init__(
        self, count: int, edges: np.ndarray, downward: np.ndarray, extent: np.ndarray, widest: int
    ) -> None:
        self._edges, self._downward, self._extent = edges, downward, extent
        self._width = 1 / (widest - 1) - 1e-6
        self._nodes = np.triu_indices(count, 1)
        self._passed = (edges[:, :, None] != np.arange(count)).all(axis=1)
        ends = list(map(set, edges.tolist()))
        apart = [(i, j) for i, j in combinations(range(len(ends)), 2) if not ends[i] & ends[j]]
        self._apart = np.array(apart, int).reshape(-1, 2).T

    def of(self, grids: np.ndarray) -> np.ndarray:
        points = (grids / np.maximum(self._extent, 1)) @ np.array([1, 1j])
        start, end = (points[:, self._edges[:, side]] for side in (0, 1))
        length = np.abs(end - start) + 1e-9
        # Each node as seen from each edge, which then runs along the real axis from 0.
        seen = (points[:, None] - start[..., None]) * ((end - start).conj() / length)[..., None]
        beside = self._passed & (seen.real > 0) & (seen.real < length[..., None])
        touching = (beside * np.maximum(1 - np.abs(seen.imag) / _NEAR, 0)).sum(axis=(1, 2))

        def straddles(edge: np.ndarray, other: np.ndarray) -> np.ndarray:
            a, b = (seen.imag[:, edge, self._edges[other, side]] for side in (0, 1))
            return a * b < 0

        crossings = (straddles(*self._apart) & straddles(*self._apart[::-1])).sum(axis=1)
        gaps = points[:, self._nodes[0]] - points[:, self._nodes[1]]
        overlaps = ((gaps.imag == 0) & (np.abs(gaps.real) < self._width)).sum(axis=1)
        crowding = np.maximum(1 - np.abs(gaps) / _SHORT, 0).sum(axis=1)
        upward = (grids[:, self._downward[:, 0], 1] >= grids[:, self._downward[:, 1], 1]).sum(1)
        lengths = (length**2 + 8 * np.maximum(_SHORT - length, 0)).sum(axis=1)
        forbidden = 1e6 * upward + 1e3 * overlaps
        return forbidden + 3 * touching + 0.5 * crossings + 2 * crowding + 0.6 * lengths

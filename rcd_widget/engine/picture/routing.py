"""Geometry for the static figure: room for every node, and a way round them for every edge.

Lengths are in inches. A node is a box given by its centre and its half width and half height.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

_LARGEST_SIDE = 40.0
_NODE_GAP = 0.45  # enough for a visible shaft between two arrowheads
_CLEARANCE = 0.09
_TIP_GAP = 0.03
_TWIN_GAP = 0.11
_PORT_GAP = 0.1
_CROWDING_COST = 0.9  # the bend that is worth parting two ends that coincide
_MOST_LINES_AVOIDED = 60  # among more, no spot is clear of them
_ALONG = np.linspace(0, 1, 161)[:, None]
_ACROSS = np.linspace(-1, 1, 9)  # where a curve is sampled as it passes a node
_OUTWARDS = np.linspace(0, 1.5, 31)[1:]  # and as it leaves one, in that node's reach
# How far the middle of a curve may leave the straight line, nearest first.
_BENDS = np.array(
    [0.0, *(side * 0.07 * k * (1 + k / 12) for k in range(1, 17) for side in (1, -1))]
)


def place(positions: np.ndarray, halves: np.ndarray, room: float = 0.0) -> np.ndarray:
    """Centres for positions in the unit square, on the smallest canvas where no nodes touch.

    ``room`` is kept between any two besides, for what is drawn on an edge.
    """
    count = len(positions)
    base = np.array([1.2, 1.0]) * max(2.2, 1.15 * math.sqrt(count))
    first, second = np.triu_indices(count, 1)
    apart = np.abs(positions[first] - positions[second]) * base
    needed = halves[first] + halves[second] + _NODE_GAP + room
    scales = needed / np.maximum(apart, 1e-9)
    # Nodes that were dragged onto each other stay there, since no sane canvas would part them.
    largest = min(_LARGEST_SIDE / base[0], 3 + count / 4)
    across, down = scales[scales.min(axis=1) <= largest].T
    # Two boxes are clear of each other once they are so along either axis. So each height leaves
    # some pairs to be parted sideways. A page has more height than width to spare.
    heights = np.linspace(1, largest, 60)
    widths = np.array([across[down > height].max(initial=1.0) for height in heights])
    best = np.argmin(2 * widths + heights)
    return positions * base * (widths[best], heights[best])


def route(
    centres: np.ndarray, halves: np.ndarray, links: Sequence[tuple[int, int]]
) -> list[np.ndarray]:
    """The three control points of a quadratic curve for each link, from border to border."""
    taken: dict[tuple[int, int], list[float]] = {}
    ports: list[list[np.ndarray]] = [[] for _ in centres]
    curves = []
    for link in links:
        low, high = sorted(link)
        twins = taken.setdefault((low, high), [])
        bend, curve = _best_curve(centres, halves, (low, high), twins, (ports[low], ports[high]))
        twins.append(bend)
        ports[low].append(curve[0])
        ports[high].append(curve[2])
        curves.append(curve if link[0] == low else curve[::-1])
    return curves


def points_on(controls: np.ndarray, along: np.ndarray = _ALONG) -> np.ndarray:
    start, middle, end = controls
    return (1 - along) ** 2 * start + 2 * along * (1 - along) * middle + along**2 * end


def spots_along(
    curves: Sequence[np.ndarray], radii: Sequence[float], centres: np.ndarray, halves: np.ndarray
) -> np.ndarray:
    """A point near the middle of each curve for a mark of that radius, which may be 0.

    It keeps clear of the nodes and the earlier marks, and then if it can of the other curves.
    """
    along = np.array([0.5, 0.42, 0.58, 0.34, 0.66, 0.26, 0.74])[:, None]
    spots = np.zeros((len(curves), 2))
    lines = np.array([points_on(curve)[::4] for curve in curves])
    for index in np.flatnonzero(radii).tolist():
        points, radius = points_on(curves[index], along)[:, None], radii[index]
        gaps = (np.abs(points - centres) - halves).max(axis=2).min(axis=1)
        costs = 10 * np.maximum(radius - gaps, 0)
        if len(curves) <= _MOST_LINES_AVOIDED:
            others = np.delete(lines, index, axis=0).reshape(-1, 2)
            costs += radius - np.abs(points - others).max(axis=2).min(axis=1, initial=radius)
        spots[index] = points[costs.argmin(), 0]
        centres, halves = np.vstack([centres, spots[index]]), np.vstack([halves, (radius, radius)])
    return spots


def _best_curve(
    centres: np.ndarray,
    halves: np.ndarray,
    ends: tuple[int, int],
    twins: Sequence[float],
    ports: tuple[Sequence[np.ndarray], Sequence[np.ndarray]],
) -> tuple[float, np.ndarray]:
    """The gentlest curve that clears the other nodes, or else the one that crosses them least.

    It bends a little more to keep its ends off ``ports``, where earlier edges meet its two nodes.
    All bends are tried at once, and sampled only where they pass a node.
    """
    a, b = ends
    start, chord = centres[a], centres[b] - centres[a]
    length = max(math.hypot(*chord), 1e-9)
    normal = np.array([-chord[1], chord[0]]) / length
    reach = (np.hypot(*halves.T) + _CLEARANCE) / length

    def offsets(along: np.ndarray, origin: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The x and the y of every bend's points, seen from ``origin``."""
        aside = np.multiply.outer(_BENDS, 4 * along * (1 - along))
        x, y = (start[k] + along * chord[k] - origin[k] + aside * normal[k] for k in (0, 1))
        return x, y

    level = (centres - start) @ chord / length**2
    passed = (level > -reach) & (level < 1 + reach)
    passed[[a, b]] = False
    along = np.clip(level[passed, None] + reach[passed, None] * _ACROSS, 0, 1)
    x, y = offsets(along, centres[passed].T[:, :, None])
    gaps = np.maximum(np.abs(x) - halves[passed, :1], np.abs(y) - halves[passed, 1:])
    costs = np.abs(_BENDS) + (100 * (gaps < 0) + (gaps < _CLEARANCE)).sum(axis=(1, 2))
    for twin in twins:
        costs[np.abs(_BENDS - twin) < _TWIN_GAP] = math.inf
    for node, taken in zip(ends, ports, strict=True):
        if taken:
            along = np.minimum(reach[node] * _OUTWARDS, 1)
            points = np.stack(offsets(along if node == a else 1 - along, centres[node]), axis=2)
            exits = points[np.arange(len(_BENDS)), _outside(points, halves[node]).argmax(axis=1)]
            apart = exits[:, None] - (np.array(taken) - centres[node])
            nearest = np.hypot(apart[..., 0], apart[..., 1]).min(axis=1)
            costs += _CROWDING_COST * np.maximum(1 - nearest / _PORT_GAP, 0)
    bend = float(_BENDS[costs.argmin()])
    controls = np.array([start, start + chord / 2 + 2 * bend * normal, centres[b]])
    return bend, _trim(controls, halves[a], halves[b])


def _trim(controls: np.ndarray, start_half: np.ndarray, end_half: np.ndarray) -> np.ndarray:
    """The part of the curve outside the nodes at its ends."""
    along = np.linspace(0, 1, 601)[:, None]
    points = points_on(controls, along)
    free = np.flatnonzero(
        _outside(points - controls[0], start_half) & _outside(points - controls[2], end_half)
    )
    if len(free) < 2:
        return controls
    s, t = along[free[0], 0], along[free[-1], 0]
    weights = np.array([(1 - s) * (1 - t), s + t - 2 * s * t, s * t])
    return np.array([points[free[0]], weights @ controls, points[free[-1]]])


def corner_radius(half: np.ndarray) -> float:
    return min(float(half.min()), 0.2)


def _outside(offsets: np.ndarray, half: np.ndarray) -> np.ndarray:
    radius = corner_radius(half)
    beyond = np.maximum(np.abs(offsets) - (half - radius), 0)
    return np.hypot(beyond[..., 0], beyond[..., 1]) > radius + _TIP_GAP

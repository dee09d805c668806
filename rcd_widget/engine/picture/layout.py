"""Where nodes sit. Positions run from 0 to 1, with y downwards."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from statistics import fmean
from typing import Protocol

import networkx as nx
import numpy as np

from ..graph_text import Arrow
from .untangling import untangled

Point = tuple[float, float]
Layout = dict[str, Point]
_MOST_LINES_AVOIDED = 15  # past this no spot is clear of them
_MOST_IN_A_ROW = 7
_MOST_UNTANGLED = 16
_LETTERS_IN_A_ROW = 48  # in the panel, on a laptop
_LETTERS_IN_A_LINE = 12  # of a node, which wraps a longer name
_MOST_ON_TWO_ARCS = 30
_SWEEPS = 6


def circle(names: Sequence[str]) -> Layout:
    """A ring in column order, clockwise. It uses no result, so it gives nothing away."""
    count = len(names)
    if count > _MOST_ON_TWO_ARCS:
        return _ellipse(names)
    if count > 5:
        return _two_arcs(names)
    # An even count starts off the vertical, so that two nodes sit side by side.
    start = -math.pi / 2 - (0 if count % 2 else math.pi / count)
    angles = [start + 2 * math.pi * index / count for index in range(count)]
    xs = _stretch([math.cos(angle) for angle in angles])
    ys = _stretch([math.sin(angle) for angle in angles])
    return dict(zip(names, zip(xs, ys, strict=True), strict=True))


def _two_arcs(names: Sequence[str]) -> Layout:
    """Evenly spaced rows on each side, since names are wide and would collide atop a true ring."""
    half = math.ceil(len(names) / 2)
    layout = {}
    for side, members in ((1, names[:half]), (-1, names[half:])):
        for index, name in enumerate(members):
            height = side * (2 * index / (len(members) - 1) - 1)
            reach = math.sqrt(1 - min(0.86, 0.4 + 0.07 * half) * height**2)
            layout[name] = round((1 + side * reach) / 2, 4), round((1 + height) / 2, 4)
    return layout


def _ellipse(names: Sequence[str]) -> Layout:
    """Round the whole rim, with more room along the top and bottom, where names lie end to end."""
    angles = np.linspace(0, 2 * np.pi, 721)
    room = np.cumsum(np.maximum(0.62 * np.abs(np.cos(angles)), np.abs(np.sin(angles))))
    chosen = np.interp(np.linspace(0, room[-1], len(names), endpoint=False), room, angles)
    xs, ys = _stretch(np.sin(chosen).tolist()), _stretch((-np.cos(chosen)).tolist())
    return dict(zip(names, zip(xs, ys, strict=True), strict=True))


def place_hidden(layout: Layout, hidden: Sequence[str], links: Collection[Arrow]) -> Layout:
    """Add each hidden cause near its effects, but clear of the other nodes and their arrows."""
    placed = dict(layout)
    spots = np.array([(x / 12, y / 12) for x in range(13) for y in range(13)])

    def distances(points: Iterable[Point]) -> np.ndarray:
        return np.linalg.norm(spots[:, None] - np.reshape(list(points), (-1, 2)), axis=2)

    def overlaps(points: Iterable[Point], room: float) -> np.ndarray:
        return room - distances(points).min(axis=1, initial=room)

    for name in hidden:
        effects = [placed[b] for a, b in links if a == name and b in placed] or [(0.5, 0.5)]
        lines = [(placed[a], placed[b]) for a, b in links if a in placed and b in placed]
        on_lines = [
            (xa + (xb - xa) * t / 6, ya + (yb - ya) * t / 6)
            for (xa, ya), (xb, yb) in lines[:_MOST_LINES_AVOIDED]
            for t in range(1, 6)
        ]
        costs = (distances(effects) ** 2).mean(axis=1)
        costs += 10 * overlaps(placed.values(), 0.25) + 2 * overlaps(on_lines, 0.2)
        x, y = spots[costs.argmin()].tolist()
        placed[name] = x, y
    return placed


def causal_order(
    names: Sequence[str], links: Iterable[Arrow], pairs: Iterable[Collection[str]] = ()
) -> Layout:
    """Layers, with causes above their effects and each node near those it is linked to.

    ``pairs`` are joined by an edge that gives no order, such as ↔.
    """
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    graph.add_edges_from(sorted(links))
    if not graph.edges:
        return circle(names)  # there is no order to show, and in a row any ↔ would be cramped
    few = len(names) <= _MOST_UNTANGLED
    letters = min(max(map(len, names)), _LETTERS_IN_A_LINE) + 4
    widest = min(_LETTERS_IN_A_ROW // letters, 5) if few else _MOST_IN_A_ROW
    rows = _layers(graph, max(widest, math.isqrt(len(names))))
    if few:
        places = untangled(rows, graph.edges, pairs, widest)
        xs, ys = (_stretch(along) for along in zip(*places.values(), strict=True))
        return dict(zip(places, zip(xs, ys, strict=True), strict=True))
    return _by_barycentres(graph, rows)


class Ancestry(Protocol):
    """What a layout needs of a search's state."""

    @property
    def names(self) -> tuple[str, ...]: ...

    @property
    def ancestors(self) -> frozenset[Arrow]: ...

    @property
    def confounded(self) -> frozenset[frozenset[str]]: ...


def ancestral_order(state: Ancestry) -> Layout:
    """A causal order that suits every step of the run which ends in ``state``."""
    return causal_order(state.names, state.ancestors, state.confounded)


def _by_barycentres(graph: nx.DiGraph, rows: list[list[str]]) -> Layout:
    """Sorting each row by where its neighbours are untangles the edges, at any size."""
    x: dict[str, float] = {}

    def pull(name: str) -> float:
        linked = [x[other] for other in nx.all_neighbors(graph, name) if other in x]
        return fmean(linked) if linked else x.get(name, 0.5)

    for _ in range(_SWEEPS):
        for depth, row in enumerate(rows):
            row.sort(key=pull)
            # Rows are nudged apart in turn, so that a chain does not hide its longer links.
            nudge = (0.65, 0.25, 0.85, 0.4)[depth % 4]
            x.update({name: (index + nudge) / len(row) for index, name in enumerate(row)})
    xs, ys = dict(zip(x, _stretch(list(x.values())), strict=True)), _stretch(range(len(rows)))
    return {name: (xs[name], y) for row, y in zip(rows, ys, strict=True) for name in row}


def _layers(graph: nx.DiGraph, widest: int) -> list[list[str]]:
    """Each node in the first row below its causes that has room, the longest chains first."""
    groups = nx.condensation(graph)  # lingam's rules can leave a cycle
    position = {name: index for index, name in enumerate(graph)}
    height = {g: i for i, gs in enumerate(nx.topological_generations(groups.reverse())) for g in gs}
    members = {g: sorted(groups.nodes[g]["members"], key=position.__getitem__) for g in groups}
    rows: list[list[str]] = []
    depth: dict[int, int] = {}
    for group in sorted(groups, key=lambda g: (-height[g], position[members[g][0]])):
        row = max((depth[cause] + 1 for cause in groups.pred[group]), default=0)
        while row < len(rows) and len(rows[row]) >= widest:
            row += 1
        if row == len(rows):
            rows.append([])
        rows[row] += members[group]
        depth[group] = row
    return rows


def _stretch(values: Sequence[float]) -> list[float]:
    low, span = min(values), max(values) - min(values)
    return [round((value - low) / span, 4) if span > 1e-9 else 0.5 for value in values]

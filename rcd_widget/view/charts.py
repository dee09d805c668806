"""Histograms and scatter plots in a table's own units, small at any number of rows."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from .shapes import Axis, Scatter, Span

_BINS = 24
_MOST_POINTS = 800
_MOST_MARKED = 60
_SPAN = 0.3  # the share of the rows behind each point of the smooth curve
_CURVE_POINTS = 40
_MOST_SMOOTHED = 5000


def histogram(label: str, values: np.ndarray, marked: np.ndarray, name: str) -> Span:
    """A click on it asks for the column ``name`` to be plotted."""
    axis = _axis(label, values)
    places = _scaled(values, values)
    counts = np.histogram(places, _BINS, (0, 1))[0]
    return {
        "text": f"{axis['low']} to {axis['high']}",
        "label": f"Plot {label}",
        "action": {"type": "plot", "name": name},
        "bars": np.round(counts / counts.max(), 4).tolist(),
        "marks": np.unique(np.round(_scaled(marked, values), 2)).tolist(),
    }


def scatter(
    x_label: str,
    x: np.ndarray,
    y_label: str,
    y: np.ndarray,
    marked: Mapping[int, str],
    curve: tuple[np.ndarray, np.ndarray] | None = None,
) -> Scatter:
    """The points with their straight line, and ``curve`` or else a smooth one through them."""
    u, v = _scaled(x, x), _scaled(y, y)
    order = np.random.default_rng(0).permutation(len(x))
    shown = np.union1d(order[:_MOST_POINTS], [u.argmin(), u.argmax(), v.argmin(), v.argmax()])
    slope = np.cov(u, v)[0, 1] / u.var(ddof=1) if u.var() else 0.0
    ends = np.array([0.0, 1.0])
    usual = order[~np.isin(order, list(marked))]  # suspect rows bend the line, but not the curve
    some = (usual if len(usual) > 1 else order)[:_MOST_SMOOTHED]
    bend = (
        _smooth(u[some], v[some]) if curve is None else (_scaled(curve[0], x), _scaled(curve[1], y))
    )
    return {
        "type": "scatter",
        "x": _axis(x_label, x),
        "y": _axis(y_label, y),
        "points": _pairs(u[shown], v[shown]),
        "marked": [(*_pairs(u[[i]], v[[i]])[0], marked[i]) for i in list(marked)[:_MOST_MARKED]],
        "line": _pairs(ends, v.mean() + slope * (ends - u.mean())),
        "curve": _pairs(*bend),
        "curveLabel": "smooth curve" if curve is None else "fitted curve",
        "thinned": f"{len(shown)} of {len(x):,} rows" if len(shown) < len(x) else "",
    }


def with_band(
    x_label: str,
    x: np.ndarray,
    y_label: str,
    y: np.ndarray,
    at: np.ndarray,
    lines: np.ndarray,
    unadjusted: np.ndarray | None,
) -> Scatter:
    """The points with an effect. ``lines`` are its heights ``at``, and those of its two bounds."""
    plot = scatter(x_label, x, y_label, y, {}, (at, lines[0]))
    u, low, high = _scaled(at, x), _scaled(lines[1], y), _scaled(lines[2], y)
    plot["band"] = _pairs(np.append(u, u[::-1]), np.append(low, high[::-1]))
    plot["line"] = [] if unadjusted is None else _pairs(u, _scaled(unadjusted, y))
    plot["lineLabel"], plot["curveLabel"] = "plain regression", "effect, with 95% band"
    return plot


def _axis(label: str, values: np.ndarray) -> Axis:
    return {"label": label, "low": _number(values.min()), "high": _number(values.max())}


def _number(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e7 else f"{value:.3g}"


def _scaled(values: np.ndarray, among: np.ndarray) -> np.ndarray:
    low, span = among.min() / 2, among.max() / 2 - among.min() / 2  # halves cannot overflow
    return (values / 2 - low) / span if span else np.full(len(values), 0.5)


def _pairs(x: np.ndarray, y: np.ndarray) -> list[tuple[float, float]]:
    return list(zip(x.round(3).tolist(), y.round(3).tolist(), strict=True))


def _smooth(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Local straight lines with tricube weights, over the range where the rows are."""
    grid = np.unique(np.quantile(x, np.linspace(0.01, 0.99, _CURVE_POINTS)))
    offsets = x - grid[:, None]
    reach = np.quantile(np.abs(offsets), _SPAN, axis=1, keepdims=True) * 1.001 + 1e-12
    weights = np.clip(1 - np.abs(offsets / reach) ** 3, 0, None) ** 3
    weights /= weights.sum(axis=1, keepdims=True)
    centre, level = (weights * offsets).sum(axis=1), weights @ y
    spread = (weights * (offsets - centre[:, None]) ** 2).sum(axis=1)
    slope = (weights * (offsets - centre[:, None])) @ y / (spread + 1e-18)
    return grid, level - np.where(spread > 1e-14, slope * centre, 0)

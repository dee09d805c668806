"""One effect in the Result view: its paths on the graph, and the answer beside it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..analysis.effects import Effect, Paths
from ..analysis.reading import Reading
from ..engine.graph import Arrow
from ..engine.run import Run
from .blocks import bullets, button, folded, joined, styled, table, text
from .charts import with_band
from .lagged import RESPONSE_HEADER, response_rows
from .shapes import Block, Drawing, Part, Scatter

_PATHS = {"causal": "on a causal path", "open": "open back door", "closed": "closed back door"}
_JITTER = 0.12  # of the gap between two groups


def with_paths(drawing: Drawing, paths: Paths) -> Drawing:
    """Each edge with its part in the effect. Those with none step back."""
    edges = []
    for edge in drawing["edges"]:
        if edge["kind"] == "lagged":  # the paths are those within one time step
            edges.append(edge)
            continue
        pair, marked = frozenset((edge["from"], edge["to"])), edge.copy()
        kinds = (kind for kind in _PATHS if pair in getattr(paths, kind))
        marked["path"] = next(kinds, "aside") if edge["kind"] != "poor-fit" else "aside"
        marked["title"] += f"; {_PATHS.get(marked['path'], 'no part in this effect')}"
        edges.append(marked)
    return {"edges": edges, "sets": drawing["sets"]}


def roles(question: Arrow, paths: Paths) -> dict[str, str]:
    """The part that each marked variable plays."""
    return {
        **dict.fromkeys(paths.held, "held"),
        **dict.fromkeys(paths.instruments, "instrument"),
        **dict(zip(question, ("cause", "outcome"), strict=True)),
    }


def answer_blocks(run: Run, effect: Effect) -> list[Block]:
    blocks: list[Block] = [text(styled(effect.sentence, "strong"), style="effect-answer")]
    if effect.response:
        later = table(RESPONSE_HEADER, response_rows(effect))
        unclear = all(each.low <= 0 <= each.high for each in effect.response)
        blocks.append(folded("The later steps", later) if unclear else later)
    if effect.reason and not effect.curve:
        blocks.append(text(effect.reason))
    if effect.settled_by:
        offers = (
            button(f"Add the knowledge “{statement}”", {"type": "settle", "statement": statement})
            for statement in effect.settled_by
        )
        blocks.append(text(*joined(offers, " ")))
    if effect.caution:
        blocks.append(text(effect.caution, style="warning"))
    if effect.method not in ("", "knowledge"):
        blocks.append(_plot(run, effect))
    if effect._basis:
        blocks.append(text(effect._basis))
    if effect.rivals:
        blocks.append(bullets([rival.sentence] for rival in effect.rivals))
    return blocks


def kept_blocks(run: Run, asked: Sequence[Arrow], shown: Arrow | None) -> list[Block]:
    """The questions that will go into the report and the code."""
    labels = run.table.labels
    parts: list[Part] = []
    for pair in asked:
        name = f"{labels[pair[0]]} on {labels[pair[1]]}"
        again = button(name, {"type": "ask", "pair": pair}, label=f"Show {name}", style="link")
        forget = button("×", {"type": "forget", "pair": pair}, label=f"Forget {name}", style="link")
        parts += [" · ", styled(name, "strong") if pair == shown else again, " ", forget]
    if shown:
        parts += [" · ", button("Put this away", {"type": "ask", "pair": None}, style="link")]
    return [text("Kept for the report: ", *parts[1:], style="hint")] if asked else []


def _plot(run: Run, effect: Effect) -> Scatter:
    """The outcome against the cause, less what the variables held fixed add to it."""
    reading, labels = Reading(run), run.table.labels
    x, raw = reading.column(effect.cause), reading.column(effect.effect)
    groups = reading.levels(effect.cause)
    if effect.estimate is None and effect.curve:
        at, curves = np.array(effect.curve.at), effect.curve
        lines = np.array([curves.estimate, curves.low, curves.high])
        fitted = np.interp(x, at, lines[0])
    else:
        start, slopes = (
            groups[0] if groups else x.mean(),
            [effect.estimate, effect.low, effect.high],
        )
        at = np.array([x.min(), start, x.max()])
        lines = np.outer(np.array(slopes, dtype=float), at - start)
        fitted = (effect.estimate or 0.0) * (x - start)
    # The front door holds different variables fixed in each of its regressions.
    held = () if effect.method == "front door" else effect.adjusted_for
    left = reading.estimator.net_of(raw - fitted, held)
    u = (x - x.mean()) / np.ptp(x)  # so that no square overflows
    plain = raw.mean() + (at - x.mean()) / np.ptp(x) * (u @ raw / (u @ u))
    if groups:
        x = x + np.random.default_rng(0).uniform(-_JITTER, _JITTER, len(x)) * np.ptp(groups)
    y_label = labels[effect.effect] + " (adjusted)" * bool(held)
    differs = bool(held) or effect.method not in ("adjustment", "randomised")
    plot = with_band(
        labels[effect.cause],
        x,
        y_label,
        fitted + left,
        at,
        lines + left.mean(),
        plain if differs else None,
    )
    if groups:
        plot["x"]["low"], plot["x"]["high"] = (f"{level:.3g}" for level in groups)
    return plot

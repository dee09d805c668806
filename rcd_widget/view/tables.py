"""The rows of the result's tables, which the Result view and the report both show."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from ..analysis.effects import Effect
from ..analysis.findings import EdgeFinding, Findings
from ..analysis.stability import Stability
from .blocks import styled
from .shapes import Part, Row
from .words import listed, number

EFFECTS_KEY = (
    "How far the effect moves, by all paths, when the cause rises by 1. Each estimate takes the "
    "whole "
    "graph at its word: every arrow as a cause, and every ↔ as a hidden one, even if it is "
    "tentative. A pair that is not listed may still have an effect."
)
STANDINGS = {
    "supported": styled("✓ supported", "good"),
    "tentative": styled("? tentative", "caution"),
}


def supported_first(findings: Findings) -> list[EdgeFinding]:
    return sorted(findings.edges, key=lambda edge: edge.standing != "supported")


def edge_name(edge: EdgeFinding, labels: Mapping[str, str]) -> str:
    return f"{labels[edge.source]} {edge.sign} {labels[edge.target]}"


def direct_effect(edge: EdgeFinding) -> list[Part]:
    if edge.coefficient is None:
        return ["curved" if edge.kind == "directed" else "–"]
    return [number(edge.coefficient), styled(_interval(edge), "remark figures")]


def shares(edge: EdgeFinding, stability: Stability) -> list[Part]:
    """The share of resamples that drew this very edge, and then those that drew its rivals."""
    pair = stability.frequency(edge.source, edge.target)
    drawn = {"→": pair.forward, "←": pair.backward, "↔": pair.confounded}
    own = f"{drawn.pop(edge.sign):.0%}" if edge.sign in drawn else "–"
    return [own, *(styled(f"{sign} {s:.0%}", "remark figures") for sign, s in drawn.items() if s)]


def undrawn_edges(
    drawn: Iterable[Iterable[str]], labels: Mapping[str, str], stability: Stability
) -> list[tuple[float, str]]:
    """The share and name of each edge outside the ``drawn`` pairs, the commonest first."""
    linked = set(map(frozenset, drawn))
    others = [
        (share, f"{labels[a]} {sign} {labels[b]}")
        for pair in stability.pairs
        if frozenset((pair.a, pair.b)) not in linked
        for share, a, sign, b in (
            (pair.forward, pair.a, "→", pair.b),
            (pair.backward, pair.b, "→", pair.a),
            (pair.confounded, pair.a, "↔", pair.b),
        )
        if share
    ]
    return sorted(others, reverse=True)


def effects_table(
    effects: Sequence[Effect],
    labels: Mapping[str, str],
    doubt: Callable[[Effect], str] | None = None,
) -> tuple[list[str], list[Row]]:
    """The header and the rows. What ``doubt`` says of an effect opens its note."""
    intervals = any(effect.low is not None for effect in effects)
    rows = [_effect_row(each, labels, intervals, doubt(each) if doubt else "") for each in effects]
    return ["Cause", "Effect", "Estimate", *["95% interval"] * intervals], rows


def _effect_row(effect: Effect, labels: Mapping[str, str], intervals: bool, doubt: str) -> Row:
    held = [labels[name] for name in effect.adjusted_for]
    holds = f"Holds {listed(held, most=len(held))} fixed. " * bool(held)
    reason = effect.reason and f"{effect.reason} {effect._basis * (not effect.method)}"
    note = styled((doubt + (reason or holds + effect.caution)).strip(), "remark")
    size = "cannot be estimated" if effect.estimate is None else number(effect.estimate)
    estimate: list[Part] = ["curved" if effect.curve and effect.reason else size, note]
    cells = labels[effect.cause], labels[effect.effect], estimate
    return (*cells, _interval(effect)) if intervals else cells


def _interval(of: Effect | EdgeFinding) -> str:
    return "" if of.low is None or of.high is None else f"{number(of.low)} to {number(of.high)}"

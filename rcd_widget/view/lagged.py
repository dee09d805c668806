"""Lagged arrows as the graph, the Result view, "why?" and the report show them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ..analysis.effects import Effect
from ..analysis.lagged import LaggedArrow, lagged_arrows, lagged_pairs, lagged_shares
from ..analysis.stability import Stability
from ..data.phrases import count, series
from ..engine.run import Run
from .blocks import ask_why, button, folded, styled, table, text
from .shapes import Block, Edge, Part, Row
from .tables import STANDINGS
from .words import number

KEY = (
    "A lagged arrow acts after that many time steps. Its effect is direct: the same step's causes "
    "and the rest of the past are held fixed."
)
RESPONSE_HEADER = ("Steps later", "Effect of a rise by 1", "95% interval")


def lagged_name(arrow: LaggedArrow, labels: Mapping[str, str]) -> str:
    return f"{labels[arrow.source]} → {labels[arrow.target]} (lag {arrow.lag})"


def lag_mark(arrows: Sequence[LaggedArrow]) -> str:
    """What is written on the one arrow that stands for all the lags of a pair."""
    return f"lag {', '.join(str(arrow.lag) for arrow in arrows)}"


def pair_standing(arrows: Sequence[LaggedArrow]) -> str:
    return "supported" if any(a.standing == "supported" for a in arrows) else "tentative"


def lagged_edges(run: Run) -> list[Edge]:
    """For the final graph. A variable's effect on its own future is listed, and not drawn."""
    return [
        {
            "from": a,
            "to": b,
            "kind": "lagged",
            "title": f"{a} → {b} at {lag_mark(arrows)}; {pair_standing(arrows)}",
            "mark": lag_mark(arrows),
            "tone": pair_standing(arrows),
            "action": ask_why(a, b),
        }
        for (a, b), arrows in lagged_pairs(run).items()
    ]


def lagged_tally(run: Run) -> str:
    """A sentence on how many there are. Empty if the search had no lags."""
    if not run.table.lags:
        return ""
    arrows = lagged_arrows(run)
    own = len({arrow.source for arrow in arrows if arrow.source == arrow.target})
    between = sum(arrow.source != arrow.target for arrow in arrows)
    future = f", and {count(own, 'variable')} acting on {'its' if own == 1 else 'their'} own future"
    return f"The past adds {count(between, 'lagged arrow')}{future if own else ''}."


def lagged_groups(run: Run) -> tuple[list[LaggedArrow], list[LaggedArrow]]:
    """The arrows between variables, and those of a variable on itself. Supported ones are first."""
    arrows = sorted(lagged_arrows(run), key=lambda arrow: arrow.standing != "supported")
    return [a for a in arrows if a.source != a.target], [a for a in arrows if a.source == a.target]


def lagged_effect(arrow: LaggedArrow) -> list[Part]:
    interval = f"{number(arrow.low)} to {number(arrow.high)}"
    return [number(arrow.coefficient), styled(interval, "remark figures")]


def lagged_share(arrow: LaggedArrow, stability: Stability) -> str:
    return f"{lagged_shares(stability).get(arrow.link, 0):.0%}"


def lagged_blocks(run: Run, stability: Stability | None) -> list[Block]:
    """The Result view's tables of lagged arrows."""
    if not run.table.lags:
        return []

    def listed(arrows: list[LaggedArrow]) -> Block:
        rows: list[Row] = []
        for arrow in arrows:
            name, own = lagged_name(arrow, run.table.labels), arrow.source == arrow.target
            why = button(name, ask_why(*arrow.link[:2]), label=f"Why {name}?", style="link")
            standing = (
                STANDINGS[arrow.standing],
                styled(arrow.reason if own else arrow.account, "remark"),
            )
            shares = [lagged_share(arrow, stability)] if stability else []
            rows.append(([name if own else why], standing, lagged_effect(arrow), *shares))
        return table(("Arrow", "Standing", "Direct effect", *["Stability"] * bool(stability)), rows)

    between, own = lagged_groups(run)
    reach = count(run.table.lags, "time step")
    blocks: list[Block] = [
        text("Effects that take time", style="heading"),
        listed(between)
        if between
        else text(f"No variable was seen to act on another within {reach}."),
    ]
    if own:
        blocks.append(
            folded(f"{count(len(own), 'effect')} of a variable on its own future", listed(own))
        )
    return [*blocks, text(KEY, style="hint")] if between or own else blocks


def response_rows(effect: Effect) -> list[Row]:
    """The cells under `RESPONSE_HEADER`."""
    return [
        (str(later.steps), number(later.estimate), f"{number(later.low)} to {number(later.high)}")
        for later in effect.response
    ]


def lagged_why(run: Run, a: str, b: str) -> list[Block]:
    """What "why?" says of a pair across time steps."""
    if not (run.finished and run.table.lags):
        return []
    blocks: list[Block] = [
        text(
            styled(f"{lagged_name(arrow, run.table.labels)}: ", "strong"),
            STANDINGS[arrow.standing],
            f". {arrow.reason} The effect is {number(arrow.coefficient)} "
            f"({number(arrow.low)} to {number(arrow.high)}).",
        )
        for arrow in lagged_arrows(run)
        if {arrow.source, arrow.target} == {a, b}
    ]
    none = (
        f"Neither of {series([a, b])} predicts the other within "
        f"{count(run.table.lags, 'time step')}, once the other causes are held fixed."
    )
    return [text("Across time steps", style="heading"), *(blocks or [text(none)])]

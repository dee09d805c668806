"""The moves through a trace, and the buttons that make them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence

from ..engine.history import History
from ..engine.trace import Trace
from .questions import question_at

# In the order of the row of buttons, which has Play in the middle.
BUTTONS = {
    "first_step": "First step",
    "previous_pass": "Previous pass",
    "previous_change": "Previous change",
    "previous_step": "Previous step",
    "next_step": "Next step",
    "next_change": "Next change",
    "next_pass": "Next pass",
    "last_step": "Last step",
}
KEYS = {
    "first_step": "Home",
    "previous_pass": "Page Up",
    "previous_change": "Shift + ←",
    "previous_step": "←",
    "next_step": "→",
    "next_change": "Shift + →",
    "next_pass": "Page Down",
    "last_step": "End",
}
RARE_MOVES = ("previous_pass", "previous_change")  # which the panel keeps in its menu
# Milliseconds for each step.
SPEEDS = {"Slow": 4000, "Medium": 1500, "Fast": 400, "Fastest": 40}
DEFAULT_SPEED = "Medium"


def destination(history: History, index: int, move: str, name: str | None = None) -> int | None:
    """Where ``move`` leads from ``index``, or None if there is nowhere to go.

    With ``name``, moves by step, change and question skip the steps that do not involve it.
    """
    trace = history.trace
    last = len(trace) - 1
    direction, unit = move.split("_")
    stops: Sequence[int]
    if direction in ("first", "last"):
        stops, name = (0,) if direction == "first" else (last,), None
    elif unit == "pass":
        stops, name = (*(one_pass.start for one_pass in trace.passes), last), None
    else:
        stops = trace.change_indices if unit == "change" else range(len(trace))
    forwards = direction in ("next", "last")
    ahead = stops[bisect_right(stops, index) :] if forwards else stops[: bisect_left(stops, index)]
    for stop in ahead if forwards else reversed(ahead):
        if unit == "question" and stop == last:
            return stop
        if name is not None and not _involves(trace, stop, name):
            continue
        if unit != "question" or question_at(history, stop):
            return stop
    return None


def _involves(trace: Trace, index: int, name: str) -> bool:
    """Without making the step, where that can be avoided."""
    if name in next(trace.subsets(index, index + 1)):
        return True
    changes = trace[index].changes if trace.changes_between(index, index + 1) else ()
    return any(name in (change.source, change.target) for change in changes)

"""Why no edge explains a pair: a flaw of the table, or a departure from the model."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtri

from ...data.cautions import Kind
from ...engine.run import Run
from .margins import LEVEL
from .records import Account, Doubt

_PLAIN = float(chdtri(3, LEVEL))

# Each of these can link two columns that have nothing to do with each other.
_SPURIOUS = {
    Kind.SUMMARY_ROWS: "Some rows look like summaries of the others",
    Kind.GROUPS: "Both columns differ between groups of rows",
    Kind.TREND: "Both columns drift down the rows",
    Kind.SEASON: "Both columns follow a cycle down the rows",
    Kind.WANDERING: "Both columns wander down the rows",
    Kind.TOTAL: "These columns are parts of one total",
}


class Flaws:
    """What the cautions about a run's table mean for one pair."""

    def __init__(self, run: Run, coarse_values: int) -> None:
        table = run.table
        self._label = table.labels
        self._columns: dict[Kind, set[str]] = {kind: set() for kind in Kind}
        for caution in run.cautions:
            self._columns[caution.kind].update(caution.columns or table.names)
        self._coarse = self._columns[Kind.BINARY] | self._columns[Kind.FEW_VALUES]
        most = min(coarse_values, len(table.values) // 2)
        for name, column in zip(table.names, table.values.T, strict=True):
            if len(np.unique(column[:: 1 + len(column) // 10_000])) <= most:
                self._coarse.add(name)

    def spurious(self, a: str, b: str) -> Doubt | None:
        """A flaw that puts a link in doubt however well it fits."""
        if self._columns[Kind.VARIABLES_IN_ROWS]:
            return Doubt(Account.FLAWED_DATA, "The table seems to have its variables in rows.")
        for kind, words in _SPURIOUS.items():
            if {a, b} <= self._columns[kind]:
                return Doubt(Account.FLAWED_DATA, f"{words}, which alone can link them.")
        if name := self._first(self._columns[Kind.MISSING_CODE], a, b):
            return Doubt(Account.FLAWED_DATA, f"{name} seems to hold a code for missing values.")
        return None

    def coarse(self, *names: str) -> Doubt | None:
        if not (name := self._first(self._coarse, *names)):
            return None
        words = "has only a few distinct values, so it cannot be a line plus independent noise."
        return Doubt(Account.COARSE, f"{name} {words}")

    def serial(self, a: str, b: str) -> Doubt | None:
        if not {a, b} <= self._columns[Kind.SERIAL]:
            return None
        words = "In both columns neighbouring rows are alike, which can pass for a shared cause."
        return Doubt(Account.FLAWED_DATA, words)

    def misfit(self, cause: str, effect: str, bend: float, uneven: float) -> Doubt:
        """The likeliest reason why an arrow fails its test both ways round."""
        ends = cause, effect
        cause, effect = (self._label[name] for name in ends)
        if name := self._first(self._columns[Kind.INFLUENTIAL_ROWS], *ends):
            return Doubt(
                Account.OUTLIER, f"{name} has an outlier, which may be what spoils the fit."
            )
        # Where logs would straighten the relation, a pile-up in one tail is the lesser flaw.
        if name := self._first(
            self._columns[Kind.FLOOR_OR_CEILING] - self._columns[Kind.SKEW], *ends
        ):
            return Doubt(Account.PILED_UP, f"{name} piles up at a limit, which no line can follow.")
        if bend > max(uneven, _PLAIN):
            return Doubt(Account.BEND, f"The relation between {cause} and {effect} seems to bend.")
        if uneven > _PLAIN:
            return Doubt(Account.UNEVEN, f"The noise in {effect} varies in size with {cause}.")
        return Doubt(Account.UNEXPLAINED, "No bend or uneven noise accounts for that.")

    def _first(self, flawed: set[str], *names: str) -> str:
        return next((self._label[name] for name in names if name in flawed), "")

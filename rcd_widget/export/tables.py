"""The edges and the tests of a run as tables, and any table as CSV that is safe to open."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.findings import findings_of
from ..analysis.lagged import lagged_arrows
from ..engine.run import Run
from ..engine.steps import Candidate, Edit, Step, Test

_EDGE_COLUMNS = ["source", "target", "kind", "coefficient", "given", "step"]
_EDGE_COLUMNS += ["standing", "reason", "low", "high", "shape", "scale", "lag"]
_EDGE_COLUMNS += ["link", "direction"]
_EDITS = {"directed": Edit.ARROW, "confounded": Edit.CONFOUND, "poor fit": Edit.POOR_FIT}
_STEP_COLUMNS = ["step", "stage", "pass", "subset", "adjusted_for", "verdict"]
_TEST_COLUMNS = ["candidate", "question", "variable", "other", "p_value", "alpha", "outcome"]
# Where a formula could begin. A spreadsheet that splits at another separator than the comma does
# not see our quotes as such, so a cell can also start after that separator or a line break.
_FORMULA = re.compile(r"""^(?=[\t\r\n])|(?:^|(?<=[;|\t\r\n]))(?=[\s"]*[=+\-@＝＋－＠])""")


def edge_table(run: Run) -> pd.DataFrame:
    """One row for each arrow, confounded pair and pair flagged as a poor fit, with its standing.

    ``link`` and ``direction`` say what each claim rests on: "data", "knowledge" or "unknown".
    ``given`` says that prior knowledge made the source an ancestor. ``step``, counted from 1, is
    the one that last drew the edge. Only the curved rules have ``shape``, and only a table with
    a transformed variable has ``scale``. Only a search with lags has ``lag``, and rows of the kind
    "lagged", which come with the last step.
    """
    drawn: dict[tuple[Edit, str, str], int] = {}
    for index in run.trace.change_indices:
        for change in run.trace[index].changes:
            drawn[change.edit, change.source, change.target] = index + 1
            if change.edit is not Edit.ARROW:
                drawn[change.edit, change.target, change.source] = index + 1
    labels, rows = run.table.labels, list[tuple[Any, ...]]()
    for edge in findings_of(run).edges:
        link, arrow = (edge.source, edge.target), edge.kind == "directed"
        given, step = arrow and link in run.final_state.given, drawn[(_EDITS[edge.kind], *link)]
        shape = "" if not arrow else "curved" if link in run.curves else "straight"
        scale = f"{labels[edge.target]} per {labels[edge.source]}" if arrow else ""
        judged = edge.standing, edge.reason, edge.low, edge.high
        basis = edge.link.value, edge.direction.value
        rows.append(
            (*link, edge.kind, edge.coefficient, given, step, *judged, shape, scale, 0, *basis)
        )
    for late in lagged_arrows(run):
        drawn_as = late.source, late.target, "lagged", late.coefficient, False, len(run.trace)
        judged = late.standing, late.reason, late.low, late.high
        scale = f"{labels[late.target]} per {labels[late.source]}"
        shown = "data" if late.standing == "supported" else "unknown"
        rows.append((*drawn_as, *judged, "straight", scale, late.lag, shown, "knowledge"))
    types = dict.fromkeys(("coefficient", "low", "high"), float) | {
        "given": bool,
        "step": int,
        "lag": int,
    }
    needless = [] if run.settings.ruleset.curves else ["shape"]
    needless += ["scale"] if all(name == label for name, label in labels.items()) else []
    needless += [] if run.table.preparation.lags else ["lag"]
    return pd.DataFrame(rows, columns=_EDGE_COLUMNS).astype(types).drop(columns=needless)


def test_table(run: Run) -> pd.DataFrame:
    """One row for each test of each step, with steps counted from 1.

    A test that several steps rely on appears under each of them.
    """
    # Steps share their tests, so each shared group is described once and then only pointed at.
    test_rows: list[tuple[Any, ...]] = []
    groups: dict[int, range] = {}

    def rows_of(owner: tuple[Test, ...] | Candidate) -> range:
        if id(owner) not in groups:
            start = len(test_rows)
            if isinstance(owner, Candidate):
                tests = owner.correlations + owner.independence
                test_rows.extend(_test_row(owner.variable, test) for test in tests)
            else:
                test_rows.extend(_test_row("", test) for test in owner)
            groups[id(owner)] = range(start, len(test_rows))
        return groups[id(owner)]

    step_rows, counts, picked = [], [], list[int]()
    for number, step in enumerate(run.trace, start=1):
        before = len(picked)
        picked.extend(chain(rows_of(step.tests), *map(rows_of, step.candidates)))
        if len(picked) > before:
            step_rows.append(_step_row(number, step))
            counts.append(len(picked) - before)
    steps = pd.DataFrame(step_rows, columns=_STEP_COLUMNS)
    parts = (
        steps.take(np.repeat(np.arange(len(steps)), counts)),
        pd.DataFrame(test_rows, columns=_TEST_COLUMNS).take(np.array(picked, dtype=np.intp)),
    )
    return pd.concat([part.reset_index(drop=True) for part in parts], axis="columns")


test_table.__test__ = False  # type: ignore[attr-defined]


def _step_row(number: int, step: Step) -> tuple[Any, ...]:
    if any(step.adjusted_for):
        each = zip(step.subset, step.adjusted_for, strict=False)
        adjusted = "; ".join(f"{name}: {_list(removed)}" for name, removed in each if removed)
    else:
        adjusted = _list(step.common_ancestors)
    subset = _list(step.subset)
    return number, step.stage.value, step.pass_number, subset, adjusted, step.verdict.value


def _test_row(candidate: str, test: Test) -> tuple[Any, ...]:
    first, *others = test.variables
    question, outcome = test.question.value, test.outcome.value
    return candidate, question, first, _list(others), test.p_value, test.alpha, outcome


def _list(names: Iterable[str]) -> str:
    return ", ".join(names)


def to_csv(frame: pd.DataFrame) -> bytes:
    """CSV without the index. Text that a spreadsheet would run as a formula gets a leading ``'``.

    The byte-order mark is how Excel knows that the file is UTF-8.
    """
    safe = frame.rename(columns=_defuse)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            column = safe.iloc[:, position]
            risky = {text: new for text in column.unique() if (new := _defuse(text)) is not text}
            if risky:
                safe.isetitem(position, [risky.get(cell, cell) for cell in column.tolist()])
    return safe.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig", "backslashreplace")


def _defuse(cell: Any) -> Any:
    return _FORMULA.sub("'", cell) if isinstance(cell, str) and _FORMULA.search(cell) else cell

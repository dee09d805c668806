"""lingam's prior-knowledge matrix.

Entry ``[effect, cause]`` is 1 if a directed path leads from the cause to the effect, 0 if none
does, and -1 if that is unknown. Paths are ancestry, so everything carries over.
"""

from __future__ import annotations

import csv
import math
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...errors import KnowledgeError
from ...notation import shorten, show, split_lines
from .statements import Ancestor, NotAncestor, Statement
from .validation import check_known, name_matcher

_UNKNOWN = frozenset({"", "nan", "na", "n/a", "#n/a", "null", "none", "?"})
_MEANING = "Use 1 for a path, 0 for no path and -1 for unknown."


def matrix_statements(matrix: Any, names: Sequence[str] | None) -> list[Statement]:
    """A frame's labels say which variable is which. Other matrices follow ``names``."""
    cells = np.asarray(matrix, dtype=object)
    if cells.ndim != 2 or cells.shape[0] != cells.shape[1]:
        raise KnowledgeError(
            f"The prior matrix must be square, but its shape is {cells.shape}. "
            "Give one row and one column for each variable."
        )
    effects, causes = _axes(matrix, len(cells), names)
    statements: list[Statement] = []
    for effect, row in zip(effects, cells, strict=True):
        for cause, cell in zip(causes, row, strict=True):
            value = _number(cell)
            if value == 1:
                if cause == effect:
                    raise KnowledgeError(
                        f"The diagonal holds a 1 for {show(cause)}, but no variable is its own "
                        "ancestor. Put -1 or 0 on the diagonal."
                    )
                statements.append(Ancestor(cause, effect))
            elif value == 0:
                if cause != effect:
                    statements.append(NotAncestor(cause, effect))
            # lingam reads any negative entry as unknown, but a fraction suggests coefficients.
            elif value is None or not (math.isnan(value) or (value < 0 and value.is_integer())):
                raise KnowledgeError(
                    f"The prior matrix holds {shorten(str(cell))} in the row of {show(effect)} "
                    f"and the column of {show(cause)}. {_MEANING}"
                )
    return statements


def _axes(matrix: Any, size: int, names: Sequence[str] | None) -> tuple[list[str], list[str]]:
    rows = columns = None
    if isinstance(matrix, pd.DataFrame):
        rows, columns = _labels(matrix.index, names), _labels(matrix.columns, names)
    effects = rows or columns
    if effects is None:
        if names is not None and len(names) != size:
            raise KnowledgeError(
                f"The prior matrix is {size} by {size}, but there are {len(names)} variables. "
                "Give one row and one column for each, or label them."
            )
        effects = [f"x{index}" for index in range(size)] if names is None else list(names)
    causes = columns or effects
    if len(set(effects)) < size or set(effects) != set(causes):
        raise KnowledgeError(
            "The rows and columns of the prior matrix must name the same variables, once each."
        )
    return effects, causes


def _labels(axis: pd.Index, names: Sequence[str] | None) -> list[str] | None:
    labels = [str(label) for label in axis]
    if labels == [str(position) for position in range(len(labels))] and not (
        names and set(labels) <= set(names)
    ):
        return None  # only pandas' own numbering
    if names is None:
        return labels
    labels = list(map(name_matcher(names), labels))
    for label in labels:
        check_known(label, names)
    return labels


def _number(cell: object) -> float | None:
    """NaN for a cell left unknown, and None for one that is no number."""
    if cell is None or cell is pd.NA:
        return math.nan
    if isinstance(cell, str):
        cell = unicodedata.normalize("NFKC", cell).strip().lower()
        cell = cell.replace("−", "-").replace("–", "-").replace(",", ".")
        if cell in _UNKNOWN:
            return math.nan
    try:
        return float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return None


def read_matrix(text: str) -> pd.DataFrame | None:
    """The grid of numbers in a delimited text, with any labels. None if it holds no such grid."""
    lines = [line for line in split_lines(text) if line.strip()]
    if not lines:
        return None
    probe = [line for line in lines if not line.lstrip().startswith("#")][-3:]
    for delimiter in (mark for mark in "\t;|, " if any(mark in line.strip() for line in probe)):
        try:
            rows = _rows(lines, delimiter)
        except csv.Error:
            continue
        if sum(_is_numbers(row) or _is_numbers(row[1:]) for row in rows) >= 2:
            return _frame(rows)
    return None


def _rows(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    if delimiter == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = [[cell.strip() for cell in row] for row in reader]
    # numpy.savetxt puts "# " before its header, and people put notes above and below.
    rows = [row for row in rows if any(row) and len(row) > 1]
    if rows:
        rows[0][0] = rows[0][0].removeprefix("# ")
        rows[0] = rows[0][1:] if rows[0][0] == "#" else rows[0]
    return rows


def _is_numbers(cells: Sequence[str]) -> bool:
    return any(cells) and all(_number(cell) is not None for cell in cells)


def _frame(rows: list[list[str]]) -> pd.DataFrame:
    """Tell labels from entries by their kind, and by the matrix being square."""
    while not any(rows[0][1:]) and _number(rows[0][0]) is None:
        rows = rows[1:]  # a title that a spreadsheet padded with separators
    while not any(row[0] for row in rows):
        rows = [row[1:] or [""] for row in rows]
    counting = [str(position) for position in range(len(rows) - 1)]
    top = [cell for cell in rows[0] if cell]
    header = None
    # pandas numbers the columns 0, 1, 2..., which is no row of entries once it gets to 2.
    if not _is_numbers(rows[0]) and not (_is_numbers(rows[0][1:]) and len(top) > len(rows)):
        header, rows = rows[0], rows[1:]
    elif top == counting:
        rows = rows[1:]
    size = len(rows)
    width = max(max((i + 1 for i, cell in enumerate(row) if cell), default=0) for row in rows)
    first = [row[0] for row in rows]
    labelled = any(_number(cell) is None for cell in first) or (
        width == size + 1 and first == counting
    )
    for row in rows:
        if len(row) < size + labelled or any(row[size + labelled :]):
            raise KnowledgeError(
                f"A prior matrix with {size} rows needs {size} entries in each, and the row "
                f"{show(', '.join(row))} has {len(row) - labelled}. Give one row and one column "
                "for each variable, with -1 for unknown."
            )
    while header and not header[-1]:
        header = header[:-1]
    if header is not None and len(header) not in (size, size + labelled):
        raise KnowledgeError(
            f"The header {show(', '.join(header))} does not fit the {size} columns of the prior "
            "matrix. Give one name for each, and remove any title."
        )
    return pd.DataFrame(
        [row[labelled : size + labelled] for row in rows],
        index=first if labelled else None,
        columns=header[-size:] if header else None,
        dtype=object,
    )

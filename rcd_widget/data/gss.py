"""The General Social Survey case of section 4.2 of Maeda and Shimizu.

The paper's extract has no open licence and its recipe is unpublished. This builds a close one from
survey files that the user has downloaded. The reference arrows are those of Duncan, Featherman and
Duncan (1972), "Socioeconomic Background and Achievement".
"""

import os
import struct
from collections.abc import Iterable, Set
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import pandas as pd

from ..errors import DataError
from .phrases import listing

_File = str | os.PathLike[str]


@dataclass(frozen=True)
class _Item:
    """A survey variable and the range of its real answers.

    Older releases code "don't know" and "not applicable" as numbers outside that range, such as
    98 or -1. Newer ones use Stata's missing values.
    """

    code: str
    lowest: float
    highest: float


_VARIABLES = {  # the paper's x1 to x6
    "father_occupation": _Item("PASEI", 1, 99),
    "son_income": _Item("REALRINC", 1, 999_990),
    "father_education": _Item("PAEDUC", 0, 20),
    "son_occupation": _Item("SEI", 1, 99),
    "son_education": _Item("EDUC", 0, 20),
    "siblings": _Item("SIBS", 0, 96),
}
_SAMPLE = (
    _Item("YEAR", 1972, 2006),
    _Item("SEX", 1, 1),  # male
    _Item("RACE", 1, 1),  # white
    _Item("AGE", 35, 44),
    _Item("RES16", 1, 6),  # kind of place lived in at 16
    _Item("WRKSTAT", 1, 4),  # in the labour force
)
_ITEMS = (*_SAMPLE, *_VARIABLES.values())
_FARM = 2
_CELLS_AT_ONCE = 20_000_000

_REFERENCE = frozenset(
    {
        ("father_education", "son_education"),
        ("father_occupation", "son_education"),
        ("siblings", "son_education"),
        ("father_occupation", "son_occupation"),
        ("siblings", "son_occupation"),
        ("son_education", "son_occupation"),
        ("son_education", "son_income"),
        ("son_occupation", "son_income"),
    }
)
_BACKGROUND = frozenset({"father_occupation", "father_education", "siblings"})


class _Graph(Protocol):
    @property
    def directed(self) -> Set[tuple[str, str]]: ...

    @property
    def confounded(self) -> Set[frozenset[str]]: ...


@dataclass(frozen=True)
class Tally:
    """The counts for one kind of edge, in a graph of the survey extract.

    Attributes
    ----------
    estimated
        The number of edges in the graph.
    successes
        How many of those agree with the reference graph.
    unmodelled
        How many join two background variables, on which the reference is silent. They are among the
        estimated edges, and are never successes.
    """

    estimated: int
    successes: int
    unmodelled: int

    @property
    def precision(self) -> float:
        """Successes per estimate, and 0 when nothing was estimated, as in the paper's table."""
        return self.successes / self.estimated if self.estimated else 0.0

    def __str__(self) -> str:
        return f"{self.successes} of {self.estimated} right (precision {self.precision:.2f})"


@dataclass(frozen=True)
class SurveyScore:
    """A graph's score on the survey extract, like one row of the paper's table.

    Attributes
    ----------
    directed, confounded
        The counts and the precision for arrows, and for confounded pairs.
    """

    directed: Tally
    confounded: Tally

    def __str__(self) -> str:
        return f"arrows: {self.directed}\nconfounded pairs: {self.confounded}"


def read_gss(path: _File | Iterable[_File], *more: _File | Iterable[_File]) -> pd.DataFrame:
    """Make the paper's six-variable extract of the General Social Survey.

    Parameters
    ----------
    path, *more
        The survey's cumulative Stata file, or several yearly ones. Give several as separate
        arguments, or as a list or other iterable.

    Returns
    -------
    pandas.DataFrame
        One row for each respondent who fits the paper's sample and has all six values:
        ``father_occupation``, ``son_income``, ``father_education``, ``son_occupation``,
        ``son_education`` and ``siblings``.
    """
    rows = pd.concat([_read_sample(each) for each in _paths((path, *more))])
    if rows.empty:
        raise DataError(
            "No respondent fits the recipe and has all six values. "
            "Use a file that covers some of the years 1988 to 2006."
        )
    extract = {name: rows[item.code].to_numpy(dtype=float) for name, item in _VARIABLES.items()}
    return pd.DataFrame(extract)


def score_gss(graph: _Graph) -> SurveyScore:
    """Score a graph of the survey extract, as the paper's table does.

    An arrow is a success if it is a reference arrow, and a confounded pair if a reference arrow
    joins it in either direction.

    Parameters
    ----------
    graph
        The ``graph_`` of a model that was fitted to the result of :func:`read_gss`.

    Returns
    -------
    SurveyScore
    """
    named = {name for edge in (*graph.directed, *graph.confounded) for name in edge}
    if unknown := sorted(named - _VARIABLES.keys()):
        raise DataError(
            f"The survey extract has no {listing(unknown)}. Fit the table that read_gss returns, "
            f"whose columns are {listing(list(_VARIABLES))}."
        )
    joined = {frozenset(arrow) for arrow in _REFERENCE}
    return SurveyScore(
        Tally(
            len(graph.directed),
            sum(arrow in _REFERENCE for arrow in graph.directed),
            sum(_BACKGROUND.issuperset(arrow) for arrow in graph.directed),
        ),
        Tally(
            len(graph.confounded),
            sum(pair in joined for pair in graph.confounded),
            sum(_BACKGROUND.issuperset(pair) for pair in graph.confounded),
        ),
    )


def _paths(arguments: Iterable[object]) -> list[Path]:
    paths = []
    for argument in arguments:
        # An open file is iterable too, but its lines are not paths.
        single = isinstance(argument, str | bytes) or hasattr(argument, "read")
        for each in argument if isinstance(argument, Iterable) and not single else [argument]:
            if not isinstance(each, str | os.PathLike):
                raise DataError(
                    f"read_gss cannot read a value of type {type(each).__name__}. "
                    "Give the path of a .dta file, or a list of such paths."
                )
            paths.append(Path(each).expanduser())
    if not paths:
        raise DataError("The list of files is empty. Give the path of at least one .dta file.")
    return paths


def _read_sample(path: Path) -> pd.DataFrame:
    try:
        rows = _read_items(path)
    except DataError:
        raise
    except OSError as error:
        raise DataError(f'Cannot open "{path}": {error.strerror or error}.') from error
    except (ValueError, KeyError, IndexError, EOFError, struct.error) as error:
        raise DataError(
            f'"{path}" is not a complete Stata file. Download the survey in Stata format, unpack '
            "it, and give the path of the .dta file."
        ) from error
    keep = rows["RES16"] != _FARM
    for item in _ITEMS:
        keep &= rows[item.code].between(item.lowest, item.highest)
    return rows[keep]


def _read_items(path: Path) -> pd.DataFrame:
    """Only the needed columns, a piece at a time: the cumulative file has thousands of others."""
    codes = [item.code for item in _ITEMS]
    options = {"convert_categoricals": False, "convert_dates": False}
    with pd.read_stata(path, iterator=True, **options) as reader:
        spelling = {name.upper(): name for name in reader.variable_labels()}
    if absent := [code for code in codes if code not in spelling]:
        raise DataError(
            f'"{path}" lacks {listing(absent)}. Use the General Social Survey\'s cumulative file, '
            "or its yearly files from 1988 to 2006."
        )
    columns = [spelling[code] for code in codes]
    rows_at_once = max(1, _CELLS_AT_ONCE // len(spelling))
    with pd.read_stata(path, columns=columns, chunksize=rows_at_once, **options) as reader:
        pieces = [piece.rename(columns=str.upper).astype(float) for piece in reader]
    return pd.concat(pieces) if pieces else pd.DataFrame(columns=codes, dtype=float)

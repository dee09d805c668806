"""Prior knowledge as one immutable value."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ...errors import KnowledgeError, KnowledgeWarning
from ...notation import shorten
from .constraints import Constraints, derive_constraints, randomised_in
from .matrix import matrix_statements
from .sources import Source, naming_file, read_source
from .statements import (
    Ancestor,
    NotAncestor,
    Randomised,
    Statement,
    Tiers,
    as_names,
    as_tiers,
    renamed,
)
from .tetrad import convert_tetrad
from .text import read_entries
from .validation import Lines, check_consistent, check_names, name_matcher

Causes = Mapping[str, str | Iterable[str]]
_MOST_IN_A_WARNING = 20


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Knowledge:
    """What is known about ancestry before looking at the data.

    A cycle or a contradiction raises :class:`KnowledgeError`. Two values are equal when they make
    the same statements, in any order.

    Parameters
    ----------
    ancestors, non_ancestors
        Each maps an *effect* to its causes, like the paper's sets M.
    tiers
        Groups of variables in time order.
    randomised, randomized
        The variables that were assigned at random, so that nothing causes them, measured or
        hidden. The two spellings mean the same.

    Attributes
    ----------
    statements
        The statements, in the order given.
    left_out
        A sentence on each part of an imported file that could not be carried over.

    Examples
    --------
    >>> from rcd_widget import Knowledge
    >>> print(Knowledge(ancestors={"D": ["A", "B"]}, non_ancestors={"A": "C"}))
    A -> D
    B -> D
    C -/-> A
    """

    statements: tuple[Statement, ...]
    left_out: tuple[str, ...]

    def __init__(
        self,
        ancestors: Causes | None = None,
        non_ancestors: Causes | None = None,
        tiers: Iterable[str | Iterable[str]] | None = None,
        *,
        randomised: str | Iterable[str] | None = None,
        randomized: str | Iterable[str] | None = None,
    ) -> None:
        statements: list[Statement] = [
            *(Ancestor(*pair) for pair in _pairs(ancestors, "ancestors")),
            *(NotAncestor(*pair) for pair in _pairs(non_ancestors, "non_ancestors")),
        ]
        if tiers is not None and len(groups := as_tiers(tiers)) > 1:
            statements.append(Tiers(groups))
        for names in (randomised, randomized):
            statements += map(Randomised, () if names is None else as_names(names))
        self._fill(statements)

    def _fill(
        self,
        statements: Iterable[Statement],
        left_out: Iterable[str] = (),
        lines: Lines | None = None,
    ) -> None:
        distinct = tuple(dict.fromkeys(statements))
        check_consistent(distinct, lines)
        object.__setattr__(self, "statements", distinct)
        object.__setattr__(self, "left_out", tuple(left_out))

    @classmethod
    def _of(
        cls,
        statements: Iterable[Statement],
        left_out: Iterable[str] = (),
        lines: Lines | None = None,
    ) -> Knowledge:
        knowledge = cls.__new__(cls)
        knowledge._fill(statements, left_out, lines)
        return knowledge

    @classmethod
    def parse(cls, text: str | Causes, names: Iterable[str] | None = None) -> Knowledge:
        """Read the text form.

        Parameters
        ----------
        text
            Statements such as ``A -> B``, ``M_C = {A, B}``, ``* -/-> age`` or
            ``randomised: treat``. A dictionary of ancestor sets is accepted too.
        names
            The table's columns. With them, an unknown variable is refused at once.

        Returns
        -------
        Knowledge

        Examples
        --------
        >>> from rcd_widget import Knowledge
        >>> Knowledge.parse("M_C = {A, B}") == Knowledge.parse("A -> C; B -> C")
        True
        """
        known = None if names is None else as_names(names)
        if isinstance(text, Mapping):
            return cls(text) if known is None else cls(text)._about(known)
        match = name_matcher(known or ())
        lines: dict[Statement, int] = {}
        for entry in read_entries(text):
            lines.setdefault(renamed(entry.statement, match), entry.lines[0].number)
        if known is not None:
            check_names(lines, known, lines)
        return cls._of(lines, lines=lines)

    @classmethod
    def from_lingam(cls, matrix: Any, names: Iterable[str] | None = None) -> Knowledge:
        """Read a matrix of prior knowledge in lingam's form.

        Parameters
        ----------
        matrix
            ``[effect, cause]`` is 1 for a directed path, 0 for none, and -1 if that is unknown. A
            labelled frame is read by its labels.
        names
            The variables in column order. By default they are x0, x1 and so on.

        Returns
        -------
        Knowledge

        Examples
        --------
        >>> from rcd_widget import Knowledge
        >>> print(Knowledge.from_lingam([[-1, -1], [1, -1]], ["A", "B"]))
        A -> B
        """
        return cls._of(matrix_statements(matrix, None if names is None else as_names(names)))

    @classmethod
    def from_tetrad(cls, path: Source, names: Iterable[str] | None = None) -> Knowledge:
        """Read a Tetrad knowledge file, whose statements are about direct edges.

        What says nothing of ancestry is named in ``left_out`` and in a :class:`KnowledgeWarning`.

        Parameters
        ----------
        path
            The file's path, or its bytes.
        names
            The table's columns. Pass them if the table has variables that the file does not
            mention.

        Returns
        -------
        Knowledge
        """
        text = read_source(path)
        with naming_file(path):
            return warn_of_left_out(cls._from_tetrad_text(text, names))

    @classmethod
    def _from_tetrad_text(cls, text: str, names: Iterable[str] | None) -> Knowledge:
        lines, left_out = convert_tetrad(text, None if names is None else as_names(names))
        return cls._of(lines, left_out, lines)

    @classmethod
    def coerce(cls, value: Knowledge | str | Causes | None) -> Knowledge:
        """Convert whatever a ``knowledge=`` argument may hold.

        Parameters
        ----------
        value
            A :class:`Knowledge`, its text form, a dictionary of ancestor sets, or ``None`` for no
            knowledge.

        Returns
        -------
        Knowledge
        """
        if value is None:
            return cls()
        if isinstance(value, Knowledge):
            return value
        if isinstance(value, str | Mapping):
            return cls.parse(value)
        raise KnowledgeError(
            f'knowledge must be a Knowledge or text such as "A -> B", not {type(value).__name__}. '
            "Use Knowledge.from_lingam for a matrix, or read_knowledge for a file."
        )

    def to_text(self) -> str:
        """Write the text form, which :meth:`parse` reads back unchanged, whatever the names.

        Returns
        -------
        str
            One statement on each line.
        """
        return "".join(f"{statement}\n" for statement in self.statements)

    def add(self, *statements: Statement) -> Knowledge:
        """Make a copy with more statements.

        Parameters
        ----------
        *statements
            Items from the ``statements`` of another :class:`Knowledge`.

        Returns
        -------
        Knowledge

        Examples
        --------
        >>> from rcd_widget import Knowledge
        >>> print(Knowledge.parse("A -> B").add(*Knowledge.parse("B -> C").statements))
        A -> B
        B -> C
        """
        for statement in statements:
            if not isinstance(statement, Statement):
                raise KnowledgeError(
                    f"{shorten(repr(statement))} is not a statement. Pass one of another "
                    "Knowledge's statements, or use Knowledge.parse for text."
                )
        return self._of((*self.statements, *statements), self.left_out)

    def remove(self, statement: Statement) -> Knowledge:
        """Make a copy without one statement.

        Parameters
        ----------
        statement
            One of ``statements``.

        Returns
        -------
        Knowledge
        """
        if statement not in self.statements:
            raise KnowledgeError(
                f"{statement} is not one of the statements. If it follows from others, "
                "remove one of those."
            )
        return self._of((s for s in self.statements if s != statement), self.left_out)

    def resolve(self, names: Sequence[str]) -> Constraints:
        """Work out all that the statements give and forbid among the variables of one table.

        Parameters
        ----------
        names
            The table's variables.

        Returns
        -------
        Constraints
            ``given[effect]`` holds the variables that must be ancestors of ``effect``, and
            ``forbidden[effect]`` holds those that cannot be.

        Examples
        --------
        >>> from rcd_widget import Knowledge
        >>> sorted(Knowledge.parse("A -> B; B -> C").resolve(["A", "B", "C"]).given["C"])
        ['A', 'B']
        """
        known = as_names(names)
        return derive_constraints(self._about(known).statements, known)

    def _about(self, columns: Sequence[str]) -> Knowledge:
        """The same statements in the names of ``columns``. An unknown name is refused."""
        if set(columns).issuperset(self._names):
            return self
        match = name_matcher(columns)
        statements = [renamed(statement, match) for statement in self.statements]
        check_names(statements, columns)
        return self._of(statements, self.left_out)

    @property
    def _names(self) -> list[str]:
        return list(dict.fromkeys(name for s in self.statements for name in s.names))

    @property
    def randomised(self) -> frozenset[str]:
        """The variables that are given as randomised."""
        return randomised_in(self.statements)

    def __bool__(self) -> bool:
        return bool(self.statements)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Knowledge):
            return NotImplemented
        return set(self.statements) == set(other.statements)

    def __hash__(self) -> int:
        return hash(frozenset(self.statements))

    def __str__(self) -> str:
        return self.to_text().rstrip("\n")

    def __repr__(self) -> str:
        return f"Knowledge.parse({str(self)!r})" if self else "Knowledge()"


def warn_of_left_out(knowledge: Knowledge) -> Knowledge:
    if knowledge.left_out:
        shown = knowledge.left_out[:_MOST_IN_A_WARNING]
        rest = len(knowledge.left_out) - len(shown)
        more = [f"{rest} more are listed in the knowledge's left_out."] if rest else []
        warnings.warn("\n".join([*shown, *more]), KnowledgeWarning, stacklevel=3)
    return knowledge


def _pairs(causes: Causes | None, argument: str) -> list[tuple[str, str]]:
    if causes is None:
        return []
    if not isinstance(causes, Mapping):
        raise KnowledgeError(
            f"{argument} must map each effect to its causes, as in "
            f'{argument}={{"D": ["A", "B"]}}, not {shorten(repr(causes))}. '
            "Use Knowledge.parse for text."
        )
    return [(cause, effect) for effect, names in causes.items() for cause in as_names(names)]


def text_for(knowledge: Knowledge, typed: str, names: Iterable[str] | None = None) -> str:
    """What the user typed, comments and all, if it states ``knowledge``. Otherwise a plain text."""
    try:
        states_it = (
            Knowledge.parse(typed, knowledge._names if names is None else names) == knowledge
        )
    except KnowledgeError:
        states_it = False
    return typed if states_it else knowledge.to_text()

"""The text form of knowledge: reading it, and editing it without disturbing the rest."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from ...errors import KnowledgeError
from ...notation import (
    Kind,
    Line,
    NotationError,
    Token,
    heading,
    links,
    name_list,
    read_line,
    show,
    split,
    split_lines,
    write_name,
)
from .dictionary import read_dictionary, starts_dictionary
from .statements import Ancestor, NotAncestor, Randomised, Root, Sink, Statement, Tiers, renamed
from .validation import name_matcher

_TIERS_HEADINGS = ("tiers", "order")
_TIER_HEADING = re.compile(r"tier|(?:tier ?)?(\d{1,6})")
_NUMBER_FIRST = re.compile(r"(tier ?)?(\d{1,6}) (.+)", re.IGNORECASE)
_RANDOMISED_HEADINGS = ("randomised", "randomized")
_FORMS = "Write A -> B, A -/-> B, M_C = {A, B}, randomised: A, or tiers: A < B, C."


class _EveryOther(str):
    """A bare ``*``, as opposed to a variable of that name, which takes quotes."""


@dataclass(frozen=True)
class Entry:
    """A statement and the lines it stands on. Only tiers and dictionaries can take several.

    ``set_of`` names the variable in whose ancestor set the statement was written, if any.
    """

    statement: Statement
    lines: tuple[Line, ...]
    set_of: str | None = None


def read_entries(text: str) -> list[Entry]:
    """Read the statements in order. Only the syntax is checked here."""
    if not isinstance(text, str):
        raise KnowledgeError(
            f"Knowledge text must be a str, not {type(text).__name__}. "
            "Use read_knowledge for a file."
        )
    try:
        return sorted(_entries(text), key=lambda entry: entry.lines[0].number)
    except NotationError as error:
        raise KnowledgeError(str(error)) from None


class _TierList:
    """Tiers written one to a line, gathered until the next ``tiers:`` heading."""

    def __init__(self, header: Line | None = None) -> None:
        self.has_header = header is not None
        self.lines = [header] if header else []
        self.tiers: dict[int, tuple[str, ...]] = {}

    def add(self, line: Line, number: int | None, tokens: Sequence[Token]) -> None:
        if number is None:
            number = max(self.tiers, default=0) + 1
        if number in self.tiers:
            raise line.error(f"tier {number} is given twice. List all its variables on one line.")
        self.tiers[number] = name_list(line, tokens, f"in tier {number}")
        self.lines.append(line)

    def entries(self) -> Iterator[Entry]:
        if self.lines:
            tiers = [self.tiers[number] for number in sorted(self.tiers)]
            yield Entry(_tiers(self.lines[-1], tiers), tuple(self.lines))


def _entries(text: str) -> Iterator[Entry]:
    listed = _TierList()
    numbered = enumerate(split_lines(text), start=1)
    for number, typed in numbered:
        if starts_dictionary(typed):
            ancestors, lines = read_dictionary((number, typed), numbered)
            yield from (Entry(ancestor, lines, ancestor.effect) for ancestor in ancestors)
            continue
        line = read_line(number, typed)
        for clause in line.clauses():
            if heading(clause) in _TIERS_HEADINGS and len(clause) == 2:
                yield from listed.entries()
                listed = _TierList(line)
            elif heading(clause) in _RANDOMISED_HEADINGS:
                names = name_list(line, clause[2:], f'after "{clause[0].text}:"')
                yield from (Entry(Randomised(name), (line,)) for name in names)
            elif _is_ancestor_set(clause, listed.has_header):
                causes = name_list(line, clause[2:], "in the set") if clause[2:] else ()
                effect = clause[0].text
                yield from (Entry(Ancestor(cause, effect), (line,), effect) for cause in causes)
            elif statements := _statements(line, clause):
                yield from (Entry(statement, (line,)) for statement in statements)
            else:
                listed.add(line, *_one_tier(line, clause, listed.has_header))
    yield from listed.entries()


def _is_ancestor_set(clause: Sequence[Token], under_header: bool) -> bool:
    """Whether it reads ``C: A, B``, which is also how ``M_C = {A, B}`` arrives."""
    if [token.kind for token in clause[:2]] != [Kind.NAME, Kind.COLON]:
        return False
    if (word := heading(clause)) is None:
        return True
    # In a list of tiers, the word would more likely be a tier's title.
    tier = under_header or word in _TIERS_HEADINGS or _TIER_HEADING.fullmatch(word)
    listing = all(token.kind in (Kind.NAME, Kind.COMMA) for token in clause[2:])
    return not tier and listing and len(clause) > 2


def _statements(line: Line, clause: Sequence[Token]) -> list[Statement]:
    """What a clause says with arrows, or with ``<`` between tiers. Empty if it has neither."""
    headed = heading(clause) in _TIERS_HEADINGS
    if headed or all(token.kind is not Kind.COLON for token in clause):
        groups, signs = split(clause[2:] if headed else clause, Kind.BEFORE)
        if headed or signs:
            if any(token.kind is Kind.ARROW for token in clause):
                raise line.error(
                    "tiers take < between them, as in tiers: A < B, C. Put arrows on a line of "
                    "their own, and quotes around a name that holds < or |."
                )
            return [_tiers(line, [name_list(line, group, "in a tier") for group in groups])]
    statements: list[Statement] = []
    star = Token(Kind.NAME, "*")
    clause = [replace(star, text=_EveryOther("*")) if t == star else t for t in clause]
    for cause, kind, effect in links(line, clause):
        if kind is Kind.BOTH:
            raise line.error(
                "a hidden common cause cannot be given, only found by the search. To say that "
                f"neither variable causes the other, write {NotAncestor(cause, effect)} and "
                f"{NotAncestor(effect, cause)} on two lines."
            )
        match kind, cause, effect:
            case Kind.ARROW, _, _:
                statements.append(Ancestor(cause, effect))
            case _, _EveryOther(), _EveryOther():
                raise line.error("a * can stand on one side only. Name a variable on the other.")
            case _, _EveryOther(), _:
                statements.append(Root(effect))
            case _, _, _EveryOther():
                statements.append(Sink(cause))
            case _:
                statements.append(NotAncestor(cause, effect))
    return statements


def _one_tier(
    line: Line, clause: Sequence[Token], under_header: bool
) -> tuple[int | None, Sequence[Token]]:
    """The number and the names of ``tier 2: B, C``, ``2: B, C`` or ``2. B, C``."""
    if label := _TIER_HEADING.fullmatch(heading(clause) or ""):
        return int(label[1]) if label[1] else None, clause[2:]
    if line.item is not None:
        return line.item, clause
    first = "" if clause[0].quoted else clause[0].text
    if (label := _NUMBER_FIRST.fullmatch(first)) and (label[1] or under_header):
        return int(label[2]), [Token(Kind.NAME, label[3]), *clause[1:]]
    if under_header:
        return None, clause
    if first.lower() in ("/knowledge", "addtemporal"):
        raise line.error(
            "this is a Tetrad knowledge file. Import it as a file, or with Knowledge.from_tetrad."
        )
    if heading(clause) is not None:
        raise line.error(f"{show(first + ':')} starts no known statement. {_FORMS}")
    names = name_list(line, clause, "here")
    raise line.error(f"{show(', '.join(names))} has no arrow. {_FORMS}")


def _tiers(line: Line, tiers: Sequence[tuple[str, ...]]) -> Tiers:
    try:
        return Tiers(tuple(tiers))
    except KnowledgeError as error:
        problem = str(error)
        raise line.error(problem[0].lower() + problem[1:]) from None


def add_to_text(text: str, *statements: Statement, names: Sequence[str] = ()) -> str:
    """Append each statement on a line of its own, unless the text already makes it.

    With the table's ``names``, a statement is also recognised under a label such as ``log(x)``.
    """
    try:
        match = name_matcher(names)
        made = {renamed(entry.statement, match) for entry in read_entries(text)}
    except KnowledgeError:
        made = set()  # A half-typed text is kept. Its mistake is reported when it is parsed.
    new = [statement for statement in dict.fromkeys(statements) if statement not in made]
    ending = "\r\n" if "\r\n" in text else "\n"
    if new and text and not text.endswith(("\n", "\r")):
        text += ending
    return text + "".join(f"{statement}{ending}" for statement in new)


def remove_from_text(text: str, statement: Statement, names: Sequence[str] = ()) -> str:
    """Take a statement out wherever it is made. Comments and all other lines stay.

    A line that says more, such as ``A, B -> D``, is written again with what remains. The table's
    ``names`` tell which variable a label such as ``log(x)`` stands for.
    """
    entries = read_entries(text)
    if not names and all(entry.statement != statement for entry in entries):
        names = statement.names
    match = name_matcher(names)
    doomed = [entry for entry in entries if _reads_as(entry.statement, match, statement)]
    gone = {entry.statement for entry in doomed}
    touched = {line.number: line for entry in doomed for line in entry.lines}
    # Whatever shares a touched line is written again whole, so its other lines go too.
    kept = [
        entry
        for entry in entries
        if entry.statement not in gone and any(line.number in touched for line in entry.lines)
    ]
    touched |= {line.number: line for entry in kept for line in entry.lines}
    lines = split_lines(text)
    for number, line in touched.items():
        remains = "; ".join(
            _written(e for e in entries if e.statement not in gone and e.lines[0].number == number)
        )
        old = lines[number - 1]
        new = "  ".join(filter(None, [remains, line.comment]))
        indent = old[: len(old) - len(old.lstrip())]
        lines[number - 1] = new and indent + new + old[len(old.rstrip()) :]
    return "".join(lines)


def _reads_as(typed: Statement, match: Callable[[str], str], statement: Statement) -> bool:
    return (
        set(map(match, typed.names)) == set(statement.names) and renamed(typed, match) == statement
    )


def _written(entries: Iterable[Entry]) -> Iterator[str]:
    """A clause for each entry, except that an ancestor set stays a set."""
    for effect, group in groupby(entries, lambda entry: entry.set_of):
        if effect is None:
            yield from (str(entry.statement) for entry in group)
        else:
            causes = ", ".join(write_name(entry.statement.names[0]) for entry in group)
            owner = f"_{effect}" if write_name(effect) == effect else f"[{write_name(effect)}]"
            yield f"M{owner} = {{{causes}}}"

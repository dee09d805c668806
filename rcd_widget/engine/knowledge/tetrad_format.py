"""The syntax of Tetrad's knowledge files."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from itertools import product

from ...errors import KnowledgeError
from ...notation import appearance, show, split_lines
from .validation import check_known, name_matcher

_SECTION = re.compile(
    r"(addtemporal|forbiddirect|requiredirect|forbiddengroup|requiredgroup)|(tierstructure)\b.*",
    re.IGNORECASE,
)
_TIER = re.compile(r"(\d{1,6})([*-]*)(?:[\s,]+(.*))?")
_SPACED_NAME = re.compile(r'"([^"]*)"|(\S+)')
_COMMA_NAME = re.compile(r'\s*"([^"]*)"\s*(?:,|$)|([^,]+)')

Edge = tuple[str, str]


@dataclass
class Tier:
    number: int
    line: int
    names: list[str] = field(default_factory=list)
    no_edges_within: bool = False  # "*"
    next_tier_only: bool = False  # "-"


@dataclass
class TetradFile:
    """``orders`` holds each list of tiers, earliest first. Edges map to the line they are on."""

    orders: list[list[Tier]] = field(default_factory=list)
    forbidden: dict[Edge, int] = field(default_factory=dict)
    required: dict[Edge, int] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)


def is_tetrad(text: str) -> bool:
    first = next((line for _, line in _content(text)), "")
    return first.lower().startswith("/knowledge") or bool(_SECTION.fullmatch(first))


def _content(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(split_lines(text), start=1):
        line = re.sub(r"(?:^|\s)//.*|^\s*#(?:\s.*)?$", "", line.rstrip()).strip()
        if line:
            yield number, line


def parse_tetrad(text: str, names: Sequence[str] | None) -> TetradFile:
    if not is_tetrad(text):
        raise KnowledgeError(
            "This is not a Tetrad knowledge file, which starts with /knowledge. "
            "Use read_knowledge for the other kinds."
        )
    lines = list(_content(text))
    commas = False
    if lines[0][1].lower().startswith("/knowledge"):
        commas = "comma" in lines.pop(0)[1].lower()
    file = TetradFile()
    read_names = _name_reader(names, commas, file.left_out)
    temporal: dict[int, Tier] = {}
    orders = [temporal]
    for section, body in _sections(lines):
        if section in ("addtemporal", "tierstructure"):
            if section == "tierstructure":
                orders.append({})
            for number, line in body:
                tiers = temporal if section == "addtemporal" else orders[-1]
                _add_tier(tiers, number, line, read_names)
        else:
            edges = file.required if section.startswith("require") else file.forbidden
            read = _group_edges if section.endswith("group") else _direct_edges
            edges.update(read(body, read_names))
    file.orders = [[tiers[number] for number in sorted(tiers)] for tiers in orders if tiers]
    return file


Body = list[tuple[int, str]]
# For each word of a line, the variables it stands for: several, if it has a wildcard.
NameReader = Callable[[int, str], list[list[str]]]


def _sections(lines: Body) -> list[tuple[str, Body]]:
    sections: list[tuple[str, Body]] = []
    for number, line in lines:
        if header := _SECTION.fullmatch(line):
            sections.append(((header[1] or header[2]).lower(), []))
        elif sections:
            sections[-1][1].append((number, line))
        else:
            raise KnowledgeError(
                f"Line {number}: {show(line)} is in no section. Start one with addtemporal, "
                "forbiddirect or requiredirect."
            )
    return sections


def _add_tier(tiers: dict[int, Tier], number: int, line: str, read_names: NameReader) -> None:
    parts = _TIER.fullmatch(line)
    if parts is None:
        raise KnowledgeError(
            f"Line {number}: {show(line)} is neither a tier nor a section. Start a tier with its "
            'number, as in "1 A B", or a section with forbiddirect or requiredirect.'
        )
    tier = tiers.setdefault(int(parts[1]), Tier(int(parts[1]), number))
    tier.no_edges_within |= "*" in parts[2]
    tier.next_tier_only |= "-" in parts[2]
    elsewhere = {name for other in tiers.values() if other is not tier for name in other.names}
    for word in read_names(number, parts[3] or ""):
        for name in word:
            if name in elsewhere:
                raise KnowledgeError(
                    f"Line {number}: {show(name)} is in two tiers. Keep it in one."
                )
            if name not in tier.names:
                tier.names.append(name)


def _direct_edges(body: Body, read_names: NameReader) -> Iterator[tuple[Edge, int]]:
    for number, line in body:
        words = read_names(number, line)
        if len(words) != 2:
            raise KnowledgeError(
                f"Line {number}: {show(line)} is not an edge. Give two names: the cause, "
                "then the effect."
            )
        yield from _edges(words[0], words[1], number)


def _group_edges(body: Body, read_names: NameReader) -> Iterator[tuple[Edge, int]]:
    if len(body) % 2:
        raise KnowledgeError(
            f"Line {body[-1][0]}: a group takes two lines, its causes and then its effects. "
            "Add the second."
        )
    sides = [[name for word in read_names(*line) for name in word] for line in body]
    for (number, _), causes, effects in zip(body[::2], sides[::2], sides[1::2], strict=True):
        yield from _edges(causes, effects, number)


def _edges(causes: list[str], effects: list[str], number: int) -> Iterator[tuple[Edge, int]]:
    single = len(causes) == len(effects) == 1
    return (((c, e), number) for c, e in product(causes, effects) if single or c != e)


def _name_reader(names: Sequence[str] | None, commas: bool, left_out: list[str]) -> NameReader:
    known = list(names or ())
    match = name_matcher(known)
    dotted = {appearance(name).replace(" ", "."): name for name in known}  # Tetrad's spelling

    def variables(number: int, word: str) -> list[str]:
        name = match(word)
        if name in known:
            return [name]
        if word in dotted:
            return [dotted[word]]
        if "*" in word:
            pattern = re.sub(r"([?[])", r"[\1]", word)
            found = [name for name in known if fnmatchcase(name, pattern)]
            if not found:
                why = "matches no variable" if known else "needs the table's names (names=...)"
                left_out.append(f"Line {number}: the wildcard {show(word)} {why}. Left out.")
            return found
        if names is not None:
            check_known(word, names, number)
        return [word]

    def read(number: int, line: str) -> list[list[str]]:
        words = []
        for found in (_COMMA_NAME if commas else _SPACED_NAME).finditer(line):
            if found[1] is not None:
                words.append(found[1])
            elif commas or found[2] in known:
                words.append(found[2].strip())
            else:  # Tetrad also reads files with commas between the names
                words += found[2].split(",")
        return [variables(number, word) for word in words if word]

    return read

"""Names and arrows as people type them, shared by the texts for knowledge and for worlds.

>>> [token.kind.name for token in next(read_lines('age, "a->b" → net pay  # why')).tokens]
['NAME', 'COMMA', 'NAME', 'ARROW', 'NAME']
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto


class NotationError(ValueError):
    """A line cannot be read. Each kind of text raises this again as its own error."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"Line {line}: {problem}")


class Kind(Enum):
    NAME = auto()
    BOTH = auto()
    NOT_ARROW = auto()
    NOT_BACK = auto()
    VAGUE = auto()  # looks like a link, but gives no direction we could be sure of
    ARROW = auto()
    BACK = auto()
    BEFORE = auto()
    COMMA = auto()
    COLON = auto()
    SEMICOLON = auto()


@dataclass(frozen=True)
class Token:
    kind: Kind
    text: str
    quoted: bool = False


@dataclass(frozen=True)
class Line:
    """One line of text. ``item`` is the number of a list marker such as ``2.`` or ``2)``."""

    number: int
    tokens: tuple[Token, ...]
    comment: str = ""
    item: int | None = None

    def error(self, problem: str) -> NotationError:
        return NotationError(self.number, problem)

    def clauses(self) -> list[list[Token]]:
        """The parts between semicolons."""
        return [part for part in split(self.tokens, Kind.SEMICOLON)[0] if part]


_DASH = "[-‐‑‒–—―−－─]"
_SHAFT = f"(?:{_DASH}|=){{1,8}}"
_RIGHT = "[→⟶⇒⟹➔➜➝➞➡⇾⇨⭢↦￫\uf0e0\uf0e8]\ufe0f?"  # the last two are Word's, from Wingdings
_LEFT = "[←⟵⇐⟸⬅⇽⇦⭠￩\uf0df\uf0e7]\ufe0f?"
_HEAD = f"(?:[>＞]|{_RIGHT})"
_TAIL = f"(?:[<＜]|{_LEFT})"
_STRUCK = rf"(?:{_SHAFT}[/\\|!xX×]{_SHAFT}|{_SHAFT}[/\\|!]|[/!¬]{_SHAFT})"
# The order matters: the first pattern that matches at a position wins.
_PATTERNS = {
    Kind.BOTH: f"{_TAIL}{_SHAFT}{_HEAD}|{_LEFT}{_RIGHT}|[↔⟷⇔⟺⇄⇆]\ufe0f?",
    Kind.NOT_ARROW: f"{_STRUCK}{_HEAD}|[/!¬]{_RIGHT}|{_RIGHT}\u0338|[↛⇸⇏]",
    Kind.NOT_BACK: f"{_TAIL}{_STRUCK}|{_LEFT}\u0338|[↚⇷⇍]",
    Kind.VAGUE: rf"(?<=\s)(?:o{_SHAFT}[>o]|<{_SHAFT}o|{_DASH}{{2,8}})(?=\s)|<=(?!=)|<>|[>＞≤]",
    Kind.ARROW: f"{_SHAFT} ?{_HEAD}|{_RIGHT}",
    Kind.BACK: f"{_TAIL}{_SHAFT}|{_LEFT}",
    Kind.BEFORE: "<<|[<＜≺|]",
    Kind.COMMA: "[,，、]",
    Kind.COLON: "[:：]",
    Kind.SEMICOLON: "[;；]",
}
_SIGNS = "|".join(f"(?P<{kind.name}>{pattern})" for kind, pattern in _PATTERNS.items())
# As in a shell, a comment starts a word, so that a bare name such as C# stays whole.
_COMMENT = r"(?P<comment>(?<![^\s;])(?:[#＃]|//))"
_SIGN = re.compile(f"{_SIGNS}|{_COMMENT}")
_SIGN_WITHIN = {"": _SIGN, **{end: re.compile(f"{_SIGNS}|{_COMMENT}|{end}") for end in "}]"}}
_INVISIBLE = "\u200b\u200e\u200f\u2060\ufeff"
_BLANKS = re.compile(rf"[\s{_INVISIBLE}]*")
# A star before an arrow stands for every variable, and is no bullet.
_ARROWS = "|".join(_PATTERNS[k] for k in (Kind.NOT_ARROW, Kind.NOT_BACK, Kind.ARROW, Kind.BACK))
_MARKER = re.compile(rf"(?:[-•–]|\*(?!\s*(?:{_ARROWS}))|(\d{{1,6}})[.)])\s+")
QUOTED = r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|“[^“”"]*”|‘[^’']*’"""
_OWNER = rf"({QUOTED}|[^=;\s][^=;]{{0,500}}?)"
# The start of an ancestor set: M_C =, M_{C} =, M[C] = or M(C) =, and then a bracket or ∅.
_SET_OF = re.compile(
    rf"M(?:_\{{{_OWNER}\}}|_{_OWNER}|\[{_OWNER}\]|\({_OWNER}\))\s*=\s*(?:(\[)|∅|set\(\)|(?=\{{))"
)
_CLOSERS = {
    '"': '"',
    "'": "'",
    "`": "`",
    "“": '”“"',
    "”": '”"',
    "„": '“”"',
    "‘": "’'",
    "«": "»",
    "「": "」",
}
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "\\": "\\", '"': '"', "'": "'"}
_ESCAPE = re.compile(
    r"""\\(?:([nrt\\"'])|u([0-9a-fA-F]{4})|U(00(?:0[0-9a-fA-F]|10)[0-9a-fA-F]{4}))"""
)
_PLAIN = re.compile(r"\w+(?:[ ./-]\w+)*")
_STRAIGHT = str.maketrans("‘’“”‐‑–—−", "''\"\"-----", _INVISIBLE)


def split_lines(text: str) -> list[str]:
    """The lines as an editor numbers them, each with its own ending."""
    return re.findall("[^\r\n\u2028\u2029]*(?:\r\n|[\r\n\u2028\u2029])|[^\r\n\u2028\u2029]+", text)


def read_lines(text: str) -> Iterator[Line]:
    """Tokenize every line, blank ones too."""
    for number, line in enumerate(split_lines(text), start=1):
        yield read_line(number, line)


def _skip_blanks(text: str, position: int) -> int:
    blanks = _BLANKS.match(text, position)
    return blanks.end() if blanks else position


def read_line(number: int, text: str) -> Line:
    """Tokenize one line. ``M_C = {A, B}`` gives the tokens of ``"C": A, B``."""
    text, position = text[_skip_blanks(text, 0) :].rstrip(), 0
    item = None
    if marker := _MARKER.match(text):
        position = marker.end()
        item = int(marker[1]) if marker[1] else None
    tokens: list[Token] = []
    comment = ""
    closer = ""  # of the bracket that is open
    while (position := _skip_blanks(text, position)) < len(text):
        starts_clause = not closer and (not tokens or tokens[-1].kind is Kind.SEMICOLON)
        if starts_clause and (head := _SET_OF.match(text, position)):
            name = next(filter(None, head.groups()))
            name = _read_quoted(number, name, 0)[0] if name[0] in _CLOSERS else name.strip()
            tokens += [Token(Kind.NAME, name, quoted=True), Token(Kind.COLON, "=")]
            closer, position = "]" if head[5] else "", head.end()
        elif text[position] == (closer or "{"):
            closer = "" if closer else "}"
            position += 1
        elif text[position] in _CLOSERS:
            name, position = _read_quoted(number, text, position)
            tokens.append(Token(Kind.NAME, name, quoted=True))
        else:
            sign = _SIGN_WITHIN[closer].search(text, position)
            if sign is None or sign.start() > position:
                end = sign.start() if sign else len(text)
                name = re.sub(f"[{_INVISIBLE}]", "", text[position:end])
                tokens.append(Token(Kind.NAME, " ".join(name.split())))
                position = end
            elif sign["comment"]:
                comment = text[position:]
                break
            else:
                tokens.append(Token(Kind[str(sign.lastgroup)], sign[0]))
                position = sign.end()
    if closer:
        opener = "{" if closer == "}" else "["
        raise NotationError(
            number, f"a {opener} is never closed. Add the {closer}, or put the name in quotes."
        )
    return Line(number, tuple(tokens), comment, item)


def _read_quoted(number: int, text: str, start: int) -> tuple[str, int]:
    closers = _CLOSERS[text[start]]
    # Editors curl one quote of a pair and not the other, so a straight one may end curly.
    if text[start] == '"' and '"' not in text[start + 1 :]:
        closers = "”“"
    letters = []
    position = start + 1
    while position < len(text):
        if escape := _ESCAPE.match(text, position):
            code = escape[2] or escape[3]
            letters.append(chr(int(code, 16)) if code else _ESCAPES[escape[1]])
            position = escape.end()
        elif text[position] in closers:
            return "".join(letters), position + 1
        else:
            letters.append(text[position])
            position += 1
    raise NotationError(
        number, f"the quote that opens {shorten(text[start:])} is never closed. Close it."
    )


def split(tokens: Sequence[Token], *kinds: Kind) -> tuple[list[list[Token]], list[Token]]:
    """The runs of tokens between those of the given kinds, and the tokens that part them."""
    parts: list[list[Token]] = [[]]
    signs = []
    for token in tokens:
        if token.kind in kinds:
            signs.append(token)
            parts.append([])
        else:
            parts[-1].append(token)
    return parts, signs


def name_list(line: Line, tokens: Sequence[Token], where: str) -> tuple[str, ...]:
    """Read ``A, B, C``. ``where`` finishes the sentence "a name is missing ..."."""
    names = []
    for part in split(tokens, Kind.COMMA)[0]:
        for token in part:
            if token.kind is Kind.VAGUE:
                raise line.error(
                    f'"{token.text}" is not an arrow. Write A -> B, or put the name in quotes '
                    "if this is part of it."
                )
            if token.kind is not Kind.NAME:
                raise line.error(
                    f'"{token.text}" does not belong here. Remove it, or put the name in quotes '
                    "if this is part of it."
                )
        if len(part) > 1:
            raise line.error(
                f"{show(part[0].text)} and {show(part[1].text)} need a comma or an arrow "
                "between them."
            )
        names += [token.text for token in part]
    if not names:
        raise line.error(f"a name is missing {where}.")
    return tuple(dict.fromkeys(names))


def links(line: Line, tokens: Sequence[Token]) -> Iterator[tuple[str, Kind, str]]:
    """Spell out ``A, B -> C <- D`` pair by pair, with every arrow turned to point right."""
    forward = {Kind.BACK: Kind.ARROW, Kind.NOT_BACK: Kind.NOT_ARROW}
    parts, arrows = split(tokens, Kind.BOTH, *forward, *forward.values())
    for before, arrow, after in zip(parts, arrows, parts[1:], strict=False):
        left = name_list(line, before, f'before "{arrow.text}"')
        right = name_list(line, after, f'after "{arrow.text}"')
        if arrow.kind in forward:
            left, right = right, left
        for source in left:
            for target in right:
                yield source, forward.get(arrow.kind, arrow.kind), target


def heading(tokens: Sequence[Token]) -> str | None:
    """The bare word before a leading colon, as in ``tiers:``, in lower case."""
    if len(tokens) < 2 or tokens[0].quoted or tokens[1].kind is not Kind.COLON:
        return None
    return tokens[0].text.lower()


def write_name(name: str) -> str:
    """Write any name so that it reads back unchanged, in quotes only if it needs them."""
    return name if _PLAIN.fullmatch(name) and not _SIGN.search(f" {name} ") else quote(name)


def show(name: str) -> str:
    """A name in quotes, for a message."""
    return quote(shorten(name))


def shorten(text: str, most: int = 80) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"


def quote(name: str) -> str:
    return '"' + "".join(map(_escape, name)) + '"'


def _escape(letter: str) -> str:
    if letter in '"\\':
        return "\\" + letter
    if letter.isprintable():
        return letter
    code = ord(letter)
    long = f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"
    return {"\n": "\\n", "\r": "\\r", "\t": "\\t"}.get(letter, long)


def appearance(name: str) -> str:
    """Equal for names that look alike: curly or straight quotes, odd spaces, split accents."""
    return " ".join(unicodedata.normalize("NFC", name).translate(_STRAIGHT).split())

"""Wording shared by the messages about tables."""

from collections.abc import Sequence

_LONGEST_QUOTE = 80
_LONGEST_LIST = 12


def quote(value: object) -> str:
    """A name or a cell in quotation marks, cut short if it would swamp the message."""
    text = str(value)
    return f'"{text[:_LONGEST_QUOTE]}…"' if len(text) > _LONGEST_QUOTE else f'"{text}"'


def listing(names: Sequence[str]) -> str:
    """Names as a sentence would list them: `"a", "b" and "c"`."""
    return series([quote(name) for name in names])


def series(items: Sequence[object], last: str = "and") -> str:
    """`1, 2 and 3`, cut short if it would swamp the message."""
    shown = [str(item) for item in items[:_LONGEST_LIST]]
    if len(items) > _LONGEST_LIST:
        shown.append(f"{len(items) - _LONGEST_LIST} more")
    return f" {last} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def rows_named(rows: Sequence[int]) -> str:
    """`row 3`, `rows 3 and 8`."""
    return f"row{'' if len(rows) == 1 else 's'} {series(rows)}"


def columns_named(names: Sequence[str], one: str, several: str) -> str:
    """`Column "a" is`, `Columns "a" and "b" are`."""
    if len(names) == 1:
        return f"Column {quote(names[0])} {one}"
    return f"Columns {listing(names)} {several}"


def cell(value: object) -> str:
    """A number as it would be typed, or text in quotation marks."""
    return quote(value) if isinstance(value, str) else f"{value:.10g}"


def column_name(label: object) -> str:
    """Any column label as text."""
    if isinstance(label, tuple):
        return " ".join(filter(None, map(str, label)))
    return str(label)


def literal(value: object) -> str:
    """A value as Python code. ``repr`` is what keeps a user's text from becoming code."""
    if isinstance(value, str):
        text = repr(str(value))
        return f'"{text[1:-1]}"' if '"' not in value else text
    if isinstance(value, list):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, dict):
        return "{" + ", ".join(f"{literal(k)}: {literal(v)}" for k, v in value.items()) + "}"
    return "..." if value is ... else repr(value)


def uncapitalised(words: str) -> str:
    """A label as it reads within a sentence."""
    return words[:1].lower() + words[1:]


def count(number: int, noun: str) -> str:
    """`1 row`, `2 rows`."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")

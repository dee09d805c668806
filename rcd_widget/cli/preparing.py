"""The options that read and prepare a table, and the way from Python's keywords back to them."""

import argparse
import csv
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..data.preparation import AUTO, KEYWORDS, TRANSFORMS, USABLE, Value
from ..data.reading import READER_OPTIONS

# --na-values goes to the reader, which also knows codes that are not numbers.
PREPARATION_OPTIONS = (*(key for key in KEYWORDS if key != "na_values"), "codes")
_KEYWORD = re.compile(
    rf"\b({'|'.join(READER_OPTIONS)}|missing|columns|max_explanatory_num)=(?=[\"\[\dN])"
    r'(?:\["?([^]"]*)"?\])?'
)
_ASSIGNMENT = re.compile(r'(?:"((?:[^"]|"")*)"|([^=]*))=(.*)', re.DOTALL)
_RANGE = re.compile(r'([^",]*?)\.\.([^",]*)')


def add_preparation_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("preparing the table")
    add, either = group.add_argument, group.add_mutually_exclusive_group().add_argument
    either("--columns", type=_names, metavar="a,b,c", help="the columns to use (default: all)")
    either(
        "--usable",
        dest="columns",
        action="store_const",
        const=USABLE,
        help="use the columns that RCD can, dropping rows where there are a few gaps",
    )
    several: dict[str, Any] = {"action": "extend", "type": _names, "metavar": "a,b"}
    add("--exclude", **several, help="columns to leave out")
    add("--adjust-for", **several, help="covariates to regress out: numbers, labels or dates")
    add(
        "--transform",
        action="extend",
        type=_transforms,
        metavar="[COLUMN=]HOW",
        help=f"{', '.join(TRANSFORMS)}; of all variables unless one is named; may be repeated",
    )
    add("--missing", choices=("raise", "drop"), help="refuse missing values, or drop their rows")
    add(
        "--codes",
        action="append",
        type=_codes,
        metavar="COLUMN=98,99",
        help="one column's codes for a missing value",
    )
    add(
        "--where",
        action="append",
        type=_condition,
        metavar="COLUMN=VALUES",
        help="keep rows, as in site=a,b or age=18..65",
    )
    add(
        "--exclude-rows",
        action="extend",
        type=_rows,
        metavar="3,17",
        help="rows to leave out, counting the data from 1",
    )
    add("--nrows", type=int, metavar="N", help="use only the first N rows")
    add("--transpose", action="store_true", help="the variables are in rows")

    add = parser.add_argument_group("rows that follow each other in time").add_argument
    add("--time", metavar="COLUMN", help="orders the rows (default: they are in order)")
    add("--unit", metavar="COLUMN", help="says which series a row belongs to, such as a firm")
    add("--season", type=int, metavar="N", help="remove a cycle of N time steps")
    add("--lags", type=_lags, metavar="N", help='find effects that take up to N steps, or "auto"')

    add = parser.add_argument_group("reading the file (all detected by default)").add_argument
    add("--sep", help='one character, "tab" or "whitespace"')
    add("--decimal", metavar="MARK", help='"." or ","')
    add("--thousands", metavar="MARK", help="the mark between groups of digits")
    add("--encoding", help="such as cp1250")
    add("--header", type=_header, metavar="ROW", help='the row of names, from 0, or "none"')
    add("--skiprows", type=int, metavar="N", help="lines to ignore at the top")
    add("--sheet", help="a worksheet's name, or its position from 0")
    add("--na-values", type=_names, metavar="CODES", help="such as --na-values=-999,-1")


def preparation_keywords(given: Mapping[str, Any]) -> dict[str, Any]:
    """What `prepare` takes, from the parsed options."""
    keywords = {key: given[key] for key in PREPARATION_OPTIONS if key in given}
    keywords["na_values"] = dict(keywords.pop("codes", ()))
    keywords["where"] = dict(keywords.get("where", ()))
    steps = dict(keywords.get("transform", ()))
    if None in steps and len(steps) > 1:
        raise ValueError("Give --transform for all variables or for named columns, not both.")
    keywords["transform"] = steps.get(None, steps)
    return keywords


def spell(arguments: Mapping[str, Any]) -> str:
    """A remedy's arguments as options that can be pasted into a shell."""
    return " ".join(word for key, value in arguments.items() for word in _options(key, value))


def as_options(message: str) -> str:
    """Rewrite the Python arguments that a message suggests: sep=";" as --sep=";"."""

    def option(match: re.Match[str]) -> str:
        return f"--{match[1].replace('_', '-')}={match[2] or ''}"

    return _KEYWORD.sub(option, message).replace("--columns=...", "--columns a,b,c")


def _options(key: str, value: Any) -> Iterator[str]:
    if key in ("transpose", "columns") and value in (True, USABLE):
        yield "--transpose" if key == "transpose" else "--usable"
    elif isinstance(value, Mapping):
        for name, part in value.items():
            ranged = isinstance(part, Mapping)
            text = f"{part.get('min', '')}..{part.get('max', '')}" if ranged else _joined(part)
            yield _option("codes" if key == "na_values" else key, f"{_item(name)}={text}")
    elif key in ("time", "unit"):  # one name, so a comma in it needs no quoting
        yield _option(key, value)
    else:
        yield _option(key, _joined(value))


def _option(key: str, text: str) -> str:
    # Double quotation marks work in every shell, as long as they hold nothing that one expands.
    quoted = f'"{text}"' if re.fullmatch(r"[\w .,=+()/:-]*", text) else shlex.quote(text)
    return f"--{key.replace('_', '-')}={quoted}"


def _joined(values: Iterable[Value] | Value) -> str:
    return ",".join(map(_item, values if isinstance(values, list) else [values]))


def _item(value: object) -> str:
    text = str(value)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[,="]|\.\.', text) else text


def _names(text: str) -> list[str]:
    """A list with commas between, where an item that holds a comma is quoted as in CSV."""
    try:
        items = next(csv.reader([text], skipinitialspace=True), [])
    except csv.Error as error:
        raise argparse.ArgumentTypeError("give one line, with commas between the items") from error
    return [item.strip() for item in items if item.strip()]


def _assignment(text: str, example: str) -> tuple[str, str]:
    if not (match := _ASSIGNMENT.fullmatch(text)) or not match[3].strip():
        raise argparse.ArgumentTypeError(f"name the column first, as in {example}")
    return match[2].strip() if match[1] is None else match[1].replace('""', '"'), match[3].strip()


def _value(text: str) -> Value:
    try:
        return float(text)
    except ValueError:
        return text


def _codes(text: str) -> tuple[str, list[Value]]:
    name, codes = _assignment(text, "age=98,99")
    return name, [*map(_value, _names(codes))]


def _condition(text: str) -> tuple[str, Any]:
    name, kept = _assignment(text, "site=north,south or age=18..65")
    if ends := _RANGE.fullmatch(kept):
        return name, {key: _value(end) for key, end in (("min", ends[1]), ("max", ends[2])) if end}
    return name, [*map(_value, _names(kept))]


def _transforms(text: str) -> list[tuple[str | None, list[str]]]:
    """`log`, `a=log,difference`, or `a=log,b=log`."""
    if "=" not in text:
        return [(None, _names(text))]
    name, rest = _assignment(text, "income=log")
    if another := re.fullmatch(r"([^=]*),([^,=]+=.*)", rest):
        return [(name, _names(another[1])), *_transforms(another[2])]
    return [(name, _names(rest))]


def _rows(text: str) -> list[int]:
    if not all(item.isdecimal() for item in _names(text)):
        raise argparse.ArgumentTypeError("give row numbers, with commas between them")
    return [int(item) for item in _names(text)]


def _lags(text: str) -> int | str:
    if text != AUTO and not text.isdecimal():
        raise argparse.ArgumentTypeError('give a number of time steps, or "auto"')
    return text if text == AUTO else int(text)


def _header(text: str) -> int | None:
    if text.lower() == "none":
        return None
    if not text.isdecimal():
        raise argparse.ArgumentTypeError('give a row number from 0, or "none"')
    return int(text)

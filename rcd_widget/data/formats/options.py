"""What the user tells the reader, and what the reader tells the user."""

from dataclasses import dataclass, field
from typing import Literal

from ...errors import DataError
from ..phrases import quote

Header = int | Literal["auto"] | None
WHITESPACE = "whitespace"


@dataclass(frozen=True)
class Options:
    """Overrides for what would otherwise be detected. `read_table` explains each."""

    sep: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    encoding: str | None = None
    header: Header = "auto"
    skiprows: int = 0
    sheet: str | int | None = None
    na_values: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.sep not in (None, WHITESPACE) and (len(str(self.sep)) != 1 or self.sep in '"\r\n'):
            raise DataError(f'sep must be one character or "whitespace", not {quote(self.sep)}.')
        if self.decimal not in (None, ".", ","):
            raise DataError(f'decimal must be "." or ",", not {quote(self.decimal)}.')
        if self.thousands not in (None, ".", ",", " ", "'"):
            raise DataError(
                "thousands must be a point, a comma, a space or an apostrophe, "
                f"not {quote(self.thousands)}."
            )
        if self.decimal and self.decimal == self.thousands:
            raise DataError("decimal and thousands must be different marks.")
        if self.header not in ("auto", None) and not _is_count(self.header):
            raise DataError(
                f"header must be a row number from 0, or None for no names, not {self.header!r}."
            )
        if not _is_count(self.skiprows):
            raise DataError(f"skiprows must be a number of lines, not {self.skiprows!r}.")


def _is_count(value: object) -> bool:
    return isinstance(value, int) and value >= 0


@dataclass
class Remarks:
    """Sentences on what the reader did. `doubts` are those that may bear on the result.

    `member` names the file being read, if it had to be chosen from an archive.
    """

    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    member: str = ""

    @property
    def how_to_choose(self) -> str:
        """The advice for picking another sheet or table of this file."""
        inside = f"{self.member}/" if self.member else ""
        return f'Choose with sheet="{inside}...".'

    def note(self, sentence: str) -> None:
        self.notes.append(sentence)

    def doubt(self, sentence: str) -> None:
        self.notes.append(sentence)
        self.doubts.append(sentence)

    def guessed_encoding(self, guess: str) -> None:
        say = self.note if guess == "cp1252" else self.doubt
        say(
            f"The file is not valid UTF-8, and was read as {guess}. "
            'If the names look wrong, pass encoding="...".'
        )

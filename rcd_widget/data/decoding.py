"""Bytes to text, whichever editor or spreadsheet saved them."""

import codecs
import re
import unicodedata
from dataclasses import dataclass

from ..errors import DataError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What spreadsheets write around the world. A longer list only adds wrong guesses.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950", "euc_jp", "mac_roman", "cp850"),
)
_SAMPLE_BYTES = 2**16
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")
# Runs of accents are another script, and signs inside a word are another alphabet's letters.
_UNWESTERN = re.compile(r"[^\x00-\x7f]{3}|[a-zA-Z][³£¥¿][a-z]|œ[æc]|[øì][íá]")
_WESTERN_SIGNS = "°µ²³€£¥§±·×–—−‘’“”„«»…‰®©™ºª¿¡½¼\xa0"


@dataclass(frozen=True)
class Decoded:
    """Text, and the code page that was guessed for it if the bytes did not settle that."""

    text: str
    guess: str | None = None


def decode_text(content: bytes, encoding: str | None = None) -> str:
    """The text in `content`, without a byte-order mark and with every line ending as "\\n"."""
    return decode(content, encoding).text


def decode(content: bytes, encoding: str | None = None) -> Decoded:
    """As `decode_text`, and say whether the encoding was a guess."""
    guess = None
    encoding = encoding or _marked_encoding(content)
    if encoding:
        text = _decode_as(content, encoding)
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            guess = guess_code_page(content)
            text = content.decode(guess, errors="replace")
    # DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if len(_CONTROLS.findall(text[:_SAMPLE_BYTES])) > 8:
        raise _not_text()
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise DataError(f"Line {line} holds a NUL byte, so the file is damaged or is not text.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Decoded(text, guess)


def decode_cell(content: bytes, encoding: str | None = None) -> str:
    """One name or cell of a binary file. A byte that cannot be read costs only its character."""
    if encoding and not is_encoding(encoding):
        raise _unknown(encoding)
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeError:
        return content.decode(encoding or "cp1252", errors="replace")


def is_encoding(name: str) -> bool:
    """Whether Python knows a text encoding by this name."""
    try:
        b"text".decode(name, errors="ignore")
    except (LookupError, ValueError):
        return False
    return True


def _unknown(encoding: str) -> DataError:
    return DataError(f'There is no text encoding "{encoding}". Try "utf-8", "utf-16" or "cp1252".')


def _not_text() -> DataError:
    return DataError(
        "The file is not text, nor in a format that is known here. Save the table as CSV. If it is "
        'text in a rare encoding, name that with encoding="...".'
    )


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except LookupError as error:
        raise _unknown(encoding) from error
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DataError(
            f"Line {line} is not valid {encoding} text. Save the file as UTF-8, or name its "
            'encoding with encoding="...".'
        ) from error


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, wide encodings show by the zero bytes that pad digits and separators.
    head = content[:_SAMPLE_BYTES]
    zero = tuple(head[i::4].count(0) > len(head) / 16 for i in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zero[0], zero[1], zero[2], zero[3]))


def guess_code_page(content: bytes) -> str:
    """The likeliest encoding of lines that are not valid UTF-8."""
    lines = _foreign_lines(content)
    as_utf8 = lines.decode("utf-8", errors="replace")
    if sum(not char.isascii() for char in as_utf8) >= 4 * as_utf8.count("\ufffd"):
        return "utf-8"  # with a stray byte: other encodings rarely pass for it by chance
    # Only the few words beyond ASCII say anything, and a table's digits would drown them.
    words = re.findall(rb"[A-Za-z\x80-\xff]+", lines)
    sample = b" ".join(dict.fromkeys(word for word in words if not word.isascii()))
    if _reads_as_western(sample):
        return "cp1252"

    from charset_normalizer import from_bytes  # slow to import, and rarely needed

    best = from_bytes(lines, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "cp1252"


def _foreign_lines(content: bytes) -> bytes:
    lines = [line for line in content.splitlines() if not line.isascii()]
    return b"\n".join(lines[:200])[:_SAMPLE_BYTES]


def _reads_as_western(sample: bytes) -> bool:
    """Whether cp1252 gives words like "Größe": detectors often miss it on so little text."""
    try:
        text = sample.decode("cp1252")
    except UnicodeDecodeError:
        return False
    return not _UNWESTERN.search(text) and all(
        char.isascii() or char in _WESTERN_SIGNS or unicodedata.category(char) in ("Ll", "Lu")
        for char in text
    )

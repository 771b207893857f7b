"""Find the character encoding of a text file."""

import codecs
import re
from pathlib import Path

import charset_normalizer

from bayes_extremes.errors import InputError

_BLOCK = 1 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")


def find_encoding(path: Path, given: str | None, notes: list[str]) -> str:
    """Return an encoding that decodes the whole file, noting it if it was a guess."""
    with path.open("rb") as file:
        head = file.read(_BLOCK)
    known = next((name for mark, name in _MARKS if head.startswith(mark)), given)
    known = known or _unmarked_utf16(head)
    try:
        start = head.decode(known or "latin-1", errors="replace")
    except LookupError:
        raise InputError(
            f"Unknown encoding {given!r}. Give --encoding a name such as utf-8 or cp1252."
        ) from None
    if _CONTROL.search(start) or "\0" in start:
        raise _binary(path)
    if _decodes(path, known or "utf-8"):
        return known or "utf-8"
    # Valid accents beside invalid bytes mean damaged UTF-8, which no code page would mend.
    damaged = re.search("[\u00a0-\u00ff]", head.decode("utf-8", errors="ignore"))
    guess = None if known or damaged else _code_page(head)
    if guess is None or not _decodes(path, guess):
        raise InputError(
            f"{path.name} is not valid {known or 'UTF-8'} text. Name its encoding with "
            "--encoding (such as cp1252 or shift_jis), or save it as UTF-8."
        )
    notes.append(f"Assumed the encoding {guess}; if names look wrong, give --encoding.")
    return guess


def _binary(path: Path) -> InputError:
    return InputError(
        f"{path.name} holds binary data, not a table. Save it as CSV or as an Excel workbook."
    )


def _unmarked_utf16(head: bytes) -> str | None:
    """Digits and separators in UTF-16 leave a zero in every other byte."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(head: bytes) -> str | None:
    """Lone accents, µ and ° are too little for a detector, and are nearly always Western."""
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", head):
        return "cp1252"
    lines = b"\n".join(line for line in head.splitlines() if not line.isascii())
    pages = ["cp1250", "cp1251", "cp1252", "cp1253", "cp932", "gb18030", "cp949", "big5"]
    best = charset_normalizer.from_bytes(lines, cp_isolation=pages).best()
    return best.encoding if best else None


def _decodes(path: Path, encoding: str) -> bool:
    try:
        with path.open(encoding=encoding, newline="") as file:
            while block := file.read(_BLOCK):
                if "\0" in block:  # The C parser would cut a number short at this byte.
                    raise _binary(path)
    except UnicodeError:
        return False
    return True

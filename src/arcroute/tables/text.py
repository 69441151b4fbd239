"""The one way in which text files, and the numbers and node ids in them, are read."""

import codecs
import re
import unicodedata
from pathlib import Path

from arcroute.errors import InputError

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:\.0+)?")
_NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf(inity)?|nan)", re.I)


def read_text(
    path: Path,
    encoding: str | None = None,
    notes: list[str] | None = None,
    *,
    normalise: bool = True,
) -> str:
    """The file's text, with each line ended by a line feed. A guessed encoding goes in `notes`."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f'"{chosen}" is not an encoding. Try utf-8 or cp1252.') from None
    except UnicodeError:
        raise InputError(
            f"{path}: is not {chosen} text. Save it as UTF-8, or name its encoding with --encoding."
        ) from None
    if "\0" in text:
        raise InputError(f"{path}: is not a text file.")
    if chosen == "cp1252" and not encoding and notes is not None:
        notes.append(f"{path} is not UTF-8, and was read as Windows-1252. See --encoding.")
    if normalise:
        text = unicodedata.normalize("NFC", text)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _unmarked_encoding(data: bytes) -> str:
    start = data[:200]
    for zeros, name in (start[1::2], "utf-16-le"), (start[::2], "utf-16-be"):
        if zeros.count(0) > len(zeros) / 2:
            return name
    try:
        data.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def node_id(text: str) -> int | str:
    """12 and 12.0 are the number 12. Anything else, 012 too, stays text."""
    whole = _WHOLE.fullmatch(text)
    return int(whole[1]) if whole else unicodedata.normalize("NFC", text)


def number(text: str) -> float | None:
    """A number with a decimal point, or None. Python's `float` alone would take 1_0."""
    return float(text) if _NUMBER.fullmatch(text) else None


def quoted(text: str) -> str:
    """A user's text for a message: short, and with no control characters."""
    shown = "".join(c if c.isprintable() else " " for c in text[:60])
    return f'"{shown}…"' if len(text) > 60 else f'"{shown}"'

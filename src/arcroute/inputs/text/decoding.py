"""The one way in which text files, and the numbers in them, are read."""

import codecs
import os
import re
import unicodedata
from pathlib import Path

from arcroute.errors import InputError, file_error
from arcroute.inputs.text import size_limits

# UTF-32 comes first, as its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DECLARED = re.compile(rb"""\s*<\?xml\b[^>]*\bencoding=["']([\w-]+)""")
_NUMBER = re.compile(r"[+-]?(([0-9]++\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf(inity)?|nan)", re.I)


def read_text(
    path: Path,
    encoding: str | None = None,
    notes: list[str] | None = None,
    *,
    normalise: bool = True,
    most: int = size_limits.TEXT_BYTES,
) -> str:
    """The file's text, with each line ended by a line feed. A guessed encoding goes in `notes`."""
    return decode(read_bytes(path, most), str(path), encoding, notes, normalise=normalise)


def read_unless_unicode(path: Path, encoding: str | None, notes: list[str]) -> str:
    """For a file beside others, to which alone `encoding` may apply."""
    data = read_bytes(path, size_limits.TEXT_BYTES)
    is_unicode = encoding is not None and _unmarked_encoding(data) != "cp1252"
    return decode(data, str(path), None if is_unicode else encoding, notes)


def read_xml(path: Path, encoding: str | None) -> str:
    return decode_xml(read_bytes(path, size_limits.TEXT_BYTES), str(path), encoding)


def decode_xml(
    data: bytes, source: str, encoding: str | None, notes: list[str] | None = None
) -> str:
    """Without its declaration, as an editor that saves in another encoding leaves that as it is."""
    if (found := _unmarked_encoding(data)) != "cp1252":
        encoding = found
    elif (declared := _DECLARED.match(data)) and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    text = re.sub(r"^\s*<\?xml\b[^>]*>", "", decode(data, source, encoding, notes))
    if "<!ENTITY" in text:
        raise InputError(f"{source}: declares XML entities, which are not expanded. Remove them.")
    return text


def encoding_of(head: bytes, encoding: str | None) -> str:
    """The likely one of a file that begins so, for a reader that can bear a wrong letter."""
    if marked := next((name for mark, name in _MARKS.items() if head.startswith(mark)), None):
        return marked
    if (found := _unmarked_encoding(head.rstrip(bytes(range(128, 256))))) != "cp1252":
        return found
    declared = _DECLARED.match(head)
    name = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else ""
    try:
        b"<".decode(name := name or encoding or found, "replace")
    except (LookupError, ValueError):
        return found
    return name


def read_bytes(path: Path, most: int) -> bytes:
    try:
        with path.open("rb") as file:
            size_limits.require_at_most(os.fstat(file.fileno()).st_size, most, "bytes", path)
            data = bytearray()
            while chunk := file.read(2**20):  # A pipe or a device states no size.
                data += chunk
                size_limits.require_at_most(len(data), most, "bytes", path)
                if bytes(8) in chunk:
                    raise InputError(f"{path}: is not a text file.")
            return bytes(data)
    except OSError as error:
        raise file_error(path, "read", error) from None


def decode(
    data: bytes,
    source: str,
    encoding: str | None,
    notes: list[str] | None = None,
    *,
    normalise: bool = True,
) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    chosen = marked or encoding or _unmarked_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f'"{chosen}" is not an encoding. Try utf-8 or cp1252.') from None
    except ValueError:
        raise InputError(
            f"{source}: is not {chosen} text. Save it as UTF-8, or name its encoding with "
            "--encoding."
        ) from None
    if "\0" in text:
        raise InputError(f"{source}: is not a text file.")
    if chosen == "cp1252" and not encoding and notes is not None:
        notes.append(f"{source} is not UTF-8, and was read as Windows-1252. See --encoding.")
    if normalise:
        text = unicodedata.normalize("NFC", text)
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _unmarked_encoding(data: bytes) -> str:
    start = data[:200]
    for zeros, name in (start[2::4] + start[3::4], "le"), (start[::4] + start[1::4], "be"):
        if zeros and not any(zeros):
            return f"utf-32-{name}"
    for zeros, name in (start[1::2], "utf-16-le"), (start[::2], "utf-16-be"):
        if zeros.count(0) > len(zeros) / 2:
            return name
    try:
        data.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def number(text: str) -> float | None:
    """A number with a decimal point, or None. Python's `float` alone would take 1_0."""
    return float(text) if _NUMBER.fullmatch(text) else None


def quoted(text: str) -> str:
    """A user's text for a message: short, and with no control characters."""
    shown = "".join(c if c.isprintable() else " " for c in text[:60])
    return f'"{shown}…"' if len(text) > 60 else f'"{shown}"'

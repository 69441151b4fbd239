"""The bytes of a FIT file: a header, messages that each follow their definition, and a checksum."""

import functools
import struct
from collections.abc import Iterable, Mapping, Sequence

_PROTOCOL, _PROFILE = 0x10, 2100
_TYPES = {
    "enum": (0x00, "B"),
    "uint8": (0x02, "B"),
    "uint16": (0x84, "H"),
    "sint32": (0x85, "i"),
    "uint32": (0x86, "I"),
    "uint32z": (0x8C, "I"),
}
_STRING, _DEFINITION = 0x07, 0x40
_CRC = [
    functools.reduce(lambda crc, _: crc >> 1 ^ 0xA001 * (crc & 1), range(8), byte)
    for byte in range(256)
]
"""CRC-16/ARC."""


def messages(
    number: int, fields: Mapping[int, str | int], rows: Iterable[Sequence[int | bytes]]
) -> bytes:
    """`fields` has the type of each field by its number, or the size of a string with its zero.

    Each kind of message takes local number 0 over from the kind before.
    """
    definition, layout = struct.pack("<BBBHB", _DEFINITION, 0, 0, number, len(fields)), "<x"
    for field, kind in fields.items():
        base, code = (_STRING, f"{kind}s") if isinstance(kind, int) else _TYPES[kind]
        definition += bytes([field, struct.calcsize(f"<{code}"), base])
        layout += code
    pack = struct.Struct(layout).pack
    return definition + b"".join(pack(*row) for row in rows)


def framed(body: bytes) -> bytes:
    header = struct.pack("<BBHI4s", 14, _PROTOCOL, _PROFILE, len(body), b".FIT")
    return _with_checksum(_with_checksum(header) + body)


def _with_checksum(data: bytes) -> bytes:
    crc = 0
    for byte in data:
        crc = crc >> 8 ^ _CRC[(crc ^ byte) & 0xFF]
    return data + struct.pack("<H", crc)

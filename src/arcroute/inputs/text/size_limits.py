"""The most that an input may hold. Each is well above a country's roads; see docs/limits.md."""

import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from arcroute.errors import InputError

FILE_BYTES = 100 * 10**9
"""Of a file that is read piece by piece, and of all that an archive unpacks to."""
TEXT_BYTES = 4 * 10**9
"""Of a file that is read whole."""
JOB_BYTES = 10**7
TAG_BYTES = 10**7
"""Of one tag or comment in XML."""
PACKING, ANY_PACKING_BYTES = 200, 10**8
"""Maps shrink some 20 times when packed. Up to so many bytes may shrink by any factor."""
ITEMS = 10**8
"""Rows, features, ways, nodes and links, each."""
CELLS = 10**8
"""Of a workbook, with the empty ones that stand before others."""
FIELDS = 2000
"""Of KML and GML, where each that one feature names is a column of all. GeoPackage has as many."""
TURNS_A_LINK, ANY_TURNS = 100, 10**7
SEGMENT_METRES, ANY_METRES = 2000, 2 * 10**8
"""Of streets that traces are matched to: between two vertices on average, or else in all."""
DEPTH = 100
ARCHIVES = 3
"""Within each other. An export of traces has two."""

_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.S)
_NO_BRACKETS = bytes(set(range(256)) - set(b"([{}])"))


def require_at_most(count: int, most: int, what: str, source: object) -> None:
    if count > most:
        raise InputError(
            f"{source}: has over {most:,} {what}, which is the limit. Cut it to the area that "
            "you need."
        )


def require_unpackable(packed: int, unpacked: int, source: object) -> None:
    require_at_most(unpacked, FILE_BYTES, "bytes when unpacked", source)
    if unpacked > max(PACKING * packed, ANY_PACKING_BYTES):
        raise InputError(
            f"{source}: unpacks to over {PACKING} times its size, which is the limit. If you "
            "trust it, unpack it first."
        )


def open_archive(path: Path) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, OSError, ValueError):
        raise InputError(f"{path}: is not a whole zip file. Is it cut short?") from None
    try:
        unpacked = sum(member.file_size for member in archive.infolist())
        require_unpackable(path.stat().st_size, unpacked, path)
    except InputError:
        archive.close()
        raise
    return archive


def require_shallow(text: bytes, source: object) -> None:
    """Parsers of JSON, TOML and WKT recurse at each bracket, some of them on the native stack."""
    brackets = np.frombuffer(_STRING.sub(b"", text).translate(None, _NO_BRACKETS), np.uint8)
    steps = np.where(np.isin(brackets, list(b"([{")), np.int8(1), np.int8(-1))
    depths = np.cumsum(steps, dtype=np.int32)
    # Brackets that close nothing, as in a comment, earn no credit.
    if (depths - np.minimum.accumulate(np.minimum(depths, 0))).max(initial=0) > DEPTH:
        raise too_deep(source)


def too_deep(source: object) -> InputError:
    return InputError(f"{source}: is nested too deeply. The limit is {DEPTH} levels.")


def cut_off(source: object, sign: str) -> InputError:
    return InputError(
        f"{source}: the download was cut off, as it says {sign}. Download all its pages, or a "
        "smaller area."
    )


def require_all_pages(stated: Mapping[str, object], count: int, more: bool, source: object) -> None:
    """Of what WFS or OGC API sent: `count` features and, with `more`, a link to a next page."""
    counts = {
        key: int(text)
        for key in ("numberMatched", "totalFeatures", "numberReturned")
        if re.fullmatch("[0-9]{1,18}", text := str(stated.get(key)))
    }
    sent = max(count, counts.pop("numberReturned", 0))
    for key, matched in counts.items():
        if matched > sent:
            raise cut_off(source, f"{key} {matched:,} and has {count:,} features")
    if more and not counts:
        raise cut_off(source, 'that there is a "next" page')


def require_few_turns(turns: int, links: int, source: object) -> None:
    if turns > max(TURNS_A_LINK * links, ANY_TURNS):
        raise InputError(
            f"{source}: has {turns:,} turns, and the limit is {TURNS_A_LINK} for each link. "
            "Thousands of links must share a node; mend their node ids or their geometry."
        )

"""Which format a file is in, by its first bytes."""

import bz2
import gzip
import re
import zipfile
import zlib
from pathlib import Path

from arcroute.errors import InputError

GIS_SUFFIXES = ".shp", ".gpkg", ".fgb", ".geojson", ".json"
_GIS_MARKS = {b"\0\0\x27\x0a": "shp", b"SQLite format 3": "gpkg", b"fgb": "fgb", b"PK\3\4": "zip"}
_JSON = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?[\s\0]*\{")
_HEAD = 4096


def detect(path: Path) -> str:
    """ "gis", "xlsx", "graphml", "text", or libosmium's name for a kind of OpenStreetMap file."""
    if path.is_dir():
        return "gis"
    head = _head(path)
    if b"OSMHeader" in head[:32]:
        return "pbf"
    for mark, kind, opener in (b"\x1f\x8b", "osm.gz", gzip.open), (b"BZh", "osm.bz2", bz2.open):
        if head.startswith(mark):
            try:
                with opener(path) as file:
                    if b"<osm" in file.read(_HEAD):
                        return kind
            except (OSError, EOFError, zlib.error):
                pass
            raise InputError(
                f"{path}: is compressed, and is no whole OpenStreetMap file. Unpack it."
            )
    if kind := sniff_gis(head) or "":
        return "xlsx" if kind == "zip" and _is_workbook(path) else "gis"
    markup = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if markup.startswith(b"<"):
        for tag in "osm", "graphml":
            if f"<{tag}".encode() in markup:
                return tag
    return "text"


def sniff_gis(head: bytes) -> str | None:
    marked = next((kind for mark, kind in _GIS_MARKS.items() if head.startswith(mark)), None)
    return marked or ("json" if _JSON.match(head) else None)


def is_gis(path: Path) -> str | None:
    return None if path.is_dir() else sniff_gis(_head(path))


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_HEAD)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None


def _is_workbook(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return "xl/workbook.xml" in archive.namelist()
    except zipfile.BadZipFile:
        raise InputError(f"{path}: is not a whole zip file. Is it cut short?") from None

"""Which format a file is in, by its first bytes."""

import bz2
import gzip
import os
import re
import stat
import zlib
from pathlib import Path

from arcroute.errors import InputError, file_error
from arcroute.inputs.text import size_limits

GIS_SUFFIXES = ".shp", ".gpkg", ".fgb", ".geojson", ".json"
EXCHANGE_SUFFIXES = ".kml", ".kmz", ".gml", ".xml", ".parquet", ".geoparquet", ".gdbtable"
"""In a folder or a zip file these are often copies, so they count only where the others fail."""
HEAD = 2**16
"""So many bytes tell a format."""
# Each binary mark holds a zero byte, past which no other driver of GDAL looks for its own.
_GIS_MARKS = {
    "shp": re.compile(rb"\0\0\x27\x0a"),
    "gpkg": re.compile(rb"SQLite format 3\0"),
    "fgb": re.compile(rb"fgb.fgb.{0,4}\0", re.S),
    "zip": re.compile(rb"PK\x03\x04"),
    "gdb": re.compile(rb"[\3\4]\0\0\0"),
    "parquet": re.compile(rb"PAR1[\x15\x19]"),
}
_BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe \t\r\n\v\f"
_ROOT = re.compile(rb"(?:<\?.*?\?>|<!--.*?-->|<![^>]*>|[^<])*+<(?:[\w.-]+:)?([\w.-]+)", re.S)
_NOT_GML = re.compile(rb"osm|osmChange|graphml|schema|.*(?:[Mm]etadata|Capabilities)")
_JSON_MAP = re.compile(rb'"type"\s*:\s*"FeatureCollection"|"elements"\s*:\s*\[')
_FIRST_LIST = re.compile(rb'"(elements|features|properties|attributes)"\s*:\s*[\[{]')


def detect(path: Path) -> str:
    """ "gis", "overpass", "xlsx", "graphml", "text", or libosmium's name for one of its formats."""
    if os.path.isdir(path):  # noqa: PTH112, as Path.is_dir may raise.
        return "gis"
    head = read_head(path)
    if b"OSMHeader" in head[:32]:
        return "pbf"
    for mark, kind, opener in (b"\x1f\x8b", "osm.gz", gzip.open), (b"BZh", "osm.bz2", bz2.open):
        if head.startswith(mark):
            try:
                with opener(path) as file:
                    if b"<osm" in file.read(HEAD):
                        return kind
            except (OSError, EOFError, zlib.error):
                pass
            raise InputError(
                f"{path}: is compressed, and is no whole OpenStreetMap file. Unpack it."
            )
    if kind := sniff_gis(head) or "":
        if kind == "overpass":
            return kind
        return "xlsx" if kind == "zip" and is_workbook(path) else "gis"
    markup = _as_ascii(head)
    if markup.startswith(b"<"):
        for tag in "osm", "graphml":
            if f"<{tag}".encode() in markup:
                return tag
        if (root := _ROOT.match(markup)) and re.search(rb"</|/>", markup):
            raise InputError(
                f"{path}: is a document of <{root[1][:60].decode()}>, and not KML, GML, GraphML or "
                "OpenStreetMap. If it is a download, open it to see what the server sent."
            )
    if _JSON_MAP.search(markup[:4096]):
        raise InputError(f'{path}: is not JSON, as it does not begin with "{{". Remove all before.')
    if head.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: is an old or a locked workbook. Save it as .xlsx or .csv.")
    return "text"


def sniff_gis(head: bytes) -> str | None:
    if kind := next((kind for kind, mark in _GIS_MARKS.items() if mark.match(head)), None):
        return kind
    text = _as_ascii(head)
    if text.startswith(b"{"):
        first = _FIRST_LIST.search(text)
        return "overpass" if first and first[1] == b"elements" else "json"
    if not text.startswith(b"<") or not (root := _ROOT.match(text)) or _NOT_GML.fullmatch(root[1]):
        return None
    if root[1] in (b"kml", b"Document", b"Folder", b"Placemark"):
        return "kml"
    is_gml = root[1].endswith((b"FeatureCollection", b"ExceptionReport"))
    return "gml" if is_gml or b"opengis.net/gml" in text else None


def xml_root(head: bytes) -> str | None:
    text = _as_ascii(head)
    return root[1].decode() if text.startswith(b"<") and (root := _ROOT.match(text)) else None


def _as_ascii(head: bytes) -> bytes:
    """Near enough to find marks in, whatever the encoding."""
    return head.replace(b"\0", b"").lstrip(_BEFORE_TEXT)


def is_gis(path: Path) -> str | None:
    return None if path.is_dir() else sniff_gis(read_head(path))


def read_head(path: Path) -> bytes:
    try:
        facts = path.stat()
        if not stat.S_ISREG(facts.st_mode):  # A network is opened more than once.
            raise InputError(f"{path}: is a pipe or a device. Save the input as a file.")
        size_limits.require_at_most(facts.st_size, size_limits.FILE_BYTES, "bytes", path)
        with path.open("rb") as file:
            return file.read(HEAD)
    except OSError as error:
        raise file_error(path, "read", error) from None


def is_workbook(path: Path) -> bool:
    with size_limits.open_archive(path) as archive:
        return "xl/workbook.xml" in archive.namelist()

"""The streets, barriers and turn restrictions of an OpenStreetMap file, through pyosmium."""

import bz2
import gzip
import io
import re
import zlib
from contextlib import nullcontext
from pathlib import Path
from typing import IO, Any, TypeAlias

import osmium

from arcroute.errors import InputError
from arcroute.inputs.maps.attributes import Attributes
from arcroute.inputs.maps.streets import Relation, Streets, Tags, Ways
from arcroute.inputs.publishers.size_tags import SIZE_KEYS
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import read_xml
from arcroute.inputs.text.table import Columns, Table
from arcroute.model.atlas import OSM_CREDIT

Deleted: TypeAlias = set[tuple[str, int]]

_ON_NODES = "", ":physical", ":legal", ":hgv", ":goods"
OBSTACLES = frozenset(["barrier", *(key + end for key in SIZE_KEYS for end in _ON_NODES)])
"""The keys by which a node may stop a vehicle."""
_TURNING = "turning_", "mini_roundabout"
_FAULTS = RuntimeError, ValueError, OSError, EOFError, zlib.error, osmium.InvalidLocationError
_UNPACKERS: dict[str, Any] = {"osm": nullcontext, "osm.gz": gzip.open, "osm.bz2": bz2.open}
_DELETED = re.compile(
    rb"""<(node|way|relation)\b([^<>]{0,2000}\b(?:action=.delete|visible=.false)[^<>]*)>"""
)
_ID = re.compile(rb"""\bid=["'](-?\d{1,19})""")
_CUT_OFF = re.compile(rb"<remark>\s*runtime error")


def read(path: Path, kind: str, encoding: str | None) -> Streets:
    """`kind` is the file's format as libosmium names it."""
    try:
        try:
            deleted: Deleted = set()
            if kind != "pbf":
                with path.open("rb") as packed, _UNPACKERS[kind](packed) as file:
                    deleted = _scan(file, packed, path)
            # An absolute path, as libosmium would fetch a name that looks like an address.
            source = osmium.io.File(str(path.resolve()), kind)
            return _extract(source, path, deleted, kind)
        except (RuntimeError, UnicodeError) as error:
            if kind != "osm" or not re.search("invalid token|encoding|declaration", str(error)):
                raise
        # An editor may have saved it in another encoding than it declares.
        data = read_xml(path, encoding).encode()
        deleted = _scan(file := io.BytesIO(data), file, path)
        return _extract(osmium.io.FileBuffer(data, kind), path, deleted, kind)
    except InputError:
        raise
    except _FAULTS as error:
        raise InputError(f"{path}: is not a readable OpenStreetMap file: {error}") from None


def _extract(file: Any, path: Path, deleted: Deleted, kind: str) -> Streets:
    ways: dict[int, tuple[list[int], Tags]] = {}  # Merged extracts may give a way twice.
    positions: dict[int, tuple[float, float]] = {}
    marked, relations = {}, []
    relevant = osmium.filter.KeyFilter("highway", "type", *OBSTACLES)
    items = osmium.FileProcessor(file).with_locations().with_filter(relevant)
    if items.header.has_multiple_object_versions:
        raise InputError(f"{path}: holds a map's history or changes. Use an extract of one date.")
    for item in items:
        if deleted and (item.type_str(), item.id) in deleted:
            continue
        if item.is_node():
            tags = dict(iter(item.tags))
            if tags.get("highway", "").startswith(_TURNING) or not OBSTACLES.isdisjoint(tags):
                marked[item.id] = tags
        elif item.is_way():
            if "highway" in item.tags:
                ways[item.id] = (refs := list[int]()), dict(iter(item.tags))
                for node in map(item.nodes.__getitem__, range(len(item.nodes))):
                    refs.append(ref := node.ref)
                    if ref not in positions and (at := node.location).valid():
                        positions[ref] = at.lon, at.lat
                size_limits.require_at_most(len(ways), size_limits.ITEMS, "ways", path)
        elif item.tags.get("type", "").startswith("restriction"):
            relations.append(_relation(item))
    paths, way_tags = [way[0] for way in ways.values()], [way[1] for way in ways.values()]
    missing = set[int]().union(*paths).difference(positions)
    # A PBF file is sorted, so a missing node lies past its edge, and no second pass finds it.
    is_clipped = kind == "pbf" and len(missing) < len(positions)
    if missing and (not is_clipped or min(missing) < 0):
        positions |= _positions(file, missing)
    for letter, node in deleted:
        if letter == "n":
            positions.pop(node, None)
    return streets_of(str(path), Ways(list(ways), paths, positions, marked, relations), way_tags)


def streets_of(source: str, ways: Ways, tags: list[Tags]) -> Streets:
    header = ["osmid", *sorted({key for own in tags for key in own})]
    columns = Columns(
        len(header), lambda c: [own.get(header[c], "") for own in tags] if c else list(ways.ids)
    )
    table = Table(source, header, columns, ways.ids, "way")
    return Streets(table, Attributes.usual(len(tags)), ways, tags, is_map=True, credit=OSM_CREDIT)


def _positions(file: Any, wanted: set[int]) -> dict[int, tuple[float, float]]:
    """libosmium's index misses a node that has a negative id or stands after its way, and it
    overwrites the locations that a way carries itself, as after Overpass's `out geom`."""
    found = {}
    for item in osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY):
        for node in item.nodes if item.is_way() else [item]:
            if (ref := node.ref if item.is_way() else node.id) in wanted and node.location.valid():
                found[ref] = node.location.lon, node.location.lat
    return found


def _relation(relation: Any) -> Relation:
    members = [(member.role, member.type, member.ref) for member in relation.members]

    def of(role: str, kind: str) -> list[int]:
        return [ref for *found, ref in members if found == [role, kind]]

    via_node = next(iter(of("via", "n")), None)
    return Relation(dict(relation.tags), of("from", "w"), via_node, of("via", "w"), of("to", "w"))


def _scan(file: IO[bytes], packed: IO[bytes], path: Path) -> Deleted:
    """What an editor such as JOSM keeps in its XML after the user deleted it."""
    found: Deleted = set()
    rest = b""
    while chunk := file.read(2**22):
        size_limits.require_unpackable(packed.tell(), file.tell(), path)
        if b"\0" in chunk:
            raise UnicodeError("its encoding is not UTF-8. Unpack it first.")
        text = rest + chunk
        rest = text[-2000:]
        if _CUT_OFF.search(text):
            raise InputError(f"{path}: Overpass stopped before its end. Download a smaller area.")
        if b"delete" in text or b"false" in text:
            for element in _DELETED.finditer(text):
                if number := _ID.search(element[2]):
                    found.add((chr(element[1][0]), int(number[1])))
    return found

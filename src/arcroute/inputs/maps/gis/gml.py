"""GML 2 and 3, as in a file or from a WFS server, with a layer for each type of feature.

GDAL would read sidecars, write one and fetch schemas, so it is given the bare geometries only.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree.ElementTree import Element

from arcroute.errors import InputError
from arcroute.inputs.maps.gis.contents import Layer, Listed, Request, table_of_records, with_fids
from arcroute.inputs.maps.gis.data_sets import DataSet
from arcroute.inputs.maps.gis.gml_shapes import KINDS, Shape, read_shapes
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.markup import parse_xml, text_of

_MEMBER = re.compile(r"members?|.*Members?")


def layers(data_set: DataSet, request: Request) -> list[Listed]:
    source = data_set.place
    root = parse_xml(data_set.content(), source, request.encoding, request.notes)
    if root.find(".//truncatedResponse") is not None:
        raise size_limits.cut_off(source, "truncatedResponse")
    if root.tag.endswith("ExceptionReport"):
        said = quoted(text_of(root))
        raise InputError(f"{source}: holds a server's error, {said}. Download it again.")
    types = defaultdict(list)
    for feature in _features(root, source):
        types[feature.tag].append(feature)
    if not types:
        raise InputError(f"{source}: holds no features. Download an area that has some.")
    listed = []
    for title, features in types.items():
        size_limits.require_at_most(len(features), size_limits.ITEMS, "features", source)
        shapes = [_shape(feature, root, request.kind) for feature in features]
        kinds = " and ".join(sorted({KINDS[shape.element.tag] for shape in shapes if shape}))
        read = partial(_read, features, shapes, root, source, request.notes)
        listed.append(Listed(title, kinds or None, read))
    return listed


def _features(collection: Element, source: str) -> list[Element]:
    found = []
    for child in collection:
        is_member = _MEMBER.fullmatch(child.tag)
        for item in child if is_member else [child]:
            if item.tag.endswith("FeatureCollection"):
                found += _features(item, source)
            elif is_member or any(_is_geometry(shape) for field in item for shape in field):
                found.append(item)
            else:
                found += _features(item, source)
    size_limits.require_all_pages(
        collection.attrib, len(found), "next" in collection.attrib, source
    )
    return found


def _is_geometry(element: Element) -> bool:
    """A field may be called Surface too, but it holds text."""
    return element.tag in KINDS and len(element) > 0


def _geometries(element: Element) -> Iterator[Element]:
    for child in element:
        if _is_geometry(child):
            yield child
        elif child.tag != "boundedBy":
            yield from _geometries(child)


def _shape(feature: Element, root: Element, kind: str) -> Shape | None:
    """Of a feature's geometries, the first of this `kind`, or else the first."""
    found = sorted(_geometries(feature), key=lambda shape: KINDS[shape.tag] != kind)
    if not found:
        return None
    dimension = root.get("srsDimension")
    for holder in _holders(found[0], feature, root):
        if "srsName" in holder.attrib:
            return Shape(found[0], holder.attrib["srsName"], holder.get("srsDimension", dimension))
    return Shape(found[0], "", dimension)


def _holders(geometry: Element, feature: Element, root: Element) -> Iterator[Element]:
    """Where a geometry's coordinate system may be named, nearest first."""
    yield from geometry.iter()
    yield from feature.iterfind("boundedBy/*")
    for child in root[:8]:  # The envelope stands before the members.
        if child.tag == "boundedBy":
            yield from child


def _read(
    features: list[Element],
    shapes: list[Shape | None],
    root: Element,
    source: str,
    notes: list[str],
) -> Layer:
    numbers = range(1, len(features) + 1)
    table = table_of_records(source, list(map(_record, features)), numbers, "feature")
    is_mapserver = any("mapserver.gis.umn.edu" in value for value in root.attrib.values())
    geometries, crs = read_shapes(shapes, table, is_mapserver, notes)
    return Layer(with_fids(table, numbers), geometries, crs)


def _record(feature: Element) -> dict[str, Any]:
    """A field that is repeated is a list. One that has several others gives a column for each."""
    values: dict[str, list[str]] = defaultdict(list)
    if name := feature.get("id") or feature.get("fid"):
        values["gml_id"] = [name]
    for field in feature:
        if field.tag != "boundedBy":
            leaves = list(_leaves(field))
            for tag, value in leaves:
                values[field.tag if len(leaves) == 1 else f"{field.tag}_{tag}"].append(value)
    return {key: own[0] if len(own) == 1 else own for key, own in values.items()}


def _leaves(element: Element) -> Iterator[tuple[str, str]]:
    """A link stands for its title, or else for the id or the code at its end."""
    if not len(element):
        link = re.split("[#/]", element.get("href", ""))[-1]
        yield element.tag, text_of(element) or element.get("title") or link
    elif not _is_geometry(element):
        for child in element:
            yield from _leaves(child)

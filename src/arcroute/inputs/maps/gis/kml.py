"""KML, whose placemarks are one layer across all its folders.

GDAL would make a layer of each folder, and open what a NetworkLink or a style names.
"""

import html
import math
import re
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.gis.contents import Layer, Listed, Request, table_of_records, with_fids
from arcroute.inputs.maps.gis.data_sets import DataSet
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import number, quoted
from arcroute.inputs.text.markup import parse_xml, text_of
from arcroute.model.arrays import objects

_KINDS = {
    "LineString": "LineString", "LinearRing": "LineString", "Track": "LineString",
    "Polygon": "Polygon", "Point": "Point",
}  # fmt: skip
_HTML_ROW = re.compile(
    r"<tr\b[^<>]*>\s*<t[dh]\b[^<>]*>([^<]*)</t[dh]>\s*<td\b[^<>]*>([^<]*)</td>\s*</tr>", re.I
)


class _Mark(NamedTuple):
    number: int
    element: Element
    folders: tuple[str, ...]
    shapes: list[Element]


def layers(data_set: DataSet, request: Request) -> list[Listed]:
    """The whole file and, if a layer is asked for by name, each folder."""
    source = data_set.place
    root = parse_xml(data_set.content(), source, request.encoding, request.notes)
    marks = [
        _Mark(count, element, folders, list(_shapes(element)))
        for count, (element, folders) in enumerate(_placemarks(root, ()), start=1)
    ]
    size_limits.require_at_most(len(marks), size_limits.ITEMS, "placemarks", source)
    if root.find(".//NetworkLink") is not None:
        request.notes.append(
            f"{source} has a NetworkLink, which is not followed. Save what it shows as KML."
        )
    groups: dict[str, list[_Mark]] = {data_set.stem: marks}
    for mark in marks if request.name else []:
        for folder in dict.fromkeys(mark.folders).keys() - {data_set.stem, ""}:
            groups.setdefault(folder, []).append(mark)
    return [
        Listed(title, _kinds(group) or None, partial(_read, group, source, request))
        for title, group in groups.items()
    ]


def _placemarks(
    element: Element, folders: tuple[str, ...]
) -> Iterator[tuple[Element, tuple[str, ...]]]:
    if element.tag == "Placemark":
        yield element, folders
    elif element.tag in ("kml", "Document", "Folder"):
        own = (text_of(element.find("name")),) if element.tag == "Folder" else ()
        for child in element:
            yield from _placemarks(child, folders + own)


def _shapes(element: Element) -> Iterator[Element]:
    for child in element:
        if child.tag in _KINDS:
            yield child
        elif child.tag in ("MultiGeometry", "MultiTrack"):
            yield from _shapes(child)


def _kinds(marks: list[_Mark]) -> str:
    return " and ".join(sorted({_KINDS[shape.tag] for mark in marks for shape in mark.shapes}))


def _read(marks: list[_Mark], source: str, request: Request) -> Layer:
    """A pin or an outline among the streets is no street, and a label is no part of a district."""
    if request.kind in _kinds(marks):
        kept = [
            mark._replace(shapes=own)
            for mark in marks
            if (own := [s for s in mark.shapes if _KINDS[s.tag] == request.kind]) or not mark.shapes
        ]
        if others := len(marks) - len(kept):
            request.notes.append(f"{others:,} placemarks of {source} are no {request.kind}s.")
        marks = kept
    geometries = []
    for mark in marks:
        try:
            parts = [part for shape in mark.shapes if (part := _geometry(shape)) is not None]
        except ValueError as error:
            raise InputError(f"{source}, placemark {mark.number}: {error}") from None
        geometries.append(shapely.GeometryCollection(parts) if parts else None)
    numbers = [mark.number for mark in marks]
    table = table_of_records(source, list(map(_record, marks)), numbers, "placemark")
    return Layer(with_fids(table, numbers), objects(geometries), "EPSG:4326")


def _record(mark: _Mark) -> dict[str, str]:
    element = mark.element
    description = text_of(element.find("description"))
    # ArcGIS writes the attributes nowhere but in a table in the description.
    rows = [[html.unescape(cell).strip() for cell in row] for row in _HTML_ROW.findall(description)]
    data = {key: value for key, value in rows if key}
    for field in element.iterfind("ExtendedData//*"):
        if field.tag in ("Data", "SimpleData"):
            value = field.find("value") if field.tag == "Data" else field
            data[field.get("name", "").strip()] = text_of(value)
        elif not len(field) and field.tag not in ("value", "displayName", "SchemaData"):
            data[field.tag] = text_of(field)
    own = {
        "name": text_of(element.find("name")),
        "description": "" if rows else description,
        "folder": mark.folders[-1] if mark.folders else "",
    }
    spellings = {key.casefold(): key for key in data}
    for key, text in own.items():
        if text and not data.get(key := spellings.get(key, key)):
            data[key] = text
    return data


def _geometry(shape: Element) -> Any:
    """None if it has too few points."""
    if shape.tag == "Polygon":
        outer = [_points(ring) for ring in shape.iterfind("outerBoundaryIs/LinearRing")]
        holes = [_points(ring) for ring in shape.iterfind("innerBoundaryIs/LinearRing")]
        if not outer or len(outer[0]) < 3:
            return None
        flat = [[point[:2] for point in ring] for ring in [outer[0], *holes] if len(ring) > 2]
        return shapely.Polygon(flat[0], flat[1:])
    points = _points(shape)
    if shape.tag == "Point":
        return shapely.Point(points[0][:2]) if points else None
    return shapely.LineString(points) if len(points) > 1 else None


def _points(shape: Element) -> list[tuple[float, float, float]]:
    if shape.tag == "Track":
        tuples = [",".join(cells) for c in shape.iterfind("coord") if (cells := text_of(c).split())]
    else:
        text = " ".join(text_of(shape.find("coordinates")).split())
        tuples = text.replace(" ,", ",").replace(", ", ",").split()
    # Lines on the ground are written with a height of 0, whatever that of the ground.
    mode = text_of(shape.find("altitudeMode"))
    points = []
    for text in tuples:
        values = [number(cell) for cell in text.split(",")]
        x, y, z = [*values, math.nan, math.nan][:3]
        if x is None or y is None or z is None or len(values) > 3 or not math.isfinite(x + y):
            raise ValueError(f"{quoted(text)} is not longitude,latitude, with decimal points.")
        points.append((x, y, math.nan if mode.startswith("clamp") or not (mode or z) else z))
    return points

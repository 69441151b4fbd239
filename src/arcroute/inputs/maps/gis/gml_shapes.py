"""The geometries of GML, with east first. GDAL reads them from a document that names nothing."""

import functools
import re
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import pyogrio
import pyproj
import shapely

from arcroute.errors import InputError
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Objects, objects

_TAGS = {
    "LineString": "LineString Curve CompositeCurve OrientableCurve MultiLineString MultiCurve",
    "Polygon": "Polygon Surface CompositeSurface MultiPolygon MultiSurface",
    "Point": "Point MultiPoint",
    "Unknown": "MultiGeometry",
}
KINDS = {tag: kind for kind, tags in _TAGS.items() for tag in tags.split()}
_NUMBERS = (
    "pos",
    "posList",
    "coordinates",
    "X",
    "Y",
    "Z",
    "radius",
    "startAngle",
    "endAngle",
    "bulge",
    "normal",
)
_ATTRIBUTES = "orientation", "cs", "ts", "decimal", "uom", "numArc"
_NOT_A_NUMBER = re.compile(r"[^0-9eE\s.,;:|+-]+")
_WORD = re.compile(r"[\w .,;:|+-]{1,40}", re.A)
_EPSG = re.compile(r"EPSG(?:\.xml#|/[\d.]+/|:[\d.]*:|:geographicCRS:|:)(\d{4,6})", re.I)
_ALIASES = {"CRS:?84": "OGC:CRS84", "osgb:BNG": "EPSG:27700"}
_ALIASES |= {f"ETRS89_UTM{zone}": f"EPSG:258{zone}" for zone in (32, 33)}
# The drivers of GDAL know their files by the first few thousand bytes.
_DOCUMENT = (
    '<FeatureCollection xmlns:gml="http://www.opengis.net/gml">'
    + " " * 2**14
    + "{}</FeatureCollection>"
)


class Shape(NamedTuple):
    element: Element
    system: str
    """Its srsName."""
    dimension: str | None


def read_shapes(
    shapes: list[Shape | None], table: Table, is_mapserver: bool, notes: list[str]
) -> tuple[Objects, str | None]:
    """The geometries, and their system if it is named and known."""
    rows = {row: shape for row, shape in enumerate(shapes) if shape}
    texts, codes = {}, set()
    for row, shape in rows.items():
        system = _system(shape.system)
        codes |= {system.srs} if system else set()
        try:
            if len(codes) > 1:
                raise ValueError(
                    f"has both {' and '.join(sorted(codes))}. Export it in one system."
                )
            texts[row] = _bare(shape.element, shape.dimension or _dimension(shape.element, system))
        except ValueError as error:
            raise table.error(row, str(error)) from None
    geometries = objects([None] * len(shapes))
    geometries[list(texts)] = _geometries(texts, table)
    # MapServer follows EPSG's order from WFS 1.1 on, which is when it writes GML 3.
    is_strict = is_mapserver and any("<gml:pos" in text for text in texts.values())
    names = objects(shape and shape.system for shape in shapes)
    for name in dict.fromkeys(shape.system for shape in rows.values()):
        own = geometries[names == name]
        if _is_north_first(name, own, is_strict, notes):
            geometries[names == name] = shapely.transform(own, _swapped, include_z=None)
    return geometries, next(iter(codes), None)


@functools.lru_cache
def _system(name: str) -> pyproj.CRS | None:
    """Only a code reaches PROJ, which would open a file that is named instead."""
    code = next((code for alias, code in _ALIASES.items() if re.search(alias, name)), None)
    if found := _EPSG.search(name):
        code = f"EPSG:{found[1]}"
    try:
        return pyproj.CRS(code) if code else None
    except pyproj.exceptions.CRSError:
        return None


def _dimension(geometry: Element, system: pyproj.CRS | None) -> str:
    """Of a list of positions that does not state it."""
    counts = (len((positions.text or "").split()) for positions in geometry.iter("posList"))
    is_3d = system is not None and len(system.axis_info) == 3 and not any(n % 3 for n in counts)
    return "3" if is_3d else "2"


def _is_north_first(name: str, geometries: Objects, is_strict: bool, notes: list[str]) -> bool:
    """A URN or an address of the OGC's register means EPSG's order of axes. The older names mean
    east first, except to a server that `is_strict`."""
    system = _system(name)
    if system is None or [axis.direction for axis in system.axis_info[:2]] != ["north", "east"]:
        return False
    if is_strict or re.match(r"\s*urn:|.*/def/crs", name, re.I):
        return True
    if not system.is_geographic:
        return False
    is_swapped = bool(np.any(np.abs(shapely.get_coordinates(geometries)[:, 1]) > 90))
    if not is_swapped and "#" not in name:
        urn = "urn:ogc:def:crs:" + system.srs.replace(":", "::")
        notes.append(
            f"{quoted(name)} was read with longitude first. If not so, change srsName to {urn}."
        )
    return is_swapped


def _swapped(points: np.ndarray) -> np.ndarray:
    return points[:, [1, 0, 2][: points.shape[1]]]


def _bare(element: Element, dimension: str) -> str:
    """With no link, no system, and no text but numbers."""
    if "href" in element.attrib and not len(element):
        raise ValueError("part of its geometry is a link, which is not followed. Export it whole.")
    tag, text = element.tag, (element.text or "") if element.tag in _NUMBERS else ""
    if not (tag.isascii() and tag.isalnum()):
        return ""
    if odd := _NOT_A_NUMBER.search(text.replace("NaN", "")):
        raise ValueError(f"its coordinates hold {quoted(odd[0])}, which is no number.")
    dimension = element.get("srsDimension") or element.get("dimension") or dimension
    attributes = {key: element.get(key, "") for key in _ATTRIBUTES}
    if tag == "posList":
        if dimension not in ("2", "3") or len(text.split()) % int(dimension) or "," in text:
            raise ValueError(f"its posList is not a list of points of {dimension[:9]} numbers.")
        attributes["srsDimension"] = dimension
    stated = "".join(
        f' {key}="{value}"' for key, value in attributes.items() if _WORD.fullmatch(value)
    )
    inner = "".join(_bare(child, dimension) for child in element)
    return f"<gml:{tag}{stated}>{text.replace(chr(0xA0), ' ')}{inner}</gml:{tag}>"


def _geometries(texts: dict[int, str], table: Table) -> Objects:
    if not texts:
        return objects([])
    members = "".join(
        f'<gml:featureMember><f fid="row{row}"><g>{text}</g></f></gml:featureMember>'
        for row, text in texts.items()
    )
    try:
        data = _DOCUMENT.format(members).encode()
        shapes = pyogrio.raw.read(data, columns=[], WRITE_GFS="NO", DOWNLOAD_SCHEMA="NO")[2]
    except RuntimeError as error:
        shapes, row = None, re.search(r"row(\d+)", str(error))
        if row:
            raise table.error(int(row[1]), "its geometry cannot be read. Mend it.") from None
    if shapes is None or len(shapes) != len(texts):
        raise InputError(
            f"{table.source}: a geometry cannot be read. Export it as simple features."
        )
    with np.errstate(invalid="ignore"):
        return objects(shapely.from_wkb(shapes, on_invalid="ignore"))

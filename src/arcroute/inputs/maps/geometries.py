"""From Shapely geometries in any coordinate system to lines in longitude and latitude."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyproj
import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.shapes import Lines
from arcroute.model.amounts import MAX_AMOUNT
from arcroute.model.arrays import Floats, Ints, Objects, ints

PLANAR = "none"
"""The coordinate system of a drawing that is not on the Earth."""
_LINE_TYPES = shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING
_STREET_DEGREES = 0.2
"""Segments longer than this, about 20 km, are not those of streets in degrees."""
_NO_HEIGHT = -99, -999, -1000, 9999, -9999
_HEIGHTS = -500, 9000
"""In metres, of all the land there is."""


def parts_of(geometries: Objects) -> tuple[Objects, Ints]:
    """The simple parts of the geometries, and the geometry that each came from."""
    rows = np.arange(len(geometries))
    while np.any(shapely.get_type_id(geometries) >= shapely.GeometryType.MULTIPOINT):
        geometries, index = shapely.get_parts(geometries, return_index=True)
        rows = rows[index]
    return geometries, ints(rows)


def lines_of(geometries: Objects, crs: Any, source: str, notes: list[str]) -> tuple[Lines, Ints]:
    """The lines among `geometries`, and the geometry that each came from."""
    parts, rows = parts_of(geometries)
    is_line = np.isin(shapely.get_type_id(parts), _LINE_TYPES)
    vertices, owners = shapely.get_coordinates(parts[is_line], include_z=True, return_index=True)
    points = vertices[:, :2]
    moves = (points != np.roll(points, 1, axis=0)).any(axis=1) | (np.diff(owners, prepend=-1) != 0)
    points, heights, owners = points[moves], vertices[moves, 2], owners[moves]
    kept = (np.bincount(owners)[owners] > 1) & ~np.isin(
        owners, owners[~np.isfinite(points).all(axis=1)]
    )
    if not kept.any():
        kinds = sorted({geometry.geom_type for geometry in parts if geometry is not None})
        hint = "" if kinds else ", with numbers for coordinates"
        raise InputError(
            f"{source}: holds {' and '.join(kinds) or 'no'} geometry, and streets must be lines. "
            f"Use the layer of street centre lines{hint}."
        )
    found, sizes = np.unique(owners[kept], return_counts=True)
    lines = Lines(points[kept], ints(np.r_[0, np.cumsum(sizes)]), False, heights[kept])
    return place_lines(lines, crs, source, notes), rows[is_line][found]


def place_lines(lines: Lines, crs: Any, source: str, notes: list[str]) -> Lines:
    """Put lines in the system `crs` on the Earth. With None, their numbers decide."""
    if (largest := np.abs(lines.points).max(initial=0)) > MAX_AMOUNT:
        raise InputError(f"{source}: the coordinate {largest:g} is too large. Mend or remove it.")
    if crs is None:
        steps = np.diff(lines.along)[lines.segments]
        crs = (
            "EPSG:4326"
            if _in_range(lines.points) and np.median(steps) < _STREET_DEGREES
            else PLANAR
        )
        reading = "x and y in a plane" if crs == PLANAR else "longitude and latitude"
        notes.append(f"The coordinates were read as {reading}. Name their system with --crs.")
    if isinstance(crs, str) and crs.lower() == PLANAR:
        return replace(lines, heights=_in_metres(lines.heights, None))
    degrees = to_degrees(lines.points, crs, source)
    return Lines(degrees, lines.offsets, geographic=True, heights=_in_metres(lines.heights, crs))


def _in_metres(heights: Floats | None, crs: Any) -> Floats | None:
    """A system with no vertical axis has its heights in the unit of its map, unless of degrees."""
    if heights is None or np.isnan(heights).all():
        return None
    metres = heights
    if crs is not None:
        system = pyproj.CRS(crs)
        if len(system.axis_info) > 2 or system.is_projected:
            metres = heights * system.axis_info[-1].unit_conversion_factor
    is_known = ~np.isin(heights, _NO_HEIGHT) & (metres > _HEIGHTS[0]) & (metres < _HEIGHTS[1])
    return np.where(is_known, metres, np.nan) if is_known.any() else None


def to_degrees(points: Floats, crs: Any, source: str) -> Floats:
    try:
        transformer = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f'{source}: "{str(crs)[:60]}" is not a coordinate system on the Earth. Give one such '
            f"as --crs EPSG:4326, or --crs {PLANAR}."
        ) from None
    # pyproj takes an array of one item for a scalar, so the first point comes twice.
    degrees = np.column_stack(transformer.transform(*np.r_[points[:1], points].T))[1:]
    if not _in_range(degrees):
        x, y = points[np.argmax(~(np.abs(degrees) <= (180, 90)).all(axis=1))]
        raise InputError(
            f"{source}: the point ({x:.10g}, {y:.10g}) is not on the Earth in "
            f"{pyproj.CRS(crs).name}, where x comes first. Name the true system with --crs."
        )
    return degrees


def _in_range(points: Floats) -> bool:
    return bool(np.all(np.abs(points) <= (180, 90)))

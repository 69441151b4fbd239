"""From Shapely geometries in any coordinate system to lines in longitude and latitude."""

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
    points, owners = shapely.get_coordinates(parts[is_line], return_index=True)
    moves = (points != np.roll(points, 1, axis=0)).any(axis=1) | (np.diff(owners, prepend=-1) != 0)
    points, owners = points[moves], owners[moves]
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
    lines = Lines(points[kept], ints(np.r_[0, np.cumsum(sizes)]), geographic=False)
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
        return lines
    return Lines(to_degrees(lines.points, crs, source), lines.offsets, geographic=True)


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

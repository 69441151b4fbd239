"""A layer of polygons, such as districts."""

from pathlib import Path
from typing import Any

import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.geometries import parts_of
from arcroute.inputs.maps.overlays.files import read_overlay
from arcroute.inputs.text.conditions import select
from arcroute.model.arrays import Objects
from arcroute.options import Options


def read_area(path: Path, options: Options, notes: list[str]) -> tuple[Objects, Any]:
    """The polygons that meet `--area-where`, and their coordinate system."""
    if (layer := read_overlay(path, "Polygon", options, notes)) is None:
        raise InputError(f"{path}: --area needs a GIS file of polygons, such as GeoJSON.")
    geometries = layer.geometries
    if options.area_where is not None:
        geometries = geometries[select(layer.table, options.area_where, "--area-where")]
    parts, _ = parts_of(geometries)
    polygons = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
    if not len(polygons):
        raise InputError(
            f"{path}: holds no polygon{' that meets --area-where' * bool(options.area_where)}."
        )
    return polygons, layer.crs

"""A layer of polygons, such as districts."""

from pathlib import Path
from typing import Any

import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.geometries import parts_of
from arcroute.inputs.maps.overlays.files import read_overlay
from arcroute.inputs.text.columns import words
from arcroute.inputs.text.conditions import select
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Objects, objects
from arcroute.options import Options

_NAMES = "name", "nom", "naam", "district", "ward", "zone", "beat", "route", "label", "code", "id"


def read_area(path: Path, options: Options, notes: list[str]) -> tuple[Objects, Objects, Any]:
    """The polygons that meet `--area-where`, their names, and their coordinate system."""
    if (layer := read_overlay(path, "Polygon", options, notes)) is None:
        raise InputError(f"{path}: --area needs a GIS file of polygons, such as GeoJSON.")
    geometries, names = layer.geometries, _names(layer.table)
    if options.area_where is not None:
        chosen = select(layer.table, options.area_where, "--area-where")
        geometries, names = geometries[chosen], names[chosen]
    parts, rows = parts_of(geometries)
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    polygons = parts[is_polygon]
    if not len(polygons):
        raise InputError(
            f"{path}: holds no polygon{' that meets --area-where' * bool(options.area_where)}."
        )
    return polygons, names[rows[is_polygon]], layer.crs


def _names(table: Table) -> Objects:
    """From the column that seems to name the areas, or else their numbers."""
    columns = (c for word in _NAMES for c, name in enumerate(table.header) if word in words(name))
    cells = (
        table.cells(c, needed=False)
        if (c := next(columns, None)) is not None
        else [""] * len(table)
    )
    return objects(cell or str(number) for number, cell in enumerate(cells, 1))

"""Streets from a table whose rows have a geometry: a GIS layer, a GeoDataFrame or WKT."""

from pathlib import Path

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.attributes import read_attributes
from arcroute.inputs.maps.geometries import PLANAR, lines_of
from arcroute.inputs.maps.gis.layer import Layer, read_layer
from arcroute.inputs.maps.streets import DrawnLines, Streets
from arcroute.inputs.text.columns import candidates, find_column
from arcroute.inputs.text.table import Table
from arcroute.options import Options


def read(path: Path, options: Options, notes: list[str]) -> Streets:
    layer = read_layer(path, "LineString", options.layer, "--layer", options.encoding, notes)
    if layer.crs is None and options.crs is None:
        is_projected = np.any(np.abs(shapely.get_coordinates(layer.geometries)) > 180)
        example = "EPSG:27700, for its numbers are not degrees" if is_projected else "EPSG:4326"
        raise InputError(
            f"{path}: has no coordinate system. Put its .prj file beside it, or name the system, "
            f"as in --crs {example}; --crs {PLANAR} takes it for a plain drawing."
        )
    return streets_of(layer, options)


def streets_of(layer: Layer, options: Options) -> Streets:
    table, notes = layer.table, list[str]()
    lines, rows = lines_of(layer.geometries, options.crs or layer.crs, table.source, notes)
    attributes = read_attributes(table, options, notes, measured=lines.geographic, drawn=True)
    shape = DrawnLines(lines, rows, _node_columns(table, options))
    streets = Streets(table, attributes, shape, is_map=lines.geographic, notes=notes)
    if len(missing := np.setdiff1d(np.arange(len(table)), rows)):
        streets.warnings.append(
            f"{len(missing):,} of the {table.row_word}s have no line, and were left out: "
            f"{table.listed(missing)}"
        )
    return streets


def _node_columns(table: Table, options: Options) -> dict[str, int] | None:
    roles = "from", "to"
    asked = any(name not in (None, "none") for name in (options.from_column, options.to_column))
    if not asked and (
        options.join_crossings or not all(candidates(table.header, r, options) for r in roles)
    ):
        return None
    return {role: find_column(table, role, options, needed=True) or 0 for role in roles}

"""Streets from a table whose rows have a geometry: a GIS layer, a GeoDataFrame or WKT."""

from pathlib import Path

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.geometries import PLANAR, lines_of
from arcroute.inputs.maps.gis.layer import Layer, read_layer
from arcroute.inputs.maps.rows import node_columns, read_rows
from arcroute.inputs.maps.streets import DrawnLines, Streets
from arcroute.inputs.publishers.meanings import Meanings, meanings_of
from arcroute.inputs.text.columns import likely_columns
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
    found = meanings_of(table, options, drawn=True)
    shape = DrawnLines(lines, rows, _node_columns(found, options))
    streets = read_rows(found, shape, options, notes, measured=lines.geographic)
    streets.is_map = lines.geographic
    if len(missing := np.setdiff1d(np.arange(len(table)), rows)):
        streets.warnings.append(
            f"{len(missing):,} of the {table.row_word}s have no line, and were left out: "
            f"{table.listed(missing)}"
        )
    return streets


def _node_columns(found: Meanings, options: Options) -> dict[str, int] | None:
    header = found.table.header
    if any(name not in (None, "none") for name in (options.from_column, options.to_column)):
        return node_columns(found, options)
    if options.join_crossings or (found.is_export and not found.is_osmnx):
        return None
    has_both = all(r in found.roles or likely_columns(header, r, options) for r in ("from", "to"))
    return node_columns(found, options) if has_both else None

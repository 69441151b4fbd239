"""Streets from a table whose rows have a geometry: a GIS layer, a GeoDataFrame or WKT."""

from pathlib import Path

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.geometries import PLANAR, lines_of, to_degrees
from arcroute.inputs.maps.gis.layer import Layer, read_layer
from arcroute.inputs.maps.rows import node_columns, read_rows
from arcroute.inputs.maps.streets import DrawnLines, Mark, Streets
from arcroute.inputs.publishers.meanings import Meanings, meanings_of
from arcroute.inputs.text.columns import likely_columns, plain
from arcroute.options import Options


def read(path: Path, options: Options, notes: list[str]) -> Streets:
    layer = read_layer(
        path,
        "LineString",
        options.layer,
        "--layer",
        options.encoding,
        notes,
        is_version_1=options.is_version_1,
        times_as_text=options.has_start,
    )
    if layer.crs is None and options.crs is None:
        is_projected = np.any(np.abs(shapely.get_coordinates(layer.geometries)) > 180)
        example = "EPSG:27700, for its numbers are not degrees" if is_projected else "EPSG:4326"
        is_shapefile = path.suffix.lower() in (".shp", ".zip", "")
        remedy = "Put its .prj file beside it, or name" if is_shapefile else "Name"
        raise InputError(
            f"{path}: has no coordinate system. {remedy} the system, "
            f"as in --crs {example}; --crs {PLANAR} takes it for a plain drawing."
        )
    return streets_of(layer, options)


def streets_of(layer: Layer, options: Options) -> Streets:
    if options.schema in (None, "overture") and not options.is_version_1 and _is_overture(layer):
        from arcroute.inputs.maps import overture

        return overture.streets_of(layer, options)
    table, notes = layer.table, list[str]()
    lines, rows = lines_of(layer.geometries, options.crs or layer.crs, table.source, notes)
    found = meanings_of(table, options, drawn=True)
    marks = _marks(layer, found, options) if lines.geographic else {}
    shape = DrawnLines(lines, rows, _node_columns(found, options), list(marks.values()))
    streets = read_rows(found, shape, options, notes, measured=lines.geographic)
    streets.is_map = lines.geographic
    if len(missing := np.setdiff1d(np.arange(len(table)), [*rows, *marks])):
        streets.warnings.append(
            f"{len(missing):,} of the {table.row_word}s have no line, and were left out: "
            f"{table.listed(missing)}"
        )
    return streets


def _is_overture(layer: Layer) -> bool:
    """Its columns may be cut to ten letters."""
    names = {plain(name[:10]) for name in layer.table.header}
    if names >= {"accessres", "subtype", "class"}:
        return True
    return "id" in names and bool(
        names & {"connectors", "connector"} and names & {"class", "subtype"}
    )


def _marks(layer: Layer, found: Meanings, options: Options) -> dict[int, Mark]:
    """By row: the tagged nodes, such as bollards, that an export has among its ways."""
    rows = np.flatnonzero(shapely.get_type_id(layer.geometries) == shapely.GeometryType.POINT)
    rows = rows[~shapely.is_empty(layer.geometries[rows])]
    if not found.is_export or not len(rows):
        return {}
    table, crs = found.table.only(rows.tolist()), options.crs or layer.crs or "EPSG:4326"
    spots = to_degrees(shapely.get_coordinates(layer.geometries[rows]), crs, table.source)
    cells = zip(*(table.cells(column) for column in range(len(table.header))), strict=True)
    tags = (
        {key: cell for key, cell in zip(table.header, row, strict=True) if cell} for row in cells
    )
    return dict(zip(rows.tolist(), map(Mark, spots, tags), strict=True))


def _node_columns(found: Meanings, options: Options) -> dict[str, int] | None:
    header = found.table.header
    if any(name not in (None, "none") for name in (options.from_column, options.to_column)):
        return node_columns(found, options)
    if options.join_crossings or (found.is_export and not found.is_osmnx):
        return None
    has_both = all(r in found.roles or likely_columns(header, r, options) for r in ("from", "to"))
    return node_columns(found, options) if has_both else None

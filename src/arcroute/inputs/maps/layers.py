"""Streets from a table whose rows have a geometry: a GIS layer, a GeoDataFrame or WKT."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.formats import detect
from arcroute.inputs.maps.attributes import note_guesses, read_attributes
from arcroute.inputs.maps.geometries import PLANAR, lines_of, parts_of, to_degrees
from arcroute.inputs.maps.gis.layer import Layer, read_layer
from arcroute.inputs.maps.shapes import Lines, Topology
from arcroute.inputs.maps.streets import Streets
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.columns import candidates, find_column
from arcroute.inputs.text.conditions import select
from arcroute.inputs.text.decoding import node_id, quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats, objects
from arcroute.options import Options
from arcroute.streets.junctions.by_geometry import build_junctions
from arcroute.streets.junctions.by_ids import join_by_ids

_SNAP = 1.0


def read(path: Path, options: Options) -> Streets:
    layer = read_layer(path, "LineString", options.layer, "--layer", options.encoding)
    if layer.crs is None and options.crs is None:
        is_projected = np.any(np.abs(shapely.get_coordinates(layer.geometries)) > 180)
        example = "EPSG:27700, for its numbers are not degrees" if is_projected else "EPSG:4326"
        raise InputError(
            f"{path}: has no coordinate system. Put its .prj file beside it, or name the system, "
            f"as in --crs {example}; --crs {PLANAR} takes it for a plain drawing."
        )
    return streets_of(layer, options)


def layer_of_frame(frame: Any) -> Layer:
    geometry = frame.geometry
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    kept = [i for i, name in enumerate(frame.columns) if name != geometry.name]
    header = [str(frame.columns[i]) for i in kept]
    columns = [frame.iloc[:, i].tolist() for i in kept]
    table = Table("the frame", header, columns, range(1, len(frame) + 1))
    return Layer(table, objects(geometry), geometry.crs)


def layer_of_wkt(table: Table, column: int, crs: str | None = None) -> Layer:
    cells = [
        cell.rpartition(";")[2] for cell in table.cells(column)
    ]  # PostGIS puts "SRID=…;" first.
    for index, cell in enumerate(cells):
        if cell.count("(") > size_limits.DEPTH:
            size_limits.require_shallow(cell.replace('"', "").encode(), table.place(index))
    with np.errstate(invalid="ignore", over="ignore"):
        geometries = shapely.from_wkt(objects(cell or None for cell in cells), on_invalid="ignore")
    for index, (cell, geometry) in enumerate(zip(cells, geometries, strict=True)):
        if cell and geometry is None:
            raise table.error(index, f"{quoted(cell)} is not WKT, such as LINESTRING (0 0, 1 2).")
    stated = {
        cell.partition(";")[0][5:] for cell in table.cells(column) if cell.startswith("SRID=")
    }
    return Layer(table, geometries, f"EPSG:{stated.pop()}" if len(stated) == 1 else crs)


def streets_of(layer: Layer, options: Options) -> Streets:
    table, notes = layer.table, list(layer.notes)
    lines, rows = lines_of(layer.geometries, options.crs or layer.crs, table.source, notes)
    attributes = read_attributes(table, options, notes, measured=lines.geographic, drawn=True)
    snap: float | None = options.snap
    if snap is None:
        snap = _SNAP if lines.geographic else min(_SNAP, float(np.median(lines.lengths)) / 100)

    topology = _by_node_columns(table, lines, rows, snap, options, notes)
    if topology is None:
        topology = build_junctions(lines, rows, snap, options.join_crossings)
        notes.append(
            f"Junctions were built from the geometry, with --snap {snap:g}: {len(lines):,} lines "
            f"became {len(topology.rows):,} links."
        )
    streets = Streets(table, attributes, topology, is_map=lines.geographic, notes=notes)
    if len(missing := np.setdiff1d(np.arange(len(table)), rows)):
        streets.warnings.append(
            f"{len(missing):,} of the {table.row_word}s have no line, and were left out: "
            f"{table.listed(missing)}"
        )
    return streets


def _by_node_columns(
    table: Table, lines: Lines, rows: Any, snap: float, options: Options, notes: list[str]
) -> Topology | None:
    roles = "from", "to"
    asked = any(name not in (None, "none") for name in (options.from_column, options.to_column))
    if not asked and (
        options.join_crossings or not all(candidates(table.header, r, options) for r in roles)
    ):
        return None
    columns = {role: find_column(table, role, options, needed=True) or 0 for role in roles}
    tails, heads = ([node_id(cell) for cell in table.cells(c)] for c in columns.values())
    if topology := join_by_ids(tails, heads, lines, rows, snap, notes):
        note_guesses(table, columns, options, notes)
    else:
        names = " and ".join(quoted(table.header[column]) for column in columns.values())
        notes.append(f"Columns {names} were not read as node ids: they disagree with the geometry.")
    return topology


def area_test(options: Options) -> Callable[[Lines], Bools]:
    """A function that says which lines have their midpoint in the polygons of `--area`."""
    path = Path(str(options.area))
    if detect(path) != "gis":
        raise InputError(f"{path}: --area needs a GIS file of polygons, such as GeoJSON.")
    layer = read_layer(path, "Polygon", None, "a file of their own")
    geometries = layer.geometries
    if options.area_where is not None:
        geometries = geometries[select(layer.table, options.area_where, "--area-where")]
    parts, _ = parts_of(geometries)
    polygons = parts[shapely.get_type_id(parts) == shapely.GeometryType.POLYGON]
    if not len(polygons):
        raise InputError(
            f"{path}: holds no polygon{' that meets --area-where' * bool(options.area_where)}."
        )

    def inside(lines: Lines) -> Bools:
        def flatten(points: Floats) -> Floats:
            if not lines.geographic:
                return points
            return lines.flatten(
                to_degrees(points, layer.crs or options.crs or "EPSG:4326", str(path))
            )

        middles = shapely.points(lines.points_at(lines.lengths / 2))
        # An edge that is straight in the file's system may curve in ours.
        fine = shapely.segmentize(polygons, shapely.length(polygons) / 200 + 1e-12)
        hits = shapely.STRtree(middles).query(shapely.transform(fine, flatten), "intersects")[1]
        return np.isin(np.arange(len(lines)), hits)

    return inside

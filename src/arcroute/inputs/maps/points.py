"""Demand from a layer of points, such as bins or addresses, each snapped to its street."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.formats import detect
from arcroute.inputs.maps.geometries import to_degrees
from arcroute.inputs.maps.gis.layer import read_layer
from arcroute.inputs.maps.link_tables import read_point_table
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text.columns import column_named, find_column
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats, ints
from arcroute.model.units import quantity
from arcroute.options import Options
from arcroute.streets.junctions.by_geometry import segment_shapes

_REACH = 200.0
"""A point farther than this many metres from every street belongs to none."""


def point_demands(
    options: Options, lines: Lines, among: Bools, notes: list[str], warnings: list[str]
) -> Floats:
    """For each line, the demand on its right and on its left. Points snap to lines `among`."""
    path = Path(str(options.demand_points))
    table, spots, crs = _read(path, options, notes)
    amounts = _amounts(table, options)
    placed = np.flatnonzero(np.isfinite(spots).all(axis=1))
    if not len(placed):
        raise InputError(f"{path}: holds no points.")
    spots = spots[placed]
    if lines.geographic:
        spots = lines.flatten(to_degrees(spots, crs or options.crs or "EPSG:4326", str(path)))

    usable = among[lines.owners[lines.segments]]
    tree = shapely.STRtree(segment_shapes(lines)[usable])
    point, nearest = tree.query_nearest(
        shapely.points(spots), _REACH if lines.geographic else None, all_matches=False
    )
    segment = lines.segments[usable][nearest]
    step, offset = lines.flat[segment + 1] - lines.flat[segment], spots[point] - lines.flat[segment]
    on_left = step[:, 0] * offset[:, 1] > step[:, 1] * offset[:, 0]
    demands = np.zeros((len(lines), 2))
    np.add.at(demands, (lines.owners[segment], ints(on_left)), amounts[placed[point]])

    notes.append(f"{len(point):,} points of {path.name} were snapped to their streets.")
    if len(lost := np.setdiff1d(np.arange(len(table)), placed[point])):
        warnings.append(
            f"{len(lost):,} points of {path.name} have no place, or no street to serve within "
            f"{_REACH:.0f} m, and were left out: {table.listed(lost)}"
        )
    return demands


def _read(path: Path, options: Options, notes: list[str]) -> tuple[Table, Floats, Any]:
    if detect(path) != "gis":
        return read_point_table(path, options, notes)
    layer = read_layer(path, "Point", None, "a file of their own", options.encoding)
    notes += layer.notes
    spots = np.full((len(layer.table), 2), np.nan)
    found, rows = shapely.get_coordinates(shapely.centroid(layer.geometries), return_index=True)
    spots[rows] = found
    return layer.table, spots, layer.crs


def _amounts(table: Table, options: Options) -> Floats:
    if options.point_demand is None:
        column = find_column(table, "demand", Options())
    else:
        try:
            return np.full(len(table), float(quantity("mass", "volume")(options.point_demand)))
        except ValueError:
            column = column_named(table, options.point_demand, "--point-demand")
    if column is None:
        return np.ones(len(table))
    values = table.numbers(
        column, options.decimal or table.decimal_mark([column]), "--point-demand"
    )
    for index, value in enumerate(values):
        if value is None or not 0 <= value < np.inf:
            raise table.error(index, f"{table.header[column]} must be a number from zero.")
    return np.array(values, dtype=float)

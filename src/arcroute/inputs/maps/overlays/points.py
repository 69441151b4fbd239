"""A layer of points that have a demand, such as bins or addresses."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.formats import detect
from arcroute.inputs.maps.link_tables import read_point_table
from arcroute.inputs.maps.overlays.files import read_overlay
from arcroute.inputs.text.columns import column_named, find_column
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Floats
from arcroute.model.units import quantity
from arcroute.options import Options


class Points(NamedTuple):
    table: Table
    spots: Floats
    """The x and y of each row, or NaN."""
    crs: Any
    demands: Floats


def read_points(path: Path, options: Options, notes: list[str]) -> Points:
    table, spots, crs = _read(path, options, notes)
    return Points(table, spots, crs, _amounts(table, options))


def _read(path: Path, options: Options, notes: list[str]) -> tuple[Table, Floats, Any]:
    fault = InputError(f"{path}: --demand-points needs a GIS file or a table of points.")
    if detect(path) in ("text", "xlsx"):
        try:
            return read_point_table(path, options, notes)
        except InputError as error:
            fault = error
    if (layer := read_overlay(path, "Point", options, notes)) is None:
        raise fault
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

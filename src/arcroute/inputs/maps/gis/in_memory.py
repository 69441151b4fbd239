"""Layers that are no file of their own: a GeoDataFrame, and a column of WKT."""

from typing import Any

import numpy as np
import shapely

from arcroute.inputs.maps.gis.layer import Layer
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import objects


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

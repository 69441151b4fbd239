"""Layers that are no file of their own: a GeoDataFrame, and a column of WKT or of hex WKB."""

import re
from typing import Any

from arcroute.inputs.maps.gis.contents import Layer
from arcroute.inputs.maps.gis.well_known import from_wkb, from_wkt, srid_of
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import objects

_HEX = re.compile(r"(?:\\x|0x)?(0[01](?:[0-9a-f]{2}){8,}+)", re.I)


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
    whole = table.cells(column)
    cells = [cell.rpartition(";")[2] for cell in whole]  # PostGIS puts "SRID=…;" first.
    for index, cell in enumerate(cells):
        if cell.count("(") > size_limits.DEPTH:
            size_limits.require_shallow(cell.replace('"', "").encode(), table.place(index))
    blobs = {i: bytes.fromhex(m[1]) for i, m in enumerate(map(_HEX.fullmatch, cells)) if m}
    geometries = from_wkt(["" if index in blobs else cell for index, cell in enumerate(cells)])
    geometries[list(blobs)] = from_wkb(list(blobs.values()))
    for index, (cell, geometry) in enumerate(zip(cells, geometries, strict=True)):
        if cell and geometry is None:
            is_binary = cell.startswith(("00", "01", "\\x", "0x"))
            wanted = "whole WKB" if is_binary else "WKT, such as LINESTRING (0 0, 1 2)"
            raise table.error(index, f"{quoted(cell)} is not {wanted}.")
    stated = {cell.partition(";")[0][5:] for cell in whole if cell.startswith("SRID=")}
    for index, blob in blobs.items():
        if srid := srid_of(blob):
            stated.add(str(srid))
            if len(stated) > 1:
                cause = f"its SRID, {srid}, is not that of the others. Put all in one system."
                raise table.error(index, cause)
    return Layer(table, geometries, f"EPSG:{stated.pop()}" if len(stated) == 1 else crs)

"""GeoParquet, and other Parquet with a column of WKB, through pyarrow, which gets only bytes."""

import json
import re
from functools import partial
from typing import Any

import numpy as np
import pyarrow
import pyarrow.parquet
import pyproj
import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.gis.contents import Layer, Listed, Request, with_fids
from arcroute.inputs.maps.gis.data_sets import DataSet
from arcroute.inputs.maps.gis.well_known import from_wkb, from_wkt
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.table import Columns, Table
from arcroute.model.arrays import Objects, objects

_NAMES = "geometry", "geom", "wkb_geometry", "the_geom", "wkb", "wkt", "shape"
_DEGREES = "OGC:CRS84"
_CODE = re.compile(r"(?:(EPSG|OGC|ESRI|IGNF)|srid):(\w+)")
_MAY_NAME_A_FILE = re.compile(r"proj=|init=|grids|geoid_model|\bfile\b|BoundCRS", re.I)
_FAULTS = pyarrow.ArrowException, OSError, TypeError, AttributeError, ValueError, LookupError
_BATCH_BYTES = 2**29


def layers(data_set: DataSet, request: Request) -> list[Listed]:
    source = data_set.place
    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data_set.content()))
        if any(column.path.count(".") > size_limits.DEPTH for column in file.schema):
            raise size_limits.too_deep(source)
        name, facts = _geometry_column(file, source)
        shape = " and ".join(facts.get("geometry_types") or ["Unknown"])
    except InputError:
        raise
    except _FAULTS as error:
        raise _unreadable(source, error) from None
    read = partial(_read, file, name, facts, data_set, request.notes)
    return [Listed(data_set.stem, shape if name else None, read)]


def _unreadable(source: str, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0]
    return InputError(f"{source}: is not readable Parquet. Is it cut short? {cause}")


def _geometry_column(file: Any, source: str) -> tuple[str | None, dict[str, Any]]:
    """Its name, and what GeoParquet says of it."""
    properties = file.metadata.metadata or {}
    if stated := properties.get(b"geo"):
        size_limits.require_shallow(stated, source)
        geo = json.loads(stated)
        return geo["primary_column"], {"crs": _DEGREES} | geo["columns"][geo["primary_column"]]
    for column in file.schema:
        if str(column.logical_type).startswith(("Geometry", "Geography")):
            crs = json.loads(column.logical_type.to_json()).get("crs") or _DEGREES
            if isinstance(crs, str) and crs.startswith("projjson:"):  # It names a property.
                crs = properties.get(crs.partition(":")[2].encode(), b"").decode()
            return column.path, {"crs": crs}
    return next((name for name in file.schema_arrow.names if name.lower() in _NAMES), None), {}


def _read(
    file: Any, name: str | None, facts: dict[str, Any], data_set: DataSet, notes: list[str]
) -> Layer:
    source = data_set.place
    if name is None:
        raise InputError(f"{source}: has no column of geometry. Save it as GeoParquet, or as CSV.")
    try:
        data = _unpacked(file, data_set)
        cells = data[name].to_pylist()
        geometries = _geometries(cells, str(facts.get("encoding", "WKB")))
        data = data.drop_columns(name)
    except InputError:
        raise
    except (*_FAULTS, shapely.errors.ShapelyError) as error:
        raise _unreadable(source, error) from None
    numbers = range(1, len(cells) + 1)
    columns = Columns(data.num_columns, lambda c: _values(data.column(c), source))
    table = Table(source, data.column_names, columns, numbers, "feature")
    for index, (cell, geometry) in enumerate(zip(cells, geometries, strict=True)):
        if cell and geometry is None:
            raise table.error(index, f"its {name} is not whole WKB. Save it as GeoParquet.")
    crs = _system(facts.get("crs"))
    if not facts and np.all(np.abs(shapely.get_coordinates(geometries)) <= (180, 90)):
        crs = _DEGREES
        notes.append(f"{source} names no coordinate system. Without --crs, it is read as degrees.")
    return Layer(with_fids(table, numbers), geometries, crs)


def _unpacked(file: Any, data_set: DataSet) -> Any:
    """A run of one value takes no room in the file, however long, so the size is watched."""
    facts, source = file.metadata, data_set.place
    size_limits.require_at_most(facts.num_rows, size_limits.ITEMS, "features", source)
    # pyarrow aborts if it is asked for the facts of a damaged column, so those of groups must do.
    sizes = [facts.row_group(group).total_byte_size for group in range(facts.num_row_groups)]
    stated = max(sum(sizes), 8 * facts.num_rows * facts.num_columns)
    size_limits.require_unpackable(data_set.size, stated, source)
    rows = max(128, _BATCH_BYTES // max([2**13, *sizes]))
    batches, size = [], 0
    for batch in file.iter_batches(rows, use_threads=False):
        size_limits.require_unpackable(data_set.size, size := size + batch.nbytes, source)
        batches.append(batch)
    return pyarrow.Table.from_batches(batches, file.schema_arrow)


def _values(column: Any, source: str) -> list[Any]:
    try:
        if column.type == pyarrow.float32() or pyarrow.types.is_decimal(column.type):
            column = column.cast("string").cast("float64")  # By way of text, 0.1 stays 0.1.
        elif pyarrow.types.is_timestamp(column.type):  # Python has no nanoseconds.
            column = column.cast("string")
        return list(column.to_pylist(maps_as_pydicts="strict"))
    except (*_FAULTS, OverflowError) as error:
        raise _unreadable(source, error) from None


def _geometries(cells: list[Any], encoding: str) -> Objects:
    if encoding.upper() != "WKB":  # GeoArrow's lists of x, y and z.
        shapes = (cell and {"type": encoding, "coordinates": _coordinates(cell)} for cell in cells)
        return objects(shapely.geometry.shape(shape) if shape else None for shape in shapes)
    if any(isinstance(cell, str) for cell in cells):
        for cell in filter(None, cells):
            if cell.count("(") > size_limits.DEPTH:
                size_limits.require_shallow(cell.replace('"', "").encode(), "a geometry")
        return from_wkt([cell or "" for cell in cells])
    return from_wkb(cells)


def _coordinates(part: Any) -> Any:
    if isinstance(part, dict):
        return [part[axis] for axis in "xyz" if axis in part]
    return list(map(_coordinates, part)) if isinstance(part, list) else part


def _system(stated: Any) -> Any:
    """None unless it is a code, or PROJJSON that names no file for PROJ to open."""
    if isinstance(stated, str) and (code := _CODE.fullmatch(stated)):
        return f"{code[1] or 'EPSG'}:{code[2]}"
    if isinstance(stated, str) and stated.startswith("{"):
        size_limits.require_shallow(stated.encode(), "a coordinate system")
        stated = json.loads(stated)
    if isinstance(stated, dict) and "source_crs" in stated:
        return _system(stated["source_crs"])
    if not isinstance(stated, dict) or _MAY_NAME_A_FILE.search(json.dumps(stated)):
        return None
    try:
        return pyproj.CRS.from_json_dict(stated)
    except pyproj.exceptions.CRSError:
        return None

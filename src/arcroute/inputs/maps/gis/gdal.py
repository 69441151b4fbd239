"""GeoJSON, GeoPackage, Shapefile, FlatGeobuf and File Geodatabase, through pyogrio.

GDAL opens by content, and some of its formats name addresses or commands, so only those with the
marks of `sniff_gis` reach it. It gets a geodatabase by tables, as any driver may claim a folder.
"""

import contextlib
import re
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray

from arcroute.errors import InputError
from arcroute.inputs.maps.gis.contents import Layer, Listed, Request, with_fids
from arcroute.inputs.maps.gis.data_sets import DataSet
from arcroute.inputs.maps.gis.geojson import Document, vetted
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import decode, quoted
from arcroute.inputs.text.table import Table

_NAMES_A_PATH = re.compile(
    r'(?:PROJ4_GRIDS",\s*"|(?:FILE|GEOIDMODEL)\["[^"]*",\s*"|(?:grids|init|file|model)=)[^"]*[/\\]',
    re.I,
)
"""In a coordinate system. PROJ would open it."""


def layers(data_set: DataSet, path: Path, request: Request) -> list[Listed]:
    document = _document(data_set, request) if data_set.kind == "json" else None
    listed = pyogrio.list_layers(document.data if document else data_set.address).tolist()
    if document and len(listed) == 1:
        listed[0][0] = document.name or data_set.stem
    return [
        Listed(title, shape, partial(_read, document or data_set, position, title, path, request))
        for position, (title, shape) in enumerate(listed)
    ]


def only_layer(data_set: DataSet, path: Path, request: Request) -> Listed:
    """Of JSON, which takes as long to list as to read."""
    document = _document(data_set, request)
    return Listed(path.stem, None, partial(_read, document, 0, path.stem, path, request))


def _document(data_set: DataSet, request: Request) -> Document:
    text = decode(data_set.content(), data_set.place, request.encoding, request.notes)
    return vetted(text, data_set.place, may_lack_pages=request.is_version_1)


def _read(
    source: DataSet | Document, position: int, title: str, path: Path, request: Request
) -> Layer:
    meta, fids, shapes, columns = _arrays(source, position, path, request)
    if shapes is None:
        raise InputError(f"{path}: the layer {quoted(title)} has no geometry.")
    crs = None if _NAMES_A_PATH.search(meta["crs"] or "") else meta["crs"]
    if isinstance(source, Document):
        if source.first_misfit and len(shapes) < source.features:
            raise InputError(
                f'{path}, feature {source.first_misfit}: its "type" must be "Feature".'
            )
        crs = None if source.has_unknown_system else crs
    header, values = list(meta["fields"]), list(map(_values, columns))
    table = Table(str(path), header, values, range(1, len(shapes) + 1), "feature")
    with np.errstate(invalid="ignore"):
        geometries = shapely.from_wkb(shapes, on_invalid="ignore")
    return Layer(with_fids(table, fids.tolist()), geometries, crs)


def _arrays(source: DataSet | Document, position: int, path: Path, request: Request) -> Any:
    read = partial(pyogrio.raw.read, layer=position, return_fids=True, datetime_as_string=True)
    if isinstance(source, Document):
        return read(source.data, **{"DATE_AS_STRING": "YES"} if request.times_as_text else {})
    _require_true_count(path, source, position)
    if source.kind == "shp" and not (source.has_cpg or request.encoding or request.is_version_1):
        # Text in a code page is hardly ever valid UTF-8 by chance.
        with contextlib.suppress(UnicodeDecodeError):
            return read(source.address, encoding="UTF-8")
    return read(source.address, encoding=None if source.kind == "gdb" else request.encoding)


def _values(column: NDArray[Any]) -> Any:
    """A field of single precision that shows 0.1 would otherwise be 0.10000000149."""
    values = (column.astype(str).astype(float) if column.dtype == np.float32 else column).tolist()
    if column.dtype == object and np.ndarray in set(map(type, values)):
        return [value.tolist() if isinstance(value, np.ndarray) else value for value in values]
    return values


def _require_true_count(path: Path, data_set: DataSet, position: int) -> None:
    """pyogrio makes room for as many features as the header states."""
    count = pyogrio.read_info(data_set.address, layer=position)["features"]
    if count > data_set.size:
        raise InputError(f"{path}: is too small for the {count:,} features that it states.")
    size_limits.require_at_most(count, size_limits.ITEMS, "features", path)

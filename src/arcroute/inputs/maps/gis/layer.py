"""GIS layers, through pyogrio: GeoJSON, GeoPackage, Shapefile and FlatGeobuf, zipped or not."""

import warnings
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray

from arcroute.errors import InputError
from arcroute.inputs.formats import is_gis
from arcroute.inputs.maps.gis.data_sets import DataSet, data_sets
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Objects

_FAULTS = RuntimeError, ValueError, LookupError, OSError, EOFError, zipfile.BadZipFile, zlib.error


@dataclass(frozen=True)
class Layer:
    table: Table
    geometries: Objects
    crs: Any
    """None if the source does not say."""


class _Listed(NamedTuple):
    data_set: DataSet
    position: int
    title: str
    shape: str | None


def read_layer(
    path: Path, kind: str, name: str | None, option: str, encoding: str | None, notes: list[str]
) -> Layer:
    """The layer called `name` or, without one, the only layer of this `kind` of geometry."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of dropping Z and M values, and of mixed types.
            data_set, position, title, _ = _choose(path, kind, name, option, encoding, notes)
            if (document := data_set.document) is None:
                _require_true_count(path, data_set, position)
            meta, fids, shapes, columns = pyogrio.raw.read(
                data_set.source,
                layer=position,
                encoding=None if document else encoding,
                force_2d=True,
                return_fids=True,
                datetime_as_string=True,
            )
    except InputError:
        raise
    except _FAULTS as error:
        cause = str(error).partition("; It might help")[0].partition("\n")[0]
        raise InputError(f"{path}: is not a readable GIS layer: {cause}") from None
    if shapes is None:
        raise InputError(f"{path}: the layer {quoted(title)} has no geometry.")
    if document and document.first_misfit and len(shapes) < document.features:
        raise InputError(f'{path}, feature {document.first_misfit}: its "type" must be "Feature".')
    header, values = list(meta["fields"]), list(map(_values, columns))
    if "fid" not in header:
        header, values = [*header, "fid"], [*values, fids.tolist()]
    table = Table(str(path), header, values, range(1, len(shapes) + 1), "feature")
    crs = None if document and document.has_unknown_system else meta["crs"]
    with np.errstate(invalid="ignore"):
        return Layer(table, shapely.from_wkb(shapes, on_invalid="ignore"), crs)


def _values(column: NDArray[Any]) -> Any:
    """A field of single precision that shows 0.1 would otherwise be 0.10000000149."""
    return (column.astype(str).astype(float) if column.dtype == np.float32 else column).tolist()


def _require_true_count(path: Path, data_set: DataSet, position: int) -> None:
    """pyogrio makes room for as many features as the header states."""
    count = pyogrio.read_info(data_set.source, layer=position)["features"]
    if count > data_set.size:
        raise InputError(f"{path}: is too small for the {count:,} features that it states.")
    size_limits.require_at_most(count, size_limits.ITEMS, "features", path)


def _choose(
    path: Path, kind: str, name: str | None, option: str, encoding: str | None, notes: list[str]
) -> _Listed:
    if is_gis(path) == "json":
        return _Listed(next(data_sets(path, encoding, notes)), 0, path.stem, None)
    layers = [layer for data_set in data_sets(path, encoding, notes) for layer in _layers(data_set)]
    if name is not None:
        found = [layer for layer in layers if layer.title.casefold() == name.casefold()]
    else:
        found = [layer for layer in layers if kind in str(layer.shape)]
        found = found or [layer for layer in layers if layer.shape == "Unknown" or len(layers) == 1]
    if len(found) != 1:
        listed = ", ".join(f"{quoted(layer.title)} ({layer.shape})" for layer in found or layers)
        raise InputError(
            f"{path}: choose a layer of {kind}s with {option}. It has {listed or 'none'}."
        )
    return found[0]


def _layers(data_set: DataSet) -> list[_Listed]:
    listed = pyogrio.list_layers(data_set.source).tolist()
    if data_set.document and len(listed) == 1:
        listed[0][0] = data_set.document.name or data_set.stem
    return [_Listed(data_set, position, *layer) for position, layer in enumerate(listed)]

"""One layer of a GIS file, or of a folder or a zip file of them."""

import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from arcroute.errors import InputError
from arcroute.inputs.formats import EXCHANGE_SUFFIXES, GIS_SUFFIXES, is_gis
from arcroute.inputs.maps.gis import gdal
from arcroute.inputs.maps.gis.contents import Layer, Listed, Request
from arcroute.inputs.maps.gis.data_sets import DataSet, data_sets
from arcroute.inputs.text.decoding import quoted

__all__ = ["Layer", "read_layer", "read_layers"]

_FAULTS = RuntimeError, ValueError, LookupError, OSError, EOFError, zipfile.BadZipFile, zlib.error


def read_layer(
    path: Path,
    kind: str,
    name: str | None,
    option: str,
    encoding: str | None,
    notes: list[str],
    *,
    is_version_1: bool = False,
    times_as_text: bool = False,
) -> Layer:
    """The layer called `name` or, without one, the only layer of this `kind` of geometry."""
    with _guarded(path):
        request = Request(kind, name, encoding, notes, is_version_1, times_as_text)
        return _choose(path, option, request).read()


def read_layers(path: Path, encoding: str | None, notes: list[str]) -> list[Layer]:
    """All those of one file that may hold points or lines."""
    with _guarded(path):
        request = Request("LineString", None, encoding, notes, False, times_as_text=True)
        if (data_set := next(data_sets(path, ()))).kind == "json":
            return [gdal.only_layer(data_set, path, request).read()]
        listed = _layers([data_set], path, request)
        return [
            one.read()
            for one in listed
            if re.search("Point|Line|Curve|Unknown|Geom", str(one.shape))
        ]


@contextmanager
def _guarded(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of dropping M values, and of mixed types.
            yield
    except InputError:
        raise
    except _FAULTS as error:
        cause = str(error).partition("; It might help")[0].partition("\n")[0]
        raise InputError(f"{path}: is not a readable GIS layer: {cause}") from None


def _choose(path: Path, option: str, request: Request) -> Listed:
    if not path.is_dir() and is_gis(path) != "zip":
        data_set = next(data_sets(path, ()))
        if data_set.kind == "json":
            return gdal.only_layer(data_set, path, request)
        layers = _layers([data_set], path, request)
    else:
        layers = _layers(list(data_sets(path, GIS_SUFFIXES)), path, request)
        found = _matches(layers, request)
        others = [] if request.is_version_1 and layers else list(data_sets(path, EXCHANGE_SUFFIXES))
        if not found:
            layers += _layers(others, path, request)
        elif request.name is None and any(other.stem != found[0].title for other in others):
            request.notes.append(
                f"The layer {quoted(found[0].title)} of {path.name} was read. For one in another "
                f"format, use {option}."
            )
    if not layers:
        raise InputError(
            f"{path}: holds no layer of a Shapefile, GeoPackage, FlatGeobuf, GeoJSON, KML, GML, "
            "Parquet or File Geodatabase. Unpack it if it is packed, and name the file to read."
        )
    found = _matches(layers, request) or (layers if len(layers) == 1 and not request.name else [])
    if len(found) != 1:
        listed = ", ".join(f"{quoted(layer.title)} ({layer.shape})" for layer in found or layers)
        raise InputError(
            f"{path}: choose a layer of {request.kind}s with {option}. It has {listed}."
        )
    return found[0]


def _matches(layers: list[Listed], request: Request) -> list[Listed]:
    if request.name is not None:
        return [layer for layer in layers if layer.title.casefold() == request.name.casefold()]
    found = [layer for layer in layers if request.kind in str(layer.shape)]
    return found or [layer for layer in layers if layer.shape == "Unknown"]


def _layers(found: list[DataSet], path: Path, request: Request) -> list[Listed]:
    layers = []
    for data_set in found:
        match data_set.kind:
            case "kml":
                from arcroute.inputs.maps.gis import kml

                layers += kml.layers(data_set, request)
            case "gml":
                from arcroute.inputs.maps.gis import gml

                layers += gml.layers(data_set, request)
            case "parquet":
                from arcroute.inputs.maps.gis import parquet

                layers += parquet.layers(data_set, request)
            case "overpass":
                raise InputError(f"{data_set.place}: is Overpass JSON. Name that file by itself.")
            case _:
                layers += gdal.layers(data_set, path, request)
    return layers

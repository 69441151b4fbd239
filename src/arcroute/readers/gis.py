"""GIS layers, through pyogrio: GeoJSON, GeoPackage, Shapefile and FlatGeobuf, zipped or not."""

import json
import warnings
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely

from arcroute.errors import InputError
from arcroute.model.arrays import Objects
from arcroute.readers.formats import GIS_SUFFIXES, is_gis, sniff_gis
from arcroute.tables.table import Table
from arcroute.tables.text import quoted, read_text


@dataclass(frozen=True)
class Layer:
    table: Table
    geometries: Objects
    crs: Any
    """None if the source does not say."""


def read_layer(
    path: Path, kind: str, name: str | None, option: str, encoding: str | None = None
) -> Layer:
    """The layer called `name` or, without one, the only layer of this `kind` of geometry."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # Of dropping Z and M values, and of mixed types.
            source, layer = _choose(path, kind, name, option)
            data = read_text(path, encoding).encode() if _is_json(path) else source
            meta, fids, shapes, columns = pyogrio.raw.read(
                data,
                layer=None if _is_json(path) else layer,
                encoding=None if _is_json(path) else encoding,
                force_2d=True,
                return_fids=True,
                datetime_as_string=True,
            )
    except (RuntimeError, UnicodeError, LookupError, zipfile.BadZipFile) as error:
        cause = str(error).partition("; It might help")[0].splitlines()[0]
        raise InputError(f"{path}: is not a readable GIS layer: {cause}") from None
    if shapes is None:
        raise InputError(f"{path}: the layer {quoted(layer)} has no geometry.")
    if isinstance(data, bytes):
        _require_all(path, data, len(shapes))
    header, values = list(meta["fields"]), [column.tolist() for column in columns]
    if "fid" not in header:
        header, values = [*header, "fid"], [*values, fids.tolist()]
    table = Table(str(path), header, values, range(1, len(shapes) + 1), "feature")
    with np.errstate(invalid="ignore"):
        return Layer(table, shapely.from_wkb(shapes, on_invalid="ignore"), meta["crs"])


def _require_all(path: Path, data: bytes, count: int) -> None:
    """GDAL passes over an item of a GeoJSON file that does not call itself a feature."""
    try:
        items = json.loads(data, parse_float=bool, parse_int=bool).get("features")
    except (ValueError, RecursionError):
        return
    for number, item in enumerate(items if isinstance(items, list) else (), start=1):
        if count < len(items) and not (isinstance(item, dict) and item.get("type") == "Feature"):
            raise InputError(f'{path}, feature {number}: its "type" must be "Feature".')


def _is_json(path: Path) -> bool:
    return is_gis(path) == "json"


def _choose(path: Path, kind: str, name: str | None, option: str) -> tuple[str, str]:
    if _is_json(path):
        return str(path), path.stem
    layers = [
        (source, *layer) for source in _sources(path) for layer in pyogrio.list_layers(source)
    ]
    if name is not None:
        found = [layer for layer in layers if layer[1].casefold() == name.casefold()]
    else:
        found = [layer for layer in layers if kind in str(layer[2])]
        found = found or [layer for layer in layers if layer[2] == "Unknown" or len(layers) == 1]
    if len(found) != 1:
        listed = ", ".join(f"{quoted(title)} ({shape})" for _, title, shape in found or layers)
        raise InputError(
            f"{path}: choose a layer of {kind}s with {option}. It has {listed or 'none'}."
        )
    return found[0][0], found[0][1]


def _sources(path: Path) -> list[str]:
    """GDAL opens by content, and some of its formats name addresses, so others are kept from it."""
    if path.is_dir():
        files = (file for file in sorted(path.iterdir()) if file.suffix.lower() in GIS_SUFFIXES)
        return [str(file.resolve()) for file in files if is_gis(file)]
    if is_gis(path) != "zip":
        return [str(path.resolve())]
    with zipfile.ZipFile(path) as archive:
        members = [
            member
            for member in archive.namelist()
            if Path(member).suffix.lower() in GIS_SUFFIXES
            and not Path(member).name.startswith("._")
        ]
        members = [m for m in members if sniff_gis(archive.open(m).read(64)) not in (None, "zip")]
    return [f"/vsizip/{{{path.resolve()}}}/{member}" for member in members]

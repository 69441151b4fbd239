"""GeoPackage, through pyogrio: the layer "routes", and each other one that has a feature."""

import shutil
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import shapely
from numpy.typing import NDArray

from arcroute.model.arrays import ints, objects
from arcroute.model.plan import Plan
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.gis.features import (
    Feature,
    calendar_features,
    pause_features,
    route_features,
    unserved_features,
)
from arcroute.outputs.markup import legal

_FLOATS = "cost", "length_m", "start_s", "duration_s"
_OTHERS = {"unserved": unserved_features, "pauses": pause_features, "calendar": calendar_features}


def write(plan: Plan, path: Path) -> None:
    drawing = Drawing(plan)
    # pyogrio misreads a path with a "!", and SQLite leaves its journal behind on a full disk.
    with tempfile.TemporaryDirectory() as folder:
        made = Path(folder, "plan.gpkg")
        _write_layer(drawing, made, "routes", list(route_features(drawing)))
        for layer, features_of in _OTHERS.items():
            if features := list(features_of(drawing)):
                _write_layer(drawing, made, layer, features)
        shutil.copyfile(made, path)


def _write_layer(drawing: Drawing, path: Path, layer: str, features: list[Feature]) -> None:
    names = list(features[0][0]) if features else []
    points = np.vstack([np.zeros((0, 2)), *(shape for _, shape in features)])
    if features and features[0][1].ndim == 1:
        kind, shapes = "Point", shapely.points(points)
    else:
        owners = np.repeat(np.arange(len(features)), ints([len(line) for _, line in features]))
        kind, shapes = "LineString", shapely.linestrings(points, indices=owners)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)  # Of a drawing's lack of a CRS.
            pyogrio.raw.write(
                str(path),
                shapely.to_wkb(shapes),
                [
                    _field(name, [properties.get(name) for properties, _ in features])
                    for name in names
                ],
                names,
                layer=layer,
                driver="GPKG",
                geometry_type=kind,
                crs="EPSG:4326" if drawing.atlas.geographic else None,
                layer_options={"DESCRIPTION": drawing.atlas.credit},
            )
    except RuntimeError as error:
        raise OSError(0, str(error)) from None


def _field(name: str, values: list[Any]) -> NDArray[Any]:
    if name in _FLOATS:
        return np.array(values, dtype=float)
    if all(isinstance(value, int) for value in values):
        return np.array(values)
    return objects(None if value is None else legal(str(value)) for value in values)

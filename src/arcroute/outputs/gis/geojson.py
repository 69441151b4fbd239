"""GeoJSON (RFC 7946)."""

import itertools
import json
from collections.abc import Iterable
from pathlib import Path

from arcroute.model.plan import Plan
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.gis.features import Feature, pause_features, route_features, unserved_features


def write(plan: Plan, path: Path) -> None:
    drawing = Drawing(plan)
    unrouted = {"route": None, "sequence": None, "served": False}
    unserved = ((unrouted | properties, line) for properties, line in unserved_features(drawing))
    every = itertools.chain(route_features(drawing), unserved, pause_features(drawing))
    write_features(drawing, every, path)


def write_features(drawing: Drawing, layer: Iterable[Feature], path: Path) -> None:
    features = (
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {
                "type": "LineString" if shape.ndim > 1 else "Point",
                "coordinates": shape.tolist(),
            },
        }
        for properties, shape in layer
    )
    head = {
        "type": "FeatureCollection",
        "name": drawing.plan.name,
        "attribution": drawing.atlas.credit,
    }
    with path.open("w", encoding="utf-8", errors="backslashreplace") as file:
        file.write(json.dumps(head, ensure_ascii=False)[:-1] + ', "features": [\n')
        file.write(",\n".join(json.dumps(feature, ensure_ascii=False) for feature in features))
        file.write("\n]}\n")

"""Each served street with its days, alone in a file: as GeoJSON, or as a table."""

from pathlib import Path

from arcroute.model.plan import Plan
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.gis.features import CALENDAR, calendar_features
from arcroute.outputs.gis.geojson import write_features
from arcroute.outputs.text.markup import write_table


def write(plan: Plan, path: Path) -> None:
    drawing = Drawing(plan)
    features = calendar_features(drawing)
    if path.suffix == ".csv":
        write_table(path, CALENDAR, (properties for properties, _ in features))
    else:
        write_features(plan.name, drawing.atlas, features, path)

"""A file of polygons or of points to lay over the streets, in any format that can hold them."""

from pathlib import Path

from arcroute.inputs.formats import detect
from arcroute.inputs.maps.gis.in_memory import layer_of_wkt
from arcroute.inputs.maps.gis.layer import Layer, read_layer
from arcroute.inputs.text.columns import candidates
from arcroute.inputs.text.decoding import read_text
from arcroute.inputs.text.delimited import parse_table
from arcroute.inputs.text.workbook import read_sheets
from arcroute.options import Options


def read_overlay(path: Path, kind: str, options: Options, notes: list[str]) -> Layer | None:
    """The layer of this `kind` of geometry, or None if the file has no geometries."""
    encoding, table = options.encoding, None
    match detect(path):
        case "gis":
            ways = {"is_version_1": options.is_version_1, "times_as_text": options.has_start}
            return read_layer(path, kind, None, "a file of their own", encoding, notes, **ways)
        case "overpass":
            from arcroute.inputs.maps import overpass

            return overpass.read_shapes(path, kind, encoding, notes)
        case "xlsx":
            table = next(iter(read_sheets(path, None, _has_geometry).values()), None)
        case "text":
            table = parse_table(read_text(path, encoding), str(path), _has_geometry)
    return None if table is None else layer_of_wkt(table, _geometries(table.header)[0])


def _geometries(header: list[str]) -> list[int]:
    return candidates(header, "geometry", Options())


def _has_geometry(header: list[str]) -> bool:
    return bool(_geometries(header))

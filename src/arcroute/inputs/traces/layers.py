"""Traces in GIS layers: a point a fix, or a line a trace."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.geometries import parts_of
from arcroute.inputs.maps.gis.layer import Layer, read_layers
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.columns import plain
from arcroute.inputs.text.decoding import number, quoted, read_bytes
from arcroute.inputs.text.markup import parse_xml, text_of
from arcroute.inputs.text.table import Table, spell
from arcroute.inputs.traces.fixes import Fixes, Reading, timed, warn_of_untimed
from arcroute.inputs.traces.tables import names
from arcroute.inputs.traces.tables.positions import in_degrees
from arcroute.inputs.traces.tables.rows import fixes_of, note_columns
from arcroute.inputs.traces.tables.times import read_utc
from arcroute.inputs.traces.tables.vehicles import vehicle_columns
from arcroute.inputs.traces.tables.working import read_states

_VERTEX_TIMES = "coordtimes", "coordinateproperties", "times", "timestamps", "time"
_OUR_COLUMNS = {"street_id", "link", "length_m"}
"""Every file of features that we write has these."""


def read_gis(reading: Reading) -> list[Fixes]:
    """Of several layers, those with times count, as the others are mostly drawn from them."""
    layers = read_layers(reading.path, reading.options.encoding, reading.notes)
    if any(_OUR_COLUMNS.issubset(layer.table.header) for layer in layers):
        reading.lookalike = "is a plan or a report"
    found = [fixes_of_layer(layer, [], reading) for layer in layers]
    with_times = [own for own in found if any(fixes.times is not None for fixes in own)]
    if with_times and len(with_times) < sum(map(bool, found)):
        reading.notes.append("its layers that have no times were passed over.")
    return [fixes for own in with_times or found for fixes in own]


def read_kml(reading: Reading) -> list[Fixes]:
    """Its gx:Tracks; or else its pins that have times; or else its lines or its points."""
    data = read_bytes(reading.path, size_limits.TEXT_BYTES)
    root = parse_xml(data, reading.place, reading.options.encoding, [])
    found, pins, has_lines = [], [], root.find(".//LineString") is not None
    for count, mark in enumerate(root.iter("Placemark"), start=1):
        for track in mark.iter("Track"):
            spots = [text_of(spot).split() for spot in track.iterfind("coord")]
            whens = [text_of(when) for when in track.iterfind("when")]
            if whens and len(whens) != len(spots):
                raise InputError(
                    f"{reading.place}, placemark {count}: its track has {len(spots):,} positions "
                    f"and {len(whens):,} times. Export it again."
                )
            rows = zip([count] * len(spots), spots, whens or [""] * len(spots), strict=True)
            found.append(_kml_fixes(list(rows), reading))
        if (when := mark.find("TimeStamp/when")) is not None:
            for spot in mark.iterfind("Point/coordinates"):
                pins.append((count, text_of(spot).split(","), text_of(when)))
    if not found and len(pins) > 2 * has_lines:
        found.append(_kml_fixes(pins, reading))
    return found or read_gis(reading)


def _kml_fixes(rows: list[tuple[int, list[str], str]], reading: Reading) -> Fixes:
    points = np.full((len(rows), 2), np.nan)
    for row, (count, cells, _) in enumerate(rows):
        if len(values := [number(cell.strip()) for cell in cells[:2]]) == 1 or None in values:
            cause = f"{quoted(' '.join(cells))} is not a longitude and a latitude."
            raise InputError(f"{reading.place}, placemark {count}: {cause}")
        points[row] = values or np.nan
    fixes = Fixes(in_degrees(points, None, reading))
    return _with_times(
        fixes, [row[2] for row in rows], [row[0] for row in rows], "placemark", reading
    )


def _with_times(
    fixes: Fixes, cells: list[str], places: list[int], word: str, reading: Reading
) -> Fixes:
    if reading.options.time_column == "none":
        return fixes
    table, times = read_utc(cells, places, word, reading)
    fixes, lost = timed(replace(fixes, times=times.seconds, offsets=times.offsets), reading)
    warn_of_untimed(table, lost, reading)
    return fixes


def fixes_of_layer(layer: Layer, columns: list[int], reading: Reading) -> list[Fixes]:
    """`columns` are those that the geometries came from."""
    table = replace(
        layer.table, source=layer.table.source.replace(str(reading.path), reading.place)
    )
    parts, rows = parts_of(layer.geometries)
    kinds = np.where(shapely.is_empty(parts), -1, shapely.get_type_id(parts))
    is_point, is_line = (
        kinds == shapely.GeometryType.POINT,
        kinds == shapely.GeometryType.LINESTRING,
    )
    has_times = bool(names.usual(table.header, "time") or reading.options.time_column)
    # Beside lines, a few points mark the start and the end.
    if is_line.any() and not (has_times and is_point.sum() > 2 * is_line.sum() + 2):
        return _lines(table, parts[is_line], rows[is_line].tolist(), layer.crs, columns, reading)
    spots, rows = shapely.get_coordinates(parts[is_point]), rows[is_point]
    if len(np.unique(rows)) < len(rows):
        table, points = table.only(rows.tolist()), spots
    else:
        points = np.full((len(table), 2), np.nan)
        points[rows] = spots
    return fixes_of(table, in_degrees(points, layer.crs, reading), columns, reading)


def _lines(
    table: Table, lines: Any, rows: list[int], crs: Any, columns: list[int], reading: Reading
) -> list[Fixes]:
    vertices = in_degrees(shapely.get_coordinates(lines), crs, reading)
    pieces: dict[int, list[Any]] = {}
    ends = np.cumsum(shapely.get_num_coordinates(lines))
    for row, points in zip(rows, np.split(vertices, ends[:-1]), strict=True):
        pieces.setdefault(row, []).append(points)
    states, deciding = read_states(table, np.zeros(len(table), bool), reading)
    named = vehicle_columns(table, reading)[:1]
    vehicles = names.cells(table, named[0]) if named else [""] * len(table)
    timing = [c for c, name in enumerate(table.header) if plain(name) in _VERTEX_TIMES]
    found, used = [], set()
    for row, own in pieces.items():
        count, start = sum(map(len, own)), 0
        lists = ((column, _flat(table.columns[column][row])) for column in timing)
        column, cells = next(((c, cells) for c, cells in lists if len(cells) == count), (-1, []))
        used.add(column)
        for points in own:
            state = None if states is None else np.full(len(points), states[row])
            fixes = Fixes(points, states=state, vehicle=vehicles[row])
            if times := cells[start : (start := start + len(points))]:
                places = [table.row_numbers[row]] * len(times)
                fixes = _with_times(fixes, times, places, table.row_word, reading)
            found.append(fixes)
    reading.notes.append("each line was taken as driven, in the direction in which it is drawn.")
    roles = {"position": columns, "time": sorted(used - {-1}), "vehicle": named}
    note_columns(table, {**roles, "working": deciding}, reading)
    return found


def _flat(value: Any) -> list[str]:
    """The items of lists within lists, which GDAL gives as JSON."""
    if isinstance(value, str) and value.startswith(("[", "{")):
        try:
            size_limits.require_shallow(value.encode(errors="replace"), "")
            value = json.loads(value)
        except ValueError:
            return []
    if isinstance(value, dict):
        return _flat(value.get("times"))
    if not isinstance(value, list):
        return []
    return [cell for v in value for cell in (_flat(v) if isinstance(v, list) else [spell(v)])]

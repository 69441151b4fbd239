"""A plan's own GIS layer, as a planner left it. Its lines are matched to links by their shapes."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from arcroute.errors import InputError, file_error
from arcroute.inputs.formats import is_gis
from arcroute.inputs.maps.geometries import parts_of, to_degrees
from arcroute.inputs.maps.gis.layer import Layer, read_layers
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Floats, Objects, objects
from arcroute.model.atlas import Atlas
from arcroute.model.problem import Problem

_DEGREES, _OF_EXTENT = 2e-5, 1e-5
"""How far a point may have strayed on its way through a GIS: on a map, and in a drawing."""
_PROBES = 0, 1 / 3, 2 / 3, 1
_MOST_PARALLEL = 8
_WEEKDAYS = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_FALSE, _TRUE = ("", "0", "false", "f", "no", "n"), ("1", "-1", "true", "t", "yes", "y")


class Row(NamedTuple):
    place: str
    route: int | str | None
    """An index, a name, or None where the cell is empty."""
    day: int | None
    vehicle: str
    sequence: float
    """Infinite for a street that was on no route."""
    trip: str
    serves: bool
    arcs: tuple[int, ...]
    """Those that it covers: one, unless the street has since been split, or is gone."""


def read_rows(path: Path, problem: Problem) -> list[Row]:
    try:
        path.open("rb").close()
    except (OSError, ValueError) as error:
        raise file_error(path, "read", error) from None
    if is_gis(path) is None:
        raise InputError(f"{path}: is not a GIS layer. Save a plan's with -o plan.gpkg.")
    layers = [own for own in read_layers(path, None, []) if _cells(own.table, "route") is not None]
    if not (rows := [row for layer in layers for row in _rows(layer, problem)]):
        raise InputError(
            f'{path}: has no lines with a "route" column. Save a plan\'s with -o plan.gpkg.'
        )
    return rows


def _cells(table: Table, name: str) -> list[str] | None:
    names = [own.strip().casefold() for own in table.header]
    return table.cells(names.index(name)) if name in names else None


def _rows(layer: Layer, problem: Problem) -> list[Row]:
    table, rows = layer.table, []
    parts, owners = parts_of(layer.geometries)
    is_line = (shapely.get_type_id(parts) == 1) & ~shapely.is_empty(parts)
    if not is_line.any():
        return []
    routes, days, vehicles, sequences, trips, reasons, links = (
        _cells(table, name) or [""] * len(table)
        for name in ("route", "day", "vehicle", "sequence", "trip", "reason", "link")
    )
    flags, owners = _cells(table, "served") or ["1"] * len(table), owners[is_line].tolist()
    stated = [_number(links[index]) - 1 for index in owners]
    for index, arcs in zip(owners, _arcs(parts[is_line], layer, problem, stated), strict=True):
        if (flag := flags[index].lower()) not in _FALSE + _TRUE:
            raise table.error(index, f"served {quoted(flags[index])} is not true or false.")
        sequence = _number(sequences[index])
        rows.append(
            Row(
                table.place(index),
                _route(table, index, routes[index]),
                _day(table, index, days[index], problem),
                vehicles[index],
                math.inf if math.isnan(sequence) else sequence,
                trips[index],
                flag in _TRUE or bool(reasons[index]),
                arcs,
            )
        )
    return rows


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def _route(table: Table, index: int, cell: str) -> int | str | None:
    if cell.upper() in ("", "NULL"):
        return None
    if math.isnan(number := _number(cell)):
        return cell
    if not (number >= 1 and number.is_integer()):
        raise table.error(
            index,
            f"route {quoted(cell)} is neither a whole number from 1 nor a name. To take a street "
            "off its route, empty the cell.",
        )
    return int(number) - 1


def _day(table: Table, index: int, cell: str, problem: Problem) -> int | None:
    """A name may be spelt out: Monday is Mon."""
    if not problem.calendar or cell.upper() in ("", "NULL"):
        return None
    names, given = problem.calendar.cycle.names, cell.casefold()
    spellings = given, given[:3] if given in _WEEKDAYS else given
    for day, name in enumerate(names):
        if name.casefold() in spellings:
            return day
    raise table.error(index, f"day {quoted(cell)} is not one of {', '.join(names)}.")


def _arcs(
    lines: Objects, layer: Layer, problem: Problem, stated: list[float]
) -> list[tuple[int, ...]]:
    """Of links that look alike, the `stated` one is taken. Without a map, that alone counts."""
    atlas = problem.network.atlas
    if atlas is None or atlas.points is None or atlas.offsets is None:
        known = range(problem.network.link_count)
        return [(2 * int(own),) if own.is_integer() and int(own) in known else () for own in stated]
    if atlas.geographic:
        crs, source = layer.crs or "EPSG:4326", layer.table.source
        lines = shapely.transform(lines, lambda points: to_degrees(points, crs, source))
    near = _DEGREES if atlas.geographic else _OF_EXTENT * float(np.ptp(atlas.points, axis=0).max())
    owners = np.repeat(np.arange(len(atlas.links)), np.diff(atlas.offsets))
    links = objects(shapely.linestrings(atlas.points, indices=owners))
    probes = _probes(links)
    tree = KDTree(np.stack([probes, probes[:, ::-1]], axis=1).reshape(2 * len(links), -1))
    shapes = np.nan_to_num(_probes(lines).reshape(len(lines), -1), posinf=0, neginf=0)
    gaps, found = tree.query(shapes, _MOST_PARALLEL, p=np.inf, distance_upper_bound=near)
    arcs = np.append(2 * atlas.links[:, None] + [0, 1], 0)[found]
    is_stated = (arcs // 2 == np.array(stated)[:, None]) & np.isfinite(gaps)
    chosen = arcs[np.arange(len(lines)), is_stated.argmax(axis=1)].tolist()
    pieces = _Pieces(atlas, links, probes, near)
    return [
        (arc,) if is_found else pieces.along(line)
        for arc, is_found, line in zip(chosen, np.isfinite(gaps[:, 0]), lines, strict=True)
    ]


def _probes(lines: Objects) -> Floats:
    """Four points along each line."""
    spots = shapely.line_interpolate_point(lines[:, None], _PROBES, normalized=True)
    return np.stack([shapely.get_x(spots), shapely.get_y(spots)], axis=2)


class _Pieces:
    """For lines that are no link, as streets were split or joined since."""

    def __init__(self, atlas: Atlas, links: Objects, probes: Floats, near: float) -> None:
        self._links, self._inner, self._near = atlas.links, shapely.points(probes[:, 1:3]), near
        self._tree = shapely.STRtree(shapely.line_interpolate_point(links, 0.5, normalized=True))

    def along(self, line: shapely.LineString) -> tuple[int, ...]:
        """The arcs whose middles lie along it, in order."""
        items = self._tree.query(line, "dwithin", self._near)
        inner = self._inner[items]
        firsts, lasts = shapely.line_locate_point(line, inner).T
        is_along = 2 * np.abs(lasts - firsts) >= shapely.distance(*inner.T)
        arcs = 2 * self._links[items] + (lasts < firsts)
        return tuple(arcs[is_along][np.argsort(firsts[is_along])].tolist())

"""What other layers say about the links: which lie in an area, and the demand of nearby points."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from arcroute.errors import InputError
from arcroute.inputs.maps.geometries import to_degrees
from arcroute.inputs.maps.overlays.areas import read_area
from arcroute.inputs.maps.overlays.points import read_points
from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats, Ints, Objects, ints
from arcroute.model.formatting import counted
from arcroute.options import Options
from arcroute.streets.junctions.by_geometry import segment_shapes

_REACH = 200.0
"""A point farther than this many metres from every street belongs to none."""


class Kerbs(NamedTuple):
    """The points that lie on a street."""

    demands: Floats
    """For each line, that on its right and on its left."""
    table: Table
    rows: Ints
    links: Ints
    sides: Ints
    """Of each of those rows: its line, and 0 for the right or 1 for the left."""


def point_demands(
    options: Options, lines: Lines, among: Bools, notes: list[str], warnings: list[str]
) -> Kerbs:
    """Points snap to lines `among`."""
    path = Path(str(options.demand_points))
    table, spots, crs, amounts = read_points(path, options, notes)
    placed = np.flatnonzero(np.isfinite(spots).all(axis=1))
    if not len(placed):
        raise InputError(f"{path}: holds no points.")
    spots = spots[placed]
    if lines.geographic:
        spots = lines.flatten(to_degrees(spots, crs or options.crs or "EPSG:4326", str(path)))

    usable = among[lines.owners[lines.segments]]
    tree = shapely.STRtree(segment_shapes(lines)[usable])
    point, nearest = tree.query_nearest(
        shapely.points(spots), _REACH if lines.geographic else None, all_matches=False
    )
    segment = lines.segments[usable][nearest]
    step, offset = lines.flat[segment + 1] - lines.flat[segment], spots[point] - lines.flat[segment]
    on_left = step[:, 0] * offset[:, 1] > step[:, 1] * offset[:, 0]
    demands = np.zeros((len(lines), 2))
    np.add.at(demands, (lines.owners[segment], ints(on_left)), amounts[placed[point]])

    notes.append(f"{len(point):,} points of {path.name} were snapped to their streets.")
    if len(lost := np.setdiff1d(np.arange(len(table)), placed[point])):
        warnings.append(
            f"Left out {counted(len(lost), 'point')} of {path.name} with no place, or no street to "
            f"serve within {_REACH:.0f} m: {table.listed(lost)}"
        )
    return Kerbs(demands, table, placed[point], lines.owners[segment], ints(on_left))


def areas_of(options: Options, lines: Lines, notes: list[str]) -> Objects:
    """The name of the polygon of `--area` that holds each line's midpoint, or an empty one."""
    path = Path(str(options.area))
    polygons, names, crs = read_area(path, options, notes)

    def flatten(points: Floats) -> Floats:
        if not lines.geographic:
            return points
        return lines.flatten(to_degrees(points, crs or options.crs or "EPSG:4326", str(path)))

    middles = shapely.points(lines.points_at(lines.lengths / 2))
    # An edge that is straight in the file's system may curve in ours.
    fine = shapely.segmentize(polygons, shapely.length(polygons) / 200 + 1e-12)
    areas, hits = shapely.STRtree(middles).query(shapely.transform(fine, flatten), "intersects")
    found = np.full(len(lines), "", object)
    found[hits] = names[areas]
    return found

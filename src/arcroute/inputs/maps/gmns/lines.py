"""The line of each link, from its tail to its head: its own shape, a shared one, or straight."""

import numpy as np
import shapely

from arcroute.inputs.maps.geometries import place_lines
from arcroute.inputs.maps.gis.in_memory import layer_of_wkt
from arcroute.inputs.maps.gmns.folder import column_of, texts
from arcroute.inputs.maps.gmns.measures import numbers
from arcroute.inputs.maps.shapes import Lines, Topology
from arcroute.inputs.text.decoding import number, quoted
from arcroute.inputs.text.table import Table
from arcroute.model.arrays import Bools, Floats, Objects, ints, objects
from arcroute.model.network import node_id
from arcroute.options import Options

_AXES = ("x_coord", "x", "lon", "longitude"), ("y_coord", "y", "lat", "latitude")


def positions_of(nodes: Table | None, ids: list[object], options: Options) -> Floats:
    """NaN where unknown. Coordinates that are all alike only fill a column that GMNS requires."""
    unknown = np.full((len(ids), 2), np.nan)
    if nodes is None:
        return unknown
    axes = tuple(nodes.header[c] for a in _AXES if (c := column_of(nodes.header, *a)) is not None)
    if len(axes) < 2:
        return unknown
    spots = numbers(nodes, axes, "its name", options).T
    known: dict[object, list[float]] = {}
    for row, name in enumerate(texts(nodes, "node_id", "id")):
        spot = spots[row].tolist()
        if not np.isnan(spot).any() and known.setdefault(node_id(name), spot) != spot:
            raise nodes.error(row, f"node {quoted(name)} is given twice, in two places.")
    if len(set(map(tuple, known.values()))) < 2:
        return unknown
    return np.array([known.get(name, [np.nan] * 2) for name in ids])


def shapes_of(links: Table, geometries: Table | None, warnings: list[str]) -> Objects:
    """None for a link that has none."""
    shapes, ids = _wkt(links), texts(links, "geometry_id")
    shared = {}
    if geometries is not None:
        names = map(node_id, texts(geometries, "geometry_id"))
        shared = dict(zip(names, _wkt(geometries), strict=True))
    wanted = [row for row, name in enumerate(ids) if name and shapes[row] is None]
    shapes[wanted] = objects(shared.get(node_id(ids[row])) for row in wanted)
    if lost := [row for row in wanted if shapes[row] is None]:
        warnings.append(
            f"{len(lost):,} of the rows name a shape that geometry.csv does not have, and were "
            f"taken as straight: {links.listed(lost)}"
        )
    return shapes


def lines_of(
    links: Table, topology: Topology, shapes: Objects, spots: Floats, crs: str, notes: list[str]
) -> tuple[Lines | None, Bools]:
    """Also which links are straight for want of a shape."""
    ends = np.stack([spots[topology.tails], spots[topology.heads]], axis=1)
    is_straight = shapely.is_missing(shapes)
    if is_straight.all() and np.isnan(ends).all():
        return None, is_straight
    for row in np.flatnonzero(is_straight & np.isnan(ends).any(axis=(1, 2)))[:1].tolist():
        node = (topology.tails if np.isnan(ends[row, 0, 0]) else topology.heads)[row]
        name = quoted(str(topology.node_ids[node]))
        raise links.error(row, f"node {name} has no coordinates. Give it some in node.csv.")
    shapes = shapes.copy()
    shapes[is_straight] = shapely.linestrings(ends[is_straight])
    offsets = ints(np.r_[0, np.cumsum(shapely.get_num_coordinates(shapes))])
    lines = Lines(shapely.get_coordinates(shapes), offsets, geographic=False)

    # The nodes tell how a shape is drawn more surely than dir_flag does, except on a loop.
    drawn = np.stack([lines.points[lines.firsts], lines.points[lines.lasts]], axis=1)
    with np.errstate(over="ignore", invalid="ignore"):  # So large a coordinate is refused below.
        kept, turned = (np.abs(ends - own).sum(axis=(1, 2)) for own in (drawn, drawn[:, ::-1]))
    flagged = np.array([number(flag) == -1 for flag in texts(links, "dir_flag")]) & ~is_straight
    backwards = (turned < kept) | (flagged & ~(kept < turned))
    lines = lines.pieces(lines.firsts, lines.lasts, backwards)
    system = f"EPSG:{node_id(crs)}" if isinstance(node_id(crs), int) else crs or None
    return place_lines(lines, system, links.source, notes), is_straight


def _wkt(table: Table) -> Objects:
    own = Table(table.source, ["geometry"], [texts(table, "geometry", "wkt")], table.row_numbers)
    shapes = layer_of_wkt(own, 0).geometries
    shapes[shapely.is_empty(shapes)] = None
    points, owners = shapely.get_coordinates(shapes, return_index=True)
    for row in owners[~np.isfinite(points).all(axis=1)][:1].tolist():
        raise table.error(row, "a coordinate of the geometry is no number. Mend it.")
    in_parts = shapely.get_type_id(shapes) == shapely.GeometryType.MULTILINESTRING
    shapes[in_parts] = shapely.line_merge(shapes[in_parts], directed=True)
    shapes[shapely.is_empty(shapes)] = None
    for row in np.flatnonzero(np.isin(shapely.get_dimensions(shapes), (0, 2)))[:1].tolist():
        raise table.error(row, f"the geometry is a {shapes[row].geom_type}. Give a line, or none.")
    return shapes

"""From streets of any shape to links between junctions."""

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.attributes import note_guesses
from arcroute.inputs.maps.shapes import Topology
from arcroute.inputs.maps.streets import DrawnLines, Streets, Ways
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import quoted
from arcroute.model.arrays import ints, objects
from arcroute.model.network import node_id
from arcroute.options import Options
from arcroute.options.fleet import named_places
from arcroute.streets.access.judge import Access
from arcroute.streets.junctions.by_ids import join_by_ids
from arcroute.streets.junctions.cuts import rejoin
from arcroute.streets.junctions.levels import part_levels
from arcroute.streets.junctions.marks import place_marks
from arcroute.streets.junctions.osm import join_ways, longest_task, no_street
from arcroute.streets.junctions.repeats import merge_repeats
from arcroute.streets.links import LeftOut, Links, Parts

_SNAP, _LONGEST_REJOINED = 1.0, 500.0


def join_streets(streets: Streets, access: Access, options: Options) -> Links:
    match streets.shape:
        case Ways() as ways:
            links = join_ways(streets, ways, access, options)
            links = _merged(links, _SNAP / 10)
        case DrawnLines() as drawn:
            snap = _snap(drawn, options)
            links = _usable(streets, access, _join_lines(streets, drawn, snap, options), options)
            links = place_marks(_tidied(links, snap), drawn.marks)
        case Topology() as given:
            links = _usable(streets, access, given, options)
            links = _merged(links, _SNAP) if streets.may_repeat else links
    for items, what in (links.topology.rows, "links"), (links.topology.node_ids, "nodes"):
        size_limits.require_at_most(len(items), size_limits.ITEMS, what, streets.table.source)
    return links


def _usable(streets: Streets, access: Access, topology: Topology, options: Options) -> Links:
    """All the lines are joined first, so that a node's number does not depend on who travels."""
    if not len(topology.rows):
        raise InputError(f"{streets.table.source}: there are no links.")
    barred, lines = access.barred[topology.rows] != "", topology.lines
    if openings := access.openings:
        still_out = np.delete(np.flatnonzero(openings.was_out[topology.rows]), openings.pieces)
        barred[still_out] = True
    if barred.all():
        raise no_street(streets, access, options)
    ids = objects(streets.attributes.ids or ints(streets.table.row_numbers).tolist())
    left_out = LeftOut(
        topology.rows[barred], lines and lines.pieces(lines.firsts[barred], lines.lasts[barred])
    )
    links = Links(
        streets, options, access, topology, Parts.of(topology), ids[topology.rows], (), left_out
    )
    return links.only(~barred)


def _tidied(links: Links, snap: float) -> Links:
    if links.options.is_version_1:
        return links
    tidy = _merged(part_levels(links), snap)
    openings, topology = links.access.openings, tidy.topology
    is_whole = tidy is links and not len(links.left_out.rows) and not (openings and openings.rows)
    if is_whole or not tidy.is_geographic:
        return tidy
    # A line was cut where a footpath, a bridge or its own copy touched it.
    named = {node_id(place.strip()) for place, _ in named_places(links.options)}
    if openings:  # Each piece that is let in stays a street of its own.
        ends = np.c_[topology.tails, topology.heads][openings.was_out[topology.rows]]
        named |= {topology.node_ids[node] for node in ends.ravel().tolist()}
    longest = min(longest_task(links.options) / 2, _LONGEST_REJOINED)
    return rejoin(tidy, set(tidy.topology.node_ids) - named, longest)


def _merged(links: Links, tolerance: float) -> Links:
    options = links.options
    return (
        links
        if options.keep_duplicates or options.is_version_1
        else merge_repeats(links, tolerance)
    )


def _snap(drawn: DrawnLines, options: Options) -> float:
    if options.snap is not None:
        return options.snap
    lines = drawn.lines
    return _SNAP if lines.geographic else min(_SNAP, float(np.median(lines.lengths)) / 100)


def _join_lines(streets: Streets, drawn: DrawnLines, snap: float, options: Options) -> Topology:
    from arcroute.streets.junctions.by_geometry import build_junctions  # Shapely is slow to load.

    table, notes, lines = streets.table, streets.notes, drawn.lines
    if columns := drawn.node_columns:
        tails, heads = ([node_id(cell) for cell in table.cells(c)] for c in columns.values())
        if topology := join_by_ids(tails, heads, lines, drawn.rows, snap, notes):
            note_guesses(table, columns, options, notes)
            return topology
        for column in columns.values():
            streets.columns.pop(table.header[column], None)
        names = " and ".join(quoted(table.header[column]) for column in columns.values())
        notes.append(f"Columns {names} were not read as node ids: they disagree with the geometry.")
    topology = build_junctions(lines, drawn.rows, snap, options.join_crossings)
    notes.append(
        f"Junctions were built from the geometry, with --snap {snap:g}: {len(lines):,} lines "
        f"became {len(topology.rows):,} links."
    )
    return topology

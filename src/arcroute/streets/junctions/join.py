"""From streets of any shape to links between junctions."""

import numpy as np

from arcroute.errors import InputError
from arcroute.inputs.maps.attributes import note_guesses
from arcroute.inputs.maps.shapes import Topology
from arcroute.inputs.maps.streets import DrawnLines, Streets, Ways
from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import quoted
from arcroute.model.network import node_id
from arcroute.options import Options
from arcroute.streets.junctions.by_ids import join_by_ids
from arcroute.streets.junctions.osm import join_ways
from arcroute.streets.links import Links

_SNAP = 1.0


def join_streets(streets: Streets, options: Options) -> Links:
    match streets.shape:
        case Ways() as ways:
            links = join_ways(streets, ways, options)
        case DrawnLines() as drawn:
            links = Links(streets, _join_lines(streets, drawn, options))
        case Topology() as given:
            links = Links(streets, given)
    topology, source = links.topology, streets.table.source
    if not len(topology.rows):
        raise InputError(f"{source}: there are no links.")
    for items, what in (topology.rows, "links"), (topology.node_ids, "nodes"):
        size_limits.require_at_most(len(items), size_limits.ITEMS, what, source)
    return links


def _join_lines(streets: Streets, drawn: DrawnLines, options: Options) -> Topology:
    from arcroute.streets.junctions.by_geometry import build_junctions  # Shapely is slow to load.

    table, notes, lines = streets.table, streets.notes, drawn.lines
    snap: float | None = options.snap
    if snap is None:
        snap = _SNAP if lines.geographic else min(_SNAP, float(np.median(lines.lengths)) / 100)
    if columns := drawn.node_columns:
        tails, heads = ([node_id(cell) for cell in table.cells(c)] for c in columns.values())
        if topology := join_by_ids(tails, heads, lines, drawn.rows, snap, notes):
            note_guesses(table, columns, options, notes)
            return topology
        names = " and ".join(quoted(table.header[column]) for column in columns.values())
        notes.append(f"Columns {names} were not read as node ids: they disagree with the geometry.")
    topology = build_junctions(lines, drawn.rows, snap, options.join_crossings)
    notes.append(
        f"Junctions were built from the geometry, with --snap {snap:g}: {len(lines):,} lines "
        f"became {len(topology.rows):,} links."
    )
    return topology

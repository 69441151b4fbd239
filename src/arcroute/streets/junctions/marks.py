"""Puts the barriers and turning circles that a layer has as points onto its links."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from arcroute.inputs.maps.streets import Mark
from arcroute.model.arrays import Ints, ints
from arcroute.streets.access.judge import TURNING_PLACES
from arcroute.streets.junctions.cuts import cut_links
from arcroute.streets.links import Links, unused_id

_ON_THE_LINE = 0.2
"""Metres from a vertex, within which a point is that vertex."""


def place_marks(links: Links, marks: Sequence[Mark]) -> Links:
    lines, access = links.topology.lines, links.access
    if not marks or lines is None:
        return links
    from scipy.spatial import KDTree  # Slow to import.

    spots = lines.flatten(np.array([mark.spot for mark in marks]))
    distances, nearest = KDTree(lines.flat).query(spots)
    is_barrier: dict[int, bool] = {}
    gates = []
    for index in np.flatnonzero(distances <= _ON_THE_LINE).tolist():
        tags, vertex = marks[index].tags, int(nearest[index])
        row = links.topology.rows[lines.owners[vertex]]
        is_opened = access.opens(row, (lines.points[vertex, 0], lines.points[vertex, 1]))
        stops = access.stops(tags, is_opened or access.has_leave[row])
        if stops.all() or tags.get("highway") in TURNING_PLACES:
            is_barrier[vertex] = bool(stops.all())
        elif is_opened and access.stops(tags, False).all():
            is_barrier[vertex] = False
            gates.append(vertex)
        if not stops.all():
            access.uses[row] &= ~stops
            access.fits[row] &= ~access.stops(tags, True)[:, None]
    links, nodes = _with_nodes(links, ints(list(is_barrier)))

    topology, blocks = links.topology, np.array(list(is_barrier.values()), bool)
    ids, taken = list(topology.node_ids), set(topology.node_ids)
    is_gate = np.isin(list(is_barrier), gates)
    access.opened_gates.update(ids[node] for node in nodes[is_gate].tolist())
    access.turning_places.update(ids[node] for node in nodes[~blocks & ~is_gate].tolist())
    arms, seen = np.r_[topology.tails, topology.heads], set()
    for arm in np.flatnonzero(np.isin(arms, nodes[blocks])).tolist():
        if (node := arms[arm]) in seen:  # Each side of a barrier is a dead end of its own.
            arms[arm] = len(ids)
            ids.append(unused_id(ids[node], taken))
        seen.add(node)
    tails, heads = arms.reshape(2, -1)
    return replace(links, topology=replace(topology, node_ids=ids, tails=tails, heads=heads))


def _with_nodes(links: Links, vertices: Ints) -> tuple[Links, Ints]:
    """Also the node at each of the vertices."""
    topology, lines = links.topology, links.topology.lines
    assert lines is not None
    owners = lines.owners[vertices]
    nodes = np.where(
        vertices == lines.firsts[owners], topology.tails[owners], topology.heads[owners]
    )
    is_inner = (vertices != lines.firsts[owners]) & (vertices != lines.lasts[owners])
    nodes[is_inner] = len(topology.node_ids) + np.arange(is_inner.sum())
    taken = set(topology.node_ids)
    names = [unused_id(f"point {number + 1}", taken) for number in range(is_inner.sum())]
    return cut_links(links, vertices[is_inner], np.zeros(len(names)), names), nodes

"""Cutting links in two, and joining them again where a junction has gone."""

from collections.abc import Set
from dataclasses import replace

import numpy as np

from arcroute.inputs.maps.shapes import Topology
from arcroute.model.arrays import Floats, Ints, ints, ranges
from arcroute.streets.links import Changes, Links


def cut_links(links: Links, segments: Ints, shares: Floats, names: list[object]) -> Links:
    """With a new node at each share of a segment of the lines. Those come last, in this order."""
    old, lines = links.topology, links.topology.lines
    assert lines is not None
    grown, added = lines.with_vertices(segments, shares)
    nodes = np.zeros(len(grown.points), np.int64)
    nodes[grown.firsts], nodes[grown.lasts] = old.tails, old.heads
    nodes[added] = len(old.node_ids) + np.arange(len(added))
    firsts, lasts = np.sort(np.r_[grown.firsts, added]), np.sort(np.r_[added, grown.lasts])
    pieces, wholes = grown.pieces(firsts, lasts), grown.owners[firsts]
    counts = np.bincount(wholes)
    starts = np.cumsum(counts) - counts

    parts = links.parts.only(
        np.repeat(np.arange(len(links.parts.links)), counts[links.parts.links])
    )
    owners = ranges(starts[links.parts.links], counts[links.parts.links])
    portions = pieces.lengths / np.maximum(grown.lengths[wholes], 1e-300)
    portions[counts[wholes] == 1] = 1

    def arcs(arc: int) -> list[int]:
        own = range(starts[arc // 2], starts[arc // 2] + counts[arc // 2])
        return [2 * link + arc % 2 for link in (reversed(own) if arc % 2 else own)]

    return replace(
        links,
        topology=Topology(
            old.node_ids + names, nodes[firsts], nodes[lasts], old.rows[wholes], pieces
        ),
        parts=parts._replace(links=owners, shares=parts.shares * portions[owners]),
        ids=links.ids[wholes],
        changes=links.changes and Changes(*(column[wholes] for column in links.changes)),
        banned_paths=[
            (arcs(first)[-1], *(piece for arc in middle for piece in arcs(arc)), arcs(last)[0])
            for first, *middle, last in links.banned_paths
        ],
    )


def rejoin(links: Links, needless: Set[object], longest: float) -> Links:
    """Joins the pieces of a line at those `needless` nodes where nothing else meets it any more.

    No link grows much beyond `longest`. There must be no bans.
    """
    old, lines, parts = links.topology, links.topology.lines, links.parts
    assert lines is not None
    is_bare = np.bincount(np.r_[old.tails, old.heads]) == 2
    is_bare &= np.array([node in needless for node in old.node_ids])
    # Two links have the same rows, the same way round, if these sums of random numbers agree.
    marks = np.random.default_rng(0).integers(2**40, size=2 * len(links.table))
    sums = np.bincount(parts.links, marks[2 * parts.rows + parts.backwards])
    goes_on = (old.heads[:-1] == old.tails[1:]) & is_bare[old.tails[1:]] & (sums[:-1] == sums[1:])
    reached = lines.along[lines.lasts]
    begins = np.r_[True, ~goes_on]
    reached -= np.maximum.accumulate(np.where(begins, lines.along[lines.firsts], 0))
    begins[1:] |= np.diff(reached // longest) != 0
    if begins.all():
        return links

    leaders = np.maximum.accumulate(np.where(begins, np.arange(len(begins)), 0))
    ends = np.r_[begins[1:], True]
    vertices = np.delete(np.arange(len(lines.points)), lines.lasts[~ends])
    offsets = np.searchsorted(vertices, np.r_[lines.firsts[begins], len(lines.points)])
    nodes, numbers = np.unique(np.r_[old.tails[begins], old.heads[ends]], return_inverse=True)
    tails, heads = ints(numbers).reshape(2, -1)
    keys = leaders[parts.links] * len(links.table) + parts.rows
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    merged = parts.only(firsts)._replace(
        shares=np.bincount(groups, parts.shares).astype(float).round(12)
    )
    return replace(
        links,
        topology=Topology(
            [old.node_ids[node] for node in nodes.tolist()],
            tails,
            heads,
            old.rows[begins],
            lines.through(vertices, ints(offsets)),
        ),
        parts=merged._replace(links=(np.cumsum(begins) - 1)[merged.links]),
        ids=links.ids[begins],
    )

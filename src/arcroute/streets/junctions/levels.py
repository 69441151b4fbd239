"""Parts the lines that touch in plan but lie at different levels, as on a bridge."""

from dataclasses import replace

import numpy as np

from arcroute.model.arrays import Floats, Ints, ints
from arcroute.model.formatting import counted
from arcroute.streets.links import Links, unused_id
from arcroute.streets.rows import end_levels_of, levels_of

_CLEARANCE = 3.0
"""Metres of height between two lines, beyond which they cannot meet."""
_ONWARDS = 110.0
"""Degrees between two arms of a node, beyond which a street runs through it."""
_LOWLAND = 20.0
"""A height of zero beside one above this stands for none."""


def part_levels(links: Links) -> Links:
    """An *arm* is the end of a link. Arm 2i is the tail of link i, and 2i + 1 its head."""
    topology, lines = links.topology, links.topology.lines
    if lines is None or (links.streets.tags is None and lines.heights is None):
        return links
    nodes = np.column_stack([topology.tails, topology.heads]).ravel()
    levels, stated = np.repeat(levels_of(links.streets)[topology.rows], 2), _stated(links)
    heights = np.full(len(nodes), np.nan)
    if lines.heights is not None:
        heights = lines.heights[np.column_stack([lines.firsts, lines.lasts]).ravel()]
    is_steep = _spread(nodes, heights) > _CLEARANCE
    if is_steep.sum() > max(np.count_nonzero(np.bincount(nodes) > 1) / 2, 1):
        links.notes.append("The lines' heights disagree at most junctions, and were not used.")
        heights[:], is_steep[:] = np.nan, False
    doubtful = is_steep | (_spread(nodes, levels) > 0) | (_spread(nodes, stated) > 0)

    arms = np.flatnonzero(doubtful[nodes])
    arms = arms[np.argsort(nodes[arms], kind="stable")]
    ids, taken, parted = list(topology.node_ids), set(topology.node_ids), 0
    for own in np.split(arms, np.flatnonzero(np.diff(nodes[arms])) + 1) if len(arms) else ():
        decks = _decks(stated[own], heights[own], levels[own], lines.headings.ravel()[own])
        name, (_, *others) = ids[nodes[own[0]]], sorted(set(decks.tolist()), key=abs)
        parted += bool(others)
        for deck in others:
            nodes[own[decks == deck]] = len(ids)
            ids.append(unused_id(name, taken))
    if not parted:
        return links
    links.notes.append(
        f"At {counted(parted, 'place')}, lines cross at different levels and do not meet."
    )
    return replace(
        links, topology=replace(topology, node_ids=ids, tails=nodes[::2], heads=nodes[1::2])
    )


def _stated(links: Links) -> Floats:
    """The level that a row gives each arm at one of its own two ends."""
    lines, rows = links.topology.lines, links.topology.rows
    assert lines is not None
    levels = end_levels_of(links.streets)[rows]
    is_inner = rows[1:] == rows[:-1]
    levels[1:, 0][is_inner] = levels[:-1, 1][is_inner] = np.nan
    return levels.ravel()


def _spread(nodes: Ints, values: Floats) -> Floats:
    high, low = np.full(nodes.max() + 1, -np.inf), np.full(nodes.max() + 1, np.inf)
    np.fmax.at(high, nodes, values)
    np.fmin.at(low, nodes, values)
    return high - low


def _decks(stated: Floats, heights: Floats, levels: Floats, headings: Floats) -> Floats:
    """A number for each arm of one node. Those with the same number meet."""
    if len(known := np.unique(stated[~np.isnan(stated)])) > 1:
        return np.where(np.isnan(stated), min(known, key=abs), stated)
    if np.any(heights > _LOWLAND):
        heights = np.where(heights == 0, np.nan, heights)
    known = np.unique(heights[~np.isnan(heights)])
    if len(tops := known[:-1][np.diff(known) > _CLEARANCE]):
        levels = np.searchsorted(tops, np.nan_to_num(heights, nan=known[0])).astype(float)
        if np.all(np.abs(heights) > 0):
            return levels
    # A bridge ends on the ground, so two levels are apart only where both run through.
    through = [level for level in np.unique(levels) if _runs_through(headings[levels == level])]
    if len(through) < 2:
        return np.zeros(len(levels))
    return np.array(through)[ints(np.abs(levels[:, None] - through).argmin(axis=1))]


def _runs_through(headings: Floats) -> bool:
    return bool(np.any(np.abs((headings[:, None] - headings + 180) % 360 - 180) > _ONWARDS))

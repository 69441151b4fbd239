"""Makes one link of a street that is drawn twice, or once for each direction."""

from dataclasses import replace

import numpy as np

from arcroute.inputs.maps.shapes import Lines
from arcroute.inputs.text.columns import column_named
from arcroute.model.arrays import Bools, Floats, Ints, ints, objects
from arcroute.model.formatting import counted, distance
from arcroute.streets.links import Links
from arcroute.streets.rows import levels_of

_ROUNDS = 20
"""So many different streets between two nodes are told from their copies."""


def merge_repeats(links: Links, tolerance: float) -> Links:
    """Each link must still be one part. Lines within `tolerance` of each other are the same."""
    topology, size = links.topology, len(links)
    low, high = np.sort([topology.tails, topology.heads], axis=0)
    pairs = low * len(topology.node_ids) + high
    originals, is_turned = np.arange(size), np.zeros(size, bool)
    pending = np.flatnonzero(links.part_directions.any(axis=1))
    for _ in range(_ROUNDS):
        _, firsts, groups = np.unique(pairs[pending], return_index=True, return_inverse=True)
        leaders = pending[firsts][groups]
        pending, leaders = pending[pending != leaders], leaders[pending != leaders]
        if not len(pending):
            break
        turned = _turned(links, pending, leaders)
        same = _may_be_one(links, pending, leaders, turned)
        if topology.lines is not None:
            same[same] = _coincide(topology.lines, pending[same], leaders[same], tolerance)
        originals[pending[same]], is_turned[pending[same]] = leaders[same], turned[same]
        pending = pending[~same]
    if (kept := originals == np.arange(size)).all():
        return links

    lines = topology.lines
    amount = (
        distance(lines.lengths[~kept].sum())
        if lines and lines.geographic
        else counted(int((~kept).sum()), "link")
    )
    links.notes.append(
        f"{amount} of street is drawn twice, or once for each direction, and counts once. "
        "See --keep-duplicates."
    )
    parts = links.parts._replace(links=originals, backwards=links.parts.backwards ^ is_turned)
    bans = {
        tuple(int(2 * originals[arc // 2] + (arc % 2 ^ is_turned[arc // 2])) for arc in path)
        for path in links.banned_paths
    }
    return replace(links, parts=parts, banned_paths=sorted(bans)).only(kept)


def _turned(links: Links, copies: Ints, originals: Ints) -> Bools:
    """Whether each copy is drawn the other way."""
    tails, heads, lines = links.topology.tails, links.topology.heads, links.topology.lines
    turned: Bools = tails[copies] != tails[originals]
    if lines is not None and (loops := tails[copies] == heads[copies]).any():
        early, late = (lines.points_at(lines.lengths * share) for share in (0.25, 0.75))
        ahead, back = (np.hypot(*(early[copies] - at[originals]).T) for at in (early, late))
        turned |= loops & (back < ahead)
    return turned


def _may_be_one(links: Links, copies: Ints, originals: Ints, turned: Bools) -> Bools:
    """Not if they lie at different levels or in different beats, or differ in cost one way."""
    streets, rows = links.streets, links.topology.rows
    levels = levels_of(streets)[rows]
    same: Bools = levels[copies] == levels[originals]
    if (name := links.options.beat_column) is not None:
        beats = objects(
            links.table.cells(column_named(links.table, name, "--beat-column"), needed=False)
        )
        same &= beats[rows[copies]] == beats[rows[originals]]
    if streets.attributes.costs is not None:
        costs = links.parts.share_of(links.parts.along(streets.attributes.costs))
        costs = np.where(links.part_directions, costs, np.nan)
        own: Floats = np.where(turned[:, None], costs[copies, ::-1], costs[copies])
        same &= ~np.any(np.abs(own - costs[originals]) > 0.02 * own, axis=1)
    return same


def _coincide(lines: Lines, copies: Ints, originals: Ints, tolerance: float) -> Bools:
    import shapely  # Slow to import.

    def shapes(chosen: Ints) -> np.ndarray:
        some = Lines(lines.flat, lines.offsets, False).pieces(
            lines.firsts[chosen], lines.lasts[chosen]
        )
        return np.asarray(shapely.linestrings(some.points, indices=some.owners))

    lengths = lines.lengths
    same: Bools = (
        np.abs(lengths[copies] - lengths[originals]) <= 2 * tolerance + 0.01 * lengths[copies]
    )
    if (near := ints(np.flatnonzero(same))).size:
        apart = shapely.hausdorff_distance(shapes(copies[near]), shapes(originals[near]))
        same[near] = apart <= tolerance + 1e-6
    return same

"""Roundabouts by their shape, as most layers do not mark them."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from arcroute.model.arrays import Bools, ints, least_in_groups
from arcroute.model.turns import successions
from arcroute.streets.links import Links

_LONGEST = 350.0
"""Metres round."""
_ROUND = 0.9
"""The least area, as a share of that of a circle as long. A square has 0.79, a hexagon 0.91."""


def look_round(links: Links) -> Bools:
    """The links of each short, round ring of one-way links with none leading into its middle."""
    found, lines = np.zeros(len(links), bool), links.topology.lines
    if lines is None or not lines.geographic:
        return found
    is_open = links.is_signed_open
    own = np.flatnonzero((is_open[:, 0] != is_open[:, 1]) & (lines.lengths <= _LONGEST))
    if not len(own):
        return found
    back, spots = is_open[own, 1], lines.flat @ [1, 1j]
    way, topology = np.where(back, -1, 1), links.topology
    firsts, lasts = np.where(
        back, [lines.lasts[own], lines.firsts[own]], [lines.firsts[own], lines.lasts[own]]
    )
    ends = np.array([topology.tails[own], topology.heads[own]])
    tails, heads = np.where(back, ends[::-1], ends)
    before, after = successions(heads, tails)
    arriving, leaving = spots[lasts] - spots[lasts - way], spots[firsts + way] - spots[firsts]
    lefts = np.angle(leaving[after] * arriving[before].conj())
    spots = spots - spots.mean()
    swept = np.r_[0, np.cumsum((spots[:-1].conj() * spots[1:]).imag / 2)]
    for side in 1, -1:  # Keeping to one side leads round what lies on that side.
        pairs = ints(least_in_groups(before, -side * lefts))
        onward = coo_array((np.ones(len(pairs)), (before[pairs], after[pairs])), (len(own),) * 2)
        rings = connected_components(onward, connection="strong")[1]
        is_ring = np.bincount(
            rings[before[pairs]], rings[before[pairs]] == rings[after[pairs]], len(own)
        )
        area = side * np.bincount(rings, swept[lasts] - swept[firsts], len(own))
        length = np.bincount(rings, lines.lengths[own], len(own))
        is_round = (is_ring > 0) & (length <= _LONGEST) & (4 * np.pi * area > _ROUND * length**2)
        found[own[is_round[rings]]] = True
    return found

"""The streets that lie in the gaps of the traces, of which nothing is known."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from arcroute import _core
from arcroute.inputs.maps.shapes import Lines
from arcroute.model.arrays import Bools, Floats, ints
from arcroute.model.network import Network

_MARGIN = 15.0
"""Metres, so that a fix's error does not take in a side street that was passed before the gap."""
_AT_ONCE = 64


def links_in_gaps(network: Network, streets: Lines, ends: Floats) -> Bools:
    """Those within the circle that a gap spans, and those on the shortest way across it.

    `ends` has two flat points for each gap. A vehicle could have been nearly anywhere, but a
    report that calls the whole town unknown says nothing.
    """
    found = np.zeros(network.link_count, bool)
    if not len(ends):
        return found
    tree = shapely.STRtree(shapely.linestrings(streets.flat, indices=streets.owners))
    radii = np.hypot(*(ends[:, 1] - ends[:, 0]).T) / 2 - _MARGIN
    centres = shapely.points(ends.mean(axis=1))
    for first in range(0, len(ends), _AT_ONCE):
        some = slice(first, first + _AT_ONCE)
        found[tree.query(centres[some], "dwithin", radii[some])[1]] = True

    spots = streets.flat[np.c_[streets.firsts, streets.lasts].ravel()]
    distances, arcs = KDTree(spots).query(ends)
    nodes = network.arc_tails[arcs[(distances < radii[:, None]).all(axis=1)]]
    lengths = ints(streets.lengths.repeat(2) * 10) + 1
    paths = _core.Dijkstra(
        network.node_count, network.arc_tails, network.arc_heads, lengths, 0 * lengths
    )
    nodes = nodes[paths.distances(*map(ints, nodes.T))[0] >= 0]
    found[paths.paths(*map(ints, nodes.T))[0] // 2] = True
    return found

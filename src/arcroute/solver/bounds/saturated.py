"""Capacity cuts from the sets of nodes whose borders the flow of demand fills.

Such a set is crossed just often enough for its demand, so rounding that up violates its cut.
"""

import numpy as np
from scipy.sparse import csgraph, csr_array

from arcroute import _core
from arcroute.model.arrays import NONE, Floats, Ints, ints
from arcroute.solver.bounds.relaxation import HUB, Relaxation

_FULL = 0.01
"""An edge with less room than this is full."""
_GRAIN = 2**20


def saturated_sets(
    relaxation: Relaxation,
    deadheads: Floats,
    flows: Floats,
    count: int,
    random: np.random.Generator,
) -> tuple[Ints, tuple[Ints, Ints]]:
    """A label for each node, which no full border parts; and up to `count` sets of labels, as
    offsets and members. Each has the least room of the sets that hold some random node."""
    graph, others = relaxation.graph, np.arange(1, relaxation.graph.size)
    room, hubs = deadheads + relaxation.room, np.full_like(others, HUB)
    surplus = relaxation.incidence @ flows - relaxation.doubled_demands / relaxation.capacity
    tails, heads = np.r_[graph.tails, graph.heads, others], np.r_[graph.heads, graph.tails, hubs]
    left = np.r_[room - flows, room + flows, surplus[1:]].clip(0, 2)

    # With arcs from the hub to every node, its component is all that has room to reach it.
    cells = np.r_[tails[left >= _FULL], hubs], np.r_[heads[left >= _FULL], others]
    residual = csr_array((np.ones(len(cells[0])), cells), (graph.size, graph.size))
    parts = csgraph.connected_components(residual, connection="strong")[1]
    labels = ints(np.unique(np.where(parts == parts[HUB], NONE, parts), return_inverse=True)[1])

    tails, heads = labels[tails], labels[heads]
    kept = (tails != heads) & (tails != HUB)
    seeds = random.permutation(np.unique(labels[relaxation.doubled_demands > 0]))[:count]
    arcs = tails[kept], heads[kept], ints(left[kept] * _GRAIN)
    return labels, _core.light_cuts(int(labels.max()) + 1, *arcs, seeds, 2 * _GRAIN, True)

"""Links between the nodes that a table names, and how well their geometry agrees."""

from collections.abc import Hashable, Sequence

import numpy as np

from arcroute.inputs.maps.shapes import Lines, Topology, numbered
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints
from arcroute.model.formatting import counted
from arcroute.model.network import components

_REACH = 15.0
"""Two ends that bear one id are one junction if they are within this many metres."""
_TRUSTED = 0.8
"""The columns are node ids if this share of the ends agrees with the geometry."""


def join_by_ids(
    tails: Sequence[Hashable],
    heads: Sequence[Hashable],
    lines: Lines,
    rows: Ints,
    snap: float,
    notes: list[str],
) -> Topology | None:
    """Join the lines where their ends bear one id, or return None if these are no node ids.

    An id never joins ends that lie far apart, as that would invent a link. An end whose id is
    missing or out of place joins whatever end lies within `snap`.
    """
    from scipy.spatial import KDTree  # Slow to import.

    named = numbered(tails, heads)
    ids = np.column_stack([named.tails[rows], named.heads[rows]])
    ids[ids == (named.node_ids.index("") if "" in named.node_ids else NONE)] = NONE
    ids[1:, 0][rows[1:] == rows[:-1]] = ids[:-1, 1][rows[1:] == rows[:-1]] = NONE  # Between parts.
    spots = lines.flat[np.column_stack([lines.firsts, lines.lasts]).ravel()]
    reach = max(snap, _REACH if lines.geographic else 0.05 * float(np.median(lines.lengths)))
    near = ints(KDTree(spots).query_pairs(reach, output_type="ndarray"))

    # Some lines are drawn from their "to" node.
    as_drawn, turned = (
        _agreements(ends.ravel(), ids.ravel(), near) for ends in (ids, ids[:, ::-1])
    )
    ids = np.where((turned > as_drawn)[:, None], ids[:, ::-1], ids).ravel()

    by_id = near[(ids[near[:, 0]] == ids[near[:, 1]]) & (ids[near[:, 0]] != NONE)]
    lonely = np.bincount(by_id.ravel(), minlength=len(ids)) == 0
    astray = lonely & ((ids == NONE) | (np.bincount(ids + 1)[ids + 1] > 1))
    touching = near[_distances(spots, near) <= snap]
    meeting = np.unique(touching)
    if len(meeting) and np.mean(lonely[meeting]) > 1 - _TRUSTED:
        return None

    joined = np.r_[by_id, touching[lonely[touching].any(axis=1)]]
    nodes = components(len(ids), joined[:, 0], joined[:, 1])
    if doubtful := np.count_nonzero(astray | (lonely & np.isin(np.arange(len(ids)), meeting))):
        notes.append(
            f"At {counted(int(doubtful), 'line end')}, the node id is missing or disagrees with "
            "the geometry. Lines were joined by position there."
        )
    return Topology(
        _names(named.node_ids, ids, nodes, lonely), nodes[::2], nodes[1::2], rows, lines
    )


def _distances(spots: Floats, pairs: Ints) -> Floats:
    return np.asarray(np.hypot(*(spots[pairs[:, 0]] - spots[pairs[:, 1]]).T))


def _agreements(own: Ints, others: Ints, near: Ints) -> Ints:
    """For each line, how many of its ends bear the id of another line's end nearby."""
    one, other = np.r_[near, near[:, ::-1]].T
    agrees = (own[one] == others[other]) & (own[one] != NONE) & (one // 2 != other // 2)
    return ints(np.bincount(np.unique(one[agrees]) // 2, minlength=len(own) // 2))


def _names(given: list[object], ids: Ints, nodes: Ints, lonely: Bools) -> list[object]:
    """The user's id for each node. A node that has none of its own gets one such as "12#2"."""
    names: dict[int, object] = {}
    uses: dict[object, int] = {}
    for end in np.lexsort((ids == NONE, lonely)).tolist():
        if nodes[end] not in names:
            name = "" if ids[end] == NONE else given[ids[end]]
            uses[name] = uses.get(name, 0) + 1
            names[nodes[end]] = name if uses[name] == 1 and name != "" else f"{name}#{uses[name]}"
    return [names[node] for node in range(len(names))]

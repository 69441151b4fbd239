"""Where lines meet.

A junction is a vertex that lines share, or an end that lies within a tolerance of another line.
Lines that merely cross, as at a bridge, meet only on request.
"""

import numpy as np
import shapely

from arcroute.inputs.maps.shapes import Lines, Topology
from arcroute.model.arrays import Floats, Ints, Objects, ints, least_in_groups
from arcroute.model.network import components

_SAME = 3
"""Vertices are the same if they agree to this many decimals of a metre."""


def build_junctions(lines: Lines, rows: Ints, snap: float, join_crossings: bool) -> Topology:
    """Cut the lines at their junctions, which are numbered from 1."""
    crossed = np.zeros((2, 0), dtype=np.int64)
    if join_crossings:
        lines, added = lines.with_vertices(*_crossings(lines))
        crossed = added.reshape(2, -1)
    ends, segments, shares = _touches(lines, snap)
    lines, touched, moved = _with_touches(lines, segments, shares)

    decimals = _SAME if lines.geographic else 9
    _, first, same = np.unique(
        lines.flat.round(decimals).view(complex).ravel(), return_index=True, return_inverse=True
    )
    tails = np.r_[np.arange(len(same)), moved[ends], moved[crossed[0]]]
    heads = np.r_[first[same], touched, moved[crossed[1]]]
    place = components(len(same), tails, heads)
    is_cut = np.bincount(place)[place] > 1
    is_cut[lines.firsts] = is_cut[lines.lasts] = True

    cuts = ints(np.flatnonzero(is_cut))
    within = lines.owners[cuts[:-1]] == lines.owners[cuts[1:]]
    firsts, lasts = cuts[:-1][within], cuts[1:][within]
    # Snapping folds the shortest pieces into a junction. A whole line stays, as it may be a task.
    slivers = (place[firsts] == place[lasts]) & (
        lines.along[lasts] - lines.along[firsts] <= 2 * snap
    )
    slivers &= np.isin(lines.owners[firsts], lines.owners[firsts[~slivers]])
    firsts, lasts = firsts[~slivers], lasts[~slivers]

    places, nodes = np.unique(np.r_[place[firsts], place[lasts]], return_inverse=True)
    tails, heads = ints(nodes).reshape(2, -1)
    ids: list[object] = list(range(1, len(places) + 1))
    return Topology(ids, tails, heads, rows[lines.owners[firsts]], lines.pieces(firsts, lasts))


def segment_shapes(lines: Lines) -> Objects:
    ends = lines.flat[np.column_stack([lines.segments, lines.segments + 1])]
    return np.asarray(shapely.linestrings(ends))


def _touches(lines: Lines, snap: float) -> tuple[Ints, Ints, Floats]:
    """Each end that is near a line, the nearest segment of that line, and how far along it."""
    ends = np.r_[lines.firsts, lines.lasts]
    tree = shapely.STRtree(segment_shapes(lines))
    end, segment = tree.query(shapely.points(lines.flat[ends]), "dwithin", distance=snap + 1e-9)
    end, segment = ends[end], lines.segments[segment]

    start, step = lines.flat[segment], lines.flat[segment + 1] - lines.flat[segment]
    length = np.maximum(np.hypot(*step.T), 1e-12)
    share = (((lines.flat[end] - start) * step).sum(axis=1) / length**2).clip(0, 1)
    distance = np.hypot(*(start + step * share[:, None] - lines.flat[end]).T)
    # A line may touch itself, as a turning loop does, but not just beside the end.
    travel = np.abs(lines.along[segment] + share * length - lines.along[end])
    apart = (lines.owners[end] != lines.owners[segment]) | (travel > 4 * snap + 1e-6)
    end, segment, share, distance, length = (
        v[apart] for v in (end, segment, share, distance, length)
    )

    best = least_in_groups(end * len(lines) + lines.owners[segment], distance)
    end, segment, share, length = end[best], segment[best], share[best], length[best]
    # A vertex within the tolerance serves as the junction.
    at_vertex = np.minimum(share, 1 - share) * length <= snap
    return end, segment, np.where(at_vertex, share.round(), share)


def _with_touches(lines: Lines, segments: Ints, shares: Floats) -> tuple[Lines, Ints, Ints]:
    """The lines with a vertex at each touch, those vertices, and where the old ones now are."""
    inside = (shares > 0) & (shares < 1)
    grown, added = lines.with_vertices(segments[inside], shares[inside])
    moved = ints(np.delete(np.arange(len(grown.points)), added))
    touched = moved[segments + (shares == 1)]
    touched[inside] = added
    return grown, touched, moved


def _crossings(lines: Lines) -> tuple[Ints, Floats]:
    """One segment of each crossing, then the other of each, and how far along them it lies."""
    shapes = segment_shapes(lines)
    one, other = lines.segments[shapely.STRtree(shapes).query(shapes, "crosses")]
    one, other = one[one < other], other[one < other]
    one, other = np.r_[one, other], np.r_[other, one]

    def cross(a: Floats, b: Floats) -> Floats:
        return np.asarray(a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0])

    flat = lines.flat
    step, other_step = flat[one + 1] - flat[one], flat[other + 1] - flat[other]
    return one, cross(flat[other] - flat[one], other_step) / cross(step, other_step)

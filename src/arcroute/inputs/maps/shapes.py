"""Lines as arrays of vertices, on the Earth or in a plane."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj

from arcroute.model.arrays import Bools, Floats, Ints, ints, ranges

_EARTH = pyproj.Geod(ellps="WGS84")
_SIGHT = 10.0
"""A heading is taken over this many metres, as the last segment of a line may be a kink."""


@dataclass(frozen=True, eq=False)
class Lines:
    """Line i is `points[offsets[i] : offsets[i + 1]]`, longitude and latitude if `geographic`."""

    points: Floats
    offsets: Ints
    geographic: bool
    heights: Floats | None = None
    """Of each vertex in metres, or NaN, where the source has any."""
    off_ground: Bools | None = None
    """Of the segment that starts at each vertex: whether it is on a bridge or in a tunnel."""

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @property
    def firsts(self) -> Ints:
        return self.offsets[:-1]

    @property
    def lasts(self) -> Ints:
        return ints(self.offsets[1:] - 1)

    @cached_property
    def owners(self) -> Ints:
        """The line of each vertex."""
        return np.repeat(np.arange(len(self)), np.diff(self.offsets))

    @cached_property
    def segments(self) -> Ints:
        """The vertices at which a segment starts."""
        return ints(np.flatnonzero(self.owners[:-1] == self.owners[1:]))

    @cached_property
    def flat(self) -> Floats:
        return self.flatten(self.points)

    def flatten(self, points: Floats) -> Floats:
        """Points in metres east and north of the lines' first vertex, if they are geographic."""
        if not self.geographic:
            return points
        origin = np.broadcast_to(self.points[0], points.shape)
        azimuth, _, distance = _inverse(origin, points)
        angle = np.radians(azimuth)
        return np.column_stack([distance * np.sin(angle), distance * np.cos(angle)])

    @cached_property
    def steps(self) -> Floats:
        """The true length of the segment that ends at each vertex; zero at a line's first."""
        steps = np.zeros(len(self.points))
        steps[self.segments + 1] = self._distances(self.segments)
        return steps

    @cached_property
    def along(self) -> Floats:
        """The running sum of true lengths at each vertex, over all the lines."""
        return np.cumsum(self.steps)

    @cached_property
    def lengths(self) -> Floats:
        return np.asarray(self.along[self.lasts] - self.along[self.firsts])

    def points_at(self, distances: Floats) -> Floats:
        """The flat point at a distance from each line's start."""
        wanted = self.along[self.firsts] + distances
        before = (np.searchsorted(self.along, wanted) - 1).clip(self.firsts, self.lasts - 1)
        span = np.maximum(self.along[before + 1] - self.along[before], 1e-12)
        share = ((wanted - self.along[before]) / span).clip(0, 1)[:, None]
        return np.asarray(self.flat[before] * (1 - share) + self.flat[before + 1] * share)

    def pieces(self, firsts: Ints, lasts: Ints, backwards: Bools | None = None) -> "Lines":
        """The lines from vertex `firsts[i]` to vertex `lasts[i]`."""
        sizes = lasts - firsts + 1
        return self.through(ranges(firsts, sizes, backwards), ints(np.r_[0, np.cumsum(sizes)]))

    def through(self, vertices: Ints, offsets: Ints) -> "Lines":
        """New lines through some of the vertices. Geodesics are slow, so known ones are kept."""
        heights = None if self.heights is None else self.heights[vertices]
        off_ground = None if self.off_ground is None else self.off_ground[vertices]
        new = Lines(self.points[vertices], offsets, self.geographic, heights, off_ground)
        if "flat" in vars(self) and len(vertices) and vertices[0] == 0:
            vars(new)["flat"] = self.flat[vertices]
        if "steps" in vars(self):
            steps, ends = np.zeros(len(vertices)), new.segments + 1
            steps[ends] = self.steps[vertices[ends]]
            fresh = ends[(vertices[ends] != vertices[ends - 1] + 1) | (steps[ends] == 0)]
            steps[fresh] = new._distances(fresh - 1)
            vars(new)["steps"] = steps
        return new

    def with_vertices(self, segments: Ints, shares: Floats) -> tuple["Lines", Ints]:
        """The lines with a vertex at each share of a segment, and the indices of those vertices."""
        if not len(segments):
            return self, segments
        order = np.lexsort((shares, segments))
        added = np.empty_like(segments)
        added[order] = segments[order] + 1 + np.arange(len(segments))
        vertices = np.sort(np.r_[np.arange(len(self.points)), segments])
        new = self.through(vertices, self.offsets + np.searchsorted(segments[order], self.offsets))
        part = shares[:, None]
        new.points[added] = self.points[segments] * (1 - part) + self.points[segments + 1] * part
        if self.heights is not None and new.heights is not None:
            new.heights[added] += shares * np.diff(self.heights)[segments]
        if "flat" in vars(new):
            new.flat[added] = new.flatten(new.points[added])
        if "steps" in vars(new):
            new.steps[added], new.steps[added + 1] = map(new._distances, (added - 1, added))
        return new, added

    def _distances(self, segments: Ints) -> Floats:
        starts, ends = self.points[segments], self.points[segments + 1]
        return _inverse(starts, ends)[2] if self.geographic else np.hypot(*(ends - starts).T)

    @cached_property
    def headings(self) -> Floats:
        """In degrees from north, as each line leaves its first and its last vertex."""
        sight = np.minimum(_SIGHT if self.geographic else np.inf, self.lengths / 3)
        ahead = self.points_at(sight) - self.flat[self.firsts]
        behind = self.points_at(self.lengths - sight) - self.flat[self.lasts]
        return np.column_stack([np.degrees(np.arctan2(*way.T)) for way in (ahead, behind)])


@dataclass(frozen=True, eq=False)
class Topology:
    """Links between nodes. Link i is all or part of row `rows[i]` of its source."""

    node_ids: list[object]
    tails: Ints
    heads: Ints
    rows: Ints
    lines: Lines | None = None


def numbered(tails: Sequence[Hashable], heads: Sequence[Hashable]) -> Topology:
    index: dict[Hashable, int] = {}
    pairs = zip(tails, heads, strict=True)
    ends = ints([index.setdefault(node, len(index)) for pair in pairs for node in pair])
    return Topology(list(index), ends[::2], ends[1::2], np.arange(len(tails)))


def straight_lines(positions: Floats, topology: Topology) -> Lines:
    ends = np.column_stack([topology.tails, topology.heads]).ravel()
    return Lines(positions[ends], ints(2 * np.arange(len(topology.tails) + 1)), geographic=False)


def _inverse(starts: Floats, ends: Floats) -> tuple[Floats, Floats, Floats]:
    # pyproj takes an array of one item for a scalar, so every array gets one more.
    x, y, to_x, to_y = (np.append(column, 0.0) for column in (*starts.T, *ends.T))
    azimuth, back, distance = (values[:-1] for values in _EARTH.inv(x, y, to_x, to_y))
    return azimuth, back, distance

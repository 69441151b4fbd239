"""Segments as runs of numbered nodes, cut where a rule starts or ends."""

import bisect
import itertools
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from arcroute.inputs.maps.overture.connectors import Line, Spot, place_connectors
from arcroute.inputs.maps.overture.segments import Segment
from arcroute.inputs.maps.shapes import Lines

_AT_A_VERTEX = 0.05
"""A share of a length is rounded, so it means a vertex that lies within this many metres."""


class Piece(NamedTuple):
    line: int
    segment: Segment
    nodes: list[int]
    middle: float
    """As a share of the segment's length."""
    length: float


class Cutter:
    def __init__(self, lines: Lines, segments: Sequence[Segment]) -> None:
        """Line i is that of `segments[i]`."""
        spots = [(x, y) for x, y in lines.points.tolist()]
        along = (lines.along - lines.along[lines.firsts][lines.owners]).tolist()
        spans = itertools.pairwise(lines.offsets.tolist())
        self._lines = [Line(spots[first:end], along[first:end]) for first, end in spans]
        self._segments = segments
        self._placed, self.astray = place_connectors(self._lines, segments)
        self.positions: dict[int, Spot] = {}
        self.nodes: dict[str, int] = {}
        """By the connector's id."""
        self._open_spots = {
            spot
            for line, segment in zip(self._lines, segments, strict=True)
            if not segment.connectors
            for spot in line.spots
        }
        self._at_spot: dict[Spot, int] = {}
        """The vertices of a segment without connectors are open to all."""

    def pieces(self, cuts: Set[tuple[str, str]]) -> list[Piece]:
        """A segment is also cut at a connector, where `cuts` has the pair of their ids."""
        for line, placed in zip(self._lines, self._placed, strict=True):
            for distance, name in placed:
                if name not in self.nodes:
                    nearest = _nearest(line.along, distance)
                    spot = line.spot_at(distance) if nearest is None else line.spots[nearest]
                    self.nodes[name] = self._node(spot)
        return [piece for index in range(len(self._lines)) for piece in self._cut(index, cuts)]

    def _cut(self, index: int, cuts: Set[tuple[str, str]]) -> Iterator[Piece]:
        line, segment, placed = self._lines[index], self._segments[index], self._placed[index]
        taken = {_nearest(line.along, distance) for distance, _ in placed}
        stops = [(distance, self.nodes[name]) for distance, name in placed]
        stops += [
            (distance, self._node(spot))
            for vertex, (spot, distance) in enumerate(zip(*line, strict=True))
            if vertex not in taken
        ]
        stops.sort()
        along, length = [distance for distance, _ in stops], line.along[-1]
        ends = {distance for distance, name in placed if (segment.id, name) in cuts}
        for distance in sorted(share * length for share in segment.changes()):
            if (nearest := _nearest(along, distance)) is None:
                nearest = bisect.bisect(along, distance)
                along.insert(nearest, distance)
                stops.insert(nearest, (distance, self._node(line.spot_at(distance))))
            ends.add(along[nearest])
        inner = (stop for stop in range(1, len(stops) - 1) if along[stop] in ends)
        for first, last in itertools.pairwise([0, *inner, len(stops) - 1]):
            middle = (along[first] + along[last]) / 2 / (length or 1)
            nodes = [node for _, node in stops[first : last + 1]]
            yield Piece(index, segment, nodes, min(middle, 1), along[last] - along[first])

    def _node(self, spot: Spot) -> int:
        node = len(self.positions) + 1
        if spot in self._open_spots:
            node = self._at_spot.setdefault(spot, node)
        self.positions[node] = spot
        return node


def _nearest(along: list[float], distance: float) -> int | None:
    after = min(bisect.bisect_left(along, distance), len(along) - 1)
    nearest = min(max(after - 1, 0), after, key=lambda stop: abs(along[stop] - distance))
    return nearest if abs(along[nearest] - distance) <= _AT_A_VERTEX else None

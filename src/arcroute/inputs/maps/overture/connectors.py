"""Where each connector lies on the lines that name it."""

import bisect
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from arcroute.inputs.maps.overture.segments import Segment

Spot: TypeAlias = tuple[float, float]
_AGREED = 2e-5
"""Two lines put a connector in one place if they differ by fewer degrees, which is about 2 m."""


class Line(NamedTuple):
    spots: list[Spot]
    along: list[float]
    """Metres from the start to each vertex."""

    def spot_at(self, distance: float) -> Spot:
        after = min(max(bisect.bisect_left(self.along, distance), 1), len(self.along) - 1)
        (x, y), (to_x, to_y) = self.spots[after - 1 : after + 1]
        span = self.along[after] - self.along[after - 1]
        share = (distance - self.along[after - 1]) / span if span else 0
        return x + (to_x - x) * share, y + (to_y - y) * share


def place_connectors(
    lines: Sequence[Line], segments: Sequence[Segment]
) -> tuple[list[list[tuple[float, str]]], set[int]]:
    """For each line, its connectors with their distances; and the lines that misplace one.

    Older releases state no shares, and those of a clipped line are wrong. Such a connector lies at
    the vertex that its lines have in common. Lines with none are not joined, as that would invent
    a road.
    """
    stated: dict[str, list[tuple[int, float | None]]] = defaultdict(list)
    for index, segment in enumerate(segments):
        for name, share in segment.connectors:
            stated[name].append((index, None if share is None else share * lines[index].along[-1]))

    placed: list[list[tuple[float, str]]] = [[] for _ in lines]
    astray, taken = set[int](), set[Spot]()
    for name, uses in sorted(stated.items(), key=lambda item: -len(item[1])):
        known = [(index, distance) for index, distance in uses if distance is not None]
        spots = [lines[index].spot_at(distance) for index, distance in known]
        if len(known) == len(uses) and all(math.dist(s, spots[0]) < _AGREED for s in spots):
            for index, distance in known:
                placed[index].append((distance, name))
            continue
        users = list(dict.fromkeys(index for index, _ in uses))
        if len(users) > 1:
            spot = _common_vertex([lines[index] for index in users], taken)
        else:
            spot = _end(lines[users[0]], segments[users[0]], name)
        taken.update([spot] if spot else [])
        for index in users:
            found = [at for own, at in zip(*lines[index], strict=True) if own == spot]
            placed[index] += [(at, name) for at in found]
            if not found and len(users) > 1:
                astray.add(index)
        wrong = (spot and math.dist(own, spot) >= _AGREED for own in spots)
        astray.update(index for (index, _), is_wrong in zip(known, wrong, strict=True) if is_wrong)
    return placed, astray


def _common_vertex(lines: Sequence[Line], taken: set[Spot]) -> Spot | None:
    counts = Counter(s for line in lines for s in dict.fromkeys(line.spots) if s not in taken)
    return next((spot for spot, count in counts.most_common(1) if count > 1), None)


def _end(line: Line, segment: Segment, name: str) -> Spot | None:
    """A connector that only one line names matters only as the name of a dead end."""
    ends = {segment.connectors[-1][0]: line.spots[-1], segment.connectors[0][0]: line.spots[0]}
    return ends.get(name)

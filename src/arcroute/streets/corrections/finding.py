"""The street that a correction means: the one that its user saw, after the earlier corrections."""

from typing import NamedTuple

import numpy as np
import shapely

from arcroute.inputs.maps.streets import Ways
from arcroute.model.arrays import Bools, Floats, Ints, ints, least_in_groups
from arcroute.model.atlas import METRES_A_DEGREE
from arcroute.options.corrections import Correction
from arcroute.streets.junctions.osm import KEPT_APART
from arcroute.streets.links import Links
from arcroute.streets.rows import levels_of

_REACH, _TIE = 15.0, 0.02
"""Metres: from a point to its street; and what seven decimals of a degree cannot tell apart."""
_TYPICAL = 100.0
"""On a drawing without units, the median line counts as so many metres."""


class Stretch(NamedTuple):
    """Links that run on from each other, or one piece that is left out."""

    items: Ints
    """The numbers of links. The pieces that are left out come after those."""
    forwards: Bools
    """Whether each is drawn in the direction of the correction."""


class Finder:
    """`opened_by` has for each link the number of the correction that let it in, or NONE."""

    def __init__(self, links: Links, opened_by: Ints) -> None:
        topology, (rows, left_out) = links.topology, links.left_out
        lines = topology.lines
        assert lines is not None
        self._links, self._opened_by, self.rows = links, opened_by, np.r_[topology.rows, rows]
        self._points, self._offsets = lines.points, lines.offsets
        if left_out is not None and len(rows):
            self._points = np.r_[lines.points, left_out.points]
            self._offsets = np.r_[lines.offsets, left_out.offsets[1:] + len(lines.points)]
        self._low, self._high = (
            end.reduceat(self._points, self._offsets[:-1]) for end in (np.minimum, np.maximum)
        )
        self._unit = 1.0 if lines.geographic else _TYPICAL / (float(np.median(lines.lengths)) or 1)
        self._levels = levels_of(links.streets)
        self._backwards = links.parts.backwards[
            least_in_groups(links.parts.links, links.parts.rows != topology.rows[links.parts.links])
        ]
        self._tails = np.column_stack([topology.tails, topology.heads]).ravel()
        self._arcs = np.argsort(self._tails, kind="stable")
        self._starts = np.r_[0, np.cumsum(np.bincount(self._tails))]

    def line(self, item: int) -> Floats:
        return np.asarray(self._points[self._offsets[item] : self._offsets[item + 1]])

    def find(self, correction: Correction, number: int) -> list[Stretch]:
        """Several where one street is drawn several times, and those are kept apart."""
        points, scale = self._placed(correction)
        margin = _REACH / scale
        is_near = ((self._low - margin <= points[0]) & (points[0] <= self._high + margin)).all(1)
        stretches, seen = [], set[int]()
        for item in np.flatnonzero(is_near).tolist():
            if item not in seen:
                stretches.append(self._stretch(item, number))
                seen.update(stretches[-1].items.tolist())
        shapes = np.array([self._shape(each, points[0], scale) for each in stretches], object)
        spots = shapely.points((points - points[0]) * scale)
        distances = shapely.distance(shapes[:, None], spots).max(axis=1)
        if not np.any(distances <= _REACH):
            within = f"within {_REACH:g} m of" if self._links.is_geographic else "at"
            what = "that point" if len(points) == 1 else "both points, between two junctions"
            raise correction.error(
                f"no street lies {within} {what}. If the map has changed, move or remove the "
                "correction."
            )

        def rank(i: int) -> tuple[bool, bool, float, float]:
            """Of lines that cross or overlap there. A click gives the middle of its line."""
            first, shape = int(stretches[i].items[0]), shapes[i]
            astray = shape.interpolate(0.5, normalized=True).distance(shapely.Point(middle))
            is_out, may_be_out = self._is_out(first, number), correction.action in ("open", "serve")
            is_middle = astray <= 5 * _TIE and (may_be_out or not is_out)
            level = abs(self._levels[self.rows[first]])
            return not is_middle, is_out, 0 if is_middle else round(astray, 1), level

        middle = shapely.get_coordinates(spots).mean(axis=0)
        tied = np.flatnonzero(distances <= distances.min() + _TIE).tolist()
        ranks = {i: rank(i) for i in tied}
        best = min(tied, key=lambda i: (ranks[i], distances[i]))
        if len(points) == 1:
            spots = shapely.line_interpolate_point(shapes[best], [0.4, 0.6], normalized=True)
        found = []
        for i in tied:
            is_alike = ranks[i][1::2] == ranks[best][1::2]
            if is_alike and shapes[i].hausdorff_distance(shapes[best]) <= _TIE:
                start, end = shapes[i].project(spots) if shapes[i].length else (0, 0)
                if len(points) == 2 and abs(end - start) < _TIE:
                    raise correction.error("its points must lie apart, along the street.")
                items, forwards = stretches[i]
                found.append(Stretch(items, forwards == (start <= end)))
        return found

    def _placed(self, correction: Correction) -> tuple[Floats, Floats]:
        """Its points as x and y, and the metres in one of each."""
        points = np.array(correction.points)
        if not self._links.is_geographic:
            return points, np.full(2, self._unit)
        if np.any(np.abs(points) > (90, 180)):
            raise correction.error("a point must be a latitude and a longitude in degrees.")
        return points[:, ::-1], METRES_A_DEGREE * np.array([np.cos(np.radians(points[0, 0])), 1])

    def _shape(self, stretch: Stretch, origin: Floats, scale: Floats) -> shapely.LineString:
        lines = [self.line(i)[:: 1 if ahead else -1] for i, ahead in zip(*stretch, strict=True)]
        return shapely.LineString((np.concatenate(lines) - origin) * scale)

    def _is_out(self, item: int, number: int) -> bool:
        return item >= len(self._links) or bool(self._opened_by[item] >= number)

    def _stretch(self, item: int, number: int) -> Stretch:
        if item >= len(self._links):
            return Stretch(ints([item]), np.ones(1, bool))
        if self._is_out(item, number):  # It was still drawn in one piece.
            rows = self._links.topology.rows
            same = np.flatnonzero((self._opened_by == self._opened_by[item]) & (rows == rows[item]))
            return Stretch(ints(same), ~self._backwards[same])
        seen, halves = {item}, ([2 * item], [2 * item + 1])
        for half in halves:
            while (arc := self._onwards(half[-1], number)) is not None and arc // 2 not in seen:
                seen.add(arc // 2)
                half.append(arc)
        arcs = ints([arc ^ 1 for arc in halves[1][:0:-1]] + halves[0])
        return Stretch(arcs // 2, arcs % 2 == 0)

    def _onwards(self, arc: int, number: int) -> int | None:
        """Through a node that only a later correction or an option, such as the capacity, made."""
        links, node = self._links, self._tails[arc ^ 1]
        arms = self._arcs[self._starts[node] : self._starts[node + 1]].tolist()
        others = [arm for arm in arms if arm != arc ^ 1 and not self._is_out(arm // 2, number)]
        name, access = links.topology.node_ids[node], links.access
        if len(others) != 1 or name in access.turning_places or name in access.opened_gates:
            return None
        return int(others[0]) if self._kind(arc) == self._kind(others[0]) else None

    def _kind(self, arc: int) -> tuple[object, ...]:
        links, link = self._links, arc // 2
        streets, row = links.streets, links.topology.rows[link]
        own, opener = streets.attributes, self._opened_by[link]
        signs = links.is_signed_open[link, :: -1 if arc % 2 else 1].tolist()
        has_amounts = own.demands is not None or own.costs is not None
        if not isinstance(streets.shape, Ways) or streets.tags is None or has_amounts:
            return opener, signs, row
        speeds = links.access.speeds[row, :: -1 if arc % 2 != self._backwards[link] else 1].tolist()
        tags = map(streets.tags[row].get, KEPT_APART)
        return opener, signs, speeds, links.access.not_served[row], *tags

"""The roads among which a driver chooses at each junction, and what they are called."""

import math
from collections import defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

from arcroute.model.arrays import NONE, Floats, ints
from arcroute.model.atlas import METRES_A_DEGREE, Atlas

_SIGHT = 12 / METRES_A_DEGREE
"""A road's heading is that to its point 12 m on, in degrees of latitude."""
_SIGHT_SHARE = 0.08
"""Off the Earth, it is this share of a link on."""


class Arm(NamedTuple):
    """A way on from a junction."""

    angle: float
    """In degrees to the right of straight on."""
    arc: int
    """Twice the item of the atlas, plus one if against it; -1 for a road that may not be used."""


def turned(before: float, after: float) -> float:
    return (after - before + 180) % 360 - 180


class Junctions:
    """Where the atlas does not say, lines meet at their ends and lead both ways."""

    def __init__(self, atlas: Atlas, stretch: float) -> None:
        assert atlas.points is not None
        assert atlas.offsets is not None
        self._atlas, self._stretch = atlas, stretch
        self.knows_directions = atlas.is_open is not None
        self._is_open = (
            np.ones(2 * len(atlas.links), bool) if atlas.is_open is None else atlas.is_open.ravel()
        )
        ends = np.column_stack([atlas.offsets[:-1], atlas.offsets[1:] - 1]).ravel()
        numbers = atlas.points[ends] @ [1, 1j] if atlas.junctions is None else atlas.junctions
        self._tails = ints(np.unique(numbers.ravel(), return_inverse=True)[1])
        self._arcs = np.argsort(self._tails, kind="stable")
        self._firsts = np.r_[0, np.cumsum(np.bincount(self._tails))]
        self._spurs: dict[tuple[float, ...], list[float]] = defaultdict(list)
        for spur in () if atlas.spurs is None else atlas.spurs:
            self._spurs[tuple(spur[:2].tolist())].append(self._heading(spur.reshape(2, 2)))
        self.heading = cache(lambda arc: self._heading(self.line(arc)))
        """In degrees from north, as an arc leaves its junction."""
        self.ways_on = cache(self._ways_on)

    def line(self, arc: int) -> Floats:
        return self._atlas.line(arc // 2)[:: -1 if arc % 2 else 1]

    def arrival(self, arc: int) -> float:
        return self.heading(arc ^ 1) + 180

    def name(self, arc: int) -> str:
        """Empty if it has none."""
        return "" if arc == NONE or self._atlas.names is None else str(self._atlas.names[arc // 2])

    def kind(self, arc: int) -> str:
        return "" if arc == NONE or self._atlas.kinds is None else str(self._atlas.kinds[arc // 2])

    def is_ring(self, arc: int) -> bool:
        """Whether it goes round a roundabout. To a walker, that is a street like any other."""
        is_two_way = self.knows_directions and self._is_open[arc ^ 1]
        return self.kind(arc) == "roundabout" and not is_two_way

    def beside(self, arc: int) -> list[int]:
        """The other arcs that start where this one does, open or not."""
        junction = self._tails[arc]
        arcs = self._arcs[self._firsts[junction] : self._firsts[junction + 1]].tolist()
        return [other for other in arcs if other != arc]

    def leaving(self, arc: int, heading: float) -> list[Arm]:
        """From where an arc starts, from left to right of a heading. It is among them."""
        return self._arms(arc, [arc, *filter(self._is_open.item, self.beside(arc))], heading)

    def spurs_along(self, arc: int) -> int:
        """How many leave it between its ends."""
        return sum(len(self._spurs.get(tuple(spot), ())) for spot in self.line(arc)[1:-1].tolist())

    def _ways_on(self, arc: int) -> list[Arm]:
        """From the end of an arc, from left to right, without the way back."""
        arcs = list(filter(self._is_open.item, self.beside(arc ^ 1)))
        return self._arms(arc ^ 1, arcs, self.arrival(arc))

    def _arms(self, start: int, arcs: list[int], heading: float) -> list[Arm]:
        spurs = self._spurs.get(tuple(self.line(start)[0].tolist()), ()) if self._spurs else ()
        arms = [Arm(turned(heading, self.heading(arc)), arc) for arc in arcs]
        return sorted([*arms, *(Arm(turned(heading, spur), NONE) for spur in spurs)])

    def _heading(self, line: Floats) -> float:
        """A first kink is passed over."""
        offsets = [complex(y * self._stretch, x) for x, y in (line[1:] - line[0]).tolist()]
        farthest = max(map(abs, offsets))
        sight = _SIGHT * self._stretch if self._atlas.geographic else _SIGHT_SHARE * farthest
        seen = next(offset for offset in offsets if abs(offset) >= min(sight, farthest))
        return math.degrees(math.atan2(seen.imag, seen.real))

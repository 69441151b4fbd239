"""A route as a device sees it: a line of points, with a cue at some of them."""

from typing import NamedTuple

import numpy as np
import pyproj

from arcroute.model.arrays import Floats
from arcroute.model.plan.route import Route
from arcroute.outputs.directions.manoeuvres import Manoeuvre
from arcroute.outputs.directions.rows import Direction, directions
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.junctions import turned

_EARTH = pyproj.Geod(ellps="WGS84")
_SPEED = 5
"""Metres a second, where the plan has no times. Devices need some."""
_CORNER, _REVERSAL = 50, 170


class Cue(NamedTuple):
    vertex: int
    row: Direction
    turn: Manoeuvre
    """The row's, but a corner where that names a heading, for which devices have no arrow."""


class Track:
    """A route that drives no link has no points and no cues."""

    def __init__(self, drawing: Drawing, route: Route) -> None:
        indices, firsts = drawing.vertices(route)
        self.points, self.vertices = drawing.points[indices], firsts
        """Where each step begins, and where the last ends."""
        self._out, self._back, gaps = _EARTH.inv(*self.points[:-1].T, *self.points[1:].T)
        self.metres: Floats = np.concatenate([[0], np.cumsum(gaps)])
        self.seconds = self._seconds(route)
        """From the route's start to leaving each point."""
        rows = directions(drawing, route) if len(self.points) else []
        self.cues = [self._cue(row) for row in rows]

    def _seconds(self, route: Route) -> Floats:
        clocks = route.clocks
        if clocks is None or route.times is None or not len(clocks):
            return self.metres / _SPEED
        ends = self.metres[self.vertices].repeat(2)[1:-1]
        times = np.column_stack([clocks, clocks + route.times]).ravel()
        return np.asarray(np.interp(self.metres, ends, times))

    def _cue(self, row: Direction) -> Cue:
        vertex, turn = int(self.vertices[row.steps.start]), row.turn
        if turn.kind in ("head", "go") and 0 < vertex < len(self._out):
            angle = turned(self._back[vertex - 1] + 180, self._out[vertex])
            if abs(angle) > _REVERSAL:
                turn = Manoeuvre("u_turn", 180)
            elif abs(angle) >= _CORNER:
                turn = Manoeuvre("right" if angle > 0 else "left", angle)
        return Cue(vertex, row, turn)

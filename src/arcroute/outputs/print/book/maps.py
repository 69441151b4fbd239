"""One map: grey streets, a route with arrows, numbers, names, a scale bar and north."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
import shapely

from arcroute.model.arrays import Floats
from arcroute.outputs.print.book.ground import DrawnTrack, Ground
from arcroute.outputs.print.book.pen import BOLD, PLAIN, Pen, badge_width, lacking, width
from arcroute.outputs.print.book.space import Space, along, distances
from arcroute.outputs.text.phrases import say
from arcroute.outputs.text.units import Units

PADDING = 26
_CLOSEST = 1000
"""Points to the ground's span, at the largest scale."""
_ASIDE = 3.2
"""From a street's middle to the route, so that the ways there and back lie side by side."""
_ARROW_GAP = 60


class Frame(NamedTuple):
    x: float
    y: float
    width: float
    height: float


class Map:
    """It shows all of some points. Its methods draw from the frame's corner, within `framed`."""

    def __init__(self, pen: Pen, ground: Ground, frame: Frame, shown: Floats) -> None:
        self._pen, self._ground, self._frame = pen, ground, frame
        self._size, low, high = np.array(frame[2:]), shown.min(axis=0), shown.max(axis=0)
        needed = ((high - low) / (self._size - 2 * PADDING)).max()
        self._scale = 1 / max(float(needed), ground.span / _CLOSEST)
        self._corner = (low + high - self._size / self._scale) / 2
        self._space = Space(*frame[2:])
        self._names: list[str] = []
        self._streets: Any = np.empty(0, object)

    def place(self, points: Floats) -> Floats:
        return np.asarray((points - self._corner) * self._scale)

    @contextmanager
    def framed(self, units: Units) -> Iterator[None]:
        pen, (x, y, wide, high) = self._pen, self._frame
        pen.canvas.addLiteral(f"q 1 0 0 1 {x:.1f} {y:.1f} cm 0 0 {wide:.1f} {high:.1f} re W n")
        metres = self._ground.metres
        bar, words = _scale_bar(metres / self._scale, units) if metres else (0, "")
        key = bar + width(words, 6.5) + 12
        if metres:
            self._space.take(0, 0, key, 12)
        if self._ground.has_north:
            self._space.take(wide - 15, high - 26, 15, 26)
        yield
        if metres:
            pen.box(1, 1, key - 1, 11, 1, 1)
            pen.lines([np.array([(5, 8), (5, 4), (5 + bar, 4), (5 + bar, 8)])], 0.8)
            pen.text(bar + 9, 4, words, 6.5)
        if self._ground.has_north:
            pen.box(wide - 14, high - 25, 13, 24, 1, 1)
            needle = np.array([(0, 0), (3.5, -12), (0, -9), (-3.5, -12)])
            pen.shapes([needle + np.array([wide - 8, high - 3])])
            pen.text(wide - 8, high - 23, say("book_north"), 7, BOLD, align=0.5)
        pen.canvas.addLiteral(f"Q q .4 G .6 w {x:.1f} {y:.1f} {wide:.1f} {high:.1f} re S Q")

    def streets(self, weight: float, boxes: Floats | None = None) -> None:
        """All in the frame, or only those that meet some boxes."""
        view = np.concatenate([self._corner, self._corner + self._size / self._scale])
        found = self._ground.near(view[None] if boxes is None else boxes)
        clipped = shapely.clip_by_rect(self._ground.streets[found], *view)
        parts, owners = shapely.get_parts(clipped, return_index=True)
        self._streets = shapely.simplify(parts, 0.3 / self._scale, preserve_topology=False)
        self._names = [self._ground.street_names[own] for own in found[owners].tolist()]
        self._pen.lines(self._placed(self._streets), weight, 0.8)

    def _placed(self, lines: Any) -> list[Floats]:
        points = self.place(shapely.get_coordinates(lines))
        ends = shapely.get_num_coordinates(lines).cumsum().tolist()
        return [points[first:last] for first, last in itertools.pairwise([0, *ends])]

    def whole(
        self, track: DrawnTrack, weight: float, shade: float | str, is_kept_clear: bool
    ) -> None:
        line = self.place(track.points)
        runs = list(_runs(track.serves))
        for serves in False, True:
            own = (line[first : last + 1] for kind, first, last in runs if kind == serves)
            self._pen.lines(own, weight if serves else 0.7, shade, dashed=not serves)
        if is_kept_clear:
            self._space.take_line(line)

    def leg(self, track: DrawnTrack, cuts: Sequence[int], side: int) -> Floats:
        """From the first cut to the last, with arrows between them. Returns where the cuts are."""
        start, stop = cuts[0], cuts[-1]
        reach, leave = _beside(self.place(track.points[start : stop + 1]), side * _ASIDE)
        arrows = []
        for serves, first, last in _runs(track.serves[start:stop]):
            line = np.stack([reach[first : last + 1], leave[first : last + 1]], 1).reshape(-1, 2)
            line = line[np.concatenate([[True], (line[1:] != line[:-1]).any(axis=1)])]
            self._pen.lines([line], 2.3 if serves else 1.2, dashed=not serves)
            self._space.take_line(line)
        for first, last in itertools.pairwise(cut - start for cut in cuts):
            arrows += _arrows(
                np.concatenate([leave[first : first + 1], reach[first + 1 : last + 1]])
            )
        self._pen.shapes(arrows, edge=0)
        return np.asarray((reach + leave)[np.array(cuts) - start] / 2)

    def ends(self, start: Floats, end: Floats) -> None:
        self.sign(end, "end")
        self.sign(start, "start")

    def sign(self, spot: Floats, kind: str) -> None:
        x, y = spot.tolist()
        self._space.take(x - 4, y - 4, 8, 8)
        if kind == "dump":
            self._pen.shapes([spot + np.array([(-5.5, -4), (5.5, -4), (0, 6)])], 1, 0)
        elif kind == "end":
            self._pen.box(x - 3.5, y - 3.5, 7, 7, 0, 1)
        else:
            self._pen.rule(x, y, x + 0.1, y, "1 J 9 w 0 G")
            self._pen.rule(x, y, x + 0.1, y, "1 J 5.5 w 1 G")

    def numbers(self, marks: Sequence[tuple[Floats, str, bool]], must: bool) -> None:
        """Each has its spot, its words and whether it is dark."""
        placed = []
        for spot, words, is_dark in marks:
            if (centre := self._space.badge(spot, badge_width(words), must)) is not None:
                (x, y), (to_x, to_y) = spot.tolist(), centre.tolist()
                placed.append((to_x, to_y, words, is_dark))
                self._pen.rule(x, y, to_x, to_y, ".5 w 0 G")
                self._pen.rule(x, y, x + 0.1, y, "1 J 3.6 w 0 G")
                self._pen.rule(x, y, x + 0.1, y, "1 J 2 w 1 G")
                self._space.take_line(np.array([spot, centre]), is_wide=False)
        for badge in placed:
            self._pen.badge(*badge)

    def names(self, track: DrawnTrack, start: int, stop: int, most: int) -> None:
        """Those of the streets driven come first, and are bold."""
        runs = [run for run in _runs(track.names[start:stop]) if run[0]]
        driven = [shapely.linestrings(track.points[start + a : start + b + 1]) for _, a, b in runs]
        lines = np.concatenate([np.array(driven, object), self._streets])
        lines = shapely.simplify(lines, 2.5 / self._scale, preserve_topology=False)
        points, owners = shapely.get_coordinates(lines, return_index=True)
        points, is_segment = self.place(points), owners[1:] == owners[:-1]
        segments = np.stack([points[:-1], points[1:]], 1)[is_segment]
        owners, sizes = owners[1:][is_segment], np.hypot(*(segments[:, 1] - segments[:, 0]).T)
        names, own = [*(run[0] for run in runs), *self._names], {run[0] for run in runs}
        by_name = defaultdict(list)
        for index in np.lexsort((-sizes, owners >= len(runs))).tolist():
            by_name[names[owners[index]]].append(index)
        by_name.pop("", None)
        for name, indices in itertools.islice(by_name.items(), most):
            styles = ((6.8, BOLD, 11), (5.8, PLAIN, 12)) if name in own else ((6.2, PLAIN, 5.5),)
            for size, font, aside in () if lacking(name) else styles:
                wide = width(name, size, font)
                long = [i for i in indices if sizes[i] > wide * (0.2 if name in own else 0.55)][:4]
                if long and (found := self._space.label(segments[long], wide, size + 1, aside)):
                    (x, y), (cos, sin) = found[0].tolist(), found[1].tolist()
                    x, y, grey = x + 0.35 * size * sin, y - 0.35 * size * cos, 0.35
                    grey *= name not in own
                    self._pen.text(x, y, name, size, font, align=0.5, grey=grey, along=(cos, sin))
                    break


def _runs(values: Any) -> Iterator[tuple[Any, int, int]]:
    cuts = (np.flatnonzero(values[1:] != values[:-1]) + 1).tolist()
    for first, last in itertools.pairwise([0, *cuts, len(values)] if len(values) else []):
        yield values[first], first, last


def _beside(line: Floats, right: float) -> tuple[Floats, Floats]:
    """Where a parallel line reaches and leaves each vertex. The two differ where it turns back."""
    if len(line) < 2:
        return line, line
    runs = line[1:] - line[:-1]
    normals = runs[:, ::-1] * (1, -1) / np.maximum(np.hypot(*runs.T), 1e-12)[:, None]
    before, after = np.concatenate([normals[:1], normals]), np.concatenate([normals, normals[-1:]])
    bend = 1 + (before * after).sum(axis=1, keepdims=True)
    mitre = (before + after) / np.maximum(bend, 0.3)
    reach, leave = (line + right * np.where(bend < 0.3, own, mitre) for own in (before, after))
    return reach, leave


def _arrows(line: Floats) -> list[Floats]:
    if (length := distances(line)[-1]) < 13:
        return []
    count = math.ceil(length / _ARROW_GAP)
    middles = (np.arange(count) + 0.65) * length / count
    tails, tips = along(line, middles - 4), along(line, middles + 4)
    wings = (tips - tails)[:, ::-1] * (0.4, -0.4)
    return list(np.stack([tips, tails + wings, tails - wings], 1))


def _scale_bar(metres: float, units: Units) -> tuple[float, str]:
    """Its length and words, for so many metres to a point."""
    most = 70 * metres
    unit, word = units.of_scale(most)
    power = 10 ** math.floor(math.log10(most / unit))
    count = power * max(n for n in (1, 2, 5) if n == 1 or n * power * unit <= most)
    return count * unit / metres, f"{count:,g} {word}"

"""A route cut into legs, each of which can be followed on a map of its own."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from arcroute.model.arrays import Floats
from arcroute.outputs.directions.rows import Direction
from arcroute.outputs.print.book.ground import DrawnTrack

_LONE_SPAN = 2.5
"""So much farther may a map reach that shows one direction alone."""


class Entry(NamedTuple):
    """A row of the directions, or the part of it that lies in one leg."""

    number: int
    row: Direction
    first: int
    last: int
    """Vertices of the track."""
    is_continued: bool


def legs(
    track: DrawnTrack, rows: Sequence[Direction], heights: Sequence[float], span: float, room: float
) -> list[list[Entry]]:
    """Each is as long as it can be with its rows' heights in the room, and its map in the span."""
    found: list[list[Entry]] = []
    used = 0.0
    for number, (row, height) in enumerate(zip(rows, heights, strict=True), start=1):
        start, stop = track.firsts[row.steps.start], track.firsts[row.steps.stop]
        for first, last in _parts(track.points, start, stop, _LONE_SPAN * span):
            entry = Entry(number, row, first, last, first > start)
            line = track.points[found[-1][0].first if found else 0 : last + 1]
            if not found or used + height > room or (last > first and not _fits(line, span)):
                found.append([entry])
                used = height
            elif entry.is_continued:
                found[-1][-1] = found[-1][-1]._replace(last=last)
            else:
                found[-1].append(entry)
                used += height
    return found


def _parts(points: Floats, first: int, last: int, span: float) -> Iterator[tuple[int, int]]:
    """One row may go round a loop, or a long way."""
    if last - first < 2 or _fits(points[first : last + 1], span):
        yield first, last
    else:
        yield from _parts(points, first, (first + last) // 2, span)
        yield from _parts(points, (first + last) // 2, last, span)


def _fits(line: Floats, span: float) -> bool:
    """Whether it is small enough, and meets itself only by going straight back the way it came."""
    if np.ptp(line, axis=0).max() > span:
        return False
    start, *spots = map(tuple, line.tolist())
    way, seen, segments = [start], {start}, []
    for spot in spots:
        if len(way) > 1 and spot == way[-2]:
            way.pop()
        elif spot in seen:
            return False
        else:
            segments.append((way[-1], spot))
            way.append(spot)
            seen.add(spot)
    return bool(shapely.is_simple(shapely.multilinestrings(shapely.linestrings(segments))))

"""FIT courses, for Garmin's devices and others: a file for each route, or for each of its legs."""

import itertools
import math
import zlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import Ints, ints
from arcroute.model.plan import Plan
from arcroute.outputs.devices.fit_encoding import framed, messages
from arcroute.outputs.devices.names import CUE_BYTES, cue_name, track_name
from arcroute.outputs.devices.track import Cue, Track
from arcroute.outputs.drawing import Drawing

_MAX_CUES = 200
_APART = 100
"""Centimetres between cues at one place, of which a device might show only one."""
_MIDNIGHT = 946_771_200
"""1 January 2020 in FIT's time. A plan has no date, and the same plan gives the same bytes."""
_CUE_TYPES = {
    "left": 6, "right": 7, "straight": 8, "keep_left": 16, "keep_right": 17, "keep_middle": 18,
    "slight_left": 19, "sharp_left": 20, "slight_right": 21, "sharp_right": 22, "u_turn": 23,
    "wait": 29, "break": 29, "dump": 31, "stop": 35,
}  # fmt: skip
"""The rest are generic, 0. FIT has no type for a roundabout."""
_SPORTS = {"bike": 2, "walk": 11}
_FILE_ID, _LAP, _RECORD, _EVENT, _COURSE, _COURSE_POINT = 0, 19, 20, 21, 31, 32
_COURSE_FILE, _DEVELOPMENT, _TIMER, _START, _STOP = 6, 255, 0, 0, 9
_LARGEST, _INDEXES = 2**32 - 2, 2**12
"""The greatest value of a field, and how many messages of a kind FIT can number."""


class _Leg(NamedTuple):
    records: Ints
    """Rows of time, latitude, longitude, and centimetres from the leg's start."""
    cues: list[tuple[int, Cue]]
    """Each with its record."""


def parts(plan: Plan) -> Iterator[tuple[tuple[int, ...], bytes]]:
    """Each course, with the number of its route, and of its leg where there are several."""
    drawing, most = Drawing(plan), plan.options.get("max_cues")
    most = min(most, _INDEXES) if type(most) is int and most > 0 else _MAX_CUES
    sport = _SPORTS.get(str(plan.options.get("profile")), 0)
    for index, route in enumerate(plan.routes):
        legs = list(_legs(Track(drawing, route), _MIDNIGHT + (route.start or 0) % 86400, most))
        for number, leg in enumerate(legs, start=1):
            if leg.records[-1, 3] > _LARGEST:
                raise InputError(f"Route {index + 1} is too long for FIT. Lower --max-cues.")
            name = track_name(plan, index, number if len(legs) > 1 else None)
            yield (index + 1, number)[: 1 + (len(legs) > 1)], _course(name, sport, leg)


def _legs(track: Track, start: float, most: int) -> Iterator[_Leg]:
    """They share the cues evenly, and part halfway between two, so that each comes with warning."""
    along = np.rint(100 * track.metres).astype(np.int64)
    if not (end := int(along[-1])):
        return
    cues = track.cues[: end // 2 + 1]  # Each needs 2 cm, so that a leg can end between any two.
    places = _spread(along[[cue.vertex for cue in cues]], end)
    count = math.ceil(len(cues) / most)
    firsts = np.arange(count + 1) * len(cues) // count
    cuts = ints([0, *(places[firsts[1:-1] - 1] + places[firsts[1:-1]]) // 2, end])
    marks = np.unique(np.concatenate([along, places, cuts]))
    records = _records(track, along, marks, start)
    for (low, high), (first, last) in zip(
        itertools.pairwise(marks.searchsorted(cuts)), itertools.pairwise(firsts), strict=True
    ):
        own = (marks.searchsorted(places[first:last]) - low).tolist()
        rows = records[low : high + 1] - (0, 0, 0, marks[low])
        yield _Leg(rows, list(zip(own, cues[first:last], strict=True)))


def _spread(places: Ints, end: int) -> Ints:
    """Moved on as little as keeps them apart, or back where they would pass the end."""
    gap = min(_APART, end // max(len(places) - 1, 1))
    return np.minimum(_rising(places, gap), end - gap * np.arange(len(places))[::-1])


def _rising(values: Ints, gap: int) -> Ints:
    steps = gap * np.arange(len(values))
    return np.asarray(np.maximum.accumulate(values - steps) + steps)


def _records(track: Track, along: Ints, marks: Ints, start: float) -> Ints:
    seconds = np.clip(np.interp(marks, along, track.seconds), 0, 2**31)
    x, y = np.unwrap(track.points[:, 0], period=360), track.points[:, 1]
    degrees = np.column_stack([np.interp(marks, along, y), np.interp(marks, along, x)])
    semicircles = (np.rint(degrees * 2**31 / 180).astype(np.int64) + 2**31) % 2**32 - 2**31
    times = _rising(np.rint(start + seconds).astype(np.int64), 1)
    return np.column_stack([times, semicircles, marks])


def _course(name: str, sport: int, leg: _Leg) -> bytes:
    records, title = leg.records.tolist(), name.encode()
    (began, *origin, _), (ended, *goal, length) = records[0], records[-1]
    elapsed = min(1000 * (ended - began), _LARGEST)
    lap = ended, began, *origin, *goal, elapsed, elapsed, length
    lap_types = ["uint32"] * 2 + ["sint32"] * 4 + ["uint32"] * 3
    place = "uint32", "sint32", "sint32", "uint32"
    event = {253: "uint32", 0: "enum", 1: "enum", 4: "uint8"}
    cue_fields: dict[int, str | int] = dict(zip((1, 2, 3, 4), place, strict=True))
    cue_fields |= {5: "enum", 6: CUE_BYTES + 1, 254: "uint16"}
    cues = (
        (*records[record], _CUE_TYPES.get(cue.turn.kind, 0), cue_name(cue).encode(), number)
        for number, (record, cue) in enumerate(leg.cues)
    )
    body = (
        messages(_COURSE, {4: "enum", 5: len(title) + 1}, [(sport, title)])
        + messages(_LAP, dict(zip((253, *range(2, 10)), lap_types, strict=True)), [lap])
        + messages(_EVENT, event, [(began, _TIMER, _START, 0)])
        + messages(_RECORD, dict(zip((253, 0, 1, 5), place, strict=True)), records)
        + messages(_COURSE_POINT, cue_fields, cues)
        + messages(_EVENT, event, [(ended, _TIMER, _STOP, 0)])
    )
    # These fields identify a file, so the serial number follows the contents.
    identity = {0: "enum", 1: "uint16", 2: "uint16", 3: "uint32z", 4: "uint32"}
    own = _COURSE_FILE, _DEVELOPMENT, 0, zlib.crc32(body) or 1, began
    return framed(messages(_FILE_ID, identity, [own]) + body)

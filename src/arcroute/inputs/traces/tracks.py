"""GPX and TCX, which are read as a stream."""

import itertools
import math
import operator
import re
from array import array
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from arcroute.inputs.text import size_limits
from arcroute.inputs.text.decoding import quoted
from arcroute.inputs.text.markup import stream_xml
from arcroute.inputs.traces.fixes import Fixes, Reading, end_to_end, timed, warn_of_untimed
from arcroute.inputs.traces.tables.times import read_utc

_USUAL_POINT = re.compile(
    r'((\s*+)<trkpt lat="(-?\d++\.?\d*+)" lon="(-?\d++\.?\d*+)">\s*+(?:<ele>[^<]*+</ele>\s*+)?'
    r"<time>([\w:.+-]++)</time>(?:[^<]*+<(?!/?trkpt|time)){0,90}+[^<]*+</trkpt>)|[\s\S]++",
    re.ASCII,
)


class _Points:
    """Those of one kind in a file, in tracks that have segments."""

    def __init__(self) -> None:
        self.xs, self.ys, self.lines = array("d"), array("d"), array("q")
        self.times: list[str] = []
        self.titles = [""]
        self.segments = [(0, 0)]
        """The track and the first point of each."""

    def add_track(self, *_: object) -> None:
        self.titles.append("")
        self.add_segment()

    def add_segment(self, *_: object) -> None:
        self.segments.append((len(self.titles) - 1, len(self.xs)))

    def add(self, attributes: dict[str, str], line: int) -> None:
        self.xs.append(_degrees(attributes.get("lon")))
        self.ys.append(_degrees(attributes.get("lat")))
        self.lines.append(line)
        self.times.append("")

    def add_run(self, text: str, line: int) -> bool:
        """Of track points, if all are spelled as nearly all programs do."""
        wholes, spaces, ys, xs, times = zip(*_USUAL_POINT.findall(text), strict=True)
        if not wholes[-1]:
            return False
        self.xs.extend(map(float, xs))
        self.ys.extend(map(float, ys))
        self.times += times
        feeds = itertools.repeat("\n")
        begun = itertools.accumulate(map(str.count, wholes, feeds), initial=line)
        self.lines.extend(map(operator.add, begun, map(str.count, spaces, feeds)))
        return True

    def set_time(self, text: str) -> None:
        if self.times:
            self.times[-1] = text

    def set_title(self, text: str) -> None:
        self.titles[-1] = text

    def fixes(self, reading: Reading, *, has_times: bool = True) -> list[Fixes]:
        """A track's timed segments are one trace. Without times, a gap would look driven."""
        size_limits.require_at_most(len(self.xs), size_limits.ITEMS, "fixes", reading.place)
        points = np.column_stack([self.xs, self.ys])
        points[~np.isfinite(points).all(axis=1)] = np.nan
        has_times = has_times and reading.options.time_column != "none"
        cells = self.times if has_times else [""] * len(points)
        table, times = read_utc(cells, self.lines, "line", reading)
        whole = Fixes(points, times.seconds, offsets=times.offsets)
        tracks: dict[int, list[Fixes]] = {}
        dropped = [np.zeros(0, np.int64)]
        for (track, start), (_, end) in itertools.pairwise([*self.segments, (0, len(points))]):
            if start < end:
                segment, lost = timed(whole.only(slice(start, end)), reading)
                tracks.setdefault(track, []).append(segment)
                dropped.append(start + lost)
        warn_of_untimed(table, np.concatenate(dropped), reading)
        found = []
        for track, segments in tracks.items():
            with_times = [segment for segment in segments if segment.times is not None]
            parts = [end_to_end(with_times)] if with_times else []
            parts += [segment for segment in segments if segment.times is None]
            title = " ".join(self.titles[track].split()) if len(tracks) > 1 else ""
            found += [replace(part, vehicle=title) for part in parts]
        return found


def _degrees(text: str | None) -> float:
    try:
        return float(text or "nan")
    except ValueError:
        try:
            return float(str(text).strip().replace(",", ".") or math.nan)
        except ValueError:
            cause = f"{quoted(str(text))} is not a number of degrees. Mend it, or remove the point."
            raise ValueError(cause) from None


def read_gpx(reading: Reading) -> list[Fixes]:
    tracks, routes, marks = _Points(), _Points(), _Points()
    starts: dict[str, Callable[[dict[str, str], int], None]] = {
        "gpx/trk": tracks.add_track, "trk/trkseg": tracks.add_segment, "trkseg/trkpt": tracks.add,
        "trk/trkpt": tracks.add, "gpx/rte": routes.add_track, "rte/rtept": routes.add,
        "RoutePointExtension/rpt": routes.add, "gpx/wpt": marks.add,
    }  # fmt: skip
    texts = {
        "trkpt/time": tracks.set_time, "trk/name": tracks.set_title, "rte/name": routes.set_title,
        "rtept/time": routes.set_time, "wpt/time": marks.set_time,
    }  # fmt: skip
    bulk = "trkseg", "trkpt", tracks.add_run
    stream_xml(reading.path, reading.place, reading.options.encoding, starts, texts, bulk)
    if tracks.xs:
        return tracks.fixes(reading)
    kind, points = ("routes", routes) if routes.xs else ("waypoints", marks)
    found = points.fixes(reading)
    if all(fixes.times is None for fixes in found):
        reading.lookalike = f"has {kind} but no track"
    else:
        reading.notes.append(f"has no track, so its {kind} were taken as driven.")
    return found


def read_tcx(reading: Reading) -> list[Fixes]:
    activities, courses = _Points(), _Points()
    points, is_fix = activities, False

    def begin(kind: _Points, *_: object) -> None:
        nonlocal points
        (points := kind).add_track()

    def enter(of_a_fix: bool, *_: object) -> None:
        nonlocal is_fix
        is_fix = of_a_fix

    def place(is_x: bool, text: str) -> None:
        if is_fix and points.xs:
            (points.xs if is_x else points.ys)[-1] = _degrees(text)

    starts: dict[str, Callable[[dict[str, str], int], None]] = {
        "Activities/Activity": partial(begin, activities),
        "FirstSport/Activity": partial(begin, activities),
        "NextSport/Activity": partial(begin, activities),
        "Courses/Course": partial(begin, courses),
        "Track/Trackpoint": lambda _, line: points.add({}, line),
        "Trackpoint/Position": partial(enter, True),
        "CoursePoint/Position": partial(enter, False),
    }
    texts: dict[str, Callable[[str], None]] = {
        "Trackpoint/Time": lambda text: points.set_time(text),
        "Course/Name": courses.set_title,
        "Position/LongitudeDegrees": partial(place, True),
        "Position/LatitudeDegrees": partial(place, False),
    }
    stream_xml(reading.path, reading.place, reading.options.encoding, starts, texts)
    if activities.xs:
        return activities.fixes(reading)
    reading.lookalike = "is a course"
    return courses.fixes(reading, has_times=False)

"""One route's pages: an overview, and its legs with their directions."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from arcroute.model.arrays import NONE
from arcroute.model.formatting import amount, duration
from arcroute.model.plan.route import Route
from arcroute.outputs.directions.rows import directions
from arcroute.outputs.drawing import Drawing
from arcroute.outputs.print.book.ground import DrawnTrack, Ground
from arcroute.outputs.print.book.legs import Entry, legs
from arcroute.outputs.print.book.maps import PADDING, Frame, Map
from arcroute.outputs.print.book.pen import BOLD, PLAIN, Pen, Run, wrapped
from arcroute.outputs.text import wording
from arcroute.outputs.text.phrases import say

_SIZE, _LEADING, _MOST_LINES = 8, 9.8, 24
_TABLE, _INDENT, _FIGURES = 272, 46, 38
"""The widths of the directions, and of what stands before and after their text."""
_TEXT = _TABLE - _INDENT - _FIGURES
_TITLE, _GAP, _HEADING = 14, 8, 52
_LOWEST_MAP, _SPAN_POINTS = 112, 210
_OVERVIEW = -1


class Band(NamedTuple):
    leg: int
    """Its index, or `_OVERVIEW`."""
    height: float


class Chapter:
    def __init__(self, drawing: Drawing, ground: Ground, index: int, body: Frame) -> None:
        self._drawing, self._ground, self._body = drawing, ground, body
        self.route = route = drawing.plan.routes[index]
        self.name = wording.route_name(drawing.plan, index, labelled=True)
        self.track, self.rows = DrawnTrack(ground, route), directions(drawing, route)
        self._lines = [_lines(row.text, row.street) for row in self.rows]
        heights = [_height(lines) for lines in self._lines]
        room = body.height / 2 - _TITLE - _GAP
        self.legs = legs(self.track, self.rows, heights, ground.span, room)
        self.pages = self._paged()

    @property
    def facts(self) -> dict[str, str]:
        """By the keys of their phrases. What is not known is empty."""
        route, units = self.route, self._drawing.units
        facts = {"book_cost": amount(round(route.cost, 2))}
        if route.lengths is not None:
            facts = {
                "book_length": units.distance(route.distance or 0),
                "book_served": units.distance(float(route.lengths[route.served != NONE].sum())),
            }
        return facts | {
            "book_time": "" if route.duration is None else duration(route.duration),
            "book_hours": wording.hours(route),
            "book_load": units.load(route.load),
        }

    def served(self) -> Iterator[tuple[str, int]]:
        """The names of the streets that it serves, each with a page on which it does, from 0."""
        names, tasks = self.track.step_names, self.route.served
        for page, bands in enumerate(self.pages):
            for entry in (
                e for band in bands if band.leg != _OVERVIEW for e in self.legs[band.leg]
            ):
                steps = entry.row.steps
                yield from ((name, page) for name in names[steps][tasks[steps] != NONE] if name)

    def _text(self, entry: Entry) -> list[list[Run]]:
        if entry.is_continued:
            return _lines(say("book_continued", street=entry.row.street), entry.row.street)
        return self._lines[entry.number - 1]

    def _paged(self) -> list[list[Band]]:
        """As many bands to a page as fit. Their maps then share what room is left."""
        body, points = self._body, self.track.points
        pages = [[Band(_OVERVIEW, _HEADING + (0.55 * body.height if len(points) else 0))]]
        for index, leg in enumerate(self.legs):
            line = points[leg[0].first : leg[-1].last + 1]
            tall = min(np.ptp(line[:, 1]) / self._ground.span, 1) if len(line) else 0
            rows = sum(_height(self._text(entry)) for entry in leg)
            height = _TITLE + _GAP + max(rows, _LOWEST_MAP, 2 * PADDING + _SPAN_POINTS * tall)
            if sum(band.height for band in pages[-1]) + height > body.height:
                pages.append([])
            pages[-1].append(Band(index, height))
        for bands in pages:
            spare = min((body.height - sum(band.height for band in bands)) / len(bands), 200)
            bands[:] = [Band(leg, height + spare) for leg, height in bands]
        return pages

    def draw(self, pen: Pen, page: int) -> None:
        top = self._body.y + self._body.height
        for leg, height in self.pages[page]:
            top -= height
            frame = self._body._replace(y=top + _GAP, height=height - _GAP)
            if leg == _OVERVIEW:
                self._overview(pen, frame)
            else:
                self._leg(pen, frame, leg)

    def _overview(self, pen: Pen, frame: Frame) -> None:
        x, top, track = frame.x, frame.y + frame.height, self.track
        pen.text(x, top - 16, self.name, 17, BOLD, room=frame.width)
        facts = (f"{say(key)} {value}" for key, value in self.facts.items() if value)
        pen.text(x, top - 32, "  ·  ".join(facts), 9.5, room=frame.width)
        if not len(track.points):
            return
        pen.text(x, top - 45, say("book_overview"), 7.5, grey=0.3, room=frame.width)
        view = Map(pen, self._ground, frame._replace(height=frame.height - _HEADING), track.points)
        lines = [track.points[leg[0].first : leg[-1].last + 1] for leg in self.legs]
        around = self._ground.span / 2
        boxes = np.array(
            [[*(own.min(axis=0) - around), *(own.max(axis=0) + around)] for own in lines]
        )
        with view.framed(self._drawing.units):
            view.streets(0.8, boxes)
            view.whole(track, 1.6, 0, is_kept_clear=True)
            signs(view, track, self.route)
            starts = view.place(np.array([line[0] for line in lines]))
            view.numbers([(at, str(n), False) for n, at in enumerate(starts, start=1)], must=False)
            view.names(track, 0, len(track.points) - 1, 40)

    def _leg(self, pen: Pen, frame: Frame, index: int) -> None:
        leg, track, units = self.legs[index], self.track, self._drawing.units
        top, right = frame.y + frame.height - _TITLE, frame.x + frame.width
        title = say("book_leg", number=index + 1, count=len(self.legs))
        pen.text(frame.x, top + 4, title, 9, BOLD)
        pen.canvas.bookmarkHorizontal(
            key := f"{pen.canvas.getPageNumber()}-{index}", 0, top + _TITLE
        )
        pen.canvas.addOutlineEntry(title, key, 1)
        pen.rule(right - _TABLE, top, right, top, ".6 w .4 G")
        for entry in leg:
            top = self._row(pen, right - _TABLE, top, entry)
        if not len(track.points):
            return
        first, last = leg[0].first, leg[-1].last
        frame = frame._replace(width=frame.width - _TABLE - 6, height=frame.height - _TITLE)
        view = Map(pen, self._ground, frame, track.points[first : last + 1])
        side = -1 if self._drawing.plan.options.get("driving_side") == "left" else 1
        with view.framed(units):
            view.streets(3)
            spots = view.leg(track, [*(entry.first for entry in leg), last], side)
            marks = [
                (spot, str(entry.number), entry.row.action == "serve")
                for spot, entry in zip(spots, leg, strict=False)
            ]
            view.ends(spots[0], spots[-1])
            view.numbers(marks, must=True)
            view.names(track, first, last, 16)

    def _row(self, pen: Pen, x: float, top: float, entry: Entry) -> float:
        """Returns where the next begins."""
        row, lines = entry.row, self._text(entry)
        low, right, serves = top - _height(lines), x + _TABLE, row.action == "serve"
        if serves:
            pen.box(x, low + 1, _TABLE, top - low - 2, 0.9, 0.9)
            pen.rule(x + 1.5, top, x + 1.5, low, "3 w")
        elif row.action == "deadhead":
            pen.rule(x + 1.5, top, x + 1.5, low, "1.2 w [3 2] 0 d")
        else:
            pen.box(x, low + 1, _TABLE, top - low - 2, 1, 0)
        pen.rule(x, low, right, low)
        pen.box(x + 7, top - 13, 8.5, 8.5, 1, 0)
        pen.badge(x + 30.5, top - 8.7, str(entry.number), serves)
        for place, line in enumerate(lines):
            pen.runs(x + _INDENT, top - 11 - place * _LEADING, line, _SIZE, _TEXT)
        if row.length and not entry.is_continued:
            far = self._drawing.units.distance(row.length)
            pen.text(right - 2, top - 10, far, 7.5, PLAIN, align=1, room=_FIGURES - 4)
        if row.begins is not None and not entry.is_continued:
            clock = wording.when(self.route.start, row.begins)
            pen.text(right - 2, top - 18, clock, 6.5, align=1, grey=0.3)
        return low


def signs(view: Map, track: DrawnTrack, route: Route) -> None:
    """Where a route unloads, ends and starts."""
    for step in np.flatnonzero(route.unloads).tolist():
        view.sign(view.place(track.points[track.firsts[step]]), "dump")
    view.ends(*view.place(track.points[[0, -1]]))


def _lines(text: str, street: str) -> list[list[Run]]:
    lines = wrapped(text, _SIZE, _TEXT, street)
    return lines if len(lines) <= _MOST_LINES else [*lines[: _MOST_LINES - 1], [("…", PLAIN)]]


def _height(lines: list[list[Run]]) -> float:
    return max(len(lines) * _LEADING + 5.5, 21)

"""The first pages: a map of all the routes, how to read the book, and a table of the routes."""

import itertools
from collections.abc import Sequence

import numpy as np

from arcroute.model.formatting import duration
from arcroute.outputs.drawing import Drawing, amid
from arcroute.outputs.print.book.chapter import Chapter, signs
from arcroute.outputs.print.book.ground import Ground
from arcroute.outputs.print.book.maps import Frame, Map
from arcroute.outputs.print.book.pen import BOLD, PLAIN, Pen, wrapped
from arcroute.outputs.text.phrases import say

_ROW, _TITLE, _NOTE, _NAME = 13, 44, 10.5, 170
_WEIGHTS = 1.1, 2.6, 1.8
"""Routes differ by these too, for a printer without colours."""


class Cover:
    def __init__(
        self, drawing: Drawing, ground: Ground, chapters: Sequence[Chapter], body: Frame, note: str
    ) -> None:
        self._drawing, self._ground, self._chapters, self._body = drawing, ground, chapters, body
        unserved = len(drawing.plan.unserved)
        notes = say("book_key"), say("book_unserved", count=f"{unserved:,}") * bool(unserved), note
        self._notes = [line for own in notes if own for line in wrapped(own, 8, body.width)]
        self._drawn = [index for index, own in enumerate(chapters) if len(own.track.points)]
        free = body.height - _TITLE - _NOTE * (len(self._notes) + 2) - _ROW
        self._map = min(max(free - _ROW * len(chapters), 330), 500) if self._drawn else 0
        first, later = int((free - self._map) / _ROW + 1e-6), int(body.height / _ROW) - 1
        cuts = [0, *range(first, len(chapters), later), len(chapters)]
        self.pages = list(itertools.starmap(range, itertools.pairwise(cuts)))
        """The routes that each lists."""

    def draw(self, pen: Pen, page: int, first_pages: Sequence[int]) -> None:
        x, low, wide, high = self._body
        top = low + high if page else self._front(pen)
        if not self._chapters:
            return
        facts = [self._chapters[index].facts for index in self.pages[page]]
        keys = [key for key in facts[0] if any(own[key] for own in facts)]
        column = (wide - _NAME) / (len(keys) + 0.6)

        def cells(y: float, values: Sequence[str], font: str) -> None:
            for place, value in enumerate(values, start=1):
                right = min(x + _NAME + place * column, x + wide)
                pen.text(right, y + 3.5, value, 8, font, align=1, room=column - 4)
            pen.rule(x, y, x + wide, y)

        cells(top := top - _ROW, [*map(say, keys), say("book_page")], BOLD)
        for index, own in zip(self.pages[page], facts, strict=True):
            top -= _ROW
            pen.lines([np.array([(x + 2, top + 6), (x + 18, top + 6)])], *self._style(index))
            pen.text(x + 24, top + 3.5, self._chapters[index].name, 8, room=_NAME - 24)
            cells(top, [*(own[key] for key in keys), str(first_pages[index])], PLAIN)
            pen.canvas.linkAbsolute(
                "", f"route-{index}", (x, top, x + wide, top + _ROW), thickness=0
            )

    def _style(self, index: int) -> tuple[float, str]:
        return _WEIGHTS[index % len(_WEIGHTS)], self._drawing.colours[index]

    def _front(self, pen: Pen) -> float:
        """Returns where the table begins."""
        (x, low, wide, high), plan, units = self._body, self._drawing.plan, self._drawing.units
        top = low + high
        pen.text(x, top - 18, plan.name or say("book"), 20, BOLD, room=wide)
        facts = [say("book_routes", count=f"{len(plan.routes):,}")]
        if plan.routes:
            facts += [] if plan.distance is None else [units.distance(plan.distance)]
            facts += [] if plan.duration is None else [duration(plan.duration)]
        pen.text(x, top - 35, "  ·  ".join(facts), 10)
        top -= _TITLE + self._map
        if self._drawn:
            self._all_routes(pen, Frame(x, top, wide, self._map))
        for place, line in enumerate(self._notes):
            pen.runs(x, top - _NOTE * (place + 1.4), line, 8, wide)
        return top - _NOTE * (len(self._notes) + 2)

    def _all_routes(self, pen: Pen, frame: Frame) -> None:
        tracks = {index: self._chapters[index].track for index in self._drawn}
        view = Map(pen, self._ground, frame, np.concatenate([t.points for t in tracks.values()]))
        with view.framed(self._drawing.units):
            view.streets(0.6)
            marks = []
            for index, track in tracks.items():
                view.whole(track, *self._style(index), is_kept_clear=False)
                own = track.points[:-1][track.serves] if track.serves.any() else track.points
                marks.append((view.place(amid(own)), str(index + 1), True))
            for index, track in tracks.items():
                signs(view, track, self._chapters[index].route)
            view.numbers(marks, must=False)

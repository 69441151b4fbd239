"""The last pages: each street that is served, and the pages on which it is."""

from collections import defaultdict
from collections.abc import Iterable

from arcroute.outputs.print.book.maps import Frame
from arcroute.outputs.print.book.pen import BOLD, PLAIN, Pen, Run, width, wrapped
from arcroute.outputs.text.phrases import say

_COLUMNS, _SIZE, _LEADING, _TITLE, _GAP = 3, 7, 9.2, 28, 12


class Index:
    def __init__(self, served: Iterable[tuple[str, int]], body: Frame) -> None:
        self._body, self._room = body, body.width / _COLUMNS - _GAP
        self._rows = int((body.height - _TITLE) / _LEADING)
        pages = defaultdict(set)
        for name, page in served:
            pages[name].add(page)
        lines: list[list[Run]] = []
        for name in sorted(pages, key=lambda name: (name.casefold(), name)):
            numbers = ", ".join(map(str, sorted(pages[name])))
            if width(name, _SIZE, BOLD) <= self._room:
                lines += wrapped(f"{name} {numbers}", _SIZE, self._room, name)
            else:  # It is squeezed and not broken, so that a search finds it.
                lines += [[(name, BOLD)], *wrapped(numbers, _SIZE, self._room)]
        most = _COLUMNS * self._rows
        self.pages = [lines[first : first + most] for first in range(0, len(lines), most)]

    def draw(self, pen: Pen, page: int) -> None:
        x, top = self._body.x, self._body.y + self._body.height
        pen.text(x, top - 14, say("book_index"), 14, BOLD)
        for place, line in enumerate(self.pages[page]):
            column, row = divmod(place, self._rows)
            left = x + column * (self._room + _GAP) + 6 * (line[0][1] == PLAIN)
            pen.runs(left, top - _TITLE - (row + 0.8) * _LEADING, line, _SIZE, self._room)

"""Finding free room on a map for numbers and names."""

from functools import lru_cache

import numpy as np

from arcroute.model.arrays import Floats, Ints

_CELL = 2
_LINE, _TAKEN = 1, 1000
"""What covering a cell costs. A number may lie on the route if it must, but on nothing else."""
_TURNS = np.radians(np.arange(15, 375, 30))
_RING = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_REACHES = np.array([13, 19, 27, 38]), np.arange(50, 200, 12)
_AROUND = np.array([(x, y) for x in (-2, 0, 2) for y in (-2, 0, 2)])


class Space:
    """A grid over a frame, with a taken border that stands for all that is outside."""

    def __init__(self, width: float, height: float) -> None:
        self._cells = np.full((int(width / _CELL) + 1, int(height / _CELL) + 1), _TAKEN)
        self._cells[1:-1, 1:-1] = 0
        self._last = np.array(self._cells.shape) - 1

    def _at(self, spots: Floats) -> tuple[Ints, Ints]:
        cells = np.maximum((spots / _CELL).astype(np.int64), 0)
        return np.minimum(cells[..., 0], self._last[0]), np.minimum(cells[..., 1], self._last[1])

    def take(self, x: float, y: float, width: float, height: float) -> None:
        left, low, right, high = (max(int(v / _CELL), 0) for v in (x, y, x + width, y + height))
        self._cells[left : right + 1, low : high + 1] = _TAKEN

    def take_line(self, line: Floats, is_wide: bool = True) -> None:
        spots = along(line, np.arange(0, distances(line)[-1] + _CELL, _CELL))
        cells = self._at(spots[:, None] + _AROUND if is_wide else spots)
        self._cells[cells] = np.maximum(self._cells[cells], _LINE)

    def badge(self, spot: Floats, width: float, must: bool) -> Floats | None:
        """The centre of a number that points to a spot. It goes farther off only if it must."""
        body = _grid(width + 1, 12)
        for reaches in _REACHES[: 1 + must]:
            centres = spot + (reaches[:, None, None] * _RING * (0.6 + width / 28, 1)).reshape(-1, 2)
            costs = self._cells[self._at(centres[:, None] + body)].sum(axis=1)
            leaders = spot + (centres - spot)[:, None] * np.array([[0.3], [0.45], [0.6], [0.75]])
            crossed = np.minimum(self._cells[self._at(leaders)], 4).sum(axis=1)
            best = np.argmin(costs + crossed + np.repeat(reaches, len(_RING)) / 5)
            if costs[best] < _TAKEN:
                x, y = centres[best]
                self.take(x - width / 2, y - 5.5, width, 11)
                return np.asarray(centres[best])
        return None

    def label(
        self, segments: Floats, width: float, height: float, aside: float
    ) -> tuple[Floats, Floats] | None:
        """The centre and direction of a name beside the first segment that has room."""
        runs = segments[:, 1] - segments[:, 0]
        ways = runs / np.hypot(*runs.T)[:, None] * np.where(runs[:, :1] < 0, -1, 1)
        ups, body = ways[:, ::-1] * (-1, 1), _grid(int(width) + 5, height)
        shares = np.repeat([0.5, 0.3, 0.7, 0.12, 0.88], 2)[:, None]
        sides = np.tile([aside, -aside], 5)[:, None]
        for start, run, way, up in zip(segments[:, 0], runs, ways, ups, strict=True):
            centres = start + shares * run + sides * up
            across, upward = self._at(centres[:, None] + body @ np.array([way, up]))
            costs = self._cells[across, upward].max(axis=1)
            if not costs[best := costs.argmin()]:
                self._cells[across[best], upward[best]] = _TAKEN
                return centres[best], way
        return None


@lru_cache(maxsize=512)
def _grid(width: float, height: float) -> Floats:
    """Points all over a box around the origin, closer together than cells are."""
    across, up = int(width / 1.9) + 2, int(height / 1.9) + 2
    grid = np.empty((across, up, 2))
    grid[..., 0] = (np.arange(across)[:, None] / (across - 1) - 0.5) * width
    grid[..., 1] = (np.arange(up) / (up - 1) - 0.5) * height
    return grid.reshape(-1, 2)


def distances(line: Floats) -> Floats:
    return np.concatenate([[0], np.hypot(*(line[1:] - line[:-1]).T).cumsum()])


def along(line: Floats, at: Floats) -> Floats:
    driven = distances(line)
    return np.column_stack([np.interp(at, driven, line[:, 0]), np.interp(at, driven, line[:, 1])])

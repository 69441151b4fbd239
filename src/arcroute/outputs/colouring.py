"""A colour for each route that none of its neighbours has."""

import heapq
from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from arcroute.model.arrays import Floats, Ints, ints, ranges
from arcroute.outputs.palette import CLEAR, distances


def squares_near(points: Floats, offsets: Ints) -> csr_array:
    """The squares that each line passes, and then those of each point after the last line's.

    They overlap, and are two usual links wide: lines within one link of each other share one.
    """
    lines, offsets = len(offsets) - 1, np.r_[offsets[:-1], offsets[-1] : len(points) + 1]
    sizes = np.diff(offsets)
    owners, moves = np.repeat(np.arange(len(sizes)), sizes), np.diff(points, axis=0, append=0)
    moves[offsets[1:] - 1] = 0
    spans = np.hypot(*moves.T)
    lengths = np.bincount(owners, spans)[:lines]
    reach = max(np.median(lengths), lengths.mean() / 4) or 1
    counts = ints(2 * spans / reach) + 1
    whose = np.repeat(np.arange(len(points)), counts)
    shares = ranges(0 * counts, counts) / counts[whose]
    spots = points[whose] + shares[:, None] * moves[whose] - points.min(axis=0)
    x, y = ints(spots / reach).T
    height = y.max() + 2
    keys = np.add.outer(x * height + y, [0, 1, height, height + 1]).ravel()
    squares = np.unique(keys, return_inverse=True)[1]
    return csr_array((np.ones(len(keys)), (np.repeat(owners[whose], 4), squares)))


def choose(serves: csr_array, drives: csr_array, days: Sequence[int | None]) -> list[int]:
    """Indices into the palette. The two tables have a row of squares for each route.

    A route keeps clear of those that serve near it on its day, and then on other days. Among
    the colours left, it takes that which its deadheads meet least.
    """
    meets, table, day = csr_array(serves @ serves.T), distances(), ints([d or 0 for d in days])
    neighbours = np.split(meets.indices, meets.indptr[1:-1])
    chosen, uses = np.full(len(days), -1), np.zeros(len(table))
    seen = np.zeros((drives.shape[1], len(CLEAR)), bool)
    is_spare = np.arange(len(table)) >= len(CLEAR)
    for route in _crowded_first(neighbours):
        others = neighbours[route][chosen[neighbours[route]] >= 0]
        today, ever = (
            table[chosen[own]].min(axis=0, initial=1)
            for own in (others[day[others] == day[route]], others)
        )
        squares = drives.indices[drives.indptr[route] : drives.indptr[route + 1]]
        met = np.pad(seen[squares].sum(axis=0), (0, is_spare.sum()))
        chosen[route] = best = np.lexsort((uses, met, is_spare, -ever, -today, ever == 0))[0]
        uses[best] += 1
        if not is_spare[best]:
            seen[squares, best] = True
    return list(chosen.tolist())


def _crowded_first(neighbours: Sequence[Ints]) -> list[int]:
    """The smallest-last order of Matula and Beck, in which a flat map needs six colours at most."""
    left = {route: len(own) for route, own in enumerate(neighbours)}
    heap, order = sorted((count, route) for route, count in left.items()), []
    while left:
        if left.pop(route := heapq.heappop(heap)[1], None) is not None:
            order.append(route)
            for other in filter(left.__contains__, neighbours[route].tolist()):
                left[other] -= 1
                heapq.heappush(heap, (left[other], other))
    return order[::-1]

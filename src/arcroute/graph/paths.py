"""Deadheading: the distances and paths between nodes, pair by pair or as small tables."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol, TypeAlias

import numpy as np
from scipy.sparse import csgraph, csr_array

from arcroute import _core
from arcroute.graph.graph import Graph
from arcroute.model.arrays import NONE, Bools, Ints, ints, least_in_groups, ranges

_DENSE = 24
"""Above this many arcs a node, a table of all distances is cheaper than a hierarchy."""


Table: TypeAlias = Callable[[Ints, Ints], Ints]
"""The distance from each source to each target. It may be called from any thread."""


@dataclass(frozen=True, eq=False)
class Digraph:
    size: int
    tails: Ints
    heads: Ints
    costs: Ints

    @staticmethod
    def of(graph: Graph) -> "Digraph":
        """Arc 2e is edge e from tail to head, and arc 2e + 1 is the way back."""
        return Digraph(graph.size, *arc_ends(graph), np.repeat(graph.costs, 2))

    def reversed(self) -> "Digraph":
        return Digraph(self.size, self.heads, self.tails, self.costs)

    def search(self) -> _core.Dijkstra:
        return _core.Dijkstra(self.size, self.tails, self.heads, self.costs)

    def matrix(self) -> csr_array:
        arcs = least_in_groups(self.tails * self.size + self.heads, self.costs)
        ends = self.tails[arcs].astype(np.int32), self.heads[arcs].astype(np.int32)
        return csr_array((self.costs[arcs].astype(float), ends), shape=(self.size, self.size))

    def reaches(self, source: int) -> Bools:
        """Whether a path leads from `source` to each node."""
        found = np.zeros(self.size, dtype=bool)
        found[csgraph.breadth_first_order(self.matrix(), source, return_predecessors=False)] = True
        return found


class Paths(Protocol):
    def distances(self, sources: Ints, targets: Ints) -> Ints: ...

    def paths(self, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        """The arcs of all the paths end to end, and each path's number of arcs."""

    def nearest(self, source: int, weights: Ints, total: int) -> Ints:
        """Nodes by distance from `source`, until their weights add up to `total`."""

    def tables(self, stopped: Callable[[], bool]) -> Table | None:
        """None if stopped first."""


def arc_ends(graph: Graph) -> tuple[Ints, Ints]:
    ends = np.column_stack([graph.tails, graph.heads])
    return ends.ravel(), ends[:, ::-1].ravel()


class ShortestPaths:
    """Vehicles take shortest paths. Those from `start` share one search, as do those to `end`.

    Of several shortest paths, the one with the least sum of `ties` is taken.
    """

    def __init__(self, arcs: Digraph, start: int, end: int, ties: Ints | None = None) -> None:
        self._arcs, self._start, self._end = arcs, start, end
        self._plain = self._tied = arcs.search(), arcs.search(), arcs.reversed().search()
        if ties is not None and (scale := min(2**51 // (int(arcs.costs.sum()) + 1), 2**20)) > 2**10:
            tied = replace(arcs, costs=arcs.costs * scale + ties)
            self._tied = tied.search(), tied.search(), tied.reversed().search()

    def distances(self, sources: Ints, targets: Ints) -> Ints:
        found = np.zeros(len(sources), dtype=np.int64)
        for search, (pairs, *ends) in zip(self._plain, self._kinds(sources, targets), strict=True):
            found[pairs] = search.distances(*ends)
        return found

    def paths(self, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        firsts, lengths = np.zeros((2, len(sources)), dtype=np.int64)
        arcs = ints([])
        for search, (pairs, *ends) in zip(self._tied, self._kinds(sources, targets), strict=True):
            found, stops = search.paths(*ends)
            lengths[pairs] = np.diff(stops, prepend=0)
            firsts[pairs] = len(arcs) + stops - lengths[pairs]
            arcs = np.concatenate([arcs, found])
        return arcs[ranges(firsts, lengths, backwards=targets == self._end)], lengths

    def nearest(self, source: int, weights: Ints, total: int) -> Ints:
        return self._plain[0].nearest(source, weights, total)

    def tables(self, stopped: Callable[[], bool]) -> Table | None:
        arcs = self._arcs
        if len(arcs.costs) > _DENSE * arcs.size:
            return self._dense_tables(stopped)
        hierarchy = _core.Hierarchy(arcs.size, arcs.tails, arcs.heads, arcs.costs)
        while not hierarchy.build(0.05):
            if stopped():
                return None
        return hierarchy.table

    def _dense_tables(self, stopped: Callable[[], bool]) -> Table | None:
        arcs, matrix = self._arcs.matrix(), np.empty((self._arcs.size, self._arcs.size))
        for first in range(0, len(matrix), 16):
            if stopped():
                return None
            rows = np.arange(first, min(first + 16, len(matrix)))
            matrix[rows] = csgraph.dijkstra(arcs, indices=rows)
        return lambda sources, targets: ints(matrix[np.ix_(sources, targets)])

    def _kinds(self, sources: Ints, targets: Ints) -> list[tuple[Ints, Ints, Ints]]:
        """The local pairs, those from the start and, backwards, those to the end."""
        homewards = targets == self._end
        outwards = ~homewards & (sources == self._start)
        local, out, home = map(np.flatnonzero, (~homewards & ~outwards, outwards, homewards))
        return [
            (local, sources[local], targets[local]),
            (out, sources[out], targets[out]),
            (home, targets[home], sources[home]),
        ]


class DirectPaths:
    """Vehicles take the one edge between two nodes of a complete graph."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._arcs = np.full((graph.size, graph.size), NONE, dtype=np.int32)
        self._arcs[arc_ends(graph)] = np.arange(2 * len(graph))

    @cached_property
    def _matrix(self) -> Ints:
        matrix = np.zeros(self._arcs.shape, dtype=np.int64)
        matrix[arc_ends(self._graph)] = np.repeat(self._graph.costs, 2)
        return matrix

    def distances(self, sources: Ints, targets: Ints) -> Ints:
        return ints(self._matrix[sources, targets])

    def paths(self, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        moves = sources != targets
        return ints(self._arcs[sources[moves], targets[moves]]), ints(moves)

    def nearest(self, source: int, weights: Ints, total: int) -> Ints:
        order = np.argsort(self._matrix[source], kind="stable")
        return ints(order[: np.searchsorted(np.cumsum(weights[order]), total) + 1])

    def tables(self, stopped: Callable[[], bool]) -> Table:
        return lambda sources, targets: self._matrix[np.ix_(sources, targets)]

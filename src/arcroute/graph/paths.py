"""Deadheading: the distances and paths between nodes, pair by pair or as small tables."""

from collections.abc import Callable
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy.sparse import csgraph

from arcroute import _core
from arcroute.graph.graph import Graph
from arcroute.model.arrays import NONE, Ints, ints, ranges

_DENSE = 12
"""Above this many edges a node, a table of all distances is cheaper than a hierarchy."""


class Paths(Protocol):
    """Arc 2e is edge e from tail to head, and arc 2e + 1 is the way back."""

    def distances(self, sources: Ints, targets: Ints) -> Ints: ...

    def paths(self, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        """The arcs of all the paths end to end, and each path's number of arcs."""

    def nearest(self, source: int, weights: Ints, total: int) -> Ints:
        """Nodes by distance from `source`, until their weights add up to `total`."""

    def tables(self, stopped: Callable[[], bool]) -> Callable[[Ints], Ints] | None:
        """A thread-safe function from nodes to their table, or None if stopped first."""


def arc_ends(graph: Graph) -> tuple[Ints, Ints]:
    ends = np.column_stack([graph.tails, graph.heads])
    return ends.ravel(), ends[:, ::-1].ravel()


class ShortestPaths:
    """Vehicles take shortest paths. All those to or from `depot` share one search."""

    def __init__(self, graph: Graph, depot: int) -> None:
        self._graph, self._depot = graph, depot
        self._arcs = graph.size, *arc_ends(graph), np.repeat(graph.costs, 2)
        self._local = _core.Dijkstra(*self._arcs)
        self._outwards = _core.Dijkstra(*self._arcs)

    def distances(self, sources: Ints, targets: Ints) -> Ints:
        found = np.zeros(len(sources), dtype=np.int64)
        for search, pairs, starts, ends in self._searches(sources, targets):
            found[pairs] = search.distances(starts, ends)
        return found

    def paths(self, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        firsts, lengths = np.zeros((2, len(sources)), dtype=np.int64)
        arcs = ints([])
        for search, pairs, starts, ends in self._searches(sources, targets):
            found, stops = search.paths(starts, ends)
            lengths[pairs] = np.diff(stops, prepend=0)
            firsts[pairs] = len(arcs) + stops - lengths[pairs]
            arcs = np.concatenate([arcs, found])
        order = ranges(firsts, lengths)
        homewards = np.repeat(targets == self._depot, lengths)
        mirrored = np.repeat(2 * firsts + lengths - 1, lengths) - order
        return arcs[np.where(homewards, mirrored, order)] ^ homewards, lengths

    def nearest(self, source: int, weights: Ints, total: int) -> Ints:
        return self._local.nearest(source, weights, total)

    def tables(self, stopped: Callable[[], bool]) -> Callable[[Ints], Ints] | None:
        if len(self._graph) > _DENSE * self._graph.size:
            return self._dense_tables(stopped)
        hierarchy = _core.Hierarchy(*self._arcs)
        while not hierarchy.build(0.05):
            if stopped():
                return None
        return hierarchy.table

    def _dense_tables(self, stopped: Callable[[], bool]) -> Callable[[Ints], Ints] | None:
        matrix = np.empty((self._graph.size, self._graph.size))
        for first in range(0, len(matrix), 16):
            if stopped():
                return None
            rows = np.arange(first, min(first + 16, len(matrix)))
            matrix[rows] = csgraph.dijkstra(self._graph.matrix, False, rows)
        return lambda nodes: ints(matrix[np.ix_(nodes, nodes)])

    def _searches(
        self, sources: Ints, targets: Ints
    ) -> list[tuple[_core.Dijkstra, Ints, Ints, Ints]]:
        """Which search answers which pairs. A path to the depot is found backwards."""
        homewards = targets == self._depot
        starts, ends = np.where(homewards, targets, sources), np.where(homewards, sources, targets)
        radial = starts == self._depot
        return [
            (search, ints(np.flatnonzero(pairs)), starts[pairs], ends[pairs])
            for search, pairs in ((self._outwards, radial), (self._local, ~radial))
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

    def tables(self, stopped: Callable[[], bool]) -> Callable[[Ints], Ints]:
        return lambda nodes: self._matrix[np.ix_(nodes, nodes)]

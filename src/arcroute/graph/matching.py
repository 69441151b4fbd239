"""Minimum T-joins on simple graphs through PyMatching, kept within the range of its integers."""

import itertools

import numpy as np
from scipy.sparse import csc_matrix, csgraph

from arcroute.graph.graph import Graph
from arcroute.model.arrays import Bools, Ints, ints

_MAX_EDGE = 2**24 - 1
"""PyMatching drops a dearer edge, with only a warning."""
_MAX_RADIUS = 2**28
"""PyMatching keeps radii in 32 bits, and never returns once they overflow."""
MAX_DENSE = 60
"""Up to this many terminals, NetworkX matches integers of any size in about 0.1 s."""


def match(graph: Graph, terminals: Bools, *, dense: bool = False) -> tuple[Ints, int]:
    """The edges of a T-join, and the most by which it may cost more than a minimum one.

    With `dense`, few terminals are matched without the wait for PyMatching's import.
    """
    unit = _unit(graph)
    rounded = graph.with_costs(graph.costs // unit)
    if (dense or np.any(graph.costs % unit)) and terminals.sum() <= MAX_DENSE:
        return _match_dense(graph, terminals), 0
    join = _match_sparse(rounded, terminals)
    slack = graph[join].cost - unit * rounded[join].cost

    # An edge dearer than a whole join is in no minimum one, and need not coarsen the unit.
    useful = ints(np.flatnonzero(graph.costs <= graph[join].cost))
    if slack and len(useful) < len(graph):
        join, slack = match(graph[useful], terminals)
        return useful[join], slack
    return join, slack


def _unit(graph: Graph) -> int:
    """A divisor that brings the costs into range; a common factor if that is enough."""
    roots = ints(np.unique(graph.components(), return_index=True)[1])
    radius = int(graph.distances(roots).max())
    least = max(-(-int(graph.costs.max()) // _MAX_EDGE), -(-radius // _MAX_RADIUS), 1)
    return 1 if least == 1 else max(least, int(np.gcd.reduce(graph.costs)))


def _match_sparse(graph: Graph, terminals: Bools) -> Ints:
    import pymatching  # Slow to import, and the reductions often leave nothing to match.

    ends = np.column_stack([graph.tails, graph.heads]).ravel()
    incidence = csc_matrix(
        (np.ones(len(ends), np.uint8), ends, np.arange(0, len(ends) + 1, 2)),
        shape=(graph.size, len(graph)),
    )
    matching = pymatching.Matching.from_check_matrix(incidence, weights=graph.costs.astype(float))
    return ints(np.flatnonzero(matching.decode(terminals.astype(np.uint8))))


def _match_dense(graph: Graph, terminals: Bools) -> Ints:
    import networkx as nx

    nodes = np.flatnonzero(terminals).tolist()
    distance, parents = csgraph.dijkstra(graph.matrix, False, nodes, return_predecessors=True)
    closure = nx.Graph()
    for a, b in itertools.combinations(range(len(nodes)), 2):
        if np.isfinite(distance[a, nodes[b]]):
            closure.add_edge(a, b, weight=int(distance[a, nodes[b]]))

    steps = []
    for a, b in sorted(nx.min_weight_matching(closure)):
        node = nodes[b]
        while node != nodes[a]:
            steps.append((node, parents[a, node]))
            node = parents[a, node]
    edges = graph.edges_between(*ints(steps).T)
    return ints(np.flatnonzero(np.bincount(edges) % 2))

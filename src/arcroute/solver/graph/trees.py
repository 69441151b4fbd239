"""The cheapest way to connect groups of nodes, without a table of all distances."""

import numpy as np
from scipy.sparse import csgraph

from arcroute.model.arrays import ints
from arcroute.solver.graph.graph import Graph


def connecting_paths(graph: Graph, pieces: Graph, root: int) -> Graph:
    """A minimum spanning tree, in the metric closure, over `root` and the components of `pieces`.

    Each edge of the result stands for a shortest path. Every node joins the region of its nearest
    component, and only edges between two regions can be part of such a tree (Mehlhorn).
    """
    terminals = np.unique(np.concatenate([pieces.tails, pieces.heads, [root]]))
    distance, _, nearest = csgraph.dijkstra(
        graph.matrix, False, terminals, return_predecessors=True, min_only=True
    )
    edges = graph[np.isfinite(distance[graph.tails])]
    paths = Graph(
        graph.size,
        ints(nearest[edges.tails]),
        ints(nearest[edges.heads]),
        ints(distance[edges.tails]) + edges.costs + ints(distance[edges.heads]),
    )
    component = pieces.components()
    regions = Graph(graph.size, component[paths.tails], component[paths.heads], paths.costs)
    return paths[regions.spanning_forest()]

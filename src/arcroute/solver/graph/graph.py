"""An undirected multigraph, and what SciPy computes on it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph, csr_array

from arcroute.model.arrays import Bools, Floats, Ints, ints, least_in_groups


@dataclass(frozen=True, eq=False)
class Graph:
    """Edges with integer costs, which add up to less than 2**52 so that floats hold any path."""

    size: int
    tails: Ints
    heads: Ints
    costs: Ints

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, edges: Ints | Bools) -> "Graph":
        return Graph(self.size, self.tails[edges], self.heads[edges], self.costs[edges])

    def __add__(self, other: "Graph") -> "Graph":
        return Graph(
            max(self.size, other.size),
            np.concatenate([self.tails, other.tails]),
            np.concatenate([self.heads, other.heads]),
            np.concatenate([self.costs, other.costs]),
        )

    @property
    def cost(self) -> int:
        return int(self.costs.sum())

    def with_costs(self, costs: Ints) -> "Graph":
        return Graph(self.size, self.tails, self.heads, costs)

    def degrees(self) -> Ints:
        return ints(np.bincount(np.concatenate([self.tails, self.heads]), minlength=self.size))

    def odd_nodes(self) -> Bools:
        return np.asarray(self.degrees() % 2 == 1)

    def pair_keys(self, tails: Ints, heads: Ints) -> Ints:
        """One number for each unordered pair of nodes."""
        return ints(
            np.minimum(tails, heads).astype(np.int64) * self.size + np.maximum(tails, heads)
        )

    @cached_property
    def simple_edges(self) -> Ints:
        """The cheapest edge between each two neighbours, sorted by pair key."""
        cheapest = least_in_groups(self.pair_keys(self.tails, self.heads), self.costs)
        return ints(cheapest[self.tails[cheapest] != self.heads[cheapest]])

    def edges_between(self, tails: Ints, heads: Ints) -> Ints:
        """The cheapest edge between each pair of nodes, which must be neighbours."""
        simple = self.simple_edges
        keys = self.pair_keys(self.tails[simple], self.heads[simple])
        return simple[np.searchsorted(keys, self.pair_keys(tails, heads))]

    @cached_property
    def matrix(self) -> csr_array:
        """Each pair of neighbours once. A stored zero is an edge of no cost."""
        simple = self[self.simple_edges]
        ends = simple.tails.astype(np.int32), simple.heads.astype(np.int32)
        return csr_array((simple.costs.astype(float), ends), shape=(self.size, self.size))

    def components(self) -> Ints:
        return ints(csgraph.connected_components(self.matrix, directed=False)[1])

    def distances(self, sources: Ints) -> Floats:
        """From the nearest source to each node; infinite where there is no path."""
        return np.asarray(csgraph.dijkstra(self.matrix, False, sources, min_only=True))

    def spanning_forest(self) -> Ints:
        """The edges of a minimum spanning forest."""
        simple = self.simple_edges
        # SciPy drops edges of cost zero from the tree. Ranks avoid them, and name the edges.
        order = simple[np.argsort(self.costs[simple], kind="stable")]
        ranked = self[order].with_costs(np.arange(1, len(order) + 1))
        return order[ints(csgraph.minimum_spanning_tree(ranked.matrix).data) - 1]

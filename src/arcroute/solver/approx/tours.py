"""The paper's two rural postman tours, H1 and H2."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from arcroute import _core
from arcroute.model.arrays import Ints
from arcroute.solver.graph.graph import Graph
from arcroute.solver.graph.tjoin import Join, t_join
from arcroute.solver.graph.trees import connecting_paths
from arcroute.solver.instance.instance import Instance


@dataclass(frozen=True)
class Tour:
    """A closed walk from the depot that serves every task, whatever the capacity."""

    ways: Ints
    deadheads: Ints
    """The distance to each task from the one before, and last the distance home."""
    cost: int


class Tours:
    """H1 and H2, and the tree and the matchings that they share with the lower bounds.

    Once `hurry` returns true, a matching that takes long gives way to a quick one,
    and `exact` turns false.
    """

    def __init__(self, instance: Instance, hurry: Callable[[], bool] = lambda: False) -> None:
        self.instance = instance
        self.exact = True
        self.hurry = hurry

    @cached_property
    def tree(self) -> Graph:
        """The required edges, and the cheapest paths that connect them and the depot."""
        instance = self.instance
        required = instance.required
        return required + connecting_paths(instance.graph, required, instance.depot)

    @cached_property
    def matching(self) -> Join:
        """M: the cheapest deadheading that makes the required edges' degrees even."""
        return self._join(self.instance.required)

    @cached_property
    def tree_first(self) -> Tour:
        """H1: the tree, then a matching of its odd nodes."""
        same = np.array_equal(self.tree.odd_nodes(), self.instance.required.odd_nodes())
        join = self.matching if same else self._join(self.tree)
        return self._shortcut(self.tree + self.instance.graph[join.edges])

    @cached_property
    def matching_first(self) -> Tour:
        """H2: the matching, then Kruskal's edges between its components, doubled."""
        instance = self.instance
        cycles = instance.required + instance.graph[self.matching.edges]
        connections = connecting_paths(instance.graph, cycles, instance.depot)
        return self._shortcut(cycles + connections + connections)

    def _join(self, edges: Graph) -> Join:
        join = t_join(self.instance.graph, edges.odd_nodes(), self.hurry)
        self.exact &= join.slack == 0
        return join

    def _shortcut(self, eulerian: Graph) -> Tour:
        """Keep the order in which an Euler tour meets the tasks, which are the first edges."""
        steps = _core.euler_tour(eulerian.size, eulerian.tails, eulerian.heads, self.instance.depot)
        return measure_tour(self.instance, steps[steps < 2 * len(self.instance)])


def measure_tour(instance: Instance, ways: Ints) -> Tour:
    deadheads = instance.deadhead_costs([ways])
    return Tour(ways, deadheads, instance.required.cost + int(deadheads.sum()))

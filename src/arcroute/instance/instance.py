"""The tasks of a problem that a vehicle can reach, with integer costs and demands."""

from functools import cached_property
from typing import TypeAlias

import numpy as np

from arcroute.graph.graph import Graph
from arcroute.graph.paths import DirectPaths, Paths, ShortestPaths, arc_ends
from arcroute.instance.scaling import scale_costs, scale_demands
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.problem import Problem

Routes: TypeAlias = list[Ints]
"""Each route as its ways in order. Way 2t serves task t from tail to head, and 2t + 1 back."""


class Instance:
    """Task t of the instance is task `task_ids[t]` of the problem."""

    def __init__(self, problem: Problem) -> None:
        network = problem.network
        self.problem = problem
        self.depot = problem.fleet.depot
        self.costs = scale_costs(network.costs, len(problem.tasks))
        self.graph = Graph(network.node_count, network.tails, network.heads, self.costs.values)

        from_depot = self.graph.distances(ints([self.depot]))
        tails, heads = problem.task_ends()
        self.task_ids = ints(np.flatnonzero(np.isfinite(from_depot[tails])))
        self.depot_distances = ints(np.nan_to_num(from_depot, posinf=0))
        self.links = problem.tasks.links[self.task_ids]
        self.demands = scale_demands(problem.tasks.demands[self.task_ids], problem.fleet.capacity)

        costs = np.zeros(len(self), dtype=np.int64)
        costs[self.links != NONE] = self.graph.costs[self.links[self.links != NONE]]
        self.required = Graph(self.graph.size, tails[self.task_ids], heads[self.task_ids], costs)
        """One edge a task; a task on a node is a loop of no cost."""
        self.entries, self.exits = arc_ends(self.required)

    def __len__(self) -> int:
        return len(self.task_ids)

    @property
    def fits_one_vehicle(self) -> bool:
        return int(self.demands.values.sum()) <= self.demands.capacity

    @property
    def tasks_per_vehicle(self) -> int | None:
        """The paper's k, where all demands are equal and above zero."""
        demands = self.demands.values
        if len(self) and self.demands.exact and demands.min() == demands.max() > 0:
            return self.demands.capacity // int(demands[0])
        return None

    @cached_property
    def shortest_paths(self) -> ShortestPaths:
        return ShortestPaths(self.graph, self.depot)

    @cached_property
    def paths(self) -> Paths:
        """How vehicles deadhead."""
        return DirectPaths(self.graph) if self.problem.network.direct else self.shortest_paths

    def deadheads(self, routes: Routes) -> tuple[Ints, Ints]:
        """Where each deadhead starts and ends: one before each task, and one home, by route."""
        ways = np.concatenate([ints([]), *routes])
        lengths = ints([len(route) for route in routes])
        ends = np.cumsum(lengths)
        return (
            np.insert(self.exits[ways], ends - lengths, self.depot),
            np.insert(self.entries[ways], ends, self.depot),
        )

    def cost(self, routes: Routes, paths: Paths) -> int:
        """The cost of routes that serve each task once."""
        return self.required.cost + int(paths.distances(*self.deadheads(routes)).sum())

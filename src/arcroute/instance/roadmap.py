"""The ways in which each task may be served, and the paths between them."""

from functools import cached_property
from typing import TypeAlias

import numpy as np

from arcroute.graph.graph import Graph
from arcroute.graph.paths import Digraph, DirectPaths, Paths, ShortestPaths
from arcroute.instance.scaling import Costs
from arcroute.instance.states import build_states
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.problem import Problem
from arcroute.model.turns import successions

Routes: TypeAlias = list[Ints]
"""Each route as its ways, in order."""


class Roadmap:
    """It holds just the tasks that a vehicle can reach and return from, as `task_ids`.

    Task t has the ways from `first_ways[t]` up to `first_ways[t + 1]`. They come in pairs: way
    w ^ 1 is way w turned round, or the same again. On an undirected network with free turns, way
    2t serves task t from tail to head. Costs here are what the search minimises: they hold the
    penalties for turns, and leave out what serving costs beyond driving.
    """

    def __init__(self, problem: Problem, costs: Costs) -> None:
        self._network = network = problem.network
        self.states = states = build_states(network, costs, problem.fleet.depot)
        self.fixed_cost = int(costs.scaled(np.array([problem.fleet.fixed_cost]))[0])
        self.is_symmetric = network.is_symmetric and not network.turns_matter

        tasks, arcs, entries, exits = self._all_ways(problem)
        there = states.graph.reaches(states.start)[entries]
        back = there if self.is_symmetric else states.graph.reversed().reaches(states.end)[exits]
        self.reached = np.isin(np.arange(len(problem.tasks)), tasks[there])
        """Of each of the problem's tasks: whether a vehicle can get there, if not back."""
        usable = np.flatnonzero(there & back)
        self.task_ids, counts = np.unique(tasks[usable], return_counts=True)
        ways = np.repeat(
            usable, 1 + np.isin(np.arange(len(usable)), np.cumsum(counts)[counts % 2 == 1] - 1)
        )

        self.first_ways = ints(np.r_[0, np.cumsum(counts + counts % 2)])
        self.tasks = ints(np.searchsorted(self.task_ids, tasks[ways]))
        self.arcs, self.entries, self.exits = arcs[ways], entries[ways], exits[ways]
        self.arc_costs = np.append(costs.scaled(network.arc_costs), 0)
        """Of the network's arcs, and last a zero for -1."""
        self.costs = self.arc_costs[self.arcs]

    def _all_ways(self, problem: Problem) -> tuple[Ints, Ints, Ints, Ints]:
        """The task, the arc, the entry and the exit of each way, by task."""
        passes, halts = self.states.passes, self.states.halts
        on_link, by = successions(problem.tasks.links, passes.things // 2)
        on_node, at = successions(problem.tasks.nodes, halts.things)
        tasks = np.r_[on_link, on_node]
        order = np.argsort(tasks, kind="stable")
        return (
            tasks[order],
            np.r_[passes.things[by], np.full_like(at, NONE)][order],
            np.r_[passes.entries[by], halts.entries[at]][order],
            np.r_[passes.exits[by], halts.exits[at]][order],
        )

    @cached_property
    def paths(self) -> Paths:
        network, states, graph = self._network, self.states, self.states.graph
        if network.direct:
            return DirectPaths(Graph(graph.size, network.tails, network.heads, graph.costs[::2]))
        if states.bends is None:
            return ShortestPaths(graph, states.start, states.end)
        # Turn rules can part two tasks that each have a round trip. A last arc, dearer than any
        # path, then stands for starting a new route, so that every distance is finite.
        graph = Digraph(
            graph.size,
            np.append(graph.tails, states.end),
            np.append(graph.heads, states.start),
            np.append(graph.costs, graph.costs.sum() + self.fixed_cost + 1),
        )
        return ShortestPaths(graph, states.start, states.end, np.append(states.bends, 0))

    def deadheads(self, routes: Routes) -> tuple[Ints, Ints]:
        return deadheads(routes, self.entries, self.exits, self.states.start, self.states.end)

    def route_costs(self, routes: Routes) -> Ints:
        lengths = ints([len(route) for route in routes])
        firsts = np.cumsum(lengths) - lengths
        driving = np.add.reduceat(
            self.paths.distances(*self.deadheads(routes)), firsts + np.arange(len(routes))
        )
        serving = np.add.reduceat(self.costs[np.concatenate([ints([]), *routes])], firsts)
        return ints(driving + serving + self.fixed_cost)

    def cost(self, routes: Routes) -> int:
        return int(self.route_costs(routes).sum())


def deadheads(
    routes: Routes, entries: Ints, exits: Ints, start: int, end: int
) -> tuple[Ints, Ints]:
    """Where each deadhead starts and ends: one before each task, and one home, by route."""
    ways = np.concatenate([ints([]), *routes])
    lengths = ints([len(route) for route in routes])
    ends = np.cumsum(lengths)
    return np.insert(exits[ways], ends - lengths, start), np.insert(entries[ways], ends, end)

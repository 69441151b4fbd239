"""Which tasks one route can pass, and in what order, where one-way rules leave no way back.

The states fall into strong components, which form a graph without cycles. Each *stage* is an arc of
it: a component, or a step from one to another. A route is a path of stages, and the fewest paths
through all the stages with tasks are a minimum flow. A route takes a step once, and so serves one
task there at most.
"""

import graphlib
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from arcroute.model.arrays import NONE, Bools, Ints, ints
from arcroute.solver.graph.flow import cheapest_flow
from arcroute.solver.graph.paths import Digraph
from arcroute.solver.instance.service_graph import ServiceGraph

_ROUNDS = 16


@dataclass(frozen=True)
class Chains:
    stages: Ints
    """Of each task, or -1. No path leads to a lesser one."""
    paths: list[Ints]
    """The stages that each route passes. The one with the most tasks is first."""
    owners: Ints
    """The first path that can take each task, or -1."""
    is_shared: Bools
    """Whether each task lies within a component, where any route that passes can take it."""

    @staticmethod
    def single(count: int) -> "Chains":
        zeros = np.zeros(count, dtype=np.int64)
        return Chains(zeros, [ints([0])], zeros, zeros == 0)

    def beside(self, task: int) -> Bools:
        """The tasks that the route of this one may serve too."""
        passed = np.isin(self.stages, self.paths[self.owners[task]])
        found: Bools = (self.owners == self.owners[task]) | (passed & self.is_shared)
        return found

    def ordered(self, tasks: Ints) -> Ints:
        return ints(tasks[np.argsort(self.stages[tasks], kind="stable")])


class Stages:
    """Component c is entered at node 2c and left at node 2c + 1."""

    def __init__(self, services: ServiceGraph, graph: Digraph) -> None:
        real = slice(services.first_ways[len(services)])
        self._count, self._tasks = len(services), services.tasks[real]
        size, parts = csgraph.connected_components(graph.matrix(), connection="strong")
        parts = _in_order(size, ints(parts), graph)

        def keys(tails: Ints, heads: Ints) -> Ints:
            before, after = parts[tails], parts[heads]
            return ints((2 * before + (before != after)) << 32 | 2 * after + (before == after))

        nodes = np.arange(graph.size)
        known = np.union1d(keys(nodes, nodes), keys(graph.tails, graph.heads))
        self._size, self._tails, self._heads = 2 * size, known >> 32, known % 2**32
        self._is_step = self._tails % 2 == 1
        self._of_ways = known.searchsorted(keys(services.entries[real], services.exits[real]))

    def chains(self, ways: Bools, forced_only: bool = False) -> Chains:
        """For the tasks of these ways or, if `forced_only`, for those with no choice of stage."""
        ways = ways[: len(self._tasks)]
        pairs = np.unique(self._tasks[ways] << 32 | self._of_ways[ways])
        tasks, options = pairs >> 32, pairs % 2**32
        stages = np.full(self._count, NONE)
        is_forced = np.bincount(tasks)[tasks] == 1
        stages[tasks[is_forced]] = options[is_forced]
        if not (forced_only or is_forced.all()):
            self._choose(stages, tasks, options)
        sizes = np.bincount(stages[stages != NONE], minlength=len(self._tails))
        weights = self._per_route(sizes)
        paths = sorted(self._cover(sizes), key=lambda path: -weights[path].sum())

        owners, firsts = np.full(self._count, NONE), np.full(len(sizes) + 1, NONE)
        is_shared = np.append(~self._is_step, True)[stages]
        waiting = defaultdict(list)
        for task in np.flatnonzero(~is_shared).tolist():
            waiting[stages[task]].append(task)
        for index, path in enumerate(paths):
            firsts[path[firsts[path] == NONE]] = index
            owners[[waiting[stage].pop() for stage in path.tolist() if waiting[stage]]] = index
        return Chains(stages, paths, np.where(is_shared, firsts[stages], owners), is_shared)

    def _per_route(self, sizes: Ints) -> Ints:
        """How many of each stage's tasks one route can serve."""
        return np.where(self._is_step, np.minimum(sizes, 1), sizes)

    def _choose(self, stages: Ints, tasks: Ints, options: Ints) -> None:
        """The busiest component takes all it can, and then one heaviest path after another."""
        inner = ~self._is_step[options]
        taken = inner & (options == np.bincount(options, inner).argmax())
        stages[tasks[taken]] = options[taken]
        is_left = np.ones(self._count, dtype=bool)
        for _ in range(_ROUNDS):
            if np.all(stages[tasks] != NONE):
                return
            counts = is_left[tasks] & ((stages[tasks] == NONE) | (stages[tasks] == options))
            sizes = np.bincount(options[counts], minlength=len(self._tails))
            path = self._heaviest(self._per_route(sizes))
            passed = np.flatnonzero(counts & np.isin(options, path))
            is_full = np.zeros_like(self._is_step)
            # Those with no choice go first, and then those that a component can take.
            for pair in passed[
                np.lexsort((~inner[passed], stages[tasks[passed]] == NONE))
            ].tolist():
                task, stage = tasks[pair], options[pair]
                if is_left[task] and not is_full[stage]:
                    stages[task], is_left[task], is_full[stage] = stage, False, self._is_step[stage]
        taken = stages[tasks] == NONE
        stages[tasks[taken]] = options[taken]

    def _heaviest(self, weights: Ints) -> list[int]:
        best, last = [0] * self._size, [NONE] * self._size
        arcs = zip(self._tails.tolist(), self._heads.tolist(), weights.tolist(), strict=True)
        for stage, (tail, head, weight) in enumerate(arcs):
            if best[tail] + weight > best[head]:
                best[head], last[head] = best[tail] + weight, stage
        path, node = [], int(np.argmax(best))
        while last[node] != NONE:
            path.append(last[node])
            node = self._tails[last[node]]
        return path

    def _cover(self, sizes: Ints) -> list[Ints]:
        least = np.where(self._is_step, sizes, np.minimum(sizes, 1))
        needed = np.repeat(np.arange(len(sizes)), least)
        if len(needed) < 2:
            return [needed] if len(needed) else []
        tails, heads, hub = self._tails, self._heads, np.full(len(needed), self._size)
        ends, starts = (np.bincount(n[needed], minlength=self._size + 1) for n in (heads, tails))
        costs = np.r_[np.zeros(len(tails) + len(needed)), np.ones(len(needed))]
        extra = cheapest_flow(
            np.r_[tails, heads[needed], hub],
            np.r_[heads, hub, tails[needed]],
            costs,
            np.full(len(costs), np.inf),
            ends - starts,
        )
        assert extra is not None
        passes = np.repeat(np.arange(len(tails)), extra[: len(tails)] + least)
        leaving, paths = defaultdict(list), []
        for stage in passes[np.argsort(sizes[passes], kind="stable")].tolist():
            leaving[int(tails[stage])].append(stage)
        for first in sorted(leaving):
            while leaving[first]:
                path, node = [], first
                while leaving[node]:
                    path.append(leaving[node].pop())
                    node = int(heads[path[-1]])
                paths.append(ints(path)[sizes[path] > 0])
        return paths


def _in_order(size: int, parts: Ints, graph: Digraph) -> Ints:
    """The same components, numbered so that no arc leads to a lesser one."""
    before, after = parts[graph.tails], parts[graph.heads]
    sorter = graphlib.TopologicalSorter[int](dict.fromkeys(range(size), ()))
    for tail, head in np.column_stack([before, after])[before != after].tolist():
        sorter.add(head, tail)
    return ints(np.argsort(list(sorter.static_order()))[parts])

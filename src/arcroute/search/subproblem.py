"""A part of a plan that the kernel can search by itself, with a small table of its own."""

from itertools import pairwise

import numpy as np

from arcroute import _core
from arcroute.graph.paths import Table
from arcroute.instance.instance import Instance
from arcroute.instance.roadmap import Routes
from arcroute.model.arrays import Bools, Ints, ints, ranges


class Subproblem:
    """Some routes, in which only the `free` tasks move one by one.

    Each stretch of other tasks becomes a single task of the kernel, which can still move as a
    whole, and turn round if the network is symmetric. So the size depends on the free tasks,
    however long the routes are. `spare` more vehicles than routes may be used.
    """

    def __init__(self, instance: Instance, routes: Routes, free: Bools, spare: int) -> None:
        self._instance, roadmap = instance, instance.roadmap
        self._ways = np.concatenate(routes)
        self._vehicles = len(routes) + min(spare, len(routes) // 16 + 2)
        route_starts = np.cumsum([0, *map(len, routes)])
        alone = free[roadmap.tasks[self._ways]]
        begins = alone | np.roll(alone, 1)
        begins[route_starts[:-1]] = True
        self._starts = ints(np.flatnonzero(begins))
        self._lengths = np.diff(self._starts, append=len(self._ways))
        self._route_starts = np.searchsorted(self._starts, route_starts).tolist()

        # A single task keeps its ways. A stretch has a pair: as it is, and turned round.
        first, last = self._ways[self._starts], self._ways[self._starts + self._lengths - 1]
        single, tasks = self._lengths == 1, roadmap.tasks[first]
        counts = np.where(single, np.diff(roadmap.first_ways)[tasks], 2)
        self._first_ways = ints(np.r_[0, np.cumsum(counts)])
        self._owners = np.repeat(np.arange(len(counts)), counts)
        self._opening = ranges(roadmap.first_ways[tasks], counts)
        self._closing = self._opening.copy()
        self._stretches = ~single[self._owners]
        turned = (last ^ 1, first ^ 1) if roadmap.is_symmetric else (first, last)
        self._opening[self._stretches] = np.column_stack([first, turned[0]])[~single].ravel()
        self._closing[self._stretches] = np.column_stack([last, turned[1]])[~single].ravel()
        self._current = self._first_ways[:-1] + single * (first - roadmap.first_ways[tasks])

    def annealer(self, table: Table, price: float, seed: int) -> _core.Annealer:
        roadmap, demands = self._instance.roadmap, self._instance.demands
        entries, exits = roadmap.entries[self._opening], roadmap.exits[self._closing]
        costs = roadmap.costs[self._opening]
        # A stretch costs the same in every state, so the least that the kernel allows will do.
        costs[self._stretches] = table(entries[self._stretches], exits[self._stretches]).diagonal()

        columns, entries = np.unique(entries, return_inverse=True)
        rows, exits = np.unique(exits, return_inverse=True)
        distances = table(np.r_[roadmap.states.start, rows], np.r_[roadmap.states.end, columns])
        distances[0, 1:] += roadmap.fixed_cost
        distances[0, 0] = 0
        return _core.Annealer(
            table=distances,
            first_ways=self._first_ways,
            entries=ints(entries + 1),
            exits=ints(exits + 1),
            costs=costs,
            demands=np.add.reduceat(demands.values[roadmap.tasks[self._ways]], self._starts),
            capacity=demands.capacity,
            routes=[self._current[a:b].tolist() for a, b in pairwise(self._route_starts)],
            vehicles=self._vehicles,
            price=price,
            seed=seed,
        )

    def unfold(self, routes: list[list[int]]) -> Routes:
        """The kernel's routes in the roadmap's ways."""
        chosen = ints([way for route in routes for way in route])
        owners, stretch = self._owners[chosen], self._stretches[chosen]
        lengths = self._lengths[owners]
        turned = stretch & (chosen % 2 == 1) & self._instance.roadmap.is_symmetric
        ways = self._ways[ranges(self._starts[owners], lengths, turned)] ^ np.repeat(
            turned, lengths
        )
        ends: Ints = np.cumsum(lengths)
        ways[ends[~stretch] - 1] = self._opening[chosen[~stretch]]
        return np.split(ways, ends[np.cumsum([len(route) for route in routes]) - 1][:-1])

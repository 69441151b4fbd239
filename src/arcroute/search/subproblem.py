"""A part of a plan that the kernel can search by itself, with a small table of its own."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from arcroute import _core
from arcroute.instance.instance import Instance, Routes
from arcroute.model.arrays import Bools, Ints, ints, ranges


class Subproblem:
    """Some routes, in which only the `free` tasks move one by one.

    Each stretch of other tasks becomes a single task of the kernel, which can still move or turn
    round as a whole. So the size depends on the free tasks, however long the routes are.
    """

    def __init__(self, instance: Instance, routes: Routes, free: Bools) -> None:
        self._instance = instance
        self._ways = np.concatenate(routes)
        route_starts = np.cumsum([0, *map(len, routes)])
        alone = free[self._ways // 2]
        begins = alone | np.roll(alone, 1)
        begins[route_starts[:-1]] = True
        self._starts = ints(np.flatnonzero(begins))
        self._lengths = np.diff(self._starts, append=len(self._ways))
        self._route_starts = np.searchsorted(self._starts, route_starts).tolist()

    def annealer(self, table: Callable[[Ints], Ints], price: float, seed: int) -> _core.Annealer:
        instance, limits = self._instance, self._route_starts
        first, last = self._ways[self._starts], self._ways[self._starts + self._lengths - 1]
        entries = instance.entries[np.column_stack([first, last ^ 1]).ravel()]
        exits = instance.exits[np.column_stack([last, first ^ 1]).ravel()]
        nodes, states = np.unique(np.r_[entries, exits, instance.depot], return_inverse=True)
        return _core.Annealer(
            table=table(nodes),
            depot=int(states[-1]),
            entries=ints(states[: len(entries)]),
            exits=ints(states[len(entries) : -1]),
            # Only the difference between a task's two ways matters, and links are symmetric.
            costs=np.zeros_like(entries),
            demands=np.add.reduceat(instance.demands.values[self._ways // 2], self._starts),
            capacity=instance.demands.capacity,
            routes=[list(range(2 * a, 2 * b, 2)) for a, b in pairwise(limits)],
            price=price,
            seed=seed,
        )

    def unfold(self, routes: list[list[int]]) -> Routes:
        """The kernel's routes in the instance's terms."""
        ways = ints([way for route in routes for way in route])
        starts, lengths = self._starts[ways // 2], self._lengths[ways // 2]
        order = ranges(starts, lengths)
        turned = np.repeat(ways % 2, lengths)
        order = np.where(turned, np.repeat(2 * starts + lengths - 1, lengths) - order, order)
        route_ends = np.cumsum(lengths)[np.cumsum([len(route) for route in routes]) - 1]
        return np.split(self._ways[order] ^ turned, route_ends[:-1])

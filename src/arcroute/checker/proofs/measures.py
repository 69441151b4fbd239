"""A plan's cost, time or distance as the proof of a bound reads it: exactly, in whole steps."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from arcroute.model.amounts import as_written
from arcroute.model.arrays import NONE, Bools, Floats, Objects, ints, least_in_groups, objects
from arcroute.model.fleet import ANYWHERE
from arcroute.model.problem import Problem

_EXACT_IN_FLOATS = 2**52
_FLOAT_NOISE = 1 + Fraction(1, 10**15)
"""A route's floats may keep a limit that their decimals exceed by a last digit."""


class Measure:
    """`name` is "cost", "time" or "distance". Every plan amounts to a whole number of `step`."""

    def __init__(self, problem: Problem, name: str) -> None:
        network, tasks, fleet = problem.network, problem.tasks, problem.fleet
        self._problem, self.is_open = problem, np.isfinite(network.arc_costs)
        fixed, turns, stated = np.zeros(len(fleet.vehicles)), np.zeros(0), None
        if name == "cost":
            arcs, stated, visit = network.arc_costs, tasks.costs_by_direction, fleet.dump_cost
            fixed = np.array([vehicle.fixed_cost for vehicle in fleet.vehicles])
            turns = turns if network.turns is None else network.turns.costs
        elif name == "time":
            arcs, visit = network.arc_times, fleet.dump_time
            stated = problem.service_times_by_direction
        else:
            arcs, visit = network.arc_lengths, 0
        parts = [np.where(self.is_open, arcs, 0), np.ravel([] if stated is None else stated)]
        parts += [np.array([visit]), fixed, turns]
        steps, self.step = multiples(np.concatenate(parts))
        self.arcs, own, (self.visit,), self.fixed, _ = np.split(
            steps, np.cumsum([len(part) for part in parts[:-1]])
        )

        self.task_arcs = np.where(
            tasks.links[:, None] == NONE, NONE, 2 * tasks.links[:, None] + [0, 1]
        )
        """Two columns, as have the next three: forwards and backwards."""
        self.driving = np.append(self.arcs, objects([0]))[self.task_arcs]
        self.serving = self.driving if stated is None else own.reshape(-1, 2)
        self.allowed: Bools = np.append(self.is_open, True)[self.task_arcs]
        if tasks.directions is not None:
            self.allowed &= tasks.directions[:, None] != np.array([-1, 1])

    def least(self, amounts: Objects) -> Objects:
        """Of each task's two, the lesser that is allowed."""
        return objects(np.where(self.allowed, amounts, amounts[:, ::-1]).min(axis=1))

    def limit(self, amount: float) -> int:
        """The most steps of a route that keeps within it."""
        return as_written(amount) * _FLOAT_NOISE // self.step

    @cached_property
    def closings(self) -> dict[int, dict[int, int]]:
        """For each end and each dump that leads there: a last visit, and the way to the end."""
        fleet, closings = self._problem.fleet, {}
        for end in {end for _, end in fleet.terminals}:
            legs = self._distances(self.arcs, {end: 0}, backwards=True)
            closings[end] = {d: self.visit + legs[d] for d in fleet.dumps if legs[d] != math.inf}
        return closings

    def longest_round_trip(self, served: Bools) -> int:
        """Of the least that a route needs for one task."""
        before, after = self._approaches
        trips = self.least(before + self.serving + after)[served]
        return int(max(trips[trips != math.inf], default=0))

    def least_approach(self, served: Bools) -> int:
        """The least that a route has before its first task and after its last."""
        total = sum(min(self.least(own)[served], default=0) for own in self._approaches)
        return 0 if total == math.inf else int(total)

    @cached_property
    def _approaches(self) -> tuple[Objects, Objects]:
        """To each task in each direction, and from it. Serving others on the way may be quicker."""
        fleet, arcs = self._problem.fleet, np.append(self.arcs, objects([0]))
        np.minimum.at(arcs, self.task_arcs[self.allowed], self.serving[self.allowed])
        starts, ends = (dict.fromkeys(nodes, 0) for nodes in zip(*fleet.terminals, strict=True))
        if fleet.must_unload:
            ends = {}
            for dump, closing in (item for own in self.closings.values() for item in own.items()):
                ends[dump] = min(closing, ends.get(dump, closing))
        there = self._distances(arcs[:-1], starts, backwards=False)
        back = self._distances(arcs[:-1], ends, backwards=True)
        nodes = np.column_stack(self._problem.task_ends())
        return there[nodes], back[nodes[:, ::-1]]

    def _distances(self, arcs: Objects, sources: Mapping[int, int], backwards: bool) -> Objects:
        """From the nearest source, which has a head start; rounded down where floats need it."""
        network, size = self._problem.network, self._problem.network.node_count
        if ANYWHERE in sources:
            return np.zeros(size, dtype=object)
        ends = network.arc_tails[self.is_open], network.arc_heads[self.is_open]
        tails, heads = ends[::-1] if backwards else ends
        tails, heads = np.r_[tails, np.full(len(sources), size)], np.r_[heads, ints([*sources])]
        steps = np.r_[arcs[self.is_open], objects(sources.values())]
        coarse = sum(steps) // _EXACT_IN_FLOATS + 1
        weights = (steps // coarse).astype(float)
        kept = least_in_groups(tails * size + heads, weights)  # A matrix adds parallel arcs up.
        cells = tails[kept].astype(np.int32), heads[kept].astype(np.int32)
        found = dijkstra(csr_array((weights[kept], cells), (size + 1, size + 1)), indices=size)
        return objects(far if far == math.inf else int(far) * coarse for far in found.tolist())


def multiples(values: Floats) -> tuple[Objects, Fraction]:
    """The decimals as whole multiples of their greatest common divisor, and that divisor."""
    distinct, index = np.unique(values, return_inverse=True)
    exact = [as_written(value) for value in distinct.tolist()]
    scale = math.lcm(*(value.denominator for value in exact))
    whole = [value.numerator * (scale // value.denominator) for value in exact]
    divisor = math.gcd(*whole) or 1
    return objects(value // divisor for value in whole)[index], Fraction(divisor, scale)

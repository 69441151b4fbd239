"""What a fleet's search weighs against cost: tasks left out, the finish, and the routes' spread."""

import numpy as np

from arcroute.model.arrays import NONE, Ints, ints
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.limits import Limits
from arcroute.solver.instance.measures import NEVER, distance_of, time_of
from arcroute.solver.search.legs import Legs
from arcroute.solver.search.spread import task_spots

_MAKESPAN = 3
"""A second off the longest route is worth this many on every route."""
_CLASS = 30.0
"""To the annealing, a task is worth this many of the next lower priority."""
_NEAR = 20
"""Where tasks are points, the way to the next counts as this part of the way from the depot."""
_GRID = 2**14
"""Positions are whole numbers up to this, so that their sums are exact."""


class Penalties:
    def __init__(self, instance: Instance) -> None:
        problem, services, goal = instance.problem, instance.services, instance.problem.goal
        self.limits = Limits(instance)
        self.legs = Legs(instance)
        self.ranks = self._ranks(instance)
        self.worths = (
            self._worths(instance) if goal.allow_unserved else np.ones(len(instance), np.int64)
        )

        # A task is worth more than any detour to it, and a class more than the next.
        detour = 2.0 * self.legs.dearest_trip + 1
        if problem.fleet.has_open_routes:
            detour += 2 * instance.depot_distances.max() + instance.required.costs.max()
        prizes = np.full(len(instance), 1000 * detour)
        if goal.allow_unserved:
            prizes = detour * _sizes(instance) * _CLASS ** self.ranks.clip(max=4)
        self.prizes = ints(np.minimum(prizes, 2.0**61 / len(instance)))
        self.least_price = detour * float(_sizes(instance).mean()) if goal.allow_unserved else 0

        self.makespan_weight = 0.0
        """For each route of a subproblem."""
        if goal.minimize == "makespan":
            self.makespan_weight = _MAKESPAN * float(
                services.measures.time_unit / instance.costs.unit
            )
        self.moments, self.spread_weight = np.zeros((len(instance), 4), np.int64), 0.0
        if goal.compactness:
            self._weigh_spread(instance)
        self._measure_tasks(instance)

    def _measure_tasks(self, instance: Instance) -> None:
        services, limits = instance.services, self.limits
        is_limited = min(limits.times.min(), limits.distances.min()) < NEVER
        goes_by_order = limits.has_deadlines or instance.timetable is not None
        self.needs_spans = bool(is_limited or goes_by_order or self.makespan_weight)
        """Whether any rule asks for times or distances."""
        spans, arcs = services.spans, services.measures.arc_spans
        is_even = all(np.array_equal(some[:-1:2], some[1::2]) for some in (spans, arcs))
        self.is_reversible = (
            services.is_symmetric and not goes_by_order and (is_even or not self.needs_spans)
        )
        """Whether a stretch is the same to every rule when it is turned round."""
        self.cost_of_time = float(services.arc_costs.sum()) / max(float(time_of(arcs).sum()), 1)
        """Of driving for a unit of time, over the whole network."""
        delays = (time_of(spans) - time_of(arcs[services.arcs])).clip(min=0)
        self.delays = ints(np.minimum.reduceat(delays, services.first_ways[:-1]))
        """The time that serving each task takes beyond driving past."""
        own = spans[services.first_ways[: len(instance)]]
        sizes = instance.demands.values, time_of(own), distance_of(own), *[time_of(own)] * 2
        reach = self.legs.out[0, 1][self.legs.out[0, 0] < services.no_path]
        floors = ints([]), time_of(reach), distance_of(reach), *[time_of(reach)] * 2
        self.task_sizes = [
            max(float(size.mean()), floor.sum() / max(len(floor), 1) / _NEAR, 1)
            for size, floor in zip(sizes, floors, strict=True)
        ]
        """What an average task takes of each limit that has a price."""

    def _ranks(self, instance: Instance) -> Ints:
        """0 for the least important tasks."""
        classes = self.limits.classes
        ranks = np.where(classes == NONE, 0, len(instance.problem.goal.priorities) - classes)
        return ints(np.unique(ranks, return_inverse=True)[1])

    def _worths(self, instance: Instance) -> Ints:
        """By cost, such that a task outweighs all of lower priority, as far as 64 bits allow."""
        worths, ranks = _sizes(instance), self.ranks
        for rank in range(1, ranks.max() + 1):
            members = ranks == rank
            room = 2**61 // (int(ranks.max()) + 1) // int(worths[members].sum())
            worths[members] *= min(int(worths[ranks < rank].sum()) + 1, room)
        return worths

    def _weigh_spread(self, instance: Instance) -> None:
        """At weight 1, routes spread over all the network cost half as much again as the tasks."""
        points = task_spots(instance.problem)[instance.task_ids]
        spots = ints(
            (points - points.min(axis=0)) * (_GRID / max(np.ptp(points, axis=0).max(), 1e-12))
        )
        self.moments = ints(np.column_stack([np.ones(len(spots)), spots, (spots**2).sum(axis=1)]))
        whole = len(spots) * float(np.sqrt(spots.var(axis=0).sum()))
        work = (
            instance.required.cost + instance.surcharge or self.legs.dearest_trip * len(spots) / 10
        )
        self.spread_weight = instance.problem.goal.compactness * work / 2 / max(whole, 1)


def _sizes(instance: Instance) -> Ints:
    """Each task's cost, where the mean is about 10 and the least 1."""
    costs = instance.required.costs
    return ints(np.maximum(np.round(10 * costs / max(costs.mean(), 1e-9)), 1))

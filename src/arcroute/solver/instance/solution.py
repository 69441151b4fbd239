"""Routes as the search passes them round."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from arcroute.model.arrays import Ints, ints
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.service_graph import Routes


class Score(NamedTuple):
    """The lesser score is the better."""

    violation: int
    """Zero if every rule is kept."""
    missed: int
    """The worth of the tasks left out, where that is allowed."""
    makespan: int
    """Zero unless it is the objective."""
    cost: int
    pauses: int = 0
    """The time of waits and breaks."""

    def moved(self, before: Sequence[int], after: Sequence[int]) -> "Score":
        """This score, once a part of its plan has gone from `before` to `after`."""
        return Score(*(own + new - old for own, old, new in zip(self, before, after, strict=True)))


UNSCORED = Score(2**64, 0, 0, 0)


@dataclass(frozen=True)
class Solution:
    routes: Routes
    vehicle_classes: list[int]
    """The service graph's vehicle class for each route."""
    score: Score = UNSCORED

    def part(self, routes: Sequence[int]) -> "Solution":
        return Solution([self.routes[r] for r in routes], [self.vehicle_classes[r] for r in routes])

    def __add__(self, other: "Solution") -> "Solution":
        return Solution(self.routes + other.routes, self.vehicle_classes + other.vehicle_classes)


def scored_by_capacity(instance: Instance, solution: Solution) -> Solution:
    """With its score, where capacity is the only rule."""
    services, demands = instance.services, instance.demands
    loads = (int(demands.values[services.tasks[route]].sum()) for route in solution.routes)
    overload = sum(max(load - demands.capacity, 0) for load in loads)
    cost = int(services.route_costs(solution.routes, solution.vehicle_classes).sum())
    return Solution(solution.routes, solution.vehicle_classes, Score(overload, 0, 0, cost))


def days_of(instance: Instance, solution: Solution) -> Ints:
    """Of each task, or -1. Empty without a calendar."""
    if instance.days is None:
        return ints([])
    return instance.days.of(solution.routes, solution.vehicle_classes)


def on_allowed_days(instance: Instance, solution: Solution) -> Solution:
    """Without the series that break the calendar, which the kernel cannot take."""
    if (days := instance.days) is None:
        return solution
    kept = days.keep_their_days(days_of(instance, solution))
    kept = np.pad(kept, (0, len(instance.problem.fleet.dumps)), constant_values=True)
    routes = [route[kept[instance.services.tasks[route]]] for route in solution.routes]
    return Solution(routes, solution.vehicle_classes)


def cut_down(instance: Instance, solution: Solution, count: int) -> Solution:
    """To so many routes a day. A fleet loses its shortest, whose tasks are then left out."""
    if not instance.services.has_fleet:
        return joined_to_fit(instance, solution.routes, count)
    kept, taken = [], Counter[int | None]()
    for route in np.argsort([-len(route) for route in solution.routes]).tolist():
        day = instance.services.vehicle_classes[solution.vehicle_classes[route]].vehicle.day
        taken[day] += 1
        kept += [route] * (taken[day] <= count)
    return solution.part(kept)


def joined_to_fit(instance: Instance, routes: Routes, count: int) -> Solution:
    """Join neighbouring routes, lightest pair first, until there are no more than `count`."""
    loads = [int(instance.demands.values[instance.services.tasks[route]].sum()) for route in routes]
    while len(routes) > count:
        at = int(np.argmin(np.add(loads[:-1], loads[1:])))
        routes = [*routes[:at], np.concatenate(routes[at : at + 2]), *routes[at + 2 :]]
        loads[at : at + 2] = [loads[at] + loads[at + 1]]
    return Solution(routes, [0] * len(routes))

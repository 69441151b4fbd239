"""Fitting the first routes to the fleet."""

import numpy as np

from arcroute.instance.instance import Instance
from arcroute.instance.roadmap import Routes
from arcroute.search.context import Score, Solution


def first_solution(instance: Instance, routes: Routes) -> Solution:
    """Join neighbouring routes, lightest pair first, until there are no more than vehicles."""
    demands, count = instance.demands, instance.problem.fleet.count
    loads = [int(demands.values[instance.roadmap.tasks[route]].sum()) for route in routes]
    while count is not None and len(routes) > count:
        at = int(np.argmin(np.add(loads[:-1], loads[1:])))
        routes = [*routes[:at], np.concatenate(routes[at : at + 2]), *routes[at + 2 :]]
        loads[at : at + 2] = [loads[at] + loads[at + 1]]
    overload = sum(max(load - demands.capacity, 0) for load in loads)
    return Solution(routes, Score(overload, instance.roadmap.cost(routes)))

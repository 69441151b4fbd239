"""Cuts routes that break a rule down to parts that keep it, without a search."""

import bisect
from collections import Counter
from dataclasses import replace

import numpy as np

from arcroute.model.arrays import Ints
from arcroute.solver.instance.solution import Solution, days_of
from arcroute.solver.search.context import Context
from arcroute.solver.search.subproblems.subproblem import scored


def mended(context: Context, solution: Solution) -> Solution:
    """The rest of a route goes to a spare vehicle of its type or, if that is allowed, is left out.
    Otherwise it stays as it is."""
    instance, services = context.instance, context.instance.services
    may_miss, days = instance.problem.goal.allow_unserved, days_of(instance, solution)
    may_split = instance.timetable is not None and instance.problem.tasks.beats is None
    if not (may_miss or may_split):
        return solution

    def breaks_a_rule(route: Ints, index: int) -> bool:
        own = np.isin(np.arange(len(instance)), services.tasks[route])
        part = scored(replace(context, enabled=own), Solution([route], [index]), days)
        return part.score.violation > 0

    def fitting(route: Ints, index: int) -> int:
        """How many of its first stops keep the rules."""
        if not breaks_a_rule(route, index):
            return len(route)
        if breaks_a_rule(route[:1], index):
            return 0
        sizes = range(1, len(route))
        return bisect.bisect_left(sizes, True, key=lambda size: breaks_a_rule(route[:size], index))

    kept = Solution([], [])
    used = Counter(services.vehicle_classes[index].kind for index in solution.vehicle_classes)
    for route, index in zip(solution.routes, solution.vehicle_classes, strict=True):
        own = services.vehicle_classes[index]
        while len(firsts := np.flatnonzero(services.tasks[route] < len(instance))):
            route = route[firsts[0] :]
            size = fitting(route, index)
            has_spare = may_split and used[own.kind] != own.vehicle.count
            if not (may_miss or size == len(route) or (size and has_spare)):
                return solution
            if size:
                kept += Solution([route[:size]], [index])
                if not has_spare:
                    break
                used[own.kind] += size < len(route)
            route = route[max(size, 1) :]
    return scored(context, kept)

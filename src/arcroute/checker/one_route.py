"""Whether one route could serve all. Under turn rules, only the plain case is recognised."""

import graphlib
from collections import Counter, defaultdict

import numpy as np
from scipy.sparse.csgraph import connected_components

from arcroute.checker.audit import Audit
from arcroute.checker.roads import Roads, roads_of
from arcroute.model.problem import Problem


def check_route_count(audit: Audit, routes: int) -> None:
    if routes > 1 and audit.version > 1 and needs_one_route(audit.problem, sorted(audit.served_by)):
        audit.fault(
            "the plan",
            f"has {routes} routes, but with no limit and no number of vehicles there is one.",
        )


def needs_one_route(problem: Problem, tasks: list[int]) -> bool:
    """Whether a plan that serves these tasks may have but one."""
    vehicle = problem.fleet.vehicles[0]
    if not problem.is_for_one_vehicle or vehicle.uses is not None or vehicle.serves is not None:
        return False
    every = roads_of(problem)
    return any(_serves_all(problem, every[pair], tasks) for pair in problem.fleet.terminals)


def _serves_all(problem: Problem, roads: Roads, tasks: list[int]) -> bool:
    parts = connected_components(roads.graph, connection="strong")[1]
    finishes, part = roads.finishes(), parts.tolist()
    choices = [
        {(part[way.entry], part[way.exit]) for way in roads.services(task) if finishes[way.exit]}
        for task in tasks
    ]
    counts = Counter(pair for choice in choices for pair in choice)
    if any(count == len(tasks) and a == b for (a, b), count in counts.items()):
        return True
    if problem.network.turns_matter:
        return False
    # A task lies within a part, or between two, where a route can serve but one.
    tails, heads = parts[roads.graph.tocoo().row], parts[roads.graph.tocoo().col]
    before = defaultdict(set)
    for tail, head in np.column_stack([tails, heads])[tails != heads].tolist():
        before[head].add(tail)
    most: dict[int, int] = {}
    for own in graphlib.TopologicalSorter(before).static_order():
        arrivals = (most[other] + min(counts[other, own], 1) for other in before.get(own, ()))
        most[own] = max(arrivals, default=0) + counts[own, own]
    return max(most.values(), default=0) == len(tasks)

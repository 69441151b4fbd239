"""Checks a solution that gives only the tasks. Deadheads then take shortest paths."""

import itertools
import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from arcroute.checker.audit import Audit
from arcroute.model.arrays import NONE
from arcroute.model.problem import Problem
from arcroute.model.visits import Visit, VisitPlan, VisitRoute


def check_visits(audit: Audit, plan: VisitPlan) -> float:
    """Return the solution's true cost, or NaN if a fault leaves it undefined."""
    distances = _Distances(audit.problem)
    cost = math.fsum(
        _check_route(audit, distances, number, route)
        for number, route in enumerate(plan.routes, start=1)
    )
    audit.compare("the plan", "cost", plan.cost, cost)
    audit.compare("the plan", "number of routes", plan.route_count, len(plan.routes))
    return cost


def _check_route(audit: Audit, distances: "_Distances", number: int, route: VisitRoute) -> float:
    place, problem = f"route {number}", audit.problem
    tasks = [visit.task for visit in route.visits if visit.task is not None]
    audit.record_service(number, tasks, route.load)
    for verb, visit in ("start", route.visits[0]), ("end", route.visits[-1]):
        if visit.task is not None:
            audit.fault(place, f"does not {verb} at the depot.")

    ends = [_ends(audit, place, visit) for visit in route.visits]
    stops = [pair for pair in ends if pair is not None]
    if len(stops) < len(ends):
        return math.nan
    home = audit.depot, audit.depot
    legs = [distances.between(a[1], b[0]) for a, b in itertools.pairwise([home, *stops, home])]
    links = problem.tasks.links[tasks]
    cost = math.fsum([*legs, *problem.network.costs[links[links != NONE]].tolist()])
    audit.compare(place, "cost", route.cost, cost)
    return cost


def _ends(audit: Audit, place: str, visit: Visit) -> tuple[int, int] | None:
    """Where a visit starts and ends, or None if it cannot be made."""
    if visit.task is None:
        name, ends = f"the depot ({audit.ids[audit.depot]})", (audit.depot, audit.depot)
    elif not audit.is_task(visit.task):
        return None
    else:
        name = audit.task_name(visit.task)
        ends = int(audit.task_tails[visit.task]), int(audit.task_heads[visit.task])
        if not audit.reachable[visit.task]:
            audit.fault(place, f"{name} cannot be reached from the depot.")
            return None

    if visit.start is None and ends[0] != ends[1]:
        audit.fault(place, f"{name} is a link, and the file does not say which way it is served.")
        return None
    for start, end in ends, ends[::-1]:
        spelt = str(audit.ids[start]), str(audit.ids[end])
        if visit.start is None or spelt == (visit.start, visit.end):
            return start, end
    audit.fault(place, f"{name} is given as ({visit.start}, {visit.end}).")
    return None


class _Distances:
    def __init__(self, problem: Problem) -> None:
        network = problem.network
        self._direct, self._depot = network.direct, problem.fleet.depot
        self._cheapest: dict[tuple[int, int], float] = {}
        for link in np.argsort(-network.costs).tolist():
            tail, head = int(network.tails[link]), int(network.heads[link])
            self._cheapest[tail, head] = self._cheapest[head, tail] = float(network.costs[link])
        pairs = np.array(list(self._cheapest), dtype=np.int32).reshape(-1, 2)
        shape = network.node_count, network.node_count
        self._graph = csr_array((list(self._cheapest.values()), tuple(pairs.T)), shape, float)
        self._from_depot = dijkstra(self._graph, indices=self._depot)
        self._first_radius = 4 * float(network.costs.sum()) / max(network.link_count, 1)

    def between(self, source: int, target: int) -> float:
        """The two nodes must be connected."""
        if source == target:
            return 0.0
        if self._direct:
            return self._cheapest[source, target]
        if self._depot in (source, target):
            return float(self._from_depot[target if source == self._depot else source])
        radius = self._first_radius
        while math.isinf(found := dijkstra(self._graph, indices=source, limit=radius)[target]):
            radius = 4 * radius or math.inf
        return float(found)

"""Checks a solution that gives only the tasks. Deadheads then take the cheapest legal paths."""

import itertools
import math
from dataclasses import replace

from arcroute.checker.audit import Audit
from arcroute.checker.roads import Roads, Service, roads_of
from arcroute.errors import InputError
from arcroute.model.amounts import tidy
from arcroute.model.visits import Visit, VisitPlan, VisitRoute


def check_visits(audit: Audit, plan: VisitPlan) -> float:
    """Return the solution's true cost, or NaN if a fault leaves it undefined."""
    if not audit.problem.knows_only_capacity:
        raise InputError(
            "A .sol file cannot say how this fleet's rules are kept. Check the .json plan."
        )
    # Solvers of min-max postman problems know no demands, and state the longest route's cost.
    is_unloaded = audit.problem.fleet.capacity == math.inf and all(r.load == 0 for r in plan.routes)
    routes = [replace(route, load=None) if is_unloaded else route for route in plan.routes]
    costs = [_check_route(audit, number, route) for number, route in enumerate(routes, start=1)]
    cost = math.fsum(costs)
    if len(costs) > 1 and (is_unloaded or audit.problem.goal.minimize == "makespan"):
        _compare_total_or_longest(audit, plan.cost, cost, max(costs))
    else:
        _compare_cost(audit, "the plan", plan.cost, cost)
    audit.compare("the plan", "number of routes", plan.route_count, len(plan.routes))
    return cost


def _check_route(audit: Audit, number: int, route: VisitRoute) -> float:
    place, (vehicle,) = f"route {number}", audit.problem.fleet.vehicles
    depot = next(
        (d for d in vehicle.depots if str(audit.ids[d]) == route.visits[0].start), vehicle.depots[0]
    )
    roads = roads_of(audit.problem)[depot, depot]
    home = Service(roads.end, roads.start, depot, depot, 0)
    audit.record_service(
        number, 0, [[v.task for v in route.visits if v.task is not None]], route.load
    )
    for verb, visit in ("start", route.visits[0]), ("end", route.visits[-1]):
        if visit.task is not None:
            audit.fault(place, f"does not {verb} at the depot.")

    layers = [_services(audit, roads, home, place, visit) for visit in _as_driven(audit, route)]
    if not all(layers):
        return math.nan
    reached = {roads.start: float(vehicle.fixed_cost)}
    for ways in [*layers, [home]]:
        before, reached = reached, {}
        for way in ways:
            cost = way.cost + min(
                so_far + roads.distance(here, way.entry) for here, so_far in before.items()
            )
            reached[way.exit] = min(cost, reached.get(way.exit, cost))
    (cost,) = reached.values()
    if math.isinf(cost):
        audit.fault(place, "no legal path leads through its tasks in this order.")
        return math.nan
    _compare_cost(audit, place, route.cost, cost)
    return cost


def _as_driven(audit: Audit, route: VisitRoute) -> list[Visit]:
    """A task on a node that is given as an arc lies at that arc's end, so after the arc's task."""
    runs = itertools.groupby(route.visits, key=lambda visit: (visit.start, visit.end))
    return [v for _, run in runs for v in sorted(run, key=lambda v: _is_at_arc_end(audit, v))]


def _is_at_arc_end(audit: Audit, visit: Visit) -> bool:
    return (
        visit.task is not None
        and visit.start != visit.end
        and audit.is_task(visit.task)
        and audit.problem.tasks.nodes[visit.task] >= 0
    )


def _compare_cost(audit: Audit, place: str, stated: float | None, least: float) -> None:
    """A route that avoids penalised turns may rightly cost more than the cheapest legal one."""
    turns = audit.problem.network.turns
    if stated is None or stated < least or turns is None or not turns.has_penalties:
        audit.compare(place, "cost", stated, least)


def _compare_total_or_longest(
    audit: Audit, stated: float | None, total: float, longest: float
) -> None:
    if stated is not None and math.isclose(stated, longest, rel_tol=1e-9):
        audit.compare("the plan", "longest route's cost", stated, longest)
        return
    known = len(audit.faults)
    _compare_cost(audit, "the plan", stated, total)
    if len(audit.faults) > known:
        audit.faults[-1] += f" Its longest route costs {tidy(longest)}."


def _services(audit: Audit, roads: Roads, home: Service, place: str, visit: Visit) -> list[Service]:
    """The ways in which a visit can be made as the file gives it."""
    if visit.task is None:
        name, ways = f"the depot ({audit.ids[home.start]})", [home]
    elif audit.is_task(visit.task):
        name, ways = audit.task_name(visit.task), roads.services(visit.task)
    else:
        return []
    if not ways:
        audit.fault(place, f"{name} cannot be reached from the depot.")
        return []
    on_node = visit.task is not None and audit.problem.tasks.nodes[visit.task] >= 0
    if visit.start is None and (on_node or visit.task is None):
        return ways

    # With turns, some solvers give a task on a node as the arc by which they arrive.
    any_start = on_node and audit.problem.network.turns_matter
    matching = [
        way
        for way in ways
        if str(audit.ids[way.end]) == visit.end
        and (any_start or str(audit.ids[way.start]) == visit.start)
    ]
    if not matching and visit.start is None:
        audit.fault(place, f"{name} is a link, and the file does not say which way it is served.")
    elif not matching:
        audit.fault(
            place,
            f"{name} is given as ({visit.start}, {visit.end}), which is not a way to serve it.",
        )
    return matching

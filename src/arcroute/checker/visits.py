"""Checks a solution that gives only the tasks. Deadheads then take the cheapest legal paths, and
each task is served as early as it can be."""

import itertools
import math
from dataclasses import replace

import numpy as np

from arcroute.checker.audit import Audit
from arcroute.checker.calendar import check_days
from arcroute.checker.roads import Roads, Service, roads_of
from arcroute.checker.timetable import Replay, Steps, exceeds
from arcroute.errors import InputError
from arcroute.model.amounts import tidy
from arcroute.model.arrays import NONE, ints
from arcroute.model.fleet import Vehicle
from arcroute.model.plan.visits import Visit, VisitPlan, VisitRoute


def check_visits(audit: Audit, plan: VisitPlan) -> float:
    """Return the solution's true cost, or NaN if a fault leaves it undefined."""
    if not audit.problem.fits_sol:
        raise InputError(
            "A .sol file cannot say how this fleet's rules are kept. Check the .json plan."
        )
    if (calendar := audit.problem.calendar) is not None:
        plan, audit.counts_series = plan.by_visit(calendar), True
    kinds = [_kind(audit, number, route) for number, route in enumerate(plan.routes, start=1)]
    days = (None if kind is None else audit.problem.fleet.vehicles[kind].day for kind in kinds)
    check_days(audit, zip(days, map(_tasks, plan.routes), strict=True))
    # Solvers of min-max postman problems know no demands, and state the longest route's cost.
    is_unloaded = audit.problem.fleet.capacity == math.inf and all(r.load == 0 for r in plan.routes)
    routes = [replace(route, load=None) if is_unloaded else route for route in plan.routes]
    costs = [
        math.nan if kind is None else _check_route(audit, number, kind, route)
        for number, (kind, route) in enumerate(zip(kinds, routes, strict=True), start=1)
    ]
    cost = math.fsum(costs)
    if len(costs) > 1 and (is_unloaded or audit.problem.goal.minimize == "makespan"):
        _compare_total_or_longest(audit, plan.cost, cost, max(costs))
    else:
        _compare_cost(audit, "the plan", plan.cost, cost)
    what = "number of routes on the busiest day" if calendar else "number of routes"
    audit.compare("the plan", what, plan.route_count, audit.busiest_day)
    return cost


def _kind(audit: Audit, number: int, route: VisitRoute) -> int | None:
    """The route's type of vehicle, of which each day has one."""
    if (calendar := audit.problem.calendar) is None:
        return 0
    days = [vehicle.day for vehicle in audit.problem.fleet.vehicles]
    if route.day in days:
        return days.index(route.day)
    audit.fault(
        f"route {number}", f"its second figure must be a day from 1 to {len(calendar.cycle.names)}."
    )
    return None


def _tasks(route: VisitRoute) -> list[int]:
    return [visit.task for visit in route.visits if visit.task is not None]


def _check_route(audit: Audit, number: int, kind: int, route: VisitRoute) -> float:
    place, vehicle = f"route {number}", audit.problem.fleet.vehicles[kind]
    depot = next(
        (d for d in vehicle.depots if str(audit.ids[d]) == route.visits[0].start), vehicle.depots[0]
    )
    roads = roads_of(audit.problem)[depot, depot]
    home = Service(roads.end, roads.start, depot, depot, 0)
    audit.record_service(number, kind, [_tasks(route)], route.load)
    for verb, visit in ("start", route.visits[0]), ("end", route.visits[-1]):
        if visit.task is not None:
            audit.fault(place, f"does not {verb} at the depot.")

    visits = _as_driven(audit, route)
    layers = [_services(audit, roads, home, place, visit) for visit in visits]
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
    if audit.problem.windows is not None:
        stops = [(visit.task, ways[0]) for visit, ways in zip(visits, layers, strict=True)]
        steps = _earliest(audit, vehicle, roads, [*stops, (None, home)])
        Replay(audit, place, vehicle, steps, has_steps=False).check()
    return cost


def _earliest(
    audit: Audit, vehicle: Vehicle, roads: Roads, stops: list[tuple[int | None, Service]]
) -> Steps:
    """A drive to each stop and its service, which waits for the first window that it can keep."""
    problem, windows = audit.problem, audit.problem.windows
    pace, serving = problem.network.pace, problem.service_times_by_direction
    assert windows is not None
    assert pace is not None
    now, here = vehicle.start or 0, roads.start
    steps: list[tuple[float, float, int]] = []
    for task, way in stops:
        steps.append((drive := pace * roads.distance(here, way.entry), 0, NONE))
        now, here = now + drive, way.exit
        if task is None:
            continue
        link, back = problem.tasks.links[task], int(way.start != audit.task_tails[task])
        if serving is not None:
            time = serving[task, back]
        else:
            time = 0 if link == NONE else problem.network.arc_times[2 * link + back]
        within = 0 if windows.binds_start else time
        kept = (a for a, b in windows.of(task) if not exceeds(max(now, a) + within, b))
        steps.append((time, wait := max(next(kept, now) - now, 0), task))
        now += wait + time
    times, pauses, tasks = np.array(steps, dtype=float).T
    return Steps(times, pauses, ints(tasks), *np.full((2, len(steps)), NONE))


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
        place, text, *_ = audit.faults.pop()
        audit.fault(place, f"{text} Its longest route costs {tidy(longest)}.")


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

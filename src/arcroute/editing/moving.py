"""`arcroute.move`: gives tasks to another route or day."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np
from scipy.sparse import csgraph

from arcroute.editing.assembly import (
    Edit,
    assembled,
    broken_rules,
    demands_on,
    served,
    task_days,
    with_claims,
)
from arcroute.editing.memory import memory_of
from arcroute.editing.ordering import Sketch, ordered, remember
from arcroute.editing.parts import free_vehicle, may_serve
from arcroute.errors import InputError
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.formatting import counted
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.solver.graph.paths import Digraph
from arcroute.solver.settings import validate_settings
from arcroute.solver.timing import Budget

_GRAIN = 10**6
"""Of the dearest arc, in judging which route is near."""


def move(
    problem: Problem,
    plan: Plan,
    tasks: Iterable[int],
    *,
    route: int | None = None,
    day: int | None = None,
    time_limit: float = 0.5,
    lock: Iterable[int] = (),
) -> Edit:
    """Move tasks of the problem, even where that breaks a rule. All are indices from zero.

    They go to `route`, or to a new one with `len(plan.routes)`. With only a `day`, those that are
    not on it yet go to its best route. The routes that gain or lose a task are ordered again, in
    about `time_limit` seconds. Those in `lock` are neither chosen nor changed.
    """
    validate_settings(time_limit=time_limit)
    budget, count = Budget(time.monotonic() + time_limit), len(plan.routes)
    if not is_own(problem, plan):
        raise InputError(
            "The plan was made for other streets or options. Solve again, starting from it."
        )
    moved, locked = indices(tasks, len(problem.tasks), "task"), indices(lock, count, "route")
    if route is None and day is None:
        raise InputError("Say where the tasks are to go: to a route, or to a day.")
    indices([] if route is None else [route], count + 1, "route", count)
    indices([] if day is None else [day], len(plan.days), "day")
    days = task_days(problem, plan.routes)
    if route is None:
        moved = moved[days[moved] != day]
        route = best_route(problem, plan.routes, moved, day, locked) if len(moved) else count
    if route < count:
        if day not in (None, plan.routes[route].day):
            raise InputError(f"Route {route + 1} does not drive on {plan.days[day or 0]}.")
        moved = np.setdiff1d(moved, plan.routes[route].tasks)
    sketches = _sketches(problem, plan, moved, route, day) if len(moved) else {}
    for index in sorted(sketches.keys() & locked.tolist()):
        raise InputError(f"Route {index + 1} is locked. Unlock it to change its streets.")

    routes = dict(enumerate(plan.routes))
    for index in sketches.keys() & routes.keys():
        remember(problem, routes.pop(index))
    sketches = {index: own for index, own in sketches.items() if len(own.tasks)}
    if len(moved) and problem.calendar:
        days[moved] = problem.fleet.vehicles[sketches[route].vehicle].day or 0
    found = ordered(problem, list(sketches.values()), demands_on(problem, days), budget)
    routes.update(zip(sketches, found, strict=True))
    return _edit(problem, plan, dict(sorted(routes.items())))


def indices(values: Iterable[int], count: int, word: str, known: int | None = None) -> Ints:
    """In rising order. Each must be below `count`."""
    values = list(values)
    for value in values:
        if not isinstance(value, Integral) or isinstance(value, bool):
            raise InputError(f"A {word} is given by its index, which {value!r} is not.")
        if not 0 <= value < count:
            there = counted(count if known is None else known, word)
            raise InputError(f"There is no {word} {value + 1} (index {value}) among {there}.")
    return ints(sorted(set(values)))


def is_own(problem: Problem, plan: Plan) -> bool:
    """Whether it numbers tasks, links, vehicles and days as the problem does."""
    vehicles, links = problem.fleet.vehicles, problem.tasks.links
    days = problem.calendar.cycle.names if problem.calendar else ()
    tasks = np.r_[served(plan.routes), ints([entry.task for entry in plan.unserved])]
    return (
        np.array_equal(np.sort(tasks), np.arange(len(links)))
        and tuple(plan.days) == days
        and all(
            0 <= own.vehicle < len(vehicles)
            and own.day == vehicles[own.vehicle].day
            and (own.times is not None or not problem.is_timed)
            and np.array_equal(own.links[own.served != NONE], links[own.tasks])
            for own in plan.routes
        )
    )


def _sketches(
    problem: Problem, plan: Plan, moved: Ints, target: int, day: int | None
) -> dict[int, Sketch]:
    """Of the routes that gain or lose a task."""
    taken = {i: own.tasks[np.isin(own.tasks, moved)] for i, own in enumerate(plan.routes)}
    taken = {index: own for index, own in taken.items() if len(own)}
    sketches = {i: Sketch.of(problem, plan.routes[i]).without(moved) for i in taken}
    added = np.concatenate([*taken.values(), np.setdiff1d(moved, served(plan.routes))])
    if target < len(plan.routes):
        return sketches | {target: replace(Sketch.of(problem, plan.routes[target]), added=added)}
    source = plan.routes[max(taken, key=lambda index: len(taken[index]))] if taken else None
    if day is None and plan.days:
        day = source.day if source else 0
    kept = (r for i, r in enumerate(plan.routes) if i not in sketches or len(sketches[i].tasks))
    used = [own.vehicle for own in kept]
    vehicle = free_vehicle(problem, used, day, moved, source.vehicle if source else None)
    return sketches | {target: Sketch(vehicle, added=added)}


def best_route(
    problem: Problem, routes: Sequence[Route], tasks: Ints, day: int | None, locked: Ints
) -> int:
    """The nearest of the day that seems able to take the tasks, or else the nearest. If the day has
    none, the index of a new one."""
    network, own, (tails, heads) = problem.network, problem.tasks, problem.task_ends()
    arcs = np.flatnonzero(np.isfinite(network.arc_costs))
    costs = ints(np.ceil(_GRAIN * network.arc_costs[arcs] / (network.arc_costs[arcs].max() or 1)))
    graph = Digraph(network.node_count, network.arc_tails[arcs], network.arc_heads[arcs], costs)
    nodes = np.union1d(tails[tasks], heads[tasks])
    far = csgraph.dijkstra(graph.matrix(), directed=False, indices=nodes, min_only=True)
    times = problem.service_times
    if times is None:
        times = np.append(network.arc_times.reshape(-1, 2).min(axis=1), 0)[own.links]

    def demerit(index: int) -> tuple[int, float, int]:
        route = routes[index]
        vehicle = problem.fleet.vehicles[route.vehicle]
        distances = np.minimum(far[tails[route.tasks]], far[heads[route.tasks]])
        load = 0 if problem.fleet.dumps else route.load + own.demands[tasks].sum()
        breaches = [
            not may_serve(vehicle, own.links[tasks]),
            own.beats is not None and not set(own.beats[tasks]) & set(own.beats[route.tasks]),
            load > vehicle.capacity,
            (route.duration or 0) + times[tasks].sum() > vehicle.max_duration,
        ]
        return sum(map(bool, breaches)), distances.min(initial=np.inf), -int(np.sum(distances == 0))

    choices = (i for i, route in enumerate(routes) if route.day == day and i not in locked)
    return min(choices, key=demerit, default=len(routes))


def _edit(problem: Problem, earlier: Plan, routes: dict[int, Route]) -> Edit:
    """`routes` go by their indices in the earlier plan."""
    plan, memory = assembled(problem, list(routes.values()), earlier.unserved), memory_of(problem)
    if earlier.lower_bound is not None:
        memory.bounded = earlier
    if not (faults := broken_rules(problem, plan)):
        plan = with_claims(problem, plan, memory.bounded)
    changed = (index for index, own in enumerate(plan.routes) if own not in earlier.routes)
    origins = (index if index < len(earlier.routes) else None for index in routes)
    return Edit(plan, faults, tuple(changed), tuple(origins))

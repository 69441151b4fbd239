"""Orders the tasks of one route, by the search on a problem with that vehicle alone."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from arcroute.editing.memory import keep, memory_of
from arcroute.editing.parts import Part, streets_named
from arcroute.errors import InputError, PlanError
from arcroute.model.amounts import total
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints
from arcroute.model.fleet import Goal
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.model.problem.subset import tasks_at
from arcroute.solver.construct.fleet_routes import urgency_of, with_dumps
from arcroute.solver.construct.insertion import inserted
from arcroute.solver.finish.expand import expand, unserved
from arcroute.solver.finish.polish import polish
from arcroute.solver.finish.walks import drive
from arcroute.solver.graph.paths import ShortestPaths, Table
from arcroute.solver.incumbent import Bound, Incumbent
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.solution import Solution
from arcroute.solver.search.context import Context, temperature_scale
from arcroute.solver.search.driver import Search
from arcroute.solver.search.penalties import Penalties
from arcroute.solver.search.subproblems.subproblem import scored
from arcroute.solver.search.workers import Workers, start_workers
from arcroute.solver.timing import Budget, Timing

_MOST_TABLES, _MOST_ROUTES = 8, 200
_SEARCH_SHARE, _POLISH_SECONDS = 0.85, 0.05
_MOST_STATES = 60_000
"""Beyond these, a hierarchy takes too long to build. Tasks then only take their best place."""
_GAIN_WEIGHT = 3
_MOST_STEPS_A_PAIR = 200
"""For each pair of tasks. So a short route does not take all its time."""


@dataclass(frozen=True)
class Sketch:
    """What a route is to serve, and what is known of its order."""

    vehicle: int
    depot: int | None = None
    """None for the best of its vehicle's."""
    stops: Ints = field(default_factory=lambda: ints([]))
    """Tasks in order. Dump d is among them as -1 - d."""
    backwards: Bools = field(default_factory=lambda: np.zeros(0, dtype=bool))
    added: Ints = field(default_factory=lambda: ints([]))
    """Tasks that have no place yet."""

    @staticmethod
    def of(problem: Problem, route: Route) -> "Sketch":
        dumps, find = problem.fleet.dumps, problem.network.find
        stops, is_stop = route.served.copy(), route.served != NONE
        for step in np.flatnonzero(route.unloads).tolist():
            if (site := find(route.starts[step])) in dumps:
                stops[step], is_stop[step] = -1 - dumps.index(site), True
        depot = find(route.starts[0]) if len(stops) else None
        return Sketch(route.vehicle, depot, stops[is_stop], route.backwards[is_stop])

    @property
    def tasks(self) -> Ints:
        """In rising order."""
        return ints(np.union1d(self.stops[self.stops >= 0], self.added))

    def without(self, tasks: Ints) -> "Sketch":
        kept = ~np.isin(self.stops, tasks)
        return replace(self, stops=self.stops[kept], backwards=self.backwards[kept])


def remember(problem: Problem, route: Route) -> None:
    key = route.vehicle, np.sort(route.tasks).tobytes()
    keep(memory_of(problem).routes, key, route, _MOST_ROUTES)


def ordered(
    problem: Problem, sketches: list[Sketch], demands: Floats, budget: Budget
) -> list[Route]:
    """Each breaks as few rules as the search can manage. The budget goes most to those that gain
    tasks, and they come last, so that they have what the others leave."""
    weights = [len(own.tasks) * (_GAIN_WEIGHT if len(own.added) else 1) for own in sketches]
    routes, left = {}, sum(weights)
    with start_workers(1, None) as workers:
        for index in np.argsort(weights, kind="stable").tolist():
            own, left = budget.share(weights[index] / left), left - weights[index]
            most = _MOST_STEPS_A_PAIR * len(sketches[index].tasks) ** 2
            if math.isfinite(budget.steps) or most < own.expected_steps() / 4:
                own = replace(own, steps=math.ceil(min(own.steps, most)))
            routes[index] = _ordered(problem, sketches[index], demands, own, workers)
    return [routes[index] for index in range(len(sketches))]


def alone(problem: Problem, sketch: Sketch, demands: Floats, anywhere: bool = False) -> Part:
    """Without the rules that no order can mend. It may drive `anywhere`, whatever its streets."""
    vehicle, chosen = problem.fleet.vehicles[sketch.vehicle], sketch.tasks
    vehicle = replace(
        vehicle,
        depots=(sketch.depot,) if sketch.depot in vehicle.depots else vehicle.depots,
        count=1,
        capacity=vehicle.capacity if problem.fleet.dumps else math.inf,
        uses=None if anywhere else vehicle.uses,
        serves=None,
        day=None,
    )
    tasks = replace(
        tasks_at(problem.tasks, chosen),
        demands=np.minimum(demands[chosen], vehicle.capacity),
        beats=None,
    )
    goal = Goal(priorities=problem.goal.priorities)
    return Part.of(problem, chosen, tasks, {sketch.vehicle: vehicle}, goal)


def _ordered(
    problem: Problem, sketch: Sketch, demands: Floats, budget: Budget, workers: Workers
) -> Route:
    sketches = [sketch]
    if known := memory_of(problem).routes.get((sketch.vehicle, sketch.tasks.tobytes())):
        earlier = Sketch.of(problem, known)
        if sketch.depot in (None, earlier.depot) or problem.fleet.has_open_routes:
            sketches.insert(0, earlier)
    for anywhere in (False, True)[: 1 + (problem.fleet.vehicles[sketch.vehicle].uses is not None)]:
        part = alone(problem, sketch, demands, anywhere)
        instance = Instance(part.problem)
        if len(instance) < len(part.tasks):
            lost = unserved(instance, instance.task_ids)
            names = streets_named(problem, part.tasks[[entry.task for entry in lost]])
            raise InputError(f"{names} cannot be served by this route: {lost[0].reason}.")
        try:
            solution = _searched(part, instance, sketches, budget, workers)
            walks = drive(instance.services, solution.routes, solution.vehicle_classes)
        except PlanError:
            continue
        seconds = _POLISH_SECONDS if math.isinf(budget.steps) else math.inf
        (route,) = expand(instance, polish(instance, walks, time.monotonic() + seconds)).routes
        return with_load(part.lifted(route), demands)
    names = streets_named(problem, sketch.added if len(sketch.added) else sketch.tasks)
    raise InputError(
        f"{names} cannot be served by this route: one-way streets or turn rules leave no way "
        "through all its streets."
    )


def with_load(route: Route, demands: Floats) -> Route:
    return replace(route, load=total(demands[route.tasks]))


def _searched(
    part: Part, instance: Instance, sketches: list[Sketch], budget: Budget, workers: Workers
) -> Solution:
    """Raises `PlanError` if the vehicle is barred from a task's street."""
    services, count = instance.services, len(instance)
    penalties = Penalties(instance) if services.has_fleet else None
    if penalties and not penalties.limits.permitted.all():
        raise PlanError
    every = [own.paths for own in services.subnetworks]
    tables: list[Table] = [own.searched_table for own in every if isinstance(own, ShortestPaths)]
    if searches := services.states.graph.size <= _MOST_STATES or not tables:
        tables = _tables(part.whole, instance, penalties is not None and penalties.needs_spans)
    starts = (own for one in sketches for own in _starts(part, instance, penalties, tables, one))
    first = next(starts)
    scale = temperature_scale(instance, first.routes[0])
    random, enabled = np.random.default_rng(0), np.ones(count, dtype=bool)
    context = Context(instance, tables, penalties, budget, random, workers, scale, 1, enabled)
    start = scored(context, first)
    while start.score.violation and (other := next(starts, None)):
        start = min(start, scored(context, other), key=lambda own: own.score)
    best = Incumbent(instance, start, Bound(-(2**62)))
    if searches:
        search = Search(context, best, Timing(part.problem), lambda: None)
        search.improve(budget.share(_SEARCH_SHARE))
    for found in best.solution, start:
        if len(found.routes) == 1 and np.sum(services.tasks[found.routes[0]] < count) == count:
            return found
    raise PlanError


def _starts(
    part: Part, instance: Instance, penalties: Penalties | None, tables: list[Table], sketch: Sketch
) -> Iterator[Solution]:
    """The likeliest first: with the added tasks put into the order as it was; then with the dumps
    placed anew; then with the urgent tasks ahead."""
    services, count, own = instance.services, len(instance), part.tasks.searchsorted
    stops = np.where(sketch.stops < 0, count - 1 - sketch.stops, own(sketch.stops))
    backwards = np.zeros(len(services.first_ways), dtype=bool)
    backwards[stops] = sketch.backwards
    routes = []
    for index, vehicle_class in enumerate(services.vehicle_classes):
        ways = best_ways(services, [stops], [index], backwards)[0]
        table = tables[vehicle_class.subnetwork_index]
        routes.append(inserted(services, vehicle_class, table, ways, ints(own(sketch.added))))
    classes = list(range(len(routes)))
    classes = np.argsort(services.route_costs(routes, classes), kind="stable").tolist()
    yield from (Solution([routes[index]], [index]) for index in classes)
    if penalties is None:
        return
    urgency = urgency_of(instance, penalties)
    for index in classes:
        order = services.tasks[routes[index]]
        order = order[order < count]
        if part.problem.fleet.dumps:
            yield with_dumps(instance, penalties, [order], [index])
        if np.any(np.diff(urgency[order]) < 0):
            order = order[np.argsort(urgency[order], kind="stable")]
            yield with_dumps(instance, penalties, [order], [index])


def _tables(problem: Problem, instance: Instance, extras: bool) -> list[Table]:
    known, tables = memory_of(problem).tables, []
    for paths in (own.paths for own in instance.services.subnetworks):
        key = (paths.digest, extras) if isinstance(paths, ShortestPaths) else None
        table = known.get(key) or paths.tables(lambda: False, extras)
        assert table is not None
        tables.append(table)
        if key:
            keep(known, key, table, _MOST_TABLES)
    return tables

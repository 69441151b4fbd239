"""From walks in the instance's terms to a plan in the problem's."""

import math
from collections.abc import Iterable

import numpy as np

from arcroute.model.amounts import tidy, total
from arcroute.model.arrays import NONE, Floats, Ints, ints
from arcroute.model.fleet import ANYWHERE
from arcroute.model.plan import DOES_NOT_FIT, Completion, Plan, Unserved
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.model.problem.repetition import built_up
from arcroute.solver.finish.pauses import Pauses
from arcroute.solver.finish.walks import PathFinder, Walk
from arcroute.solver.instance.instance import Instance


def expand(instance: Instance, walks: list[Walk]) -> Plan:
    """Costs, loads, lengths and times come from the problem's own values."""
    builder = _RouteBuilder(instance, _days(instance, walks))
    routes = tuple(sorted(map(builder.route, walks), key=lambda route: route.day or 0))
    served = np.concatenate([ints([]), *(route.tasks for route in routes)])
    return plan_of(instance.problem, routes, unserved(instance, served))


def plan_of(problem: Problem, routes: tuple[Route, ...], left: tuple[Unserved, ...]) -> Plan:
    """It is not checked, and claims nothing."""
    network, atlas, depot = problem.network, problem.network.atlas, problem.fleet.depot
    if atlas is not None and network.direct:
        links = np.concatenate([ints([]), *(route.links for route in routes)])
        atlas = atlas.subset(np.unique(links[links != NONE]))
    return Plan(
        routes=routes,
        cost=total(np.array([route.cost for route in routes])),
        service_cost=total(np.array([route.service_cost for route in routes])),
        deadhead_cost=total(np.array([route.deadhead_cost for route in routes])),
        unserved=left,
        priorities=_completions(problem, routes),
        first_start=problem.fleet.first_start if problem.fleet.has_clock else None,
        days=problem.calendar.cycle.names if problem.calendar else (),
        changed_days=_changed_days(problem, routes),
        load_kind=problem.load_kind,
        name=problem.name,
        depot="anywhere" if depot == ANYWHERE else network.node_ids[depot],
        options=problem.options,
        fits_sol=problem.fits_sol,
        atlas=atlas,
    )


def _days(instance: Instance, walks: list[Walk]) -> Ints:
    if instance.days is None:
        return ints([])
    orders = [walk.order for walk in walks]
    classes = np.repeat(ints([walk.vehicle_class for walk in walks]), list(map(len, orders)))
    return instance.days.of_orders(np.concatenate([ints([]), *orders]), classes)


def _changed_days(problem: Problem, routes: Iterable[Route]) -> int | None:
    """The groups that lose a usual day, of those that are served on one of their patterns."""
    if not (calendar := problem.calendar) or calendar.usual is None or not calendar.usual.any():
        return None
    taken = np.zeros(len(calendar.patterns), np.int64)
    for route in routes:
        taken[calendar.groups[route.tasks]] |= 0 if route.day is None else 1 << route.day
    losing = np.flatnonzero(calendar.usual & ~taken).tolist()
    return sum(int(taken[group]) in calendar.patterns[group] for group in losing)


class _RouteBuilder:
    """Each array here has one more item than there are arcs or tasks, which answers for -1."""

    def __init__(self, instance: Instance, days: Ints) -> None:
        self._problem = problem = instance.problem
        self._instance, self._demands = instance, problem.tasks.demands.copy()
        if instance.days and problem.calendar and problem.calendar.daily_demands is not None:
            daily = problem.calendar.daily_demands[instance.task_ids]
            self._demands[instance.task_ids] = built_up(daily, instance.days.gaps(days))
        self._vehicle_classes, self._task_count = instance.services.vehicle_classes, len(instance)
        network, atlas, dumps = problem.network, problem.network.atlas, ints(problem.fleet.dumps)
        self._task_ids = np.r_[instance.task_ids, np.full(len(dumps) + 1, NONE)]
        self._nodes = np.r_[problem.tasks.nodes[instance.task_ids], dumps, NONE]
        self._kerbs, self._lanes = (
            None if sides is None else np.append(sides, 0)
            for sides in (problem.tasks.kerbs, problem.tasks.lanes)
        )
        self._costs = np.append(network.arc_costs, 0)
        self._penalised = PathFinder(network.turns.penalised_paths if network.turns else ())
        self._times = np.append(network.arc_times, 0) if problem.is_timed else None
        self._lengths = (
            None if atlas is None or atlas.lengths is None else np.append(atlas.lengths, 0)
        )

    def route(self, walk: Walk) -> Route:
        route, timetable = self._without_pauses(walk), self._instance.timetable
        if timetable is None:
            return route
        return Pauses(self._instance.services, timetable, walk).added_to(route)

    def _without_pauses(self, walk: Walk) -> Route:
        problem, network, arcs = self._problem, self._problem.network, walk.arcs
        vehicle_class, fleet = self._vehicle_classes[walk.vehicle_class], problem.fleet
        served = self._task_ids[walk.tasks]
        drives = arcs != NONE
        unloads = walk.tasks >= self._task_count
        serves = served != NONE
        starts, ends = self._nodes[walk.tasks], self._nodes[walk.tasks]
        starts[drives] = network.arc_tails[walk.driven]
        ends[drives] = network.arc_heads[walk.driven]

        def of_steps(driving: Floats, serving: Floats | None, unloading: float) -> Floats:
            values = np.where(unloads, unloading, driving[arcs])
            if serving is not None:
                values[serves] = serving[served[serves], arcs[serves] % 2]
            return values

        costs = of_steps(self._costs, problem.tasks.costs_by_direction, fleet.dump_cost)
        others, penalty = np.array([vehicle_class.vehicle.fixed_cost]), 0.0
        if network.turns is not None:
            turns = network.turns.find(*walk.turns(self._task_count))
            others = np.r_[others, network.turns.costs[turns]]
            paths = self._penalised.count(walk.runs(self._task_count)).elements()
            of_paths = [network.turns.penalised_paths[path] for path in paths]
            penalty = total(np.r_[network.turns.penalties[turns], of_paths])
        beat = (
            "" if problem.tasks.beats is None else f"beat {problem.tasks.beats[served[serves][0]]}"
        )
        return Route(
            links=arcs // 2,
            backwards=drives & (arcs % 2 == 1),
            starts=network.node_ids[starts],
            ends=network.node_ids[ends],
            costs=costs,
            served=served,
            unloads=unloads,
            load=total(self._demands[served[serves]]),
            cost=total(np.r_[costs, others]),
            service_cost=total(costs[serves]),
            deadhead_cost=total(np.r_[costs[~serves], others]),
            penalty=penalty or 0,
            lengths=None if self._lengths is None else self._lengths[arcs // 2],
            times=None
            if self._times is None
            else of_steps(self._times, problem.service_times_by_direction, fleet.dump_time),
            start=vehicle_class.vehicle.start,
            day=vehicle_class.vehicle.day,
            kerbs=None if self._kerbs is None else self._kerbs[served],
            lanes=None if self._lanes is None else self._lanes[served],
            vehicle=vehicle_class.kind,
            label=", ".join(filter(None, (vehicle_class.vehicle.name, beat))),
        )


def _completions(problem: Problem, routes: tuple[Route, ...]) -> tuple[Completion, ...]:
    if (classes := problem.tasks.priorities) is None:
        return ()
    finishes = np.full(len(classes), np.nan)
    for route in routes:
        assert route.times is not None
        assert route.clocks is not None
        ends = (route.start or 0) - problem.fleet.first_start + route.clocks + route.times
        finishes[route.tasks] = ends[route.served != NONE]

    def completion(index: int, name: str, deadline: float) -> Completion:
        times = finishes[classes == index]
        done = times[~np.isnan(times)]
        last = tidy(round(float(done.max()), 6)) if len(done) else None
        return Completion(
            name, tidy(deadline) if deadline < math.inf else None, last, len(times) - len(done)
        )

    return tuple(
        completion(index, *priority) for index, priority in enumerate(problem.goal.priorities)
    )


def unserved(instance: Instance, served: Ints) -> tuple[Unserved, ...]:
    """The problem's other tasks, each with the reason."""
    problem, network = instance.problem, instance.problem.network
    tasks = np.setdiff1d(np.arange(len(problem.tasks)), served).tolist()
    if not tasks:
        return ()
    ids, (tails, heads) = network.node_ids, problem.task_ends()
    names = network.atlas.names if network.atlas else None
    part, reachable = instance.graph.components(), set(instance.task_ids.tolist())

    has_hours = np.isin(
        range(len(tails)), problem.windows.tasks if problem.windows else []
    ).tolist()

    def describe(task: int) -> Unserved:
        link = int(problem.tasks.links[task])
        if task in reachable:
            reason = DOES_NOT_FIT + " or its hours" * has_hours[task]
        elif task in instance.without:
            reason = "it lies on a one-way dead end, and each route starts or ends on another"
        elif link != NONE and np.isinf(network.arc_costs[2 * link : 2 * link + 2]).all():
            reason = "it is closed in both directions"
        elif part[tails[task]] != part[instance.depot]:
            hub = "depot" if problem.fleet.places else "main part of the network"
            reason = f"no path joins it to the {hub}"
        elif instance.services.reached[task] and problem.fleet.has_open_routes:
            reason = "one-way streets or turn rules leave no way on to a dump or the route's end"
        elif instance.services.reached[task]:
            reason = "one-way streets or turn rules leave no way back to the depot"
        else:
            reason = "one-way streets or turn rules leave no way to it from the depot"
        name = "" if link == NONE or names is None else names[link]
        ends = ids[tails[task]], ids[heads[task]]
        return Unserved(task, *ends, reason, None if link == NONE else link, name)

    return tuple(map(describe, tasks))

"""Starting from an earlier plan, whose network may since have changed."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator

import numpy as np

from arcroute.errors import InputError
from arcroute.model.arrays import NONE, Bools, Ints, ints
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.model.plan.visits import VisitPlan
from arcroute.solver.approx.directed import cut_tour
from arcroute.solver.construct.fleet_routes import with_dumps
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.solution import Solution, joined_to_fit
from arcroute.solver.search.context import Context
from arcroute.solver.search.subproblems.subproblem import scored


def resumed(
    context: Context, earlier: Plan | VisitPlan, tour: Ints, days: Ints | None = None
) -> Solution:
    """Each task keeps its route and its place. A new one follows the task before it on `tour`. A
    route with no day of this calendar takes that which most of its tasks have in `days`."""
    instance, penalties = context.instance, context.penalties
    places, backwards = places_in(instance, earlier)
    if not places:
        raise InputError("The plan to start from serves none of these streets.")
    order = instance.services.tasks[tour].tolist()
    last = next(places[task] for task in reversed(order) if task in places)
    for task in order:
        last = places.setdefault(task, last)
    members = defaultdict(list)
    for task in sorted(order, key=places.__getitem__):
        members[places[task][0]].append(task)
    orders = list(map(ints, members.values()))

    if penalties is None:
        routes = best_ways(instance.services, orders, [0] * len(orders))
        routes = [part for route in routes for part in cut_tour(instance, route)]
        count = instance.problem.fleet.count or len(routes)
        return scored(context, joined_to_fit(instance, routes, count))
    if instance.problem.tasks.beats is not None:
        every, beats = np.concatenate(orders), penalties.limits.beats
        orders = [every[beats[every] == beat] for beat in range(beats.max() + 1)]
    numbers = [places[order[0]][0] for order in orders]
    wanted = [None if days is None else int(np.bincount(days[order]).argmax()) for order in orders]
    vehicle_classes = list(_vehicle_classes(instance, earlier, numbers, wanted))
    orders = orders[: len(vehicle_classes)]
    starts = [with_dumps(instance, penalties, orders, vehicle_classes)]
    if isinstance(earlier, Plan) and instance.problem.fleet.dumps:
        orders = [_with_earlier_dumps(instance, earlier, order, places) for order in orders]
        starts.append(
            Solution(best_ways(instance.services, orders, vehicle_classes), vehicle_classes)
        )
    if instance.timetable is not None:  # The cheapest directions may miss a window.
        routes = best_ways(instance.services, orders, vehicle_classes, backwards)
        starts.append(Solution(routes, vehicle_classes))
    return min((scored(context, start) for start in starts), key=lambda start: start.score)


def _with_earlier_dumps(
    instance: Instance, earlier: Plan, order: Ints, places: dict[int, tuple[int, int]]
) -> Ints:
    """The order with its route's visits to dumps, which may be better placed than new ones."""
    dumps, network = instance.problem.fleet.dumps, instance.problem.network
    route = earlier.routes[places[order[0]][0]]
    sites = {step: network.find(route.starts[step]) for step in np.flatnonzero(route.unloads)}
    visits = {step: dumps.index(site) for step, site in sites.items() if site in dumps}
    before = np.searchsorted([places[task][1] for task in order.tolist()], ints(list(visits)))
    return np.insert(order, before, len(instance) + ints(list(visits.values())))


def places_in(
    instance: Instance, earlier: Plan | VisitPlan
) -> tuple[dict[int, tuple[int, int]], Bools]:
    """The route and the step at which each task was served, for those that were; and whether it
    was served backwards."""
    backwards = np.zeros(len(instance.services.first_ways), dtype=bool)
    problem, network = instance.problem, instance.problem.network
    places, (tails, heads) = dict[int, tuple[int, int]](), problem.task_ends()
    if isinstance(earlier, VisitPlan):
        index = {task: own for own, task in enumerate(instance.task_ids.tolist())}
        routes = (earlier.by_visit(problem.calendar) if problem.calendar else earlier).routes
        for number, given in enumerate(routes):
            for step, visit in enumerate(given.visits):
                if (task := index.get(visit.task)) is not None:
                    places[task] = number, step
                    tail = network.node_ids[tails[instance.task_ids[task]]]
                    backwards[task] = visit.start != str(tail)
        return places, backwards

    # Links and nodes may have been renumbered, so streets are known by their segments if possible.
    drawn = all(
        atlas is not None and atlas.points is not None for atlas in (earlier.atlas, network.atlas)
    )

    def marks(
        atlas: Atlas | None, link: int, ends: tuple[Hashable, Hashable]
    ) -> list[tuple[Hashable, Hashable]]:
        if not drawn or link == NONE or atlas is None:
            return [(str(ends[0]), str(ends[1]))]
        points = list(map(tuple, atlas.line(atlas.item(link)).round(6).tolist()))
        return list(itertools.pairwise(points))

    passes: dict[Hashable, list[tuple[int, int]]] = defaultdict(list)
    for number, route in enumerate(earlier.routes):
        for step in np.flatnonzero(route.served != NONE).tolist():
            back, ends = route.backwards[step], (route.starts[step], route.ends[step])
            for a, b in marks(earlier.atlas, route.links[step], ends[::-1] if back else ends):
                passes[(b, a) if back else (a, b)].append((number, step))

    taken = Counter[Hashable]()
    for task, own in enumerate(instance.task_ids.tolist()):
        direction = 0 if problem.tasks.directions is None else problem.tasks.directions[own]
        ends = network.node_ids[tails[own]], network.node_ids[heads[own]]
        for a, b in marks(network.atlas, problem.tasks.links[own], ends):
            sides = [(place, False) for place in passes.get((a, b), ())]
            others = [(place, True) for place in passes.get((b, a), ())]
            if found := [sides + others, sides or others, others or sides][direction]:
                turn = min(taken[a, b, direction], len(found) - 1)
                # Of the tasks on one link, each keeps its own place if its number has not changed.
                same = (p for p in found if earlier.routes[p[0][0]].served[p[0][1]] == own)
                places[task], backwards[task] = next(same, found[turn])
                taken[a, b, direction] += 1
                break
    return places, backwards


def _vehicle_classes(
    instance: Instance, earlier: Plan | VisitPlan, routes: list[int], days: list[int | None]
) -> Iterator[int]:
    """For each route, the vehicle class most like the one that it had, while vehicles last."""
    problem, vehicle_classes = instance.problem, instance.services.vehicle_classes
    left = [vehicle.count or len(routes) for vehicle in problem.fleet.vehicles]
    names = problem.calendar.cycle.names if problem.calendar else ()
    kinds = max(len(left) // max(len(names), 1), 1)  # Of one day.
    for number, day in zip(routes, days, strict=True):
        kind, start, dump, route = 0, None, None, earlier.routes[number]
        if isinstance(route, Route):
            kind, start = route.vehicle, problem.network.find(route.starts[0])
            dump = next(map(problem.network.find, route.starts[route.unloads][::-1]), None)
        if route.day is not None:
            had = earlier.days if isinstance(earlier, Plan) else names
            day = next((names.index(own) for own in had[route.day :][:1] if own in names), day)
        likeness = {
            index: (
                own.vehicle.day == day,
                (own.kind - kind) % kinds == 0,
                own.depot == start,
                own.last_dump != NONE and problem.fleet.dumps[own.last_dump] == dump,
            )
            for index, own in enumerate(vehicle_classes)
            if left[own.kind]
        }
        if not likeness:
            return
        best = max(likeness, key=likeness.__getitem__)
        left[vehicle_classes[best].kind] -= 1
        yield best

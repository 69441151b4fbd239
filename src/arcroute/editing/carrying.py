"""Carries a route over, step for step, to a problem whose streets or options may have changed."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterator
from functools import cached_property

import numpy as np

from arcroute.editing.ordering import Sketch, alone, with_load
from arcroute.errors import PlanError
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.atlas import Atlas
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.solver.finish.expand import expand
from arcroute.solver.finish.walks import Walk
from arcroute.solver.instance.instance import Instance

_Segment = tuple[Hashable, Hashable]


class Carrier:
    """Links and tasks may have been renumbered, so streets are known by their segments if drawn."""

    def __init__(self, problem: Problem, earlier: Plan) -> None:
        self._problem, self._earlier, self._taken = problem, earlier, set[int]()
        atlases = earlier.atlas, problem.network.atlas
        self._is_drawn = all(own is not None and own.points is not None for own in atlases)
        self._tasks: dict[tuple[int, int], list[int]] = defaultdict(list)
        places = np.column_stack([problem.tasks.links, problem.tasks.nodes]).tolist()
        for task, (link, node) in enumerate(places):
            self._tasks[link, node].append(task)

    def carried(self, index: int, place: int) -> Route:
        """With today's costs, loads and times. It drives past a street that is no longer a task.
        The user knows the route by the index `place`."""
        problem, network, route = self._problem, self._problem.network, self._earlier.routes[index]
        try:
            kind, steps, series = self._vehicle(route), list(self._steps(route)), set[int]()
            arcs = ints([arc for _, arc in steps])
            tasks = ints([self._task(route, step, arc, series) for step, arc in steps])
            if np.all(tasks == NONE):
                raise PlanError("none of its streets is to be served now")
            sketch = Sketch(kind, network.find(route.starts[0]), added=tasks[tasks != NONE])
            part = alone(problem, sketch, problem.tasks.demands, anywhere=True)
            tasks = np.where(tasks == NONE, NONE, part.tasks.searchsorted(tasks))
            for at, (step, _) in enumerate(steps):
                if route.unloads[step]:
                    tasks[at] = len(part.tasks) + self._dump(route, step, arcs[:at])
            if len(instance := Instance(part.problem)) < len(part.tasks):
                raise PlanError("some of its streets are now out of reach")
        except PlanError as error:
            raise PlanError(f"Route {place + 1} cannot stay locked: {error}.") from None
        is_step = (arcs != NONE) | (tasks != NONE)
        (found,) = expand(instance, [Walk(arcs[is_step], tasks[is_step], 0)]).routes
        return with_load(part.lifted(found), problem.tasks.demands)

    def _vehicle(self, route: Route) -> int:
        calendar, vehicles = self._problem.calendar, self._problem.fleet.vehicles
        names = calendar.cycle.names if calendar else ()
        day = None if route.day is None or not names else self._earlier.days[route.day]
        kinds = [i for i, v in enumerate(vehicles) if v.day is None or names[v.day] == day]
        if not kinds:
            raise PlanError(f"no vehicle drives on {day}" if day else "it has no day")
        named = [
            kind for kind in kinds if f"{route.label}, ".startswith(f"{vehicles[kind].name}, ")
        ]
        return route.vehicle if route.vehicle in (named or kinds) else (named or kinds)[0]

    def _dump(self, route: Route, step: int, before: Ints) -> int:
        network, dumps, driven = (
            self._problem.network,
            self._problem.fleet.dumps,
            before[before >= 0],
        )
        site = network.arc_heads[driven[-1]] if len(driven) else network.find(route.starts[step])
        if site not in dumps:
            raise PlanError(f"it unloads at {route.starts[step]}, where there is no dump now")
        return dumps.index(site)

    def _segments(
        self, atlas: Atlas | None, link: int, back: bool, ends: tuple[Hashable, Hashable]
    ) -> list[_Segment]:
        if not self._is_drawn or atlas is None:
            return [(str(ends[0]), str(ends[1]))]
        points = atlas.line(atlas.item(link)).round(6)[:: -1 if back else 1]
        return list(itertools.pairwise(map(tuple, points.tolist())))

    @cached_property
    def _arcs(self) -> dict[_Segment, list[tuple[int, list[_Segment]]]]:
        """Today's arcs with their segments, by the first."""
        network, found = self._problem.network, defaultdict(list)
        ids = network.node_ids
        for arc, ends in enumerate(
            zip(ids[network.arc_tails], ids[network.arc_heads], strict=True)
        ):
            segments = self._segments(network.atlas, arc // 2, bool(arc % 2), ends)
            found[segments[0]].append((arc, segments))
        return found

    def _steps(self, route: Route) -> Iterator[tuple[int, int]]:
        """Today's arcs, and -1 for stops, each with the route's step at which it begins."""
        atlas, costs, at = self._earlier.atlas, self._problem.network.arc_costs, 0
        steps, segments = list[int](), list[_Segment | None]()
        for step, link in enumerate(route.links.tolist()):
            ends, back = (route.starts[step], route.ends[step]), route.backwards[step]
            own = [None] if link == NONE else self._segments(atlas, link, back, ends)
            steps += [step] * len(own)
            segments += own
        while at < len(steps):
            step, arc, size = steps[at], NONE, 1
            if (first := segments[at]) is not None:
                had = 2 * route.links[step] + route.backwards[step]
                fitting = [
                    (bool(np.isinf(costs[arc])), arc != had, arc, len(own))
                    for arc, own in self._arcs.get(first, ())
                    if segments[at : at + len(own)] == own
                ]
                is_closed, _, arc, size = min(fitting, default=(True, True, NONE, 0))
                if is_closed:
                    state = "is closed in its direction" if fitting else "is closed, or has changed"
                    raise PlanError(f"it drives along {self._name(route, step)}, which {state}")
            yield step, arc
            at += size

    def _name(self, route: Route, step: int) -> str:
        atlas = self._earlier.atlas
        name = atlas and atlas.names is not None and atlas.names[atlas.item(route.links[step])]
        return str(name or f"the link from {route.starts[step]} to {route.ends[step]}")

    def _task(self, route: Route, step: int, arc: int, series: set[int]) -> int:
        """The likest that is still free. `series` are those that the route has so far."""
        problem, own = self._problem, self._problem.tasks
        if route.served[step] == NONE:
            return NONE
        node = problem.network.find(route.starts[step]) if arc == NONE else NONE
        free = [
            task
            for task in self._tasks.get((arc // 2, NONE if node is None else node), ())
            if task not in self._taken
            and (own.directions is None or arc == NONE or own.directions[task] != 2 * (arc % 2) - 1)
            and not (problem.calendar and problem.calendar.series[task] in series)
        ]
        if not free:
            return NONE
        sides = [(route.kerbs, own.kerbs), (route.lanes, own.lanes)]

        def likeness(task: int) -> tuple[int, bool]:
            same = (a[step] == b[task] for a, b in sides if a is not None and b is not None)
            return sum(map(bool, same)), task == route.served[step]

        self._taken.add(task := max(free, key=likeness))
        series.update([problem.calendar.series[task]] if problem.calendar else [])
        return task

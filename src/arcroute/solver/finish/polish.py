"""Makes walks fit to drive: few turns, service on the first pass, and no idle loop."""

import itertools
import math
from collections import defaultdict

import numpy as np

from arcroute.model.arrays import NONE, Ints
from arcroute.solver.finish.pauses import Pauses
from arcroute.solver.finish.straighten import Straightener
from arcroute.solver.finish.walks import PathFinder, Walk, drive
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.limits import Limits
from arcroute.solver.instance.measures import distance_of, time_of
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.states import path_weights, turn_weights


def polish(instance: Instance, walks: list[Walk], deadline: float) -> list[Walk]:
    """No walk gets dearer or breaks a limit. Past `deadline`, turns are left as they are."""
    if instance.problem.network.direct:
        return walks
    polisher, services = _Polisher(instance, deadline), instance.services
    walks, pending = list(walks), list(range(len(walks)))
    # Serving earlier can leave a stretch that serves nothing, and shortening that changes the walk.
    while pending:
        for index in pending:
            walks[index] = polisher.improved(walks[index])
        vehicle_classes = [walks[index].vehicle_class for index in pending]
        routes = best_ways(services, [walks[index].order for index in pending], vehicle_classes)
        costs = services.route_costs(routes, vehicle_classes)
        shorter = [i for i, index in enumerate(pending) if costs[i] < polisher.cost(walks[index])]
        driven = drive(
            services, [routes[i] for i in shorter], [vehicle_classes[i] for i in shorter]
        )
        changes = {pending[i]: new for i, new in zip(shorter, driven, strict=True)}
        pending = [
            index for index, new in changes.items() if polisher.may_replace(walks[index], new)
        ]
        for index in pending:
            walks[index] = changes[index]
    return walks


class _Polisher:
    def __init__(self, instance: Instance, deadline: float) -> None:
        problem, network = instance.problem, instance.problem.network
        self._problem, self._deadline = problem, deadline
        self._services, self._turns = instance.services, network.turns
        self._timetable = instance.timetable
        self._limits = Limits(instance) if instance.services.has_fleet else None
        self._directions = np.zeros(len(self._services.first_ways), dtype=np.int64)
        if problem.tasks.directions is not None:
            self._directions[: len(instance)] = problem.tasks.directions[instance.task_ids]
        self._serving = np.zeros((len(self._directions), 2), dtype=np.int64)
        """The stated cost of each task in each direction, without its surcharge."""
        if (stated := problem.tasks.costs_by_direction) is not None:
            serving = instance.costs.scaled(stated[instance.task_ids])
            self._serving[: len(instance)] = serving - self._services.surcharges[:, None]
        self._is_fixed = (self._directions != 0) | (self._serving[:, 0] != self._serving[:, 1])
        if self._limits and (times := problem.service_times_by_direction) is not None:
            self._is_fixed[: len(instance)] |= np.ptp(times[instance.task_ids], axis=1) > 0
        if (turns := network.turns) is not None:
            self._weights = turn_weights(turns, instance.costs)
            self._path_weights = path_weights(turns, instance.costs)
            self._penalised = PathFinder(turns.penalised_paths)
            self._banned = PathFinder(turns.banned_paths)
            arc_costs = self._services.arc_costs[:-1]
            self._straightener = Straightener(network, turns, arc_costs, self._weights)

    def improved(self, walk: Walk) -> Walk:
        """Each trip is treated by itself, so that no load moves to another."""
        dumps = np.flatnonzero(walk.tasks >= len(self._services)).tolist()
        for change in self._straighten, self._serve_early:
            new = Walk(walk.arcs.copy(), walk.tasks.copy(), walk.vehicle_class)
            for before, after in itertools.pairwise([-1, *dumps, len(walk.arcs)]):
                change(new.arcs[before + 1 : after], new.tasks[before + 1 : after])
            if self.may_replace(walk, new):
                walk = new
        return walk

    def cost(self, walk: Walk) -> int:
        """As `ServiceGraph.route_costs` counts it."""
        services = self._services
        costs = services.arc_costs[walk.arcs]
        if self._problem.tasks.costs is not None:
            serves = walk.tasks != NONE
            costs[serves] = self._serving[walk.tasks[serves], walk.arcs[serves] % 2]
        unloads = walk.tasks >= len(services)
        costs[unloads] = services.costs[services.first_ways[walk.tasks[unloads]]]
        cost = int(costs.sum()) + services.vehicle_classes[walk.vehicle_class].fixed_cost
        if self._turns is not None:
            cost += int(self._weights[self._turns.find(*walk.turns(len(services)))].sum())
            paths = self._penalised.count(walk.runs(len(services))).elements()
            cost += sum(self._path_weights[path] for path in paths)
        return cost

    def may_replace(self, old: Walk, new: Walk) -> bool:
        if self.cost(new) > self.cost(old) or (
            self._turns and self._banned.count(new.runs(len(self._services)))
        ):
            return False
        if (limits := self._limits) is None:
            return True
        spans, longest = new.spans(self._services), limits.times[new.vehicle_class]
        if self._problem.goal.minimize == "makespan":
            longest = min(longest, self._duration(old, old.spans(self._services)))
        clocks = np.cumsum(time_of(spans))
        return bool(
            np.all(clocks[new.tasks != NONE] <= limits.deadlines[new.order])
            and self._duration(new, spans) <= longest
            and distance_of(spans).sum() <= limits.distances[new.vehicle_class]
        )

    def _duration(self, walk: Walk, spans: Ints) -> float:
        """Infinite if it cannot keep to the timetable."""
        if self._timetable is None:
            return int(time_of(spans).sum())
        pauses = Pauses(self._services, self._timetable, walk)
        return pauses.duration if pauses.are_kept else math.inf

    def _straighten(self, arcs: Ints, tasks: Ints) -> None:
        if self._turns is not None and len(arcs) and NONE not in arcs:
            fixed = self._is_fixed[tasks]
            codes = self._straightener.straighten(arcs, fixed, self._deadline)
            arcs[:], tasks[:] = arcs[codes // 2] ^ codes % 2, tasks[codes // 2]

    def _serve_early(self, arcs: Ints, tasks: Ints) -> None:
        """Move each service to the first pass over its link that may serve it and is free."""
        links, serves = arcs // 2, tasks != NONE
        repeated = np.isin(links, np.intersect1d(links[serves], links[~serves]))
        passes = defaultdict(list)
        for step in np.flatnonzero(repeated).tolist():
            passes[links[step]].append(step)
        for steps in passes.values():
            for step, later in itertools.combinations(steps, 2):
                if tasks[step] == NONE and self._may_move(tasks[later], arcs[later], arcs[step]):
                    tasks[step], tasks[later] = tasks[later], NONE

    def _may_move(self, task: int, arc: int, other: int) -> bool:
        """Whether serving on the other arc of the link is allowed, and no dearer."""
        if arc == other or self._problem.tasks.costs is None:
            return bool(arc == other or not self._directions[task])
        serving, driving = self._serving[task], self._services.arc_costs
        added = serving[other % 2] - driving[other] - serving[arc % 2] + driving[arc]
        return bool(added <= 0 and not self._directions[task])

"""The first routes of a fleet, cut from one tour. They may break limits, which the search mends."""

import itertools
import math

import numpy as np

from arcroute.model.arrays import Ints, ints
from arcroute.solver.approx.partition import cheapest_cuts
from arcroute.solver.construct.chains import Chains
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.measures import NEVER, distance_of, time_of
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.solution import Solution, days_of
from arcroute.solver.search.context import Context
from arcroute.solver.search.penalties import Penalties
from arcroute.solver.search.subproblems.subproblem import scored

_CAUTIONS = 1, 0.92, 0.8, 0.6, 0.35, 0.1, 1e-6
_CAUTIONS_BY_THE_CLOCK = 4
"""A missed window is better mended by the search than by very short routes."""
_MOST_DEADLINES = 16
_URGENT_PACE = 1.6
"""Urgent tasks are served apart from their neighbours, which takes about this much longer."""


def fleet_start(
    context: Context, penalties: Penalties, tour: Ints, chains: Chains, days: Ints | None
) -> Solution:
    """The estimates may be too hopeful, so while there are vehicles, shorter routes are tried.
    Under a calendar, each task is served on its day of `days`."""
    instance, urgency = context.instance, urgency_of(context.instance, penalties)
    cutter, tries = _Cutter(instance, penalties, tour, chains, days), list[Solution]()
    for caution in _CAUTIONS[: _CAUTIONS_BY_THE_CLOCK if instance.timetable else None]:
        orders, vehicle_classes = (
            cutter.by_beats()
            if instance.problem.tasks.beats is not None
            else cutter.by_limits(caution)
        )
        if (
            tries
            and len(orders) <= len(tries[-1].routes) == context.most_routes
            and not instance.problem.goal.allow_unserved
        ):
            break
        orders = [order[np.argsort(urgency[order], kind="stable")] for order in orders]
        orders = list(map(chains.ordered, orders))
        tries.append(scored(context, with_dumps(instance, penalties, orders, vehicle_classes)))
        if not tries[-1].score.violation or instance.problem.tasks.beats is not None:
            return tries[-1]
    return tries[0]


def urgency_of(instance: Instance, penalties: Penalties) -> Ints:
    """A route serves its tasks in this order: by their deadlines, or the middles of their hours."""
    if (timetable := instance.timetable) is None:
        return ints(penalties.limits.deadlines)
    shifts = timetable.starts.min(), (timetable.starts + penalties.limits.times).max()
    opens, closes = (own.clip(*shifts) for own in timetable.hulls(np.arange(len(instance))))
    return ints(opens + closes)


def with_dumps(
    instance: Instance, penalties: Penalties, orders: list[Ints], vehicle_classes: list[int]
) -> Solution:
    """Routes for these orders of tasks, with the visits to dumps that add the least."""
    services = instance.services
    routes = best_ways(services, orders, vehicle_classes)
    if not instance.problem.fleet.dumps:
        return Solution(routes, vehicle_classes)
    pairs = zip(routes, vehicle_classes, strict=True)
    loads = instance.loads(days_of(instance, Solution(routes, vehicle_classes)))
    orders = [services.tasks[_unloading(instance, penalties, loads, *pair)] for pair in pairs]
    return Solution(best_ways(services, orders, vehicle_classes), vehicle_classes)


def _unloading(
    instance: Instance, penalties: Penalties, loads: Ints, route: Ints, index: int
) -> Ints:
    services, capacity = instance.services, int(penalties.limits.capacities[index])
    vehicle_class, sites = services.vehicle_classes[index], services.first_ways[len(services) : -1]
    exits, entries = services.exits[route[:-1]], services.entries[route[1:]]
    visits = np.array(
        [
            vehicle_class.measure_to(exits, services.entries[site])[0]
            + services.costs[site]
            + vehicle_class.measure(0 * entries + services.exits[site], entries)[0]
            for site in sites
        ]
    )
    detours = visits.min(axis=0) - vehicle_class.measure(exits, entries)[0]
    demands = np.minimum(loads[services.tasks[route]], capacity)
    cuts = cheapest_cuts(detours + 1, demands, capacity)
    return np.insert(route, cuts, sites[visits.argmin(axis=0)[cuts - 1]])


class _Cutter:
    """Gives each vehicle the next tasks of the tour, by estimates of what they take."""

    def __init__(
        self,
        instance: Instance,
        penalties: Penalties,
        tour: Ints,
        chains: Chains,
        days: Ints | None,
    ) -> None:
        services, self._problem, self._limits = (
            instance.services,
            instance.problem,
            penalties.limits,
        )
        # Dead ends go first, each with its chain, whose route then fills up with common work.
        self._chains, tasks = chains, services.tasks[tour]
        is_common = chains.stages[tasks] == np.bincount(chains.stages, chains.is_shared).argmax()
        tour = tour[np.lexsort((chains.owners[tasks], is_common))]
        if self._problem.goal.allow_unserved:  # By priority; tasks that have none come last.
            tour = tour[
                np.argsort(self._limits.classes[services.tasks[tour]] % 2**32, kind="stable")
            ]
        if days is not None:
            tour = tour[np.argsort(days[services.tasks[tour]], kind="stable")]
        self._loads, self._deadlines = instance.loads(days), self._limits.deadlines[: len(tour)]
        if (timetable := instance.timetable) is not None:
            closes = timetable.hulls(np.arange(len(tour)))[1]
            if len(np.unique(closes)) <= _MOST_DEADLINES:
                self._deadlines = np.where(closes < NEVER, closes - timetable.starts.min(), NEVER)
        self._vehicle_classes, self._tasks = services.vehicle_classes, services.tasks[tour]
        self._spans = np.zeros(len(tour), dtype=np.int64)
        self._spans[self._tasks] = (
            services.spans[tour]
            + np.r_[0, penalties.legs.gaps(tour, services.vehicle_classes[0])[1]]
        )
        ways = tour[np.argsort(self._tasks)]
        self._out, self._home = penalties.legs.out[:, :, ways], penalties.legs.home[:, :, ways]
        drivable = np.maximum(self._out[:, 0], self._home[:, 0]) < services.no_path
        self._allowed = self._limits.allowed & drivable
        if instance.days is not None:
            self._allowed &= instance.days.of_classes[:, None] == days

    def by_beats(self) -> tuple[list[Ints], list[int]]:
        left, orders, vehicle_classes = self._counts(), [], []
        for beat in range(self._limits.beats.max() + 1):
            order = self._tasks[self._limits.beats[self._tasks] == beat]
            free = [
                c
                for c, vehicle_class in enumerate(self._vehicle_classes)
                if left[vehicle_class.kind] > 0
            ]
            if free:
                vehicle_class = max(
                    free,
                    key=lambda c: (
                        self._allowed[c, order].sum(),
                        self._limits.capacities[c],
                        -self._out[c, 0, order].min(),
                    ),
                )
                left[self._vehicle_classes[vehicle_class].kind] -= 1
                orders.append(order)
                vehicle_classes.append(vehicle_class)
        return orders, vehicle_classes

    def by_limits(self, caution: float) -> tuple[list[Ints], list[int]]:
        """Plan on a share of each limit, and stretch it until the tasks fit the fleet."""
        servable, count = int(self._allowed.any(axis=0).sum()), self._problem.fleet.count
        even = math.inf
        if count is not None and (
            self._problem.goal.minimize == "makespan" or self._limits.has_deadlines
        ):
            even = time_of(self._spans).sum() / count
        for attempt in itertools.count():
            stretch = math.inf if attempt > 40 else 1 + 0.01 * attempt**1.7
            keeps = self._problem.goal.allow_unserved
            orders, vehicle_classes = self._cut(
                caution * (1 if keeps else stretch), even * stretch if even else math.inf
            )
            if (
                sum(map(len, orders)) == servable
                or stretch == math.inf
                or (keeps and even == math.inf)
            ):
                break
        return orders, vehicle_classes

    def _counts(self) -> list[float]:
        return [vehicle.count or math.inf for vehicle in self._problem.fleet.vehicles]

    def _cut(self, stretch: float, work: float) -> tuple[list[Ints], list[int]]:
        left, pending = self._counts(), self._tasks
        orders, vehicle_classes = list[Ints](), list[int]()
        while True:
            free = ints(
                [
                    c
                    for c, vehicle_class in enumerate(self._vehicle_classes)
                    if left[vehicle_class.kind] > 0
                ]
            )
            pending = pending[self._allowed[free][:, pending].any(axis=0)]
            if not len(pending):
                return orders, vehicle_classes
            # The task with the fewest vehicles for it goes first.
            first = pending[np.argmin(self._allowed[free][:, pending].sum(axis=0))]
            able = free[self._allowed[free, first]]
            vehicle_class = int(
                min(
                    able,
                    key=lambda c: (
                        -self._limits.capacities[c],
                        self._out[c, 0, first],
                        self._home[c, 0, first],
                    ),
                )
            )
            candidates = pending[
                (self._allowed[vehicle_class] & self._chains.beside(first))[pending]
            ]
            candidates = np.roll(candidates, -int(np.argmax(candidates == first)))
            orders.append(candidates[: self._fitting(candidates, vehicle_class, stretch, work)])
            vehicle_classes.append(vehicle_class)
            left[self._vehicle_classes[vehicle_class].kind] -= 1
            pending = pending[~np.isin(pending, orders[-1])]

    def _fitting(self, tasks: Ints, vehicle_class: int, stretch: float, work: float) -> int:
        """How many of the first tasks one route can take; at least one."""
        limits, spans = self._limits, self._spans[tasks]
        out, home = self._out[vehicle_class, 1, tasks[:1]], self._home[vehicle_class, 1, tasks]
        loads, capacity = (
            np.cumsum(self._loads[tasks]),
            max(int(limits.capacities[vehicle_class]), 1),
        )
        fits = np.cumsum(time_of(spans)) <= work
        visits = np.diff(loads // capacity, prepend=0) if self._problem.fleet.dumps else 0
        if not self._problem.fleet.dumps:
            fits &= loads <= capacity * max(stretch, 1)
        for part, limit in (
            (time_of, limits.times[vehicle_class]),
            (distance_of, limits.distances[vehicle_class]),
        ):
            fits &= (
                part(out) + np.cumsum(part(spans) + 1.5 * visits * part(home)) + part(home)
                <= limit * stretch
            )
        for deadline in np.unique(self._deadlines[self._deadlines < NEVER]):
            urgent = np.cumsum(time_of(spans) * (self._deadlines[tasks] <= deadline))
            fits &= (urgent == 0) | (time_of(out) + _URGENT_PACE * urgent <= deadline * stretch)
        return max(int(np.argmin(np.append(fits, False))), 1)

"""The routes of a long annealing, which regions check out and check in."""

import math
from typing import NamedTuple

import numpy as np

from arcroute.model.arrays import NONE, Bools, Ints, ints, ranges
from arcroute.solver.instance.solution import Score, Solution
from arcroute.solver.search.context import Context
from arcroute.solver.search.kernel.arguments import Prices
from arcroute.solver.search.subproblems.subproblem import Subproblem, subproblem

LEAST_ROUTES = 2
"""A region may always take so many, or no task could change its route."""
_CANDIDATES = 3
_PASSERS = 4
"""Routes from elsewhere that join a subproblem, as their deadheads may cross its region."""
_SAMPLE = 64
_TURNS = 3
"""Where routes are scarce, each thread gets back the ones that it had. So after this many regions
a thread, all are checked in and shared out anew."""


class Region(NamedTuple):
    route_ids: list[int]
    free: Ints
    tasks: Ints
    has_spares: bool


class CurrentPlan:
    """The annealing's current routes, which of them are out in a subproblem, and where it has been.

    The work for one region grows with its own routes, and hardly with the whole plan.
    """

    def __init__(self, context: Context, start: Solution, size: int, threads: int) -> None:
        self._context, self._size, instance = context, size, context.instance
        self._threads, self.score = threads, start.score
        self._routes: dict[int, tuple[Ints, int]] = {}
        self._next_id = 0
        self._route_of = np.full(len(instance.services.first_ways), NONE)
        self._days = self._route_of.copy()
        self._visits = np.zeros(len(instance))
        self._is_out = np.zeros(len(self._route_of), dtype=bool)
        self._has_spares = True
        self.regions_out = self._scarce = 0
        self._durations: dict[int, int] = {}
        """Of each route, where the goal is an early finish."""
        self._last_prices = np.log(context.first_prices)
        self._prices = np.full((len(instance), len(self._last_prices)), np.nan)
        """Their logarithms, at each task."""
        enabled = np.flatnonzero(context.enabled)
        nodes = instance.required.tails[enabled]
        self._by_node = enabled[np.argsort(nodes, kind="stable")]
        self._tasks_at = ints(np.bincount(nodes, minlength=instance.graph.size))
        self._firsts = np.cumsum(self._tasks_at) - self._tasks_at
        self._add(start)

    def without(self, route_ids: list[int]) -> Solution:
        return self._part(sorted(self._routes.keys() - set(route_ids)))

    def catch_up(self, leader: "CurrentPlan") -> None:
        """Takes over its routes, if they are better. None of these may be out."""
        if leader.score < self.score:
            self._routes, self._durations, self.score = {}, {}, leader.score
            self._route_of[:] = self._days[:] = NONE
            self._add(leader.without([]))

    def check_out(self) -> tuple[Region, Subproblem] | None:
        """A region with no route that is out. Only one at a time may take more vehicles."""
        context, threads = self._context, self._threads
        route_of = self._route_of[: len(context.instance)]
        # The room in each beat depends on all routes at once.
        together = context.instance.problem.tasks.beats is not None and NONE in route_of
        sample = context.random.choice(self._by_node, _SAMPLE)
        sample = sample[~self._is_out[sample]]
        if not self.regions_out:
            self._scarce = 0
        elif (
            self.regions_out == threads
            or together
            or not len(sample)
            or self._scarce >= _TURNS * threads
        ):
            return None
        candidates = sample[:_CANDIDATES]
        centre = candidates[np.argmin(self._visits[candidates])]
        free = self._near(centre, None)
        if together:
            route_ids = list(self._routes)
        else:
            route_ids = self._routes_for(free, sample[-_PASSERS:])
            kept = np.isin(route_of[free], [NONE, *route_ids])
            if not kept.all() or len(free) < self._size / 2:
                self._scarce += 1
                free = self._near(free[kept][0], np.isin(route_of, [NONE, *route_ids]))
        self._visits[free] += 1
        self.regions_out += 1
        part = self._part(route_ids)
        tasks = np.r_[
            free, context.instance.services.tasks[np.concatenate([ints([]), *part.routes])]
        ]
        region = Region(route_ids, free, tasks, self._has_spares)
        others = self.without(route_ids).vehicle_classes if self._has_spares else None
        self._is_out[tasks], self._has_spares = True, False
        is_free = np.zeros(len(route_of), dtype=bool)
        is_free[free] = True
        days = None if context.instance.days is None else self._days[: len(route_of)].copy()
        return region, subproblem(context, part, is_free, others, days)

    def prices(self, region: Region) -> Prices:
        """Room in a vehicle is worth more far from the depot, so each place has its own prices."""
        known = self._prices[region.free]
        learnt = tuple(
            np.exp(np.where(np.isnan(known), self._last_prices, known).mean(axis=0)).tolist()
        )
        return self._context.opening_prices(learnt, self.score)

    def score_with(self, region: Region, before: Score, after: Score) -> Score:
        """Of the whole plan, once the region's own score has gone from `before` to `after`."""
        others = self._durations.keys() - set(region.route_ids)
        makespan = max([after.makespan, *(self._durations[route_id] for route_id in others)])
        return self.score.moved(before, after)._replace(makespan=makespan)

    def check_in(self, region: Region, routes: Solution, score: Score, prices: Prices) -> None:
        """`score` is that of the whole plan."""
        self.score = score
        self.regions_out -= 1
        self._prices[region.free] = self._last_prices = np.log(self._context.within_reason(prices))
        for route_id in region.route_ids:
            del self._routes[route_id]
            self._durations.pop(route_id, None)
        self._route_of[region.tasks], self._is_out[region.tasks] = NONE, False
        self._days[region.tasks] = NONE
        self._has_spares |= region.has_spares
        self._add(routes)

    def _add(self, new: Solution) -> None:
        for route, vehicle_class in zip(new.routes, new.vehicle_classes, strict=True):
            self._routes[self._next_id] = route, vehicle_class
            services = self._context.instance.services
            self._route_of[tasks := services.tasks[route]] = self._next_id
            self._days[tasks] = services.vehicle_classes[vehicle_class].vehicle.day or 0
            if (penalties := self._context.penalties) and penalties.makespan_weight:
                self._durations[self._next_id] = penalties.legs.duration(route, vehicle_class)
            self._next_id += 1

    def _routes_for(self, free: Ints, passers: Ints) -> list[int]:
        """Those with the most free tasks first, and no more than leave each thread its share."""
        route_ids, counts = np.unique(self._route_of[free], return_counts=True)
        longest = sorted(self._durations, key=self._durations.__getitem__, reverse=True)
        wanted = [
            *route_ids[np.argsort(-counts, kind="stable")].tolist(),
            *(route_id for route_id in longest[:1] if not self._is_route_out(route_id)),
            *self._route_of[passers].tolist(),
        ]
        share = max(math.ceil(len(self._routes) / self._threads), LEAST_ROUTES)
        return [route_id for route_id in dict.fromkeys(wanted) if route_id != NONE][:share]

    def _is_route_out(self, route_id: int) -> bool:
        route, _ = self._routes[route_id]
        return bool(self._is_out[self._context.instance.services.tasks[route[0]]])

    def _near(self, centre: int, among: Bools | None) -> Ints:
        """Tasks that are not out. With `among`, the region grows until it has enough of those."""
        instance, weights = self._context.instance, self._tasks_at
        tails, is_out = instance.required.tails, self._is_out
        if among is not None:
            is_out = is_out[: len(among)] | ~among
            weights = ints(np.bincount(tails[~is_out], minlength=len(weights)))
        node = int(tails[centre])
        nodes = np.union1d(instance.paths.nearest(node, weights, self._size), node)
        tasks = self._by_node[ranges(self._firsts[nodes], self._tasks_at[nodes])]
        # Thousands of tasks may share one node.
        return ints(self._context.random.permutation(tasks[~is_out[tasks]])[: 2 * self._size])

    def _part(self, route_ids: list[int]) -> Solution:
        chosen = [self._routes[route_id] for route_id in route_ids]
        return Solution(
            [route for route, _ in chosen], [vehicle_class for _, vehicle_class in chosen]
        )

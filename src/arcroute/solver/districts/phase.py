"""From the cheapest plan to one with districts, or back to it if that fails."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import wait
from dataclasses import replace
from functools import cached_property

import numpy as np

from arcroute.errors import PlanError
from arcroute.model.arrays import NONE, Floats, Ints, ints
from arcroute.model.fleet import ANYWHERE
from arcroute.model.plan import Plan
from arcroute.model.plan.route import Route
from arcroute.solver.districts.allowance import Allowance
from arcroute.solver.districts.annealing import Annealing, Outcome
from arcroute.solver.districts.groups import neighbouring_routes
from arcroute.solver.finish.comparisons import districts
from arcroute.solver.finish.finisher import Finisher
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.solution import Solution, days_of
from arcroute.solver.search.spread import task_spots
from arcroute.solver.search.workers import Workers
from arcroute.solver.settings import Settings
from arcroute.solver.timing import Budget, Timing

_AIM = 0.98
"""Of the allowance. The rest covers rounding."""
_MOST_TRIALS = 4
"""Threads that have no group of their own try the same from other seeds."""
_SECONDS_A_REPORT = 0.05


class Districts:
    """Make it before the search, so that it can keep some time for itself."""

    def __init__(
        self,
        instance: Instance,
        start: Solution,
        settings: Settings,
        timing: Timing,
        workers: Workers,
    ) -> None:
        problem = instance.problem
        self._instance, self._timing, self._workers = instance, timing, workers
        self._random = np.random.default_rng(settings.seed)
        self._is_wanted = (
            instance.has_districts
            and settings.method == "auto"
            and problem.route_limit != 1
            and problem.tasks.beats is None
            and not problem.network.direct
        )
        if self._is_wanted and (
            instance.vehicles(start.vehicle_classes) > 1 or problem.goal.minimize == "makespan"
        ):
            timing.reserve_for_districts(len(instance))

    def formed(self, cheapest: Plan, finisher: Finisher, report: Callable[[], None]) -> Plan:
        """With what that has changed in its `details`. It calls `report` many times a second."""
        if not self._is_wanted or cheapest.vehicles < 2:
            return cheapest
        problem, plan = self._instance.problem, cheapest
        if (budget := self._timing.districts(len(self._instance))) is not None:
            allowance = Allowance.of(problem, cheapest, finisher.first)
            solution = self._annealed(cheapest, allowance, budget, report)
            try:
                found = finisher.rearranged(cheapest, solution)
            except PlanError:  # By a rule that the annealing does not know.
                found = cheapest
            plan = found if allowance.covers(cheapest, found) else cheapest
        return replace(plan, details={**plan.details, **districts(problem, cheapest, plan)})

    @cached_property
    def _spots(self) -> Floats:
        return task_spots(self._instance.problem)[self._instance.task_ids]

    def _annealed(
        self, cheapest: Plan, allowance: Allowance, budget: Budget, report: Callable[[], None]
    ) -> Solution:
        """Where a day has several groups, a second round mends the borders between them."""
        instance, solution = self._instance, _solution_of(self._instance, cheapest)
        longest = (cheapest.makespan or 0) + _AIM * allowance.makespan
        loads, longest = (
            instance.loads(days_of(instance, solution)),
            instance.services.measures.time_limit(longest),
        )
        annealing = Annealing(instance, self._spots, loads, longest)
        spare = instance.costs.scaled(
            _AIM * np.array([allowance.cost_with_penalties, allowance.cost])
        )
        groups = self._groups(solution, 0)
        if len(groups) > len({route.day for route in cheapest.routes}):
            half = budget.share(0.5)
            spare -= self._round(annealing, solution, groups, spare * 2 // 3, half, report)
            groups, budget = self._groups(solution, math.pi / 4), budget.less(steps=half.steps)
        self._round(annealing, solution, groups, spare, budget, report)
        return solution

    def _groups(self, solution: Solution, angle: float) -> list[Ints]:
        orders = (self._instance.services.tasks[route] for route in solution.routes)
        spots = [self._spots[order[order < len(self._instance)]] for order in orders]
        centres = np.array([own.mean(axis=0) for own in spots])
        classes, sizes = self._instance.services.vehicle_classes, ints(list(map(len, spots)))
        days = ints([classes[own].vehicle.day or 0 for own in solution.vehicle_classes])
        return [  # No task changes its day here.
            own[group]
            for own in (np.flatnonzero(days == day) for day in np.unique(days))
            if len(own) > 1
            for group in neighbouring_routes(centres[own], sizes[own], angle)
        ]

    def _round(
        self,
        annealing: Annealing,
        solution: Solution,
        groups: list[Ints],
        spare: Ints,
        budget: Budget,
        report: Callable[[], None],
    ) -> Ints:
        """Changes the solution's routes, and returns what that has spent."""
        threads, stop = self._workers.threads, threading.Event()
        trials = min(max(threads // len(groups), 1), _MOST_TRIALS)
        seconds = budget.seconds / math.ceil(len(groups) / threads)
        steps = budget.steps * min(threads, len(groups))
        total = sum(len(solution.routes[route]) for route in np.concatenate(groups))

        def anneal(group: Solution, seed: int) -> Outcome:
            share = sum(map(len, group.routes)) / total
            own = replace(budget.within(seconds), steps=share * steps, stop=stop)
            return annealing.run(group, ints(np.floor(share * spare)), own, seed)

        futures = [
            [
                self._workers.pool.submit(anneal, solution.part(group.tolist()), seed)
                for seed in self._random.integers(2**63, size=trials).tolist()
            ]
            for group in groups
        ]
        try:
            every = [future for own in futures for future in own]
            while wait(every, _SECONDS_A_REPORT).not_done and not budget.stop.is_set():
                report()
        finally:
            stop.set()
        spent = np.zeros_like(spare)
        for group, own in zip(groups, futures, strict=True):
            best = min((future.result() for future in own), key=lambda outcome: outcome.value)
            spent += best.spent
            for index, route in zip(group.tolist(), best.routes, strict=True):
                solution.routes[index] = route
        return spent


def _solution_of(instance: Instance, plan: Plan) -> Solution:
    """The plan's own order, as the polish may have made it cheaper than the search's."""
    network, dumps = instance.problem.network, instance.problem.fleet.dumps

    def order(route: Route) -> Ints:
        tasks = np.searchsorted(instance.task_ids, route.served)
        sites = route.starts[route.unloads]
        tasks[route.unloads] = [len(instance) + dumps.index(network.find(site)) for site in sites]
        return ints(tasks[route.unloads | (route.served != NONE)])

    classes = {(c.kind, c.depot): i for i, c in enumerate(instance.services.vehicle_classes)}

    def vehicle_class(route: Route) -> int:
        depots = network.find(route.starts[0]), ANYWHERE
        return next(classes[key] for depot in depots if (key := (route.vehicle, depot)) in classes)

    vehicle_classes = list(map(vehicle_class, plan.routes))
    orders, backwards = list(map(order, plan.routes)), None
    if instance.timetable is not None:  # The cheapest directions may miss a window.
        backwards = np.zeros(len(instance.services.first_ways), dtype=bool)
        for route, own in zip(plan.routes, orders, strict=True):
            backwards[own] = route.backwards[route.unloads | (route.served != NONE)]
    routes = best_ways(instance.services, orders, vehicle_classes, backwards)
    return Solution(routes, vehicle_classes)

"""A solve that starts from an earlier plan or an edited layer, and may keep some of its routes."""

import os
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from arcroute.checker.faults import faults_of, summed_up
from arcroute.editing.assembly import (
    assembled,
    broken_rules,
    demands_on,
    served,
    task_days,
    with_claims,
)
from arcroute.editing.carrying import Carrier
from arcroute.editing.layer import locked_layer
from arcroute.editing.moving import indices, is_own
from arcroute.editing.ordering import with_load
from arcroute.editing.parts import Part
from arcroute.editing.rest import chosen_days, rest_of
from arcroute.errors import InputError, PlanError
from arcroute.inputs.saved.results import is_layer, read_solution
from arcroute.model.arrays import NONE, Bools, Floats
from arcroute.model.plan import Moment, Plan
from arcroute.model.plan.route import Route
from arcroute.model.plan.visits import VisitPlan
from arcroute.model.problem import Problem
from arcroute.solver.construct.dead_ends import servable
from arcroute.solver.construct.resume import places_in
from arcroute.solver.finish.comparisons import savings
from arcroute.solver.finish.expand import unserved
from arcroute.solver.settings import Progress, Settings
from arcroute.solver.timing import Timing

_SHOWN = 8


def restarted(
    problem: Problem,
    earlier: Plan | VisitPlan | str | os.PathLike[str],
    lock: list[int] | str,
    settings: Settings,
    timing: Timing,
    run: Callable[[Problem, Settings], Plan],
) -> Plan:
    """`run` solves a problem."""
    if isinstance(lock, str) and lock != "all":
        raise InputError(f'The routes to lock are a list of indices or "all", not {lock!r}.')
    numbers = None
    if isinstance(earlier, str | os.PathLike):
        if is_layer(earlier):
            earlier, lock, numbers = locked_layer(problem, earlier, lock, timing.search)
        else:
            earlier = read_solution(earlier)
    if not lock:
        return run(problem, replace(settings, earlier=earlier))
    if isinstance(earlier, VisitPlan):
        raise InputError("A .sol file does not have the steps of routes to lock. Use a .json plan.")
    count = len(earlier.routes)
    kept = range(count) if isinstance(lock, str) else indices(lock, count, "route").tolist()
    locks = _Locks(problem, earlier, list(kept), numbers or list(range(count)))
    timing.shows_bound = False  # That of the rest would be none of the whole.
    rest = None if locks.rest is None else run(locks.rest.problem, locks.settings(settings))
    plan = with_claims(problem, locks.whole(rest), earlier)
    return replace(plan, guarantee=None, method=settings.method, seconds=timing.elapsed)


class _Locks:
    def __init__(self, problem: Problem, earlier: Plan, kept: list[int], places: list[int]) -> None:
        """`places` has the index by which the user knows each of the earlier routes."""
        self._problem, self._earlier, self._kept = problem, earlier, kept
        self._places = [places[index] for index in kept]
        instance, routes = servable(problem), self._carried()
        had = np.full(len(problem.tasks), NONE)
        if problem.calendar and earlier.days == problem.calendar.cycle.names:
            for task, (route, _) in places_in(instance, earlier)[0].items():
                had[instance.task_ids[task]] = earlier.routes[route].day
        days = chosen_days(problem, task_days(problem, routes), had)
        demands = demands_on(problem, days)
        self._routes = routes
        self._require_rules(demands)
        self._unserved = unserved(instance, done := served(routes))
        left = np.isin(np.arange(len(problem.tasks)), np.setdiff1d(instance.task_ids, done))
        self._require_whole_beats(left)
        self.rest = rest_of(problem, routes, left, days, demands)
        self._cost = sum(route.cost + route.penalty for route in routes)

    def _carried(self) -> list[Route]:
        """As they are, if the checker has nothing against any."""
        routes = [self._earlier.routes[index] for index in self._kept]
        faults = faults_of(self._problem, replace(self._earlier, routes=tuple(routes)))
        is_timed = all((route.times is not None) == self._problem.is_timed for route in routes)
        if is_timed and all(own.route is None for own in faults):
            return routes
        carrier = Carrier(self._problem, self._earlier)
        return list(map(carrier.carried, self._kept, self._places))

    def _require_rules(self, demands: Floats) -> None:
        """Those that no other route can mend: a street's days may yet be."""
        problem, routes = self._problem, [with_load(own, demands) for own in self._routes]
        if problem.calendar and problem.calendar.daily_demands is not None:
            calendar = replace(problem.calendar, daily_demands=None)
            tasks = replace(problem.tasks, demands=demands)
            goal = replace(problem.goal, allow_unserved=True)  # A visit may exceed the capacity.
            problem = replace(problem, tasks=tasks, calendar=calendar, goal=goal)
        plan = replace(assembled(problem, routes, ()), changed_days=None)
        faults = [
            own if own.route is None else own._replace(place=f"route {self._places[own.route] + 1}")
            for own in faults_of(problem, plan, by_street=True)
            if own.route is not None or not own.rule
        ]
        _require_none(summed_up(faults))

    def _require_whole_beats(self, left: Bools) -> None:
        if (beats := self._problem.tasks.beats) is not None:
            for place, route in zip(self._places, self._routes, strict=True):
                if (beat := beats[route.tasks[0]]) in beats[left]:
                    _require_none((f"route {place + 1}: serves only a part of beat {beat}.",))

    def settings(self, settings: Settings) -> Settings:
        """For the rest. Its reports become those of the whole."""
        assert self.rest is not None
        progress, save = settings.progress, settings.checkpoint

        def report(now: Progress) -> None:
            if progress:
                progress(Progress(now.seconds, now.cost + self._cost, None))

        def checkpoint(rest: Plan) -> None:
            plan = self._joined(rest)
            if save and not broken_rules(self._problem, plan):
                save(plan)

        earlier = self._others(self.rest)
        return replace(settings, earlier=earlier, progress=report, checkpoint=save and checkpoint)

    def _others(self, rest: Part) -> Plan | None:
        """The other earlier routes, if they serve any of the rest."""
        kinds = {kind: index for index, kind in enumerate(rest.vehicles)}
        others = (own for i, own in enumerate(self._earlier.routes) if i not in self._kept)
        routes = tuple(replace(own, vehicle=kinds.get(own.vehicle, 0)) for own in others)
        if is_own(self._problem, self._earlier):
            numbers = np.full(len(self._problem.tasks) + 1, NONE)
            numbers[rest.tasks] = np.arange(len(rest.tasks))
            routes = tuple(replace(own, served=numbers[own.served]) for own in routes)
        plan = replace(self._earlier, routes=routes)
        return plan if routes and places_in(servable(rest.problem), plan)[0] else None

    def whole(self, rest: Plan | None) -> Plan:
        _require_none(broken_rules(self._problem, plan := self._joined(rest)))
        return plan

    def _joined(self, rest: Plan | None) -> Plan:
        routes = list(map(self.rest.lifted, rest.routes)) if rest and self.rest else []
        numbers = []
        for place, route in zip(self._places, self._routes, strict=True):
            numbers.append(min(place, len(routes)) + 1)
            routes.insert(place, route)
        plan = assembled(self._problem, routes, self._unserved)
        details = savings(self._earlier, None, plan) | {"locked": numbers}
        if rest is None:
            return replace(plan, details=details)
        details |= {k: v for k, v in rest.details.items() if k in ("steps", "seconds_to_best")}
        history = tuple(
            Moment(own.seconds, None if own.cost is None else own.cost + self._cost, None)
            for own in rest.history
        )
        return replace(
            plan, details=details, history=history, method=rest.method, seconds=rest.seconds
        )


def _require_none(faults: tuple[str, ...]) -> None:
    if faults:
        more = f" And {len(faults) - _SHOWN} more." if len(faults) > _SHOWN else ""
        raise PlanError(
            f"With these routes locked, rules are broken: {' '.join(faults[:_SHOWN])}{more} "
            "Mend or unlock them, or relax the rules."
        )

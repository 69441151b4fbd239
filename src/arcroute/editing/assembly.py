"""From routes to a plan, whatever rules they break."""

import json
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from arcroute.checker import proves_its_claims
from arcroute.checker.faults import faults_of, summed_up
from arcroute.editing.memory import memory_of
from arcroute.model.amounts import total
from arcroute.model.arrays import NONE, Floats, Ints, ints
from arcroute.model.fleet import ANYWHERE
from arcroute.model.plan import Plan, Unserved
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.model.problem.repetition import built_up
from arcroute.solver.finish.expand import completions


@dataclass(frozen=True)
class Edit:
    """A plan as it was changed by hand. It may break rules."""

    plan: Plan
    faults: tuple[str, ...]
    """Each broken rule. That of one route starts with "route" and its number."""
    changed: tuple[int, ...]
    """The indices of the routes that are not as they were."""
    origins: tuple[int | None, ...]
    """For each route, its index before, or None if it is new."""


def broken_rules(problem: Problem, plan: Plan) -> tuple[str, ...]:
    return summed_up(faults_of(problem, plan, by_street=True))


def served(routes: Iterable[Route]) -> Ints:
    return ints(np.sort(np.concatenate([ints([]), *(route.tasks for route in routes)])))


def task_days(problem: Problem, routes: Iterable[Route]) -> Ints:
    """-1 for a task on no route, and for all without a calendar."""
    days = np.full(len(problem.tasks), NONE)
    for route in routes:
        days[route.tasks] = NONE if route.day is None else route.day
    return days


def demands_on(problem: Problem, days: Ints) -> Floats:
    """Where demand builds up, a visit takes all since the one before, on whichever day that is."""
    calendar, demands = problem.calendar, problem.tasks.demands.copy()
    if calendar is None or calendar.daily_demands is None or np.all(days == NONE):
        return demands
    tasks = np.flatnonzero(days != NONE)
    tasks = tasks[np.lexsort((days[tasks], calendar.series[tasks]))]
    dates = ints(calendar.cycle.offsets)[days[tasks]]
    firsts = np.flatnonzero(np.diff(calendar.series[tasks], prepend=-1))
    befores = np.roll(dates, 1)
    befores[firsts] = dates[np.roll(firsts, -1) - 1] - calendar.cycle.length
    demands[tasks] = built_up(calendar.daily_demands[tasks], dates - befores)
    return demands


def assembled(problem: Problem, routes: Sequence[Route], unserved: Iterable[Unserved]) -> Plan:
    """It claims nothing. Of `unserved` it lists those that no route serves. A route stays the same
    object, unless its load has changed with the days of other visits."""
    network, calendar, days = problem.network, problem.calendar, task_days(problem, routes)
    if calendar and calendar.daily_demands is not None:
        demands = demands_on(problem, days)
        loads = (total(demands[route.tasks]) for route in routes)
        pairs = zip(routes, loads, strict=True)
        routes = [own if own.load == load else replace(own, load=load) for own, load in pairs]
    atlas, depot, done = network.atlas, problem.fleet.depot, set(served(routes).tolist())
    if atlas is not None and network.direct:
        links = np.concatenate([ints([]), *(route.links for route in routes)])
        atlas = atlas.subset(np.unique(links[links != NONE]))
    return Plan(
        routes=tuple(routes),
        cost=total(np.array([route.cost for route in routes])),
        service_cost=total(np.array([route.service_cost for route in routes])),
        deadhead_cost=total(np.array([route.deadhead_cost for route in routes])),
        unserved=tuple(entry for entry in unserved if entry.task not in done),
        priorities=completions(problem, tuple(routes)),
        first_start=problem.fleet.first_start if problem.fleet.has_clock else None,
        days=calendar.cycle.names if calendar else (),
        changed_days=_changed_days(problem, days),
        method="edited",
        load_kind=problem.load_kind,
        name=problem.name,
        depot="anywhere" if depot == ANYWHERE else network.node_ids[depot],
        options=problem.options,
        fits_sol=problem.fits_sol,
        atlas=atlas,
    )


def _changed_days(problem: Problem, days: Ints) -> int | None:
    if not (calendar := problem.calendar) or calendar.usual is None or not calendar.usual.any():
        return None
    patterns = defaultdict[int, int](int)
    for group, day in np.column_stack([calendar.groups, days])[days != NONE].tolist():
        patterns[group] |= 1 << day
    return sum(bool(calendar.usual[group] & ~own) for group, own in patterns.items())


def _as_saved(options: Mapping[str, Any]) -> str:
    return json.dumps({**options, "tiles": None}, sort_keys=True, default=str)


def with_claims(problem: Problem, plan: Plan, earlier: Plan | None) -> Plan:
    """A plan that keeps every rule, with those claims of an earlier one that still hold."""
    if earlier is None or (bound := earlier.lower_bound) is None or bound > plan.cost:
        return plan
    # The bound for one vehicle counts on as few routes as it had.
    has_more = problem.is_for_one_vehicle and len(plan.routes) > len(earlier.routes)
    if has_more or not np.array_equal(tasks := served(plan.routes), served(earlier.routes)):
        return plan
    ratio, proof = earlier.guarantee, earlier.certificate
    if proof is None and _as_saved(earlier.options) != _as_saved(problem.options):
        return plan
    claimed = replace(
        plan,
        lower_bound=bound,
        makespan_bound=earlier.makespan_bound,
        vehicles_bound=earlier.vehicles_bound,
        guarantee=ratio if ratio is not None and plan.cost <= ratio * bound else None,
        certificate=proof,
    )
    claims = id(proof), bound, claimed.makespan_bound, claimed.vehicles_bound, tasks.tobytes()
    if proof is not None and (memory := memory_of(problem)).proven[:-1] != claims:
        if not proves_its_claims(problem, claimed):
            return plan
        memory.proven = *claims, proof  # While it is held, no other can have its id.
    is_bounded = problem.goal.is_cost or proof is not None
    return replace(claimed, optimal=is_bounded and claimed.gap is not None and claimed.gap <= 0)

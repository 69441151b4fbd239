"""From routes to a plan, whatever rules they break."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from arcroute.checker import proves_its_claims
from arcroute.checker.faults import faults_of, summed_up
from arcroute.editing.memory import memory_of
from arcroute.model.amounts import total
from arcroute.model.arrays import NONE, Floats, Ints, ints
from arcroute.model.plan import Plan, Unserved
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.model.problem.repetition import built_up
from arcroute.solver.finish.expand import plan_of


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
    if problem.calendar and problem.calendar.daily_demands is not None:
        demands = demands_on(problem, task_days(problem, routes))
        loads = (total(demands[route.tasks]) for route in routes)
        pairs = zip(routes, loads, strict=True)
        routes = [own if own.load == load else replace(own, load=load) for own, load in pairs]
    done = set(served(routes).tolist())
    left = tuple(entry for entry in unserved if entry.task not in done)
    return replace(plan_of(problem, tuple(routes), left), method="edited")


def with_claims(problem: Problem, plan: Plan, earlier: Plan | None) -> Plan:
    """A plan that keeps every rule, with those claims of an earlier one that its certificate still
    proves. Nothing else shows that they were made of this problem."""
    if earlier is None or (proof := earlier.certificate) is None:
        return plan
    if (bound := earlier.lower_bound) is None or bound > plan.cost:
        return plan
    # The bound for one vehicle counts on as few routes as it had.
    has_more = problem.is_for_one_vehicle and len(plan.routes) > len(earlier.routes)
    if has_more or not np.array_equal(tasks := served(plan.routes), served(earlier.routes)):
        return plan
    ratio = earlier.guarantee
    claimed = replace(
        plan,
        lower_bound=bound,
        makespan_bound=earlier.makespan_bound,
        vehicles_bound=earlier.vehicles_bound,
        guarantee=ratio if ratio is not None and plan.cost <= ratio * bound else None,
        certificate=proof,
    )
    claims = id(proof), bound, claimed.makespan_bound, claimed.vehicles_bound, tasks.tobytes()
    if (memory := memory_of(problem)).proven[:-1] != claims:
        if not proves_its_claims(problem, claimed):
            return plan
        memory.proven = *claims, proof  # While it is held, no other can have its id.
    return replace(claimed, optimal=claimed.gap is not None and claimed.gap <= 0)

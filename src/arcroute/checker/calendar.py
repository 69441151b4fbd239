"""Checks the days on which tasks are served, and finds the loads that follow from them."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from arcroute.checker.audit import Audit
from arcroute.model.amounts import tidy
from arcroute.model.arrays import Floats
from arcroute.model.calendar import Calendar, Cycle, days_of
from arcroute.model.formatting import counted
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem

_SHOWN = 6


def check_days(audit: Audit, routes: Iterable[tuple[int | None, Iterable[int]]]) -> int:
    """From each route's day and tasks. Sets the audit's demands, and returns how many groups lose
    one of their usual days."""
    if (calendar := audit.problem.calendar) is None:
        return 0
    visits: dict[int, list[tuple[int, int]]] = defaultdict(list)
    series = calendar.series.tolist()
    for day, tasks in routes:
        for task in filter(audit.is_task, tasks):
            if day is not None:
                visits[series[task]].append((day, task))
    if calendar.daily_demands is not None:
        audit.demands = audit.demands.copy()
        for own in map(sorted, visits.values()):
            gaps = _gaps(calendar.cycle, [day for day, _ in own])
            for (_, task), gap in zip(own, gaps, strict=True):
                audit.demands[task] = tidy(calendar.daily_demands[task] * gap)

    chosen: dict[int, tuple[int, list[int]]] = {}
    for task in np.flatnonzero(np.diff(calendar.series, prepend=-1)).tolist():
        days = sorted(day for day, _ in visits[series[task]])
        if _keeps_a_pattern(audit, calendar, task, days):
            first, shared = chosen.setdefault(calendar.groups[task], (task, days))
            if days != shared:
                other = audit.named_task(first)
                other = "another part of it" if other == audit.named_task(task) else other
                audit.fault(
                    audit.named_task(task),
                    f"is served on {_listed(calendar, days)}, but must share its days with "
                    f"{other}, which has {_listed(calendar, shared)}.",
                    f"shared days {days} {shared}",
                )
    if (usual := calendar.usual) is None:
        return 0
    return sum(not set(days_of(int(usual[g]))) <= set(days) for g, (_, days) in chosen.items())


def _keeps_a_pattern(audit: Audit, calendar: Calendar, task: int, days: list[int]) -> bool:
    """Of the series that begins with this task."""
    patterns, fault = calendar.patterns[calendar.groups[task]], ""
    if not days:
        if not audit.problem.goal.allow_unserved and audit.can_be_served(task):
            fault = "is not served."
    elif repeated := sorted({day for day in days if days.count(day) > 1}):
        fault = f"is served more than once on {_listed(calendar, repeated)}."
    elif len(days) != (needed := patterns[0].bit_count()):
        fault = f"is served on {_listed(calendar, days)}, but needs {counted(needed, 'visit')}."
    elif sum(1 << day for day in days) not in patterns:
        allowed = [_listed(calendar, days_of(own)) for own in patterns[:_SHOWN]]
        more = f", or {len(patterns) - _SHOWN} more" if len(patterns) > _SHOWN else ""
        fault = (
            f"is served on {_listed(calendar, days)}, but its days must be "
            f"{' or '.join(allowed)}{more}."
        )
    if fault:
        audit.fault(audit.named_task(task), fault, fault)
    return bool(days) and not fault


def check_stated_days(audit: Audit, plan: Plan) -> None:
    """A route drives on the day of its type of vehicle, whatever it says."""
    calendar, vehicles = audit.problem.calendar, audit.problem.fleet.vehicles
    names = calendar.cycle.names if calendar else ()
    if tuple(plan.days) != names:
        stated, true = (", ".join(own) or "none" for own in (plan.days, names))
        audit.fault("the plan", f"its days are given as {stated}, but are {true}.")

    def name(day: int | None) -> str:
        return "none" if day is None else names[day] if 0 <= day < len(names) else str(day + 1)

    routes = []
    for number, route in enumerate(plan.routes, start=1):
        if 0 <= route.vehicle < len(vehicles):
            if route.day != (day := vehicles[route.vehicle].day):
                audit.fault(
                    f"route {number}",
                    f"its day is given as {name(route.day)}, but its vehicle's is {name(day)}.",
                )
            routes.append((day, route.tasks.tolist()))
    known = len(audit.faults)
    changed = check_days(audit, routes)
    if len(audit.faults) == known:
        audit.compare("the plan", "number of streets that change day", plan.changed_days, changed)


def demands_for_bounds(problem: Problem) -> tuple[Floats, Floats]:
    """A demand for each task, and the other loads that a visit may have.

    No plan loads less for the visits of a series together. One visit may, but they all lie in one
    place, so no cut parts them.
    """
    calendar = problem.calendar
    if calendar is None or calendar.daily_demands is None:
        return problem.tasks.demands, np.zeros(0)
    spacings = {
        patterns: {tuple(sorted(_gaps(calendar.cycle, days_of(own)))) for own in patterns}
        for patterns in set(calendar.patterns)
    }
    firsts = np.flatnonzero(np.diff(calendar.series, prepend=-1))
    dailies = np.minimum.reduceat(calendar.daily_demands, firsts).tolist()
    demands, others = list[float](), set[float]()
    for daily, group in zip(dailies, calendar.groups[firsts].tolist(), strict=True):
        # Every pattern fills the cycle, so their sums differ only in how the last digits round.
        loads = [[tidy(daily * gap) for gap in gaps] for gaps in spacings[calendar.patterns[group]]]
        demands += min(loads, key=sum)
        others.update(*loads)
    return np.array(demands, dtype=float), np.array(list(others), dtype=float)


def _gaps(cycle: Cycle, days: list[int]) -> list[int]:
    """For days in rising order, how many have passed since the one before."""
    dates = [cycle.offsets[day] for day in days]
    befores = [dates[-1] - cycle.length, *dates[:-1]]
    return [date - before for date, before in zip(dates, befores, strict=True)]


def _listed(calendar: Calendar, days: list[int]) -> str:
    return "+".join(calendar.cycle.names[day] for day in days)

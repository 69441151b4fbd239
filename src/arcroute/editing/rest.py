"""The problem that is left once some routes are locked."""

import math
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from arcroute.editing.parts import Part, streets_named
from arcroute.errors import PlanError
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints
from arcroute.model.calendar import Calendar, days_of
from arcroute.model.fleet import Priority
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.model.problem.subset import tasks_at


def chosen_days(problem: Problem, locked: Ints, earlier: Ints) -> Ints:
    """From the days of the locked tasks and those of an earlier plan: a day for every visit of each
    group that has a locked one, as near to the earlier days as its patterns allow."""
    if (calendar := problem.calendar) is None:
        return locked
    days, members = locked.copy(), defaultdict[int, list[int]](list)
    for task in np.flatnonzero(np.isin(calendar.groups, calendar.groups[locked != NONE])).tolist():
        members[calendar.groups[task]].append(task)
    for group, listed in members.items():
        tasks = ints(listed)
        needed, had = _pattern(locked[tasks]), _pattern(earlier[tasks])
        fitting = [own for own in calendar.patterns[group] if not needed & ~own]
        series = np.split(tasks, np.flatnonzero(np.diff(calendar.series[tasks])) + 1)
        repeats = any(_pattern(locked[s]).bit_count() < np.sum(locked[s] != NONE) for s in series)
        if repeats or not fitting:
            names = "+".join(calendar.cycle.names[day] for day in days_of(needed))
            raise PlanError(
                f"The locked routes serve {streets_named(problem, tasks)} on {names}"
                f"{', and twice on one day' * repeats}, which none of its patterns of days allows."
            )
        pattern = max(fitting, key=lambda own: (own & had).bit_count())
        for visits in series:
            free = visits[locked[visits] == NONE]
            free = free[np.argsort(earlier[free], kind="stable")]
            days[free] = days_of(pattern & ~_pattern(locked[visits]))
    return days


def _pattern(days: Ints) -> int:
    return sum(1 << day for day in set(days.tolist()) - {NONE})


def rest_of(
    problem: Problem, locked: list[Route], left: Bools, days: Ints, demands: Floats
) -> Part | None:
    """The tasks that are `left`, for the spare vehicles. None if there are none of either. `days`
    are from `chosen_days`, and `demands` are on those."""
    used, goal = Counter(route.vehicle for route in locked), problem.goal
    vehicles = {
        kind: replace(own, count=own.count and own.count - used[kind])
        for kind, own in enumerate(problem.fleet.vehicles)
        if (own.count or math.inf) > used[kind]
    }
    if not goal.allow_unserved:
        room = max((own.capacity for own in vehicles.values()), default=-1)
        if len(stuck := np.flatnonzero(left & (problem.tasks.demands > room))):
            raise PlanError(
                f"The locked routes leave no vehicle for {streets_named(problem, stuck)}. "
                "Unlock one, add vehicles, or serve what fits with --allow-unserved."
            )
    if not vehicles or not left.any():
        return None
    chosen, calendar = ints(np.flatnonzero(left)), problem.calendar
    tasks = replace(tasks_at(problem.tasks, chosen), demands=demands[chosen])
    if calendar:
        calendar = _calendar(calendar, left, days, demands)
        is_due = days[chosen] != NONE
        if goal.allow_unserved and is_due.any():  # A series is served whole, so these come first.
            classes = np.full(len(chosen), NONE) if tasks.priorities is None else tasks.priorities
            is_due &= (
                np.array([*(p.deadline for p in goal.priorities), math.inf])[classes] == np.inf
            )
            classes = np.where(is_due, 0, classes + (classes != NONE))
            tasks = replace(tasks, priorities=classes)
            goal = replace(goal, priorities=(Priority("beside locked routes"), *goal.priorities))
    return Part.of(problem, chosen, tasks, vehicles, goal, calendar)


def _calendar(calendar: Calendar, left: Bools, days: Ints, demands: Floats) -> Calendar:
    """A visit whose day is chosen becomes a series and a group of its own."""
    tasks, count = np.flatnonzero(left), len(calendar.patterns)
    is_set = days[tasks] != NONE
    keys = np.where(is_set, count + tasks, calendar.groups[tasks])
    old, groups = np.unique(keys, return_inverse=True)
    daily = calendar.daily_demands
    if daily is not None:
        daily = np.where(is_set, demands[tasks] / calendar.cycle.length, daily[tasks])
    return replace(
        calendar,
        series=np.cumsum(is_set | (np.diff(calendar.series[tasks], prepend=-1) != 0)) - 1,
        groups=groups,
        patterns=tuple(
            calendar.patterns[key] if key < count else (1 << int(days[key - count]),)
            for key in old.tolist()
        ),
        usual=None if calendar.usual is None else np.append(calendar.usual, 0)[old.clip(max=count)],
        daily_demands=daily,
    )

"""From the problem of one day to that of a cycle of days."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from arcroute.model.arrays import Floats, Ints, ints, objects, ranges
from arcroute.model.calendar import Calendar, Cycle
from arcroute.model.problem import Problem
from arcroute.model.problem.subset import tasks_at
from arcroute.model.problem.tasks import Tasks


def over_days(
    problem: Problem,
    cycle: Cycle,
    groups: Ints,
    patterns: Sequence[Sequence[int]],
    *,
    usual: Ints | None = None,
    change_price: float = 0,
    builds_up: bool = False,
) -> Problem:
    """Each task becomes a series of visits, and each type of vehicle one type for each day.

    `groups` has an item for each task, and `patterns` and `usual` for each group. If the demand
    `builds_up`, the problem's demands are those of one day. A beat must lie within one group.
    """
    allowed, groups = tuple(map(tuple, patterns)), ints(groups)
    counts = ints([own[0].bit_count() if own else 1 for own in allowed])[groups]
    series = np.repeat(np.arange(len(counts)), counts)
    calendar = Calendar(
        cycle=cycle,
        series=series,
        groups=groups[series],
        patterns=allowed,
        usual=usual,
        change_price=change_price,
        daily_demands=problem.tasks.demands[series] if builds_up else None,
    )
    vehicles = tuple(
        replace(vehicle, day=day)
        for day in range(len(cycle.names))
        for vehicle in problem.fleet.vehicles
    )
    return replace(
        problem,
        tasks=_visits(problem.tasks, calendar, ranges(0 * counts, counts)),
        fleet=replace(problem.fleet, vehicles=vehicles),
        windows=problem.windows and problem.windows.for_tasks(series),
        calendar=calendar,
    )


def _visits(tasks: Tasks, calendar: Calendar, numbers: Ints) -> Tasks:
    """`numbers` counts the visits of each series from zero."""
    visits = tasks_at(tasks, calendar.series)
    if calendar.daily_demands is not None:
        visits = replace(visits, demands=_least_demands(calendar, calendar.daily_demands, numbers))
    if visits.beats is None:
        return visits
    named = zip(visits.beats, numbers, calendar.frequencies[calendar.groups], strict=True)
    beats = (beat if count == 1 else f"{beat}, visit {n + 1}" for beat, n, count in named)
    return replace(visits, beats=objects(beats))  # Each visit to a beat is a route.


def _least_demands(calendar: Calendar, daily: Floats, numbers: Ints) -> Floats:
    """Under any pattern, the k-th lightest visit of a series has at least the k-th of these."""

    @cache
    def least_gaps(patterns: tuple[int, ...]) -> list[int]:
        return list(np.min([sorted(calendar.cycle.gaps(own)) for own in patterns], axis=0))

    visits = zip(calendar.groups.tolist(), numbers.tolist(), strict=True)
    return built_up(daily, ints([least_gaps(calendar.patterns[g])[k] for g, k in visits]))


def built_up(daily: Floats, days: Ints) -> Floats:
    """The products, without the last digit of noise that floats would add to decimals."""
    return np.array([float(f"{demand:.15g}") for demand in (daily * days).tolist()])

"""A problem with only some of its tasks."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from arcroute.model.arrays import Bools, Ints, ints
from arcroute.model.calendar import Calendar
from arcroute.model.problem import Problem
from arcroute.model.problem.tasks import Tasks


def only_tasks(problem: Problem, kept: Bools) -> Problem:
    """They keep their order. Of a series, all the visits must be kept or none."""
    if kept.all():
        return problem
    tasks, calendar = ints(np.flatnonzero(kept)), problem.calendar
    windows = problem.windows and problem.windows.for_tasks(tasks)
    return replace(
        problem,
        tasks=tasks_at(problem.tasks, tasks),
        windows=windows if windows and len(windows.tasks) else None,
        calendar=calendar and _calendar(calendar, tasks),
    )


def tasks_at(tasks: Tasks, chosen: Ints) -> Tasks:
    own: dict[str, Any] = {
        field.name: values[chosen]
        for field in fields(tasks)
        if (values := getattr(tasks, field.name)) is not None
    }
    return Tasks(**own)


def _calendar(calendar: Calendar, tasks: Ints) -> Calendar:
    old, groups = np.unique(calendar.groups[tasks], return_inverse=True)
    return replace(
        calendar,
        series=np.unique(calendar.series[tasks], return_inverse=True)[1],
        groups=groups,
        patterns=tuple(calendar.patterns[group] for group in old.tolist()),
        usual=None if calendar.usual is None else calendar.usual[old],
        daily_demands=None if calendar.daily_demands is None else calendar.daily_demands[tasks],
    )

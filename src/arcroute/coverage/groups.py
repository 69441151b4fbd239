"""The groups of tasks by which coverage is reported."""

import numpy as np

from arcroute.model.arrays import NONE, Ints, Objects, objects
from arcroute.model.plan import Plan
from arcroute.model.plan.route import task_routes
from arcroute.model.problem import Problem


def groups_of(problem: Problem, plan: Plan | None) -> dict[str, tuple[Objects, list[str]]]:
    """For each grouping, the group of each task, and the groups in their order."""
    tasks, groups = problem.tasks, {}

    def numbered(names: list[str], numbers: Ints) -> tuple[Objects, list[str]]:
        return objects([*names, ""])[numbers], names

    routes = task_routes(plan.routes if plan else (), len(tasks))
    if plan is not None:
        labels = enumerate((route.label for route in plan.routes), 1)
        names = [f"{number} ({label})" if label else str(number) for number, label in labels]
        groups["route"] = numbered(names, routes)
    elif tasks.beats is not None:
        groups["route"] = tasks.beats, sorted(set(tasks.beats), key=lambda name: (len(name), name))
    if tasks.priorities is not None:
        groups["priority"] = numbered(
            [own.name for own in problem.goal.priorities], tasks.priorities
        )
    if problem.survey is not None and (areas := problem.survey.areas) is not None:
        groups["area"] = areas[tasks.links], sorted(set(areas), key=lambda name: (len(name), name))
    if plan is not None and plan.days:
        days = np.array([*(route.day for route in plan.routes), NONE])
        groups["day"] = numbered(list(plan.days), days[routes])
    return groups

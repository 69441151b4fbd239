"""A part of a problem: some of its tasks, for some of its vehicles."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.calendar import Calendar
from arcroute.model.fleet import Goal, Vehicle
from arcroute.model.plan.route import Route
from arcroute.model.problem import Problem
from arcroute.model.problem.tasks import Tasks

_AT_ONCE = 1e-6
"""For a deadline that has passed when the vehicle leaves."""


@dataclass(frozen=True)
class Part:
    whole: Problem
    problem: Problem
    tasks: Ints
    vehicles: list[int]
    """The whole's index for each of its own."""

    @staticmethod
    def of(
        whole: Problem,
        chosen: Ints,
        tasks: Tasks,
        vehicles: Mapping[int, Vehicle],
        goal: Goal,
        calendar: Calendar | None = None,
    ) -> "Part":
        """`tasks` and `vehicles` stand in for the whole's, and may differ from them."""
        fleet = replace(whole.fleet, vehicles=tuple(vehicles.values()))
        later = fleet.first_start - whole.fleet.first_start
        priorities = tuple(
            own._replace(deadline=max(own.deadline - later, _AT_ONCE)) for own in goal.priorities
        )
        # This changes no cost, but makes sure that its routes have times.
        minimize = "time" if whole.is_timed and goal.is_cost else goal.minimize
        windows = whole.windows and whole.windows.for_tasks(chosen)
        problem = replace(
            whole,
            tasks=tasks,
            fleet=fleet,
            goal=replace(goal, priorities=priorities, minimize=minimize),
            windows=windows if windows and len(windows.tasks) else None,
            calendar=calendar,
        )
        return Part(whole, problem, chosen, list(vehicles))

    def lifted(self, route: Route) -> Route:
        """In the terms of the whole."""
        whole, served = self.whole, np.append(self.tasks, NONE)[route.served]
        vehicle = whole.fleet.vehicles[kind := self.vehicles[route.vehicle]]
        route = replace(route, served=served, vehicle=kind, day=vehicle.day)
        if (beats := whole.tasks.beats) is not None:
            names, counts = np.unique(beats[route.tasks].astype(str), return_counts=True)
            label = ", ".join(filter(None, (vehicle.name, f"beat {names[counts.argmax()]}")))
            route = replace(route, label=label)
        if whole.is_timed and route.times is None:  # Without speeds, a time is a cost.
            route = replace(route, times=np.where(route.unloads, 0, route.costs))
        if whole.has_timetable and route.waits is None:
            route = replace(route, waits=0 * route.costs, breaks=0 * route.costs)
        return route


def streets_named(problem: Problem, tasks: Iterable[int], most: int = 5) -> str:
    atlas, ids, (tails, heads) = (
        problem.network.atlas,
        problem.network.node_ids,
        problem.task_ends(),
    )

    def name(task: int) -> str:
        link = problem.tasks.links[task]
        own = "" if link == NONE or not atlas or atlas.names is None else atlas.names[link]
        return own or f"task {task + 1} ({ids[tails[task]]}, {ids[heads[task]]})"

    names = list(dict.fromkeys(map(name, tasks)))
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" * (len(names) > most))


def free_vehicle(
    problem: Problem, used: Iterable[int], day: int | None, tasks: Ints, like: int | None = None
) -> int:
    """The type for one more route on a day: if possible a spare one that may serve the tasks."""
    vehicles, links = problem.fleet.vehicles, problem.tasks.links[tasks]
    counts = np.bincount(ints(list(used)), minlength=len(vehicles))

    def merit(kind: int) -> tuple[bool, bool, bool, bool, float]:
        own = vehicles[kind]
        is_like = like is not None and own.name == vehicles[like].name
        is_spare = bool(counts[kind] < (own.count or math.inf))
        return own.day == day, may_serve(own, links), is_spare, is_like, own.capacity

    return max(range(len(vehicles)), key=merit)


def may_serve(vehicle: Vehicle, links: Ints) -> bool:
    masks = (mask for mask in (vehicle.uses, vehicle.serves) if mask is not None)
    return all(mask[links[links != NONE]].all() for mask in masks)

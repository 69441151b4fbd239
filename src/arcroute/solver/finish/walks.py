"""From the order of the tasks to every arc that each route drives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arcroute.errors import PlanError
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.solver.instance.service_graph import Roadmap, Routes
from arcroute.solver.instance.vehicle_class import groups


@dataclass(frozen=True)
class Walk:
    arcs: Ints
    """The network's arc at each step, or -1 at a node's task and at a dump."""
    tasks: Ints
    """The roadmap's task at each step, or -1 for a deadhead."""
    course: int

    @property
    def driven(self) -> Ints:
        return ints(self.arcs[self.arcs != NONE])

    @property
    def order(self) -> Ints:
        return ints(self.tasks[self.tasks != NONE])

    def turns(self, task_count: int) -> tuple[Ints, Ints]:
        """Each arc that another follows, and that other. At a dump a vehicle may turn freely."""
        arcs = self.arcs[(self.arcs != NONE) | (self.tasks >= task_count)]
        joined = (arcs[:-1] != NONE) & (arcs[1:] != NONE)
        return arcs[:-1][joined], arcs[1:][joined]


def drive(roadmap: Roadmap, routes: Routes, courses: Sequence[int]) -> list[Walk]:
    """Fill in the deadheads."""
    walks: dict[int, Walk] = {}
    for course, members in groups(courses).items():
        some = _drive(roadmap, [routes[member] for member in members], course)
        walks.update(zip(members, some, strict=True))
    return [walks[route] for route in range(len(routes))]


def _drive(roadmap: Roadmap, routes: Routes, index: int) -> list[Walk]:
    course = roadmap.courses[index]
    try:
        moves, lengths = course.drive(*roadmap.deadheads(routes, course))
    except ValueError:
        raise PlanError(
            "No path that their vehicle may use joins some tasks, "
            "and there are too few vehicles to part them."
        ) from None

    # Each deadhead leads to a task, but for the last of a route.
    ways = np.concatenate(routes)
    tasks_so_far = np.cumsum([len(route) for route in routes])
    homewards = tasks_so_far + np.arange(len(routes))
    deadhead_ends = np.cumsum(lengths)
    places = np.delete(deadhead_ends, homewards)
    arcs = np.insert(moves, places, roadmap.arcs[ways])
    tasks = np.insert(np.full_like(moves, NONE), places, roadmap.tasks[ways])

    is_step = (arcs != NONE) | (tasks != NONE)  # The other moves are turns.
    cuts = np.cumsum(is_step)[deadhead_ends[homewards] + tasks_so_far - 1][:-1]
    parts = zip(np.split(arcs[is_step], cuts), np.split(tasks[is_step], cuts), strict=True)
    return [Walk(*part, index) for part in parts]

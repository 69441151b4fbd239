"""From the order of the tasks to every arc that each route drives."""

from dataclasses import dataclass

import numpy as np

from arcroute.errors import PlanError
from arcroute.instance.roadmap import Roadmap, Routes
from arcroute.model.arrays import NONE, Ints, ints


@dataclass(frozen=True)
class Walk:
    arcs: Ints
    """The network's arc at each step, or -1 at a task on a node."""
    tasks: Ints
    """The instance's task at each step, or -1 for a deadhead."""

    @property
    def driven(self) -> Ints:
        return ints(self.arcs[self.arcs != NONE])

    @property
    def order(self) -> Ints:
        return ints(self.tasks[self.tasks != NONE])


def drive(roadmap: Roadmap, routes: Routes) -> list[Walk]:
    """Fill in the deadheads."""
    if not routes:
        return []
    moves, lengths = roadmap.paths.paths(*roadmap.deadheads(routes))
    if np.any(moves == len(roadmap.states.arcs)):
        raise PlanError("The turn rules keep some tasks apart, and there are too few vehicles.")

    # Each deadhead leads to a task, but for the last of a route.
    ways = np.concatenate(routes)
    tasks_so_far = np.cumsum([len(route) for route in routes])
    homewards = tasks_so_far + np.arange(len(routes))
    deadhead_ends = np.cumsum(lengths)
    places = np.delete(deadhead_ends, homewards)
    arcs = np.insert(roadmap.states.arcs[moves], places, roadmap.arcs[ways])
    tasks = np.insert(np.full_like(moves, NONE), places, roadmap.tasks[ways])

    is_step = (arcs != NONE) | (tasks != NONE)  # The other moves are turns.
    cuts = np.cumsum(is_step)[deadhead_ends[homewards] + tasks_so_far - 1][:-1]
    return list(map(Walk, np.split(arcs[is_step], cuts), np.split(tasks[is_step], cuts)))

"""From the order of the tasks to every arc that each route drives."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from arcroute.errors import PlanError
from arcroute.model.arrays import NONE, Ints, ints
from arcroute.solver.instance.service_graph import Routes, ServiceGraph
from arcroute.solver.instance.vehicle_class import groups


@dataclass(frozen=True)
class Walk:
    arcs: Ints
    """The network's arc at each step, or -1 at a node's task and at a dump."""
    tasks: Ints
    """The service graph's task at each step, or -1 for a deadhead."""
    vehicle_class: int

    @property
    def driven(self) -> Ints:
        return ints(self.arcs[self.arcs != NONE])

    @property
    def order(self) -> Ints:
        return ints(self.tasks[self.tasks != NONE])

    def spans(self, services: ServiceGraph) -> Ints:
        measures = services.measures
        spans = measures.arc_spans[self.arcs]
        serves = (self.tasks != NONE) & (self.tasks < len(services))
        spans[serves] = measures.service_spans(
            services.task_ids[self.tasks[serves]], self.arcs[serves]
        )
        spans[self.tasks >= len(services)] = measures.dump_span
        return ints(spans)

    def runs(self, task_count: int) -> Ints:
        """The arcs driven, with -1 at each dump, where a vehicle may turn freely."""
        return ints(self.arcs[(self.arcs != NONE) | (self.tasks >= task_count)])

    def turns(self, task_count: int) -> tuple[Ints, Ints]:
        """Each arc that another follows, and that other."""
        arcs = self.runs(task_count)
        joined = (arcs[:-1] != NONE) & (arcs[1:] != NONE)
        return arcs[:-1][joined], arcs[1:][joined]


class PathFinder:
    """Finds given runs of arcs in a walk."""

    def __init__(self, paths: Collection[tuple[int, ...]]) -> None:
        self._paths, self._sizes = set(paths), {len(path) for path in paths}
        self._opens = np.zeros(max((path[0] for path in paths), default=0) + 2, dtype=bool)
        self._opens[ints([path[0] for path in paths])] = True

    def count(self, arcs: Ints) -> Counter[tuple[int, ...]]:
        starts = np.flatnonzero(self._opens[arcs.clip(max=len(self._opens) - 1)]).tolist()
        driven = tuple(arcs.tolist()) if starts else ()
        runs = (
            driven[s : s + size] for s in starts for size in self._sizes if s + size <= len(arcs)
        )
        return Counter(filter(self._paths.__contains__, runs))


def drive(services: ServiceGraph, routes: Routes, vehicle_classes: Sequence[int]) -> list[Walk]:
    """Fill in the deadheads."""
    walks: dict[int, Walk] = {}
    for vehicle_class, members in groups(vehicle_classes).items():
        some = _drive(services, [routes[member] for member in members], vehicle_class)
        walks.update(zip(members, some, strict=True))
    return [walks[route] for route in range(len(routes))]


def _drive(services: ServiceGraph, routes: Routes, index: int) -> list[Walk]:
    vehicle_class = services.vehicle_classes[index]
    try:
        moves, lengths = vehicle_class.drive(*services.deadheads(routes, vehicle_class))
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
    arcs = np.insert(moves, places, services.arcs[ways])
    tasks = np.insert(np.full_like(moves, NONE), places, services.tasks[ways])

    is_step = (arcs != NONE) | (tasks != NONE)  # The other moves are turns.
    cuts = np.cumsum(is_step)[deadhead_ends[homewards] + tasks_so_far - 1][:-1]
    parts = zip(np.split(arcs[is_step], cuts), np.split(tasks[is_step], cuts), strict=True)
    return [Walk(*part, index) for part in parts]

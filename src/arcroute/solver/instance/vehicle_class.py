"""A type of vehicle at one depot, and the deadheads of its routes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from arcroute.model.arrays import NONE, Ints, ints
from arcroute.model.fleet import ANYWHERE, Vehicle
from arcroute.solver.graph.paths import Paths


@dataclass(frozen=True)
class Subnetwork:
    """The streets that some vehicles may use."""

    paths: Paths
    arcs: Ints
    """The network's arc for each arc of its paths, or -1 for a turn."""


@dataclass(frozen=True)
class VehicleClass:
    vehicle: Vehicle
    kind: int
    """The vehicle's index in the fleet."""
    depot: int
    start: int
    end: int
    """States, or ANYWHERE."""
    fixed_cost: int
    subnetwork_index: int
    subnetwork: Subnetwork
    last_dump: int = NONE
    """The dump at which its routes unload last, or -1 for that on the cheapest way home."""

    def measure(self, sources: Ints, targets: Ints) -> Ints:
        """Two rows: the cost of each deadhead, and its extra."""
        real = (sources != ANYWHERE) & (targets != ANYWHERE)
        found = np.zeros((2, len(sources)), dtype=np.int64)
        found[:, real] = self.subnetwork.paths.measure(sources[real], targets[real])
        return found

    def measure_to(self, sources: Ints, target: int) -> Ints:
        return self.subnetwork.paths.measure_to(sources, target)

    def drive(self, sources: Ints, targets: Ints) -> tuple[Ints, Ints]:
        """The network's arcs, and -1 for turns, of the deadheads; and how many each has."""
        real = (sources != ANYWHERE) & (targets != ANYWHERE)
        lengths = np.zeros(len(sources), dtype=np.int64)
        moves, lengths[real] = self.subnetwork.paths.paths(sources[real], targets[real])
        return ints(self.subnetwork.arcs[moves]), lengths


def groups(vehicle_classes: Sequence[int]) -> dict[int, list[int]]:
    """For each vehicle class, the routes that take it."""
    found = defaultdict(list)
    for route, vehicle_class in enumerate(vehicle_classes):
        found[vehicle_class].append(route)
    return found

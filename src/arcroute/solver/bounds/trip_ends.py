"""Where trips start and end, and what lies between one trip and the next."""

from dataclasses import dataclass

import numpy as np

from arcroute.model.arrays import Bools, Ints, ints
from arcroute.model.fleet import ANYWHERE, Fleet
from arcroute.solver.bounds.weights import Weights


@dataclass(frozen=True)
class TripEnds:
    """An item for each place at which a kind of trip may start or end.

    A group is a kind of route, or a dump between two trips. It has as many starts as ends.
    """

    nodes: Ints
    costs: Ints
    groups: Ints
    is_start: Bools
    opens_route: Bools

    def __len__(self) -> int:
        return len(self.nodes)


def are_apart(fleet: Fleet) -> bool:
    """Whether a trip may end elsewhere than it started."""
    if fleet.has_open_routes:
        return True
    is_closed = all(start == end for start, end in fleet.terminals)
    return len(fleet.places) > 1 and (bool(fleet.dumps) or not is_closed)


def trip_ends(weights: Weights) -> TripEnds:
    """None where the places are not apart, as they can then be one node."""
    instance, fleet = weights.instance, weights.instance.problem.fleet
    anywhere = np.union1d(instance.required.tails, instance.required.heads).tolist()
    fixed: dict[tuple[int, int], int] = {}
    for vehicle, cost in zip(fleet.vehicles, weights.fixed.tolist(), strict=True):
        for pair in ((depot, vehicle.end_from(depot)) for depot in vehicle.depots):
            fixed[pair] = min(cost, fixed.get(pair, cost))

    def at(node: int, cost: int) -> dict[int, int]:
        return dict.fromkeys(anywhere if node == ANYWHERE else [node], cost)

    groups = []
    if are_apart(fleet):
        for (start, end), cost in fixed.items():
            lasts = weights.closings[end] if fleet.must_unload else at(end, 0)
            groups.append((at(start, cost), lasts))
        groups += [(at(dump, 0), at(dump, weights.visit)) for dump in fleet.dumps]
    rows = [
        (node, cost, group, is_start)
        for group, (starts, ends) in enumerate(groups)
        for is_start, own in ((True, starts), (False, ends))
        for node, cost in own.items()
    ]
    nodes, costs, numbers, is_start = ints(rows).reshape(-1, 4).T
    return TripEnds(nodes, costs, numbers, is_start > 0, (is_start > 0) & (numbers < len(fixed)))

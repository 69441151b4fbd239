"""Cutting a tour into routes that fit a vehicle."""

from collections import deque

import numpy as np

from arcroute.model.arrays import Ints, ints
from arcroute.solver.approx.tours import Tour
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.service_graph import Routes


def jitp(instance: Instance, tour: Tour, k: int) -> Routes:
    """Jansen's iterated tour partitioning: cut after every k tasks, from the best of k offsets."""
    detours = _detours(instance, tour)
    by_offset = np.pad(detours, (0, -len(detours) % k)).reshape(-1, k).sum(axis=0)
    return _cut(tour, np.arange(np.argmin(by_offset), len(detours), k) + 1)


def optimal_partition(instance: Instance, tour: Tour) -> Routes:
    """The cheapest cuts for any demands (Wøhlk)."""
    demands, capacity = instance.demands.values[tour.ways // 2], instance.demands.capacity
    return _cut(tour, cheapest_cuts(_detours(instance, tour), demands, capacity))


def cheapest_cuts(detours: Ints, demands: Ints, capacity: int) -> Ints:
    """A shortest path over cuts, with a monotone queue. A cut after task i costs `detours[i]`."""
    size = len(demands)
    loads = [0, *np.cumsum(demands).tolist()]
    cost = [0, *detours.tolist(), 0]  # Becomes that of the best cuts up to here.
    previous = [0] * (size + 1)
    window = deque([0])
    for cut in range(1, size + 1):
        while loads[cut] - loads[window[0]] > capacity:
            window.popleft()
        previous[cut] = window[0]
        cost[cut] += cost[window[0]]
        while window and cost[window[-1]] > cost[cut]:
            window.pop()
        window.append(cut)

    cuts = []
    cut = size
    while cut := previous[cut]:
        cuts.append(cut)
    return ints(cuts[::-1])


def _detours(instance: Instance, tour: Tour) -> Ints:
    """What it adds to go by way of the depot after each task but the last."""
    home = instance.depot_distances
    out_and_back = home[instance.exits[tour.ways[:-1]]] + home[instance.entries[tour.ways[1:]]]
    return ints(out_and_back - tour.deadheads[1:-1])


def _cut(tour: Tour, cuts: Ints) -> Routes:
    return np.split(tour.ways, cuts) if len(tour.ways) else []

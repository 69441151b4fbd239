"""The best way for each task of a route, given their order."""

from collections.abc import Sequence

import numpy as np

from arcroute.model.arrays import NONE, Bools, Ints, ints, ranges
from arcroute.solver.instance.service_graph import Routes, ServiceGraph
from arcroute.solver.instance.vehicle_class import VehicleClass, groups


def best_ways(
    services: ServiceGraph,
    orders: list[Ints],
    vehicle_classes: Sequence[int],
    backwards: Bools | None = None,
) -> Routes:
    """For each order of tasks, a shortest path through the layers of their ways. With `backwards`,
    each task and dump keeps that direction if it can."""
    costs = services.costs
    if backwards is not None:
        is_turned = (services.arcs != NONE) & (services.arcs % 2 != backwards[services.tasks])
        costs = costs + is_turned * (services.no_path // 2)
    routes: dict[int, Ints] = {}
    for vehicle_class, members in groups(vehicle_classes).items():
        some = _best_ways(
            services,
            costs,
            [orders[member] for member in members],
            services.vehicle_classes[vehicle_class],
        )
        routes.update(zip(members, some, strict=True))
    return [routes[route] for route in range(len(orders))]


def _best_ways(
    services: ServiceGraph, costs: Ints, orders: list[Ints], vehicle_class: VehicleClass
) -> Routes:
    # One layer a task, and between routes a layer whose only way, the last, is the depot.
    depot = len(services.tasks)
    entries = np.append(services.entries, vehicle_class.end)
    exits = np.append(services.exits, vehicle_class.start)
    costs = np.append(costs, 0)
    layers = np.concatenate([[-1], *(np.append(order, -1) for order in orders)])
    firsts = np.append(services.first_ways[:-1], depot)[layers]
    sizes = np.append(np.diff(services.first_ways), 1)[layers]

    fans = np.repeat(sizes[1:], sizes[:-1])
    sources = np.repeat(ranges(firsts[:-1], sizes[:-1]), fans)
    targets = ranges(np.repeat(firsts[1:], sizes[:-1]), fans)
    steps = iter(
        (vehicle_class.measure(exits[sources], entries[targets])[0] + costs[targets]).tolist()
    )

    best, choices = [0], []
    for size in sizes[1:].tolist():
        if size == len(best) == 2:  # Nearly every layer, so it is spelt out for speed.
            (one, other), a, b, c, d = best, next(steps), next(steps), next(steps), next(steps)
            a, b, c, d = one + a, one + b, other + c, other + d
            best = [min(a, c), min(b, d)]
            choices.append([int(c < a), int(d < b)])
            continue
        offers = [
            [(so_far + next(steps), way) for _ in range(size)] for way, so_far in enumerate(best)
        ]
        least = [min(column) for column in zip(*offers, strict=True)]
        best = [cost for cost, _ in least]
        choices.append([way for _, way in least])

    chosen = [0]
    for previous in reversed(choices):
        chosen.append(previous[chosen[-1]])
    ways = firsts + ints(chosen[::-1])
    return [route[1:] for route in np.split(ways, np.flatnonzero(layers == -1))[1:-1]]

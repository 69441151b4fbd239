"""Cheapest insertion of tasks into one route, by cost alone."""

import numpy as np

from arcroute.model.arrays import Ints, ints, ranges
from arcroute.model.fleet import ANYWHERE
from arcroute.solver.graph.paths import Table
from arcroute.solver.instance.service_graph import ServiceGraph
from arcroute.solver.instance.vehicle_class import VehicleClass

_AT_A_TIME = 200
"""So many tasks share their tables."""


def inserted(
    services: ServiceGraph, vehicle_class: VehicleClass, table: Table, route: Ints, tasks: Ints
) -> Ints:
    """Each task in turn takes the way and the place that add the least."""
    entries = np.append(services.entries, vehicle_class.end)  # The last way is the depot.
    exits = np.append(services.exits, vehicle_class.start)

    def costs(sources: Ints, targets: Ints) -> Ints:
        found = table(sources.clip(min=0), targets.clip(min=0))[0]
        return ints(found * np.outer(sources != ANYWHERE, targets != ANYWHERE))

    for first in range(0, len(tasks), _AT_A_TIME):
        some = tasks[first : first + _AT_A_TIME]
        sizes = np.diff(services.first_ways)[some]
        new = ranges(services.first_ways[some], sizes)
        ways = np.r_[new, -1, route]
        there, on = costs(exits[ways], entries[new]), costs(exits[new], entries[ways]).T
        order = len(new) + np.r_[np.arange(len(route) + 1), 0]  # Among `ways`.
        gaps = vehicle_class.measure(exits[ways[order[:-1]]], entries[ways[order[1:]]])[0]
        for own in np.split(np.arange(len(new)), np.cumsum(sizes)[:-1]):
            before, after = there[np.ix_(order[:-1], own)], on[np.ix_(order[1:], own)]
            added = before + services.costs[new[own]] + after - gaps[:, None]
            place, way = divmod(int(added.argmin()), len(own))
            order = np.insert(order, place + 1, own[way])
            gaps = np.r_[gaps[:place], before[place, way], after[place, way], gaps[place + 1 :]]
        route = ways[order[1:-1]]
    return route

"""Plans written out by hand, for problems whose links each join two nodes of their own."""

import numpy as np

from arcroute import Plan, Route


def route_along(problem, steps, vehicle=0, **stated):
    """A step is "a b" to drive, "a b 3" to serve task 3, "a a 3" at a node, or "a" to unload."""
    network, rows = problem.network, []
    arcs = {
        (str(network.node_ids[tail]), str(network.node_ids[head])): arc
        for arc, (tail, head) in enumerate(zip(network.arc_tails, network.arc_heads, strict=True))
    }
    for words in map(str.split, steps.split(",")):
        start, end, task = [*words, *words[:1] * (len(words) == 1), -1][:3]
        arc, ends = arcs.get((start, end), -2), (network.find(start), network.find(end))
        cost = network.arc_costs[arc] if arc >= 0 else 0
        rows.append(
            (arc // 2, arc % 2, *network.node_ids[list(ends)], cost, int(task), len(words) == 1)
        )
    names = "links", "backwards", "starts", "ends", "costs", "served", "unloads"
    columns = dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    costs, served = np.array(columns["costs"]), np.array(columns["served"])
    figures = {
        "load": problem.tasks.demands[served[served >= 0]].sum(),
        "cost": costs.sum(),
        "service_cost": costs[served >= 0].sum(),
        "deadhead_cost": costs[served < 0].sum(),
        "day": problem.fleet.vehicles[vehicle].day,
    }
    return Route(**columns, vehicle=vehicle, **figures | stated)


def plan_of(problem, *routes, **stated):
    names = "cost", "service_cost", "deadhead_cost"
    figures = {name: sum(getattr(route, name) for route in routes) for name in names}
    days = problem.calendar.cycle.names if problem.calendar else ()
    return Plan(routes=routes, **figures | {"days": days} | stated)

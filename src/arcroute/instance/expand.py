"""From the order of the tasks to each route's full walk."""

import numpy as np

from arcroute.graph.paths import arc_ends
from arcroute.instance.instance import Instance, Routes
from arcroute.model.amounts import total
from arcroute.model.arrays import NONE, ints
from arcroute.model.plan import Plan, Route, Unserved


def expand(instance: Instance, routes: Routes) -> Plan:
    """Fill in the deadheads. Costs and loads come from the problem's own values."""
    problem, walks = instance.problem, _walks(instance, routes)
    return Plan(
        routes=walks,
        cost=total(np.array([walk.cost for walk in walks])),
        service_cost=total(np.array([walk.service_cost for walk in walks])),
        deadhead_cost=total(np.array([walk.deadhead_cost for walk in walks])),
        unserved=_unserved(instance),
        name=problem.name,
        depot=problem.network.node_ids[instance.depot],
        options=problem.options,
    )


def _walks(instance: Instance, routes: Routes) -> tuple[Route, ...]:
    if not routes:
        return ()
    network, demands = instance.problem.network, instance.problem.tasks.demands
    arcs, lengths = instance.paths.paths(*instance.deadheads(routes))
    arc_tails, arc_heads = arc_ends(instance.graph)

    # Each deadhead leads to a task, but for the last of a route.
    ways = np.concatenate(routes)
    tasks_so_far = np.cumsum([len(route) for route in routes])
    homewards = tasks_so_far + np.arange(len(routes))
    deadhead_ends = np.cumsum(lengths)
    places = np.delete(deadhead_ends, homewards)

    links = np.insert(arcs // 2, places, instance.links[ways // 2])
    starts = network.node_ids[np.insert(arc_tails[arcs], places, instance.entries[ways])]
    ends = network.node_ids[np.insert(arc_heads[arcs], places, instance.exits[ways])]
    served = np.insert(np.full_like(arcs, NONE), places, instance.task_ids[ways // 2])
    costs = np.append(network.costs, 0)[links]

    limits = [0, *(deadhead_ends[homewards] + tasks_so_far).tolist()]
    return tuple(
        Route(
            links=links[steps],
            starts=starts[steps],
            ends=ends[steps],
            costs=costs[steps],
            served=served[steps],
            load=total(demands[instance.task_ids[route // 2]]),
            cost=total(costs[steps]),
            service_cost=total(costs[steps][served[steps] != NONE]),
            deadhead_cost=total(costs[steps][served[steps] == NONE]),
        )
        for route, steps in zip(routes, map(slice, limits, limits[1:]), strict=True)
    )


def _unserved(instance: Instance) -> tuple[Unserved, ...]:
    problem = instance.problem
    ids, (tails, heads) = problem.network.node_ids, problem.task_ends()
    tasks = ints(np.setdiff1d(np.arange(len(problem.tasks)), instance.task_ids))
    return tuple(
        Unserved(task, ids[tails[task]], ids[heads[task]], "no path joins it to the depot")
        for task in tasks.tolist()
    )

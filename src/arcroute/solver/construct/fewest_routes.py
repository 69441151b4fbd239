"""First routes that heed one-way dead ends: as few as they allow, or the chains for a fleet."""

from dataclasses import replace

import numpy as np

from arcroute.model.arrays import NONE, Ints, ints
from arcroute.solver.construct.chains import Chains, Stages
from arcroute.solver.construct.fleet_routes import with_dumps
from arcroute.solver.finish.shortfall import too_few_routes
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.solution import Solution
from arcroute.solver.search.context import Context
from arcroute.solver.search.subproblems.subproblem import scored


def fewest_routes(context: Context, order: Ints) -> Solution:
    """For one vehicle without limits: one route in nearly this order of tasks, if it can be."""
    instance, penalties, services = context.instance, context.penalties, context.instance.services
    graph, real = services.states.graph, slice(services.first_ways[len(services)])
    tasks = services.tasks[real]
    usable, nearest = np.ones((1, len(tasks)), dtype=bool), ints([0])
    if penalties is not None:
        out, home = penalties.legs.out[:, 0, real], penalties.legs.home[:, 0, real]
        usable = penalties.limits.allowed[:, tasks] & (np.maximum(out, home) < services.no_path)
        nearest = (out + home).min(axis=1)
    stages = Stages(services, graph)
    if (uses := instance.problem.fleet.vehicles[0].uses) is not None:
        stages = Stages(services, graph[np.append(uses, True)[services.states.arcs // 2]])

    orders, vehicle_classes = list[Ints](), list[int]()
    while usable.any():
        offers = list(map(stages.chains, usable))
        ranks = [(np.sum(offer.stages == NONE), len(offer.paths)) for offer in offers]
        best = min(range(len(offers)), key=lambda c: (ranks[c], nearest[c]))
        chains = offers[best]
        owners = chains.owners[order]
        orders += [chains.ordered(order[owners == path]) for path in np.unique(owners[owners >= 0])]
        vehicle_classes += [best] * (len(orders) - len(vehicle_classes))
        usable &= chains.stages[tasks] == NONE
    if penalties is None:
        routes = best_ways(services, orders, vehicle_classes)
        return scored(context, Solution(routes, vehicle_classes))
    return scored(context, with_dumps(instance, penalties, orders, vehicle_classes))


def fleet_chains(instance: Instance) -> Chains:
    """Raises `PlanError` where dead ends need more routes than there are vehicles."""
    problem, services, graph = instance.problem, instance.services, instance.services.states.graph
    if not problem.fleet.has_open_routes:
        return Chains.single(len(instance))
    every, count = np.ones(len(services.tasks), dtype=bool), problem.fleet.count
    chains = Stages(services, graph).chains(every)
    if count is not None and len(chains.paths) > count and not problem.goal.allow_unserved:
        visits = services.first_ways[len(services) : -1]  # At a dump it may turn freely.
        turning = replace(
            graph,
            tails=np.r_[graph.tails, services.entries[visits]],
            heads=np.r_[graph.heads, services.exits[visits]],
            costs=np.pad(graph.costs, (0, len(visits))),
        )
        if (least := len(Stages(services, turning).chains(every, forced_only=True).paths)) > count:
            raise too_few_routes(instance, least, chains.owners >= count)
    return chains

"""From walks in the instance's terms to a plan in the problem's."""

import numpy as np

from arcroute.instance.instance import Instance
from arcroute.instance.walks import Walk
from arcroute.model.amounts import total
from arcroute.model.arrays import NONE, ints
from arcroute.model.plan import Plan, Route, Unserved


def expand(instance: Instance, walks: list[Walk]) -> Plan:
    """Costs, loads, lengths and times come from the problem's own values."""
    problem, network = instance.problem, instance.problem.network
    routes = tuple(map(_Router(instance).route, walks))
    atlas = network.atlas
    if atlas is not None and network.direct:
        atlas = atlas.subset(np.unique(np.concatenate([ints([]), *(w.driven for w in walks)]) // 2))
    return Plan(
        routes=routes,
        cost=total(np.array([route.cost for route in routes])),
        service_cost=total(np.array([route.service_cost for route in routes])),
        deadhead_cost=total(np.array([route.deadhead_cost for route in routes])),
        unserved=unserved(instance),
        name=problem.name,
        depot=network.node_ids[instance.depot],
        options=problem.options,
        atlas=atlas,
    )


class _Router:
    """Each array here has one more item than there are arcs or tasks, which answers for -1."""

    def __init__(self, instance: Instance) -> None:
        self._problem = problem = instance.problem
        network, atlas = problem.network, problem.network.atlas
        self._task_ids = np.append(instance.task_ids, NONE)
        self._costs = np.append(network.arc_costs, 0)
        self._times = None if network.times is None else np.append(network.times, 0)
        self._lengths = None
        if atlas is not None and atlas.lengths is not None:
            self._lengths = np.append(atlas.lengths, 0)

    def route(self, walk: Walk) -> Route:
        problem, network, arcs = self._problem, self._problem.network, walk.arcs
        served, drives = self._task_ids[walk.tasks], arcs != NONE
        serves = served != NONE
        starts = problem.tasks.nodes[served]
        ends = starts.copy()
        starts[drives], ends[drives] = (
            network.arc_tails[walk.driven],
            network.arc_heads[walk.driven],
        )

        costs = self._costs[arcs]
        if problem.tasks.costs is not None:
            costs[serves] = problem.tasks.costs[served[serves]]
        others, penalty = np.array([problem.fleet.fixed_cost]), 0.0
        if network.turns is not None:
            turns = network.turns.find(walk.driven[:-1], walk.driven[1:])
            others = np.r_[others, network.turns.costs[turns]]
            penalty = total(network.turns.penalties[turns])
        return Route(
            links=arcs // 2,
            backwards=drives & (arcs % 2 == 1),
            starts=network.node_ids[starts],
            ends=network.node_ids[ends],
            costs=costs,
            served=served,
            load=total(problem.tasks.demands[served[serves]]),
            cost=total(np.r_[costs, others]),
            service_cost=total(costs[serves]),
            deadhead_cost=total(np.r_[costs[~serves], others]),
            penalty=penalty or 0,
            lengths=None if self._lengths is None else self._lengths[arcs // 2],
            times=None if self._times is None else self._times[arcs],
        )


def unserved(instance: Instance) -> tuple[Unserved, ...]:
    """The tasks that no vehicle can serve, each with the reason."""
    problem, network = instance.problem, instance.problem.network
    tasks = np.setdiff1d(np.arange(len(problem.tasks)), instance.task_ids).tolist()
    if not tasks:
        return ()
    ids, (tails, heads) = network.node_ids, problem.task_ends()
    names = network.atlas.names if network.atlas else None
    part = instance.graph.components()

    def describe(task: int) -> Unserved:
        link = int(problem.tasks.links[task])
        if link != NONE and np.isinf(network.arc_costs[2 * link : 2 * link + 2]).all():
            reason = "it is closed in both directions"
        elif part[tails[task]] != part[instance.depot]:
            reason = "no path joins it to the depot"
        elif instance.roadmap.reached[task]:
            reason = "one-way streets or turn rules leave no way back to the depot"
        else:
            reason = "one-way streets or turn rules leave no way to it from the depot"
        name = "" if link == NONE or names is None else names[link]
        ends = ids[tails[task]], ids[heads[task]]
        return Unserved(task, *ends, reason, None if link == NONE else link, name)

    return tuple(map(describe, tasks))

"""Makes walks fit to drive: few turns, service on the first pass, and no idle loop."""

import time
from collections import defaultdict

import numpy as np

from arcroute import _core
from arcroute.instance.instance import Instance
from arcroute.instance.orient import best_ways
from arcroute.instance.states import turn_weights
from arcroute.instance.walks import Walk, drive
from arcroute.model.arrays import NONE, ints
from arcroute.model.turns import Turns

_CLOSED = 2**52
"""Stands for the cost of a closed arc, which then differs from that of its open twin."""
_BEND_SHARE = 2**20


def polish(instance: Instance, walks: list[Walk], deadline: float) -> list[Walk]:
    """No walk gets dearer. Past `deadline`, on the monotonic clock, turns are left as they are."""
    if instance.problem.network.direct:
        return walks
    polisher, roadmap = _Polisher(instance), instance.roadmap
    walks, pending = list(walks), list(range(len(walks)))
    # Serving earlier can leave a stretch that serves nothing, and shortening that changes the walk.
    while pending:
        for index in pending:
            walks[index] = _serve_early(polisher.straighten(walks[index], deadline))
        routes = best_ways(roadmap, [walks[index].order for index in pending])
        shorter = {
            index: route
            for index, route, cost in zip(pending, routes, roadmap.route_costs(routes), strict=True)
            if cost < polisher.cost(walks[index])
        }
        pending = list(shorter)
        for index, walk in zip(pending, drive(roadmap, list(shorter.values())), strict=True):
            walks[index] = walk
    return walks


class _Polisher:
    def __init__(self, instance: Instance) -> None:
        network = instance.problem.network
        self._roadmap, self._turns = instance.roadmap, network.turns
        if (turns := network.turns) is not None:
            self._weights = turn_weights(turns, instance.costs)
            share = min(_BEND_SHARE, 2**50 // (int(self._weights.sum()) + 1)) or 1
            self._straightener = _core.Straightener(
                network.arc_heads,
                np.where(np.isinf(network.arc_costs), _CLOSED, self._roadmap.arc_costs[:-1]),
                turns.from_arcs,
                turns.to_arcs,
                self._weights * share + turns.bends,
            )

    def cost(self, walk: Walk) -> int:
        """As `Roadmap.route_costs` counts it."""
        arcs = walk.driven
        cost = int(self._roadmap.arc_costs[arcs].sum()) + self._roadmap.fixed_cost
        if self._turns is not None:
            cost += int(self._weights[self._turns.find(arcs[:-1], arcs[1:])].sum())
        return cost

    def straighten(self, walk: Walk, deadline: float) -> Walk:
        if self._turns is None or NONE in walk.arcs:
            return walk
        free = np.zeros_like(walk.arcs)
        codes = self._straightener.straighten(walk.arcs, free, deadline - time.monotonic())
        straight = Walk(walk.arcs[codes // 2] ^ codes % 2, walk.tasks[codes // 2])
        keeps_rules = not _has_banned_path(straight, self._turns)
        return straight if keeps_rules and self.cost(straight) <= self.cost(walk) else walk


def _has_banned_path(walk: Walk, turns: Turns) -> bool:
    arcs, banned = walk.arcs.tolist(), set(turns.banned_paths)
    starts = np.flatnonzero(np.isin(walk.arcs, [path[0] for path in banned])).tolist()
    sizes = {len(path) for path in banned}
    return any(tuple(arcs[start : start + size]) in banned for start in starts for size in sizes)


def _serve_early(walk: Walk) -> Walk:
    """Move each service to the walk's first pass over its link that serves nothing else."""
    links, serves = walk.arcs // 2, walk.tasks != NONE
    repeated = np.isin(links, np.intersect1d(links[serves], links[~serves]))
    passes = defaultdict(list)
    for step in np.flatnonzero(repeated).tolist():
        passes[links[step]].append(step)
    tasks = walk.tasks.copy()
    for steps in passes.values():
        for position, step in enumerate(steps):
            if tasks[step] == NONE:
                later = next((s for s in steps[position:] if tasks[s] != NONE), step)
                tasks[step], tasks[later] = tasks[later], NONE
    return Walk(walk.arcs, ints(tasks))

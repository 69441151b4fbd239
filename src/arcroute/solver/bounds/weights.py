"""What a bound counts: a plan's cost, time or distance, in integers."""

import math
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph, csr_array

from arcroute.model.arrays import Floats, Ints, ints, least_in_groups
from arcroute.model.fleet import ANYWHERE
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.scaling import scale_costs


class Weights:
    """`measure` is "cost", "time" or "distance". Links and tasks have a column for each way."""

    def __init__(self, instance: Instance, measure: str) -> None:
        self.instance, self.measure, problem = instance, measure, instance.problem
        network, fleet = problem.network, problem.fleet
        arcs, stated, visit = {
            "cost": (network.arc_costs, problem.tasks.costs_by_direction, fleet.dump_cost),
            "time": (network.arc_times, problem.service_times_by_direction, fleet.dump_time),
            "distance": (network.arc_lengths, None, 0),
        }[measure]
        self.given = np.where(np.isfinite(network.arc_costs), arcs, np.inf).reshape(-1, 2)
        driving = np.r_[self.given, [[0, 0]]][instance.links]
        serving = driving if stated is None else stated[instance.task_ids]
        self.scale = instance.costs
        if measure != "cost":
            every = np.r_[self.given.ravel(), serving.ravel(), visit]
            self.scale = scale_costs(every[np.isfinite(every)], len(instance))
        self.links, self.serving = self.scale.scaled(self.given), self.scale.scaled(serving)
        self.visit = int(self.scale.scaled(np.array([visit], dtype=float))[0])
        fixed = [vehicle.fixed_cost * (measure == "cost") for vehicle in fleet.vehicles]
        self.fixed = self.scale.scaled(np.array(fixed, dtype=float))
        self.is_symmetric = bool(
            np.all(self.given[instance.graph_links, 0] == self.given[instance.graph_links, 1])
            and np.all(serving[:, 0] == serving[:, 1])
            and instance.directions.all()
        )

    @cached_property
    def closings(self) -> dict[int, dict[int, int]]:
        """For each end and each dump that leads there: a last visit, and the way to the end."""
        fleet, closings = self.instance.problem.fleet, {}
        for end in {end for _, end in fleet.terminals}:
            legs = zip(fleet.dumps, self._distances(end, True)[list(fleet.dumps)], strict=True)
            closings[end] = {dump: self.visit + int(leg) for dump, leg in legs if leg < math.inf}
        return closings

    def as_load(self, limit: float) -> tuple[Ints, int]:
        """The least that each task takes of a route's limit, and what the tasks may take."""
        instance, fleet = self.instance, self.instance.problem.fleet
        starts, ends = (dict.fromkeys(nodes, 0) for nodes in zip(*fleet.terminals, strict=True))
        lasts = [*self.closings.values()] if fleet.must_unload else [ends]
        nodes = np.column_stack([instance.required.tails, instance.required.heads])
        before = min(self._distances(start)[nodes[instance.directions]].min() for start in starts)
        afters = (
            closing + self._distances(last, True)[nodes[:, ::-1][instance.directions]].min()
            for own in lasts
            for last, closing in own.items()
        )
        approach = np.nan_to_num(before + min(afters, default=0), posinf=0)
        room = math.floor(limit / float(self.scale.unit) * (1 + 1e-14) - approach)
        least = np.where(instance.directions, self.serving, self.serving[:, ::-1]).min(axis=1)
        return ints(least), max(room + (not self.scale.exact), 1)

    def _distances(self, node: int, towards: bool = False) -> Floats:
        if node == ANYWHERE:
            return np.zeros(self._graph.shape[0])
        return np.asarray(csgraph.dijkstra(self._graph.T if towards else self._graph, indices=node))

    @cached_property
    def _graph(self) -> csr_array:
        network, size = self.instance.problem.network, self.instance.problem.network.node_count
        arcs = np.flatnonzero(np.isfinite(network.arc_costs))
        tails, heads, costs = network.arc_tails, network.arc_heads, self.links.ravel()
        arcs = arcs[least_in_groups(tails[arcs] * size + heads[arcs], costs[arcs])]
        cells = tails[arcs].astype(np.int32), heads[arcs].astype(np.int32)
        return csr_array((costs[arcs].astype(float), cells), (size, size))


def tightest_load(instance: Instance, shift: float | None) -> tuple[Ints, int]:
    """Demands and a capacity: of load, time or distance, whichever needs the most trips."""
    vehicles, demands = instance.problem.fleet.vehicles, instance.demands
    inexact = not demands.exact  # They were rounded against the plan.
    loads = [(np.maximum(demands.values - inexact, 0), demands.capacity + inexact)]
    limits = {
        "time": min(max(vehicle.max_duration for vehicle in vehicles), shift or math.inf),
        "distance": max(vehicle.max_distance for vehicle in vehicles),
    }
    loads += [
        Weights(instance, measure).as_load(limit)
        for measure, limit in limits.items()
        if limit < math.inf
    ]
    return max(loads, key=lambda load: max(int(load[0].sum()) / load[1], 1))

"""The paper's tour H2, adapted to one-way streets and turns. It carries no guarantee.

The matching gives every node an even degree. One minimum-cost flow then gives each two-way edge a
direction, as for the even mixed postman (Edmonds and Johnson), and a second finds the cheapest
deadheads that balance the tasks so directed. Kruskal's edges, once each way, connect the rest.
"""

import time

import numpy as np

from arcroute import _core
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints
from arcroute.solver.approx.partition import cheapest_cuts
from arcroute.solver.approx.tours import Tours
from arcroute.solver.graph.flow import cheapest_flow
from arcroute.solver.graph.graph import Graph
from arcroute.solver.graph.trees import connecting_paths
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.orient import best_ways
from arcroute.solver.instance.service_graph import Routes

_LEAST_SECONDS = 0.5
"""A town's flow takes far less, and is worth it."""


def directed_tour(tours: Tours, deadline: float) -> Ints:
    """Every task once, in the service graph's ways. At `deadline`, the flows are given up."""
    instance, problem = tours.instance, tours.instance.problem
    # Where only turns matter, the undirected tour already has every direction to choose from.
    undirected = problem.network.is_symmetric and not problem.tasks.direction_matters
    order = None if undirected or tours.hurry() else _directed_order(tours, deadline)
    order = tours.matching_first.ways // 2 if order is None else order
    return best_ways(instance.services, [order], [0])[0] if len(order) else order


def cut_tour(instance: Instance, ways: Ints) -> Routes:
    """The optimal partition, in the service graph's distances."""
    services, demands, vehicle_class = (
        instance.services,
        instance.demands,
        instance.services.vehicle_classes[0],
    )
    exits, entries = services.exits[ways[:-1]], services.entries[ways[1:]]
    home = vehicle_class.measure(exits, np.full_like(exits, vehicle_class.end))[0]
    out = vehicle_class.measure(np.full_like(entries, vehicle_class.start), entries)[0]
    onwards = vehicle_class.measure(exits, entries)[0]
    detours = home + out + vehicle_class.fixed_cost - onwards
    if demands.values[services.tasks[ways]].sum() <= demands.capacity:
        detours = np.where(
            onwards < services.no_path, np.maximum(detours, 1), -1
        )  # One route, if it can be.
    cuts = cheapest_cuts(detours, demands.values[services.tasks[ways]], demands.capacity)
    return np.split(ways, cuts) if len(ways) else []


def _directed_order(tours: Tours, deadline: float) -> Ints | None:
    instance = tours.instance
    problem = tours.instance.problem
    network = tours.instance.problem.network
    on_link, join = instance.links != NONE, tours.matching.edges
    is_link = join < len(instance.graph_links)
    links = np.r_[instance.links[on_link], instance.graph_links[join[is_link]]]
    directions = np.zeros_like(links)
    if problem.tasks.directions is not None:
        directions[: on_link.sum()] = problem.tasks.directions[instance.task_ids][on_link]
    arcs = 2 * links + (np.isinf(network.arc_costs[2 * links]) | (directions < 0))
    flow = _Flow(instance, deadline)
    extras = _extras(instance, arcs)
    turned = flow.turn_round(arcs, extras, directions != 0, instance.graph[join[~is_link]])
    if turned is None:
        return None
    arcs = (arcs ^ turned)[: on_link.sum()]
    if (extra := flow.balance(arcs)) is None:
        return None

    tails, heads = instance.required.tails.copy(), instance.required.heads.copy()
    tails[on_link], heads[on_link] = network.arc_tails[arcs], network.arc_heads[arcs]
    tails, heads = np.r_[tails, network.arc_tails[extra]], np.r_[heads, network.arc_heads[extra]]
    cycles = Graph(network.node_count, tails, heads, np.ones_like(tails))
    joins = connecting_paths(instance.graph, cycles, instance.depot)
    tails, heads = np.r_[tails, joins.tails, joins.heads], np.r_[heads, joins.heads, joins.tails]
    edges = _core.euler_tour(cycles.size, tails, heads, instance.depot, directed=True) // 2
    return ints(edges[edges < len(instance)])


def _extras(instance: Instance, arcs: Ints) -> Floats:
    """What it adds to turn each arc round. The first ones serve the tasks on links."""
    problem = instance.problem
    extras: Floats = problem.network.arc_costs[arcs ^ 1] - problem.network.arc_costs[arcs]
    if (stated := problem.tasks.costs_by_direction) is not None:
        tasks = instance.task_ids[instance.links != NONE]
        backwards = arcs[: len(tasks)] % 2
        extras[: len(tasks)] = stated[tasks, 1 - backwards] - stated[tasks, backwards]
    return extras


class _Flow:
    """Minimum-cost flows within the network's strong components."""

    def __init__(self, instance: Instance, deadline: float) -> None:
        self._deadline = deadline
        self._network = network = instance.problem.network
        part = network.strong_components()
        self._inside = np.repeat(part[network.tails] == part[network.heads], 2)
        self._open = ints(np.flatnonzero(np.isfinite(network.arc_costs) & self._inside))

    def turn_round(self, arcs: Ints, extras: Floats, fixed: Bools, merging: Graph) -> Ints | None:
        """1 for each of `arcs` that should run the other way, to leave the least to deadhead.

        The matching may also hold edges that are `merging` depots, or that leave a component.
        Those run whichever way suits.
        """
        network = self._network
        costs, tails, heads = network.arc_costs, network.arc_tails, network.arc_heads
        free = np.flatnonzero(np.isfinite(costs[arcs ^ 1]) & self._inside[arcs] & ~fixed)
        outside = arcs[~self._inside[arcs]]
        loose = len(outside) + len(merging)
        surplus = self._surplus(
            np.r_[tails[arcs], merging.tails], np.r_[heads[arcs], merging.heads]
        )
        # Turning an arc round moves two units.
        found = cheapest_flow(
            np.r_[tails[self._open], heads[arcs[free]], heads[outside], merging.heads],
            np.r_[heads[self._open], tails[arcs[free]], tails[outside], merging.tails],
            np.r_[2 * costs[self._open], extras[free], np.zeros(loose)],
            np.r_[np.full(len(self._open), np.inf), np.ones(len(free) + loose)],
            surplus // 2,
            self._seconds,
        )
        if found is None:
            return None
        turned = np.zeros_like(arcs)
        turned[free] = found[len(self._open) :][: len(free)]
        return turned

    def balance(self, arcs: Ints) -> Ints | None:
        """The cheapest further arcs that leave each node as often as it is entered. An arc with
        no way back, which an open route may serve, is answered by its twin."""
        network, usable = self._network, self._open
        arcs, twins = arcs[self._inside[arcs]], arcs[~self._inside[arcs]] ^ 1
        found = cheapest_flow(
            network.arc_tails[usable],
            network.arc_heads[usable],
            network.arc_costs[usable],
            np.full(len(usable), np.inf),
            self._surplus(network.arc_tails[arcs], network.arc_heads[arcs]),
            self._seconds,
        )
        return None if found is None else np.r_[np.repeat(usable, found), twins]

    @property
    def _seconds(self) -> float:
        return max(self._deadline - time.monotonic(), _LEAST_SECONDS)

    def _surplus(self, tails: Ints, heads: Ints) -> Ints:
        size = self._network.node_count
        return ints(np.bincount(heads, minlength=size) - np.bincount(tails, minlength=size))

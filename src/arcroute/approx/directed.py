"""The paper's tour H2, adapted to one-way streets and turns. It carries no guarantee.

The matching gives every node an even degree. One minimum-cost flow then gives each two-way edge a
direction, as for the even mixed postman (Edmonds and Johnson), and a second finds the cheapest
deadheads that balance the tasks so directed. Kruskal's edges, once each way, connect the rest.
"""

import numpy as np

from arcroute import _core
from arcroute.approx.partition import cheapest_cuts
from arcroute.approx.tours import Tours
from arcroute.graph.flow import cheapest_flow
from arcroute.graph.graph import Graph
from arcroute.graph.trees import connecting_paths
from arcroute.instance.instance import Instance
from arcroute.instance.orient import best_ways
from arcroute.instance.roadmap import Routes
from arcroute.model.arrays import NONE, Ints, ints


def directed_routes(tours: Tours) -> Routes:
    """Routes in the roadmap's ways, cut from one tour in the cheapest way."""
    instance, roadmap = tours.instance, tours.instance.roadmap
    if not len(instance):
        return []
    # Where only turns matter, the undirected tour already has every direction to choose from.
    undirected = instance.problem.network.is_symmetric
    order = None if undirected or tours.hurry() else _directed_order(tours)
    (ways,) = best_ways(roadmap, [tours.matching_first.ways // 2 if order is None else order])

    exits, entries = roadmap.exits[ways[:-1]], roadmap.entries[ways[1:]]
    home = roadmap.paths.distances(exits, np.full_like(exits, roadmap.states.end))
    out = roadmap.paths.distances(np.full_like(entries, roadmap.states.start), entries)
    detours = home + out + roadmap.fixed_cost - roadmap.paths.distances(exits, entries)
    if instance.fits_one_vehicle:  # A second route only where no path leads on.
        detours = np.where(
            detours < -roadmap.states.graph.costs.sum() // 2, detours, np.maximum(detours, 1)
        )
    demands = instance.demands
    return np.split(
        ways, cheapest_cuts(detours, demands.values[roadmap.tasks[ways]], demands.capacity)
    )


def _directed_order(tours: Tours) -> Ints | None:
    instance, network = tours.instance, tours.instance.problem.network
    on_link = instance.links != NONE
    links = np.r_[instance.links[on_link], instance.graph_links[tours.matching.edges]]
    arcs = 2 * links + np.isinf(network.arc_costs[2 * links])
    flow = _Flow(instance)
    if (turned := flow.turn_round(arcs)) is None:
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


class _Flow:
    """Minimum-cost flows on the depot's strong component."""

    def __init__(self, instance: Instance) -> None:
        self._network = network = instance.problem.network
        part = network.strong_components()
        self._inside = np.repeat(
            (part[network.tails] == part[instance.depot])
            & (part[network.heads] == part[instance.depot]),
            2,
        )
        self._open = ints(np.flatnonzero(np.isfinite(network.arc_costs) & self._inside))

    def turn_round(self, arcs: Ints) -> Ints | None:
        """1 for each of `arcs` that should run the other way, to leave the least to deadhead."""
        costs, tails, heads = (
            self._network.arc_costs,
            self._network.arc_tails,
            self._network.arc_heads,
        )
        free = np.flatnonzero(np.isfinite(costs[arcs ^ 1]) & self._inside[arcs])
        # Turning an arc round moves two units. A matching's edge may leave the component.
        outside = arcs[~self._inside[arcs]]
        found = cheapest_flow(
            np.r_[tails[self._open], heads[arcs[free]], heads[outside]],
            np.r_[heads[self._open], tails[arcs[free]], tails[outside]],
            np.r_[
                2 * costs[self._open],
                costs[arcs[free] ^ 1] - costs[arcs[free]],
                np.zeros(len(outside)),
            ],
            np.r_[np.full(len(self._open), np.inf), np.ones(len(free) + len(outside))],
            self._surplus(arcs) // 2,
        )
        if found is None:
            return None
        turned = np.zeros_like(arcs)
        turned[free] = found[len(self._open) :][: len(free)]
        return turned

    def balance(self, arcs: Ints) -> Ints | None:
        """The cheapest further arcs that leave each node as often as it is entered."""
        network, usable = self._network, self._open
        found = cheapest_flow(
            network.arc_tails[usable],
            network.arc_heads[usable],
            network.arc_costs[usable],
            np.full(len(usable), np.inf),
            self._surplus(arcs),
        )
        return None if found is None else np.repeat(usable, found)

    def _surplus(self, arcs: Ints) -> Ints:
        network, size = self._network, self._network.node_count
        entering = np.bincount(network.arc_heads[arcs], minlength=size)
        return ints(entering - np.bincount(network.arc_tails[arcs], minlength=size))

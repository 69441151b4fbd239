"""The problem of how often each link is deadheaded, with the routes and their order left out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph, csr_array, vstack

from arcroute import _core
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints
from arcroute.model.network import components
from arcroute.solver.bounds.trip_ends import trip_ends
from arcroute.solver.bounds.weights import Weights, tightest_load
from arcroute.solver.graph.graph import Graph
from arcroute.solver.instance.instance import Instance

HUB = 0


@dataclass(frozen=True)
class Cuts:
    """A row for each set of nodes."""

    members: csr_array
    edges: csr_array
    """Those with one end in the set."""
    deadheads: Ints
    """The least number that any plan has on those edges."""

    def __len__(self) -> int:
        return len(self.deadheads)

    def __getitem__(self, rows: Ints) -> "Cuts":
        return Cuts(self.members[rows], self.edges[rows], self.deadheads[rows])

    def __add__(self, other: "Cuts") -> "Cuts":
        return Cuts(
            vstack([self.members, other.members], format="csr"),
            vstack([self.edges, other.edges], format="csr"),
            np.r_[self.deadheads, other.deadheads],
        )


class Relaxation:
    """A reduced graph, in which every trip is a closed walk through the node HUB.

    Where trips end as they start, the depots and dumps are that node. Otherwise it lies outside the
    network, and the last edges, one for each of the `ends`, join it to their nodes.
    Bridges are contracted: one lies in just one cut that matters, so it needs no variable.
    """

    def __init__(
        self, instance: Instance, measure: str = "cost", shift: float | None = None
    ) -> None:
        """With a `shift`, for the plans in which no route takes longer."""
        self.instance, self.weights = instance, Weights(instance, measure)
        self.ends = ends = trip_ends(self.weights)
        self.demands, self.capacity = tightest_load(instance, shift)
        network, links = instance.problem.network, instance.graph_links
        is_open = np.r_[
            np.isfinite(self.weights.given[links]), np.c_[ends.is_start, ~ends.is_start]
        ]
        costs = np.r_[self.weights.links[links], np.c_[ends.costs, ends.costs]]
        lesser = np.where(is_open, costs, costs[:, ::-1]).min(axis=1)
        lesser[len(links) :] = 0

        hub, places = network.node_count, ints([] if len(ends) else instance.problem.fleet.places)
        tails = np.r_[network.tails[links], np.full(len(ends), hub)]
        heads = np.r_[network.heads[links], ends.nodes]
        parts = components(hub + 1, np.r_[tails, places], np.r_[heads, np.full_like(places, hub)])
        merged = np.where(parts == parts[hub], np.arange(hub + 1), hub)
        merged[places] = hub
        tails, heads = merged[tails], merged[heads]
        graph = Graph(hub + 1, tails, heads, lesser)

        blocks = _core.blocks(graph.size, tails, heads)
        is_even = self.weights.given[links, 0] == self.weights.given[links, 1]
        is_bridge = (np.bincount(blocks)[blocks] == 1) & (tails != heads)
        is_bridge &= np.pad(is_even, (0, len(ends)))
        self.order, self.bridge_runs = _sides(graph, graph[is_bridge], hub)
        """The nodes outside the hub, depth first; and the run of them beyond each bridge."""
        self.bridge_links = links[is_bridge[: len(links)]]
        self.bridge_costs = graph.costs[is_bridge]

        labels = graph[is_bridge].components()[merged]
        labels[labels == labels[hub]] = NONE
        self.groups = ints(np.unique(labels, return_inverse=True)[1])
        """The node here of each of the network's nodes."""
        kept = self.groups[tails] != self.groups[heads]
        self.links = links[kept[: len(links)]]
        self.graph = Graph(
            int(self.groups.max()) + 1,
            self.groups[tails[kept]],
            self.groups[heads[kept]],
            graph.costs[kept],
        )
        self.is_open: Bools = is_open[kept]
        self.costs = costs[kept]
        """Two columns each: forwards and backwards."""
        self.is_directed = len(ends) > 0 or not self.weights.is_symmetric
        self._place_tasks()

    def _place_tasks(self) -> None:
        instance, size = self.instance, self.graph.size
        edge_of = np.full(instance.problem.network.link_count + 1, NONE)
        edge_of[self.links] = np.arange(len(self.links))
        self.task_edges = edge_of[instance.links]
        """Or NONE, for a task that lies within a node here."""
        self.task_nodes = self.groups[instance.required.tails]

        on_edge = self.task_edges != NONE
        edges, nodes = self.task_edges[on_edge], self.task_nodes[~on_edge]
        self.required = ints(np.bincount(edges, minlength=len(self.graph)))
        self.edge_demands = ints(np.bincount(edges, self.demands[on_edge], len(self.graph)))
        self.node_demands = ints(np.bincount(nodes, self.demands[~on_edge], size))
        self.has_task: Bools = self.graph[edges].degrees() + np.bincount(nodes, minlength=size) > 0
        self.is_odd = self.graph[edges].odd_nodes()

    @cached_property
    def incidence(self) -> csr_array:
        """A row a node: 1 at the edges that leave it, and -1 at those that enter."""
        graph = self.graph
        cells = np.r_[graph.tails, graph.heads], np.tile(np.arange(len(graph)), 2)
        return csr_array((np.repeat(ints([1, -1]), len(graph)), cells), (graph.size, len(graph)))

    @cached_property
    def doubled_demands(self) -> Ints:
        """At each node: twice its own demand, and that of its edges."""
        return ints(2 * self.node_demands + abs(self.incidence) @ self.edge_demands)

    @cached_property
    def room(self) -> Floats:
        """Of each edge: the loads that its serving passes can carry beside its own demand."""
        return np.maximum(self.required - self.edge_demands / self.capacity, 0)

    def turning(self) -> tuple[Floats, Floats, Ints]:
        """Of each edge: the tasks that may turn round, what that adds, and the net passes forwards
        if none does. Where its tasks differ in what they add, the value nearest zero stands."""
        instance, count, on_edge = self.instance, len(self.graph), self.task_edges != NONE
        edges, allowed = self.task_edges[on_edge], instance.directions[on_edge]
        is_free = allowed.all(axis=1)
        least, most = np.zeros((2, count), dtype=np.int64)
        own = np.diff(self.weights.serving[on_edge][is_free]).ravel()
        least[edges[is_free]] = most[edges[is_free]] = own
        np.minimum.at(least, edges[is_free], own)
        np.maximum.at(most, edges[is_free], own)
        extra = np.clip(0, least, most)
        if not self.weights.scale.exact:  # Two rounded costs may differ by one too much.
            extra = extra - np.sign(extra)
        return (
            np.bincount(edges, is_free, count).astype(float),
            extra.astype(float),
            ints(np.bincount(edges, np.where(allowed[:, 0], 1, -1), count)),
        )

    def cuts(self, members: csr_array) -> Cuts:
        edges = abs(members @ self.incidence)
        edges.eliminate_zeros()
        demands = (members @ self.doubled_demands + edges @ self.edge_demands) // 2
        trips = np.maximum(-(-demands // self.capacity), members @ ints(self.has_task) > 0)
        served = edges @ self.required
        return Cuts(members, edges, ints(np.maximum(2 * trips - served, served % 2)))


def node_sets(size: int, offsets: Ints, members: Ints) -> csr_array:
    return csr_array((np.ones_like(members), members, offsets), (len(offsets) - 1, size))


def classes(labels: Ints) -> csr_array:
    """A row for each label, with its nodes."""
    nodes = np.arange(len(labels))
    return csr_array((np.ones_like(nodes), (labels, nodes)))


def _sides(graph: Graph, bridges: Graph, root: int) -> tuple[Ints, Ints]:
    order, parents = csgraph.depth_first_order(graph.matrix, root, directed=False)
    positions, sizes, above = np.zeros(graph.size, np.int64), [1] * graph.size, parents.tolist()
    positions[order] = np.arange(-1, len(order) - 1)
    for node in order[:0:-1].tolist():
        sizes[above[node]] += sizes[node]
    far = np.where(
        positions[bridges.tails] > positions[bridges.heads], bridges.tails, bridges.heads
    )
    return ints(order[1:]), np.column_stack([positions[far], ints(sizes)[far]])

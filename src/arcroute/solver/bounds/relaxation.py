"""The problem of how often each link is deadheaded, with the routes and their order left out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csgraph, csr_array, vstack

from arcroute import _core
from arcroute.model.arrays import NONE, Bools, Floats, Ints, ints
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
    """A reduced graph, in which the depots and dumps are the node HUB and bridges are contracted.

    A bridge lies in just one cut that matters, so it needs no variable.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, network = instance, instance.problem.network
        whole, count = instance.graph, len(instance.graph_links)
        parts = whole.components()
        is_hub = parts != parts[instance.depot]
        is_hub[instance.problem.fleet.places] = True
        merged = np.where(is_hub, instance.depot, np.arange(whole.size))
        tails, heads = merged[whole.tails[:count]], merged[whole.heads[:count]]
        graph = Graph(whole.size, tails, heads, whole.costs[:count])

        both = network.arc_costs.reshape(-1, 2)[instance.graph_links]
        blocks = _core.blocks(graph.size, tails, heads)
        is_bridge = (np.bincount(blocks)[blocks] == 1) & (tails != heads)
        is_bridge &= both[:, 0] == both[:, 1]
        self.order, self.bridge_runs = _sides(graph, graph[is_bridge], instance.depot)
        """The nodes outside the hub, depth first; and the run of them beyond each bridge."""
        self.bridge_links = instance.graph_links[is_bridge]
        self.bridge_costs = graph.costs[is_bridge]

        labels = graph[is_bridge].components()[merged]
        labels[labels == labels[instance.depot]] = NONE
        self.groups = ints(np.unique(labels, return_inverse=True)[1])
        """The node here of each of the network's nodes."""
        kept = self.groups[tails] != self.groups[heads]
        self.links = instance.graph_links[kept]
        self.graph = Graph(
            int(self.groups.max()) + 1,
            self.groups[tails[kept]],
            self.groups[heads[kept]],
            graph.costs[kept],
        )
        self.is_open: Bools = np.isfinite(both[kept])
        self.costs = instance.costs.scaled(both[kept])
        """Two columns each: forwards and backwards."""
        self.is_directed = not network.is_symmetric or instance.problem.tasks.direction_matters
        self._place_tasks()

    def _place_tasks(self) -> None:
        instance, size = self.instance, self.graph.size
        edge_of = np.full(instance.problem.network.link_count + 1, NONE)
        edge_of[self.links] = np.arange(len(self.links))
        self.task_edges = edge_of[instance.links]
        """Or NONE, for a task that lies within a node here."""
        self.task_nodes = self.groups[instance.required.tails]
        inexact = not instance.demands.exact  # They were rounded against the plan.
        self.demands = np.maximum(instance.demands.values - inexact, 0)
        self.capacity = instance.demands.capacity + inexact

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

    def turning(self) -> tuple[Floats, Floats, Ints]:
        """Of each edge: the tasks that may turn round, what that adds, and the net passes forwards
        if none does. Where its tasks differ in what they add, the value nearest zero stands."""
        instance, count, on_edge = self.instance, len(self.graph), self.task_edges != NONE
        edges, allowed = self.task_edges[on_edge], instance.directions[on_edge]
        is_free, extra = allowed.all(axis=1), self.costs[:, 1] - self.costs[:, 0]
        if (stated := instance.problem.tasks.costs_by_direction) is not None:
            costs = instance.costs.scaled(stated[instance.task_ids[on_edge][is_free]])
            least, most = np.zeros((2, count), dtype=np.int64)
            least[edges[is_free]] = most[edges[is_free]] = own = costs[:, 1] - costs[:, 0]
            np.minimum.at(least, edges[is_free], own)
            np.maximum.at(most, edges[is_free], own)
            extra = np.clip(0, least, most)
        if not instance.costs.exact:  # The difference of two rounded costs may be one too large.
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

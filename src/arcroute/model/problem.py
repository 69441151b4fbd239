"""A problem: a network, the tasks on it, and the fleet that serves them."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from arcroute.errors import InputError
from arcroute.model.amounts import tidy, validate
from arcroute.model.arrays import NONE, Floats, Ints, freeze
from arcroute.model.network import Network


@dataclass(frozen=True, eq=False, kw_only=True)
class Tasks:
    """What must be served: a link, once and in either open direction, or a node.

    Each task has a link or a node, and -1 in the other array.
    """

    links: Ints
    nodes: Ints
    demands: Floats
    costs: Floats | None = None
    """Of serving each task, in place of the cost of driving its link."""

    def __post_init__(self) -> None:
        freeze(self, links=np.int64, nodes=np.int64, demands=np.float64)
        if not self.links.shape == self.nodes.shape == self.demands.shape == (self.links.size,):
            raise InputError("Tasks need one link, one node and one demand each.")
        lower, upper = np.minimum(self.links, self.nodes), np.maximum(self.links, self.nodes)
        if np.any((lower != NONE) | (upper < 0)):
            raise InputError("Each task needs a link or a node, and -1 for the other.")
        validate(self.demands, "demand", lambda task: f"task {task + 1}")
        if self.costs is not None:
            freeze(self, costs=np.float64)
            if self.costs.shape != self.links.shape:
                raise InputError("Tasks need one cost each, or none at all.")
            validate(self.costs, "cost", lambda task: f"task {task + 1}")

    def __len__(self) -> int:
        return len(self.demands)


@dataclass(frozen=True, kw_only=True)
class Fleet:
    """Like vehicles, which start and end at the node of index `depot`."""

    depot: int
    capacity: float = math.inf
    count: int | None = None
    """The most routes that a plan may have. None means any number."""
    fixed_cost: float = 0
    """Of each route."""

    def __post_init__(self) -> None:
        if not self.capacity > 0:
            raise InputError(f"The capacity must be above zero, not {tidy(self.capacity)}.")
        if self.count is not None and self.count < 1:
            raise InputError(f"There must be at least one vehicle, not {self.count}.")
        validate(np.array([self.fixed_cost], dtype=float), "fixed cost", lambda _: "the fleet")


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem:
    """A capacitated arc routing problem. Get one from `arcroute.read` or `Problem.from_edges`."""

    network: Network
    tasks: Tasks
    fleet: Fleet
    name: str = ""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The options of `read` that built the problem. A saved plan records them."""
    notes: tuple[str, ...] = ()
    """What was guessed or assumed on the way in."""
    warnings: tuple[str, ...] = ()
    """What was dropped on the way in, or looks wrong."""

    def __post_init__(self) -> None:
        network, tasks, capacity = self.network, self.tasks, self.fleet.capacity
        if not 0 <= self.fleet.depot < network.node_count:
            raise InputError(f"The depot is outside the network's {network.node_count} nodes.")
        if np.any(tasks.links >= network.link_count) or np.any(tasks.nodes >= network.node_count):
            raise InputError("A task lies outside the network.")
        if network.direct and np.any(tasks.links != NONE):
            raise InputError("A direct network can have tasks on its nodes only.")
        if tasks.costs is not None:
            both = network.arc_costs.reshape(-1, 2)[tasks.links[tasks.links != NONE]]
            if np.any(np.isfinite(both).all(axis=1) & (both[:, 0] != both[:, 1])):
                raise InputError("A task with a cost of its own needs a link with just one cost.")
        for task in np.flatnonzero(tasks.demands > capacity)[:1]:
            raise InputError(
                f"task {task + 1}: demand {tidy(tasks.demands[task])} is above the capacity of "
                f"{tidy(capacity)}."
            )

    @staticmethod
    def from_edges(
        edges: Iterable[Sequence[Any]],
        *,
        depot: Hashable | None = None,
        capacity: float | None = None,
        unit_demand: bool = False,
        name: str = "",
    ) -> "Problem":
        """Build a problem from rows of `(u, v, cost)` or `(u, v, cost, demand)`.

        A row without a demand must be served, and its demand is its cost. A row with a demand
        must be served if that is above zero. With no capacity, one vehicle serves everything.
        """
        from arcroute.model.draft import Draft  # It builds on this module.

        draft = Draft.from_edges(edges, name)
        return draft.finish(depot=depot, capacity=capacity, unit_demand=unit_demand)

    @staticmethod
    def from_networkx(graph: Any, **options: Any) -> "Problem":
        """Build a problem from a NetworkX or OSMnx graph, with the options of `arcroute.read`.

        The edges' attributes are the columns. An arc of a directed graph is a one-way link, but
        the two arcs that OSMnx makes of a two-way street become one task again.
        """
        from arcroute.readers import read_graph  # A convenience: the model knows no format.

        return read_graph(graph, **options)

    @staticmethod
    def from_geodataframe(frame: Any, **options: Any) -> "Problem":
        """Build a problem from a GeoDataFrame of lines, with the options of `arcroute.read`."""
        from arcroute.readers import read_frame

        return read_frame(frame, **options)

    def task_ends(self) -> tuple[Ints, Ints]:
        """The two nodes of each task. A task on a node has that node twice."""
        tails, heads = self.tasks.nodes.copy(), self.tasks.nodes.copy()
        on_link = self.tasks.links != NONE
        tails[on_link] = self.network.tails[self.tasks.links[on_link]]
        heads[on_link] = self.network.heads[self.tasks.links[on_link]]
        return tails, heads

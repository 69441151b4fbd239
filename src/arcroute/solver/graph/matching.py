"""Minimum T-joins as perfect matchings in a graph of about the same size.

Each edge has a port at either end, and is in the join if the two are matched. The ports at a node
match each other at no cost, with a spare one where the node's parity needs it.
"""

import itertools
from collections.abc import Callable

import numpy as np

from arcroute import _core
from arcroute.model.arrays import Bools, Ints, ints, ranges
from arcroute.solver.graph.graph import Graph

_MAX_DEGREE = 4
_SLICE = 0.1


def match(graph: Graph, terminals: Bools, hurry: Callable[[], bool]) -> Ints | None:
    """The edges of a minimum T-join, or None if it takes a while and `hurry` says to give up."""
    narrow = _narrowed(graph)
    ports, start = _ports(narrow, np.pad(terminals, (0, narrow.size - graph.size)))
    matching = _core.PerfectMatching(ports.size, ports.tails, ports.heads, ports.costs, start)
    while (edges := matching.run(_SLICE)) is None:
        if hurry():
            return None
    return edges[edges < len(graph)]


def _narrowed(graph: Graph) -> Graph:
    """The same edges first. A node with too many hands them, three at a time, to new nodes."""
    while (degrees := graph.degrees()).max(initial=0) > _MAX_DEGREE:
        ends = np.r_[graph.tails, graph.heads]
        groups = np.where(degrees > _MAX_DEGREE, degrees // 3, 0)
        moved = np.argsort(ends, kind="stable")[ranges(np.cumsum(degrees) - degrees, 3 * groups)]
        ends[moved] = graph.size + np.arange(len(moved)) // 3
        old = np.repeat(np.arange(graph.size), groups)
        new = graph.size + np.arange(len(old))
        size, count = graph.size + len(old), len(graph)
        graph = Graph(size, ends[:count], ends[count:], graph.costs) + Graph(
            size, old, new, 0 * old
        )
    return graph


def _ports(graph: Graph, terminals: Bools) -> tuple[Graph, Ints]:
    """Also a matching of no cost, which leaves just one port at each terminal."""
    degrees = graph.degrees()
    counts = degrees + (degrees + terminals) % 2
    firsts = np.cumsum(counts) - counts
    ports = np.empty(2 * len(graph), dtype=np.int64)
    ports[np.argsort(np.r_[graph.tails, graph.heads], kind="stable")] = ranges(firsts, degrees)

    pairs = np.array(list(itertools.combinations(range(_MAX_DEGREE + 1), 2)))
    nodes, kinds = np.nonzero(counts[:, None] > pairs[:, 1])
    one, other = pairs[kinds].T
    within = Graph(int(counts.sum()), firsts[nodes] + one, firsts[nodes] + other, 0 * one)
    start = len(graph) + np.flatnonzero((one % 2 == 0) & (other == one + 1))
    return Graph(0, ports[: len(graph)], ports[len(graph) :], graph.costs) + within, ints(start)

"""Minimum T-joins: the cheapest set of edges whose odd nodes are exactly a given set T.

Any two T-joins differ by a set of cycles. So we take the T-join of a spanning tree, give its
edges negative costs, and look for the cheapest set of cycles. In that form the exact reductions
are plain: a cycle lies in one block, takes all of a chain or none, and needs no dear parallel
edge. Only what they leave goes to the matching.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from arcroute import _core
from arcroute.model.arrays import Bools, Ints, ints
from arcroute.solver.graph.graph import Graph
from arcroute.solver.graph.matching import match

_WORTHWHILE = 0.95
"""Another round of reductions follows one that left less than this share of the edges."""


@dataclass(frozen=True)
class Join:
    edges: Ints
    slack: int
    """The most by which the join may cost more than a minimum one. Zero where it is exact."""


def t_join(graph: Graph, terminals: Bools, hurry: Callable[[], bool] = lambda: False) -> Join:
    """A T-join, which is minimum unless it takes a while and `hurry` comes true.

    Each component of the graph must hold an even number of terminals.
    """
    chosen = _tree_join(graph, terminals)
    cycles, slack = _cheapest_cycles(
        graph.with_costs(np.where(chosen, -graph.costs, graph.costs)), hurry
    )
    join = ints(np.flatnonzero(chosen ^ cycles))
    # Cycles of no cost may be left, which callers should not have to expect.
    return Join(join[_tree_join(graph[join], terminals)], slack)


def _tree_join(graph: Graph, terminals: Bools) -> Bools:
    """The one T-join within a minimum spanning forest."""
    forest = graph[graph.spanning_forest()]
    roots = ints(np.unique(forest.components(), return_index=True)[1])
    top = graph.size
    tree = forest + Graph(top + 1, roots, np.full_like(roots, top), np.zeros_like(roots))
    order, parents = csgraph.breadth_first_order(tree.matrix, top, directed=False)

    odd = [*terminals.tolist(), False]
    upwards = order[:0:-1]
    for node, parent in zip(upwards.tolist(), parents[upwards].tolist(), strict=True):
        odd[parent] ^= odd[node]
    children = ints(np.flatnonzero(odd[:top]))
    if np.any(parents[children] == top):
        raise ValueError("a component holds an odd number of terminals")
    chosen = np.zeros(len(graph), dtype=bool)
    chosen[graph.edges_between(children, parents[children])] = True
    return chosen


def _cheapest_cycles(graph: Graph, hurry: Callable[[], bool]) -> tuple[Bools, int]:
    """The cheapest edge set with even degrees, for costs of either sign, and its slack."""
    chains, chain_of = _contract_chains(_split_blocks(graph))
    on_cycle = chains.degrees()[chains.tails] > 1
    # A negative edge is taken unless a cycle undoes that, at the edge's absolute cost.
    taken = on_cycle & (chains.costs < 0)
    simple = chains.with_costs(np.abs(chains.costs)).simple_edges
    simple = simple[on_cycle[simple]]
    core, nodes = _renumbered(
        chains.tails[simple], chains.heads[simple], np.abs(chains.costs[simple])
    )
    odd = chains[taken].odd_nodes()[nodes]

    if not odd.any():
        return taken[chain_of], 0
    if len(core) < _WORTHWHILE * len(graph):
        join = t_join(core, odd, hurry)
        undone, slack = join.edges, join.slack
    elif (matched := match(core, odd, hurry)) is not None:
        undone, slack = matched, 0
    else:
        undone = ints(np.flatnonzero(_tree_join(core, odd)))
        slack = core[undone].cost
    taken[simple[undone]] ^= True
    return taken[chain_of], slack


def _split_blocks(graph: Graph) -> Graph:
    """The same edges, with a copy of each cut node for each of its blocks."""
    block = _core.blocks(graph.size, graph.tails, graph.heads)
    offsets = block * graph.size
    return _renumbered(offsets + graph.tails, offsets + graph.heads, graph.costs)[0]


def _contract_chains(graph: Graph) -> tuple[Graph, Ints]:
    """One edge for each chain through nodes of degree 2, and the chain of each edge."""
    ends = np.concatenate([graph.tails, graph.heads])
    edge = np.tile(np.arange(len(graph)), 2)
    inner = graph.degrees()[ends] == 2
    first, second = edge[inner][np.argsort(ends[inner], kind="stable")].reshape(-1, 2).T
    chain_of = Graph(len(graph), first, second, np.ones_like(first)).components()

    costs = np.zeros(chain_of.max(initial=-1) + 1, dtype=np.int64)
    np.add.at(costs, chain_of, graph.costs)
    # A chain has two outer ends, or it is a ring and becomes a loop.
    outer = chain_of[edge[~inner]]
    order = np.argsort(outer, kind="stable")
    pairs = np.zeros((len(costs), 2), dtype=np.int64)
    pairs[outer[order[::2]]] = ends[~inner][order].reshape(-1, 2)
    return _renumbered(pairs[:, 0], pairs[:, 1], costs)[0], chain_of


def _renumbered(tails: Ints, heads: Ints, costs: Ints) -> tuple[Graph, Ints]:
    """A graph on just the nodes that these edges touch, and those nodes."""
    nodes, ends = np.unique(np.concatenate([tails, heads]), return_inverse=True)
    return Graph(len(nodes), ints(ends[: len(costs)]), ints(ends[len(costs) :]), costs), nodes

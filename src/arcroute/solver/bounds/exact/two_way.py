"""The rural postman on two-way streets, as an integer program for branch and cut.

An optimal tour deadheads an edge once, twice or never. The edges deadheaded once are a T-join,
which blossom inequalities describe. With those deadheaded twice they hold a tree over the pieces
of the required network, which directed cuts describe. Together these come closer than cuts on the
number of deadheads alone.
"""

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, hstack

from arcroute import _core
from arcroute.model.arrays import Bools, Floats, Ints, ints
from arcroute.solver.bounds.models import add_rows, new_model
from arcroute.solver.bounds.relaxation import HUB, Relaxation, classes, node_sets
from arcroute.solver.bounds.separation import NEARLY, ONE, Separator
from arcroute.solver.graph.graph import Graph
from arcroute.solver.graph.tjoin import t_join


class TwoWayPostman:
    """The columns: once, for each edge; twice, for each edge between two pieces; and the tree's
    arcs towards the hub, forwards and then backwards along the same."""

    def __init__(self, relaxation: Relaxation, separator: Separator) -> None:
        self._relaxation, self._separator = relaxation, separator
        self._graph = graph = relaxation.graph
        pieces = graph[relaxation.required > 0].components()
        between = Graph(
            int(pieces.max()) + 1, pieces[graph.tails], pieces[graph.heads], graph.costs
        )
        self._joining = ints(np.flatnonzero(between.tails != between.heads))
        self._between = between = between[self._joining]
        self._arcs = between + Graph(between.size, between.heads, between.tails, between.costs)
        self._terminals = np.setdiff1d(pieces[relaxation.has_task], HUB)
        self._is_needed = np.isin(np.arange(between.size), [HUB, *self._terminals])
        self._picked = eye_array(len(graph), format="csc")[:, self._joining]
        self._keys = np.random.default_rng(0).random(len(graph) + 3 * len(between))

        self.branched = len(graph) + len(between)
        costs = np.r_[graph.costs, 2 * between.costs, np.zeros(len(self._arcs))]
        upper = np.r_[np.ones(len(graph)), self._may_double(), np.ones(len(self._arcs))]
        self.model = new_model(costs, 0 * upper, upper)
        same, nothing = eye_array(len(between)), np.zeros(len(between))
        rows = block_array(
            [
                [self._picked.T, same, -same, -same],  # The tree is deadheaded.
                [None, -same, same, same],  # Only a tree's edge is worth two deadheads.
                [-self._picked.T, -same, None, None],
            ],
            format="csr",
        )
        add_rows(self.model, rows, np.r_[nothing, nothing, nothing - 1], [np.inf] * rows.shape[0])
        leaving = hstack([csr_array((between.size, self.branched)), self._leaving(None)], "csr")
        least = np.isin(np.arange(between.size), self._terminals)
        add_rows(self.model, leaving, least, np.arange(between.size) != HUB)

    def _may_double(self) -> Bools:
        """Between pieces with tasks, only a minimum spanning tree's edges (Ghiani and Laporte)."""
        between = self._between
        is_direct = self._is_needed[between.tails] & self._is_needed[between.heads]
        allowed: Bools = ~is_direct
        allowed[np.flatnonzero(is_direct)[between[is_direct].spanning_forest()]] = True
        return allowed

    def deadheads(self, values: Floats | Ints) -> Floats:
        count = len(self._graph)
        return np.asarray(values[:count] + 2 * (self._picked @ values[count : self.branched]))

    def cuts(self, values: Floats) -> tuple[csr_array, Floats]:
        values = values.clip(0, 1)
        blossoms, least = self._blossoms(values[: len(self._graph)])
        crossing = self._separator.disconnected(self.deadheads(values))
        tree = self._tree_cuts(values[self.branched :])
        rows = block_array(
            [
                [blossoms, None, None],
                [crossing.edges, 2 * crossing.edges @ self._picked, None],
                [None, None, tree],
            ],
            format="csr",
        )
        least = np.r_[least, crossing.deadheads, np.ones(tree.shape[0])]
        violated = np.flatnonzero(rows @ values < least - (1 - NEARLY))
        violated = violated[np.unique((rows @ self._keys)[violated], return_index=True)[1]]
        return rows[violated], least[violated]

    def _blossoms(self, once: Floats) -> tuple[csr_array, Floats]:
        """If F is a part of a cut with the wrong parity, the join differs from F somewhere in
        that cut. The most violated lie in a cut tree (Letchford, Reinelt and Theis)."""
        graph, doubt = self._graph, np.minimum(once, 1 - once)
        weights, limit = ints(np.round(doubt * ONE)), int(NEARLY * ONE)
        found = _core.odd_cuts(graph.size, graph.tails, graph.heads, weights, ints([]), limit)
        sets = block_array(
            [
                [node_sets(graph.size, *found)],
                [classes(graph[weights > 0].components())],
                [eye_array(graph.size, dtype=np.int64)],
            ],
            format="csr",
        )
        edges = abs(sets @ self._relaxation.incidence)
        edges.eliminate_zeros()
        has_edges = np.diff(edges.indptr) > 0
        sets, edges = sets[has_edges], edges[has_edges]
        taken = once > 0.5
        is_right = (sets @ ints(self._relaxation.is_odd) + edges @ ints(taken)) % 2 == 0
        row_of = np.repeat(np.arange(edges.shape[0]), np.diff(edges.indptr))
        most_doubtful = np.lexsort((-doubt[edges.indices], row_of))[edges.indptr[:-1]]
        in_part = taken[edges.indices]
        in_part[most_doubtful[is_right]] ^= True
        rows = csr_array((1.0 - 2 * in_part, edges.indices, edges.indptr), edges.shape)
        return rows, (1 - np.bincount(row_of, in_part, edges.shape[0])).astype(float)

    def _tree_cuts(self, tree: Floats) -> csr_array:
        arcs, limit = self._arcs, int(NEARLY * ONE)
        weights = ints(np.round(tree * ONE))
        found = _core.light_cuts(
            arcs.size, arcs.tails, arcs.heads, weights, self._terminals, limit, directed=True
        )
        return self._leaving(node_sets(arcs.size, *found))

    def _leaving(self, sets: csr_array | None) -> csr_array:
        """The arcs out of each set of pieces, or out of each piece."""
        arcs = self._arcs
        tails, heads = (
            csr_array((np.ones(len(arcs)), (ends, np.arange(len(arcs)))), (arcs.size, len(arcs)))
            for ends in (arcs.tails, arcs.heads)
        )
        return tails if sets is None else csr_array(sets @ (tails - heads) > 0, dtype=float)

    def rounded(self, values: Floats) -> Ints:
        """A tree that follows the fractional one, and then the cheapest T-join."""
        graph, relaxation, between = self._graph, self._relaxation, self._between
        used = values[self.branched :].reshape(2, -1).sum(axis=0).clip(0, 1)
        tree = self._pruned(between.with_costs(ints((1 - used) * between.costs)).spanning_forest())
        passes = np.bincount(self._joining[tree], minlength=len(graph))
        passes[t_join(graph, graph[passes > 0].odd_nodes() ^ relaxation.is_odd).edges] += 1
        # Of the edges deadheaded twice, keep just enough to connect the rest.
        single = passes[self._joining] == 1
        costs = np.where(single, 0, between.costs + 1)
        twice = np.zeros(len(between), dtype=bool)
        twice[self._pruned(between.with_costs(costs).spanning_forest())] = True
        return ints(np.r_[passes == 1, twice & ~single])

    def _pruned(self, tree: Ints) -> Ints:
        """Without the branches that lead to no task."""
        between = self._between
        while True:
            stays = self._is_needed | (between[tree].degrees() > 1)
            kept = stays[between.tails[tree]] & stays[between.heads[tree]]
            if kept.all():
                return tree
            tree = tree[kept]

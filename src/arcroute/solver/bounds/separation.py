"""Finds the cuts that a solution of the linear program violates."""

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, vstack

from arcroute import _core
from arcroute.model.arrays import Bools, Floats, Ints, ints
from arcroute.solver.bounds.models import add_rows, new_model, run_whole
from arcroute.solver.bounds.relaxation import HUB, Cuts, Relaxation, classes, node_sets
from arcroute.solver.bounds.saturated import saturated_sets
from arcroute.solver.graph.graph import Graph
from arcroute.solver.timing import Budget

ONE = 2**20
"""The weight of one pass."""
NEARLY = 0.995
_STARTS, _SATURATED = 400, 30


class Separator:
    def __init__(self, relaxation: Relaxation, seed: int) -> None:
        self._relaxation, self._random = relaxation, np.random.default_rng(seed)
        self._graph = relaxation.graph
        self._keys = self._random.integers(2**40, size=len(self._graph))

    def first_cuts(self) -> Cuts:
        """Single nodes, and the pieces of the required network."""
        size = self._graph.size
        pieces = classes(self._graph[self._relaxation.required > 0].components())[1:]
        sets = vstack([eye_array(size, dtype=np.int64, format="csr")[1:], pieces], format="csr")
        return self.violated(sets, np.zeros(len(self._graph)))

    def cuts(self, deadheads: Floats, flows: Floats | None, known: Cuts, effort: int) -> Cuts:
        """Odd cuts and those that connect the tasks are found exactly, and the rest by search."""
        weights = ints(np.round(deadheads * ONE))
        found = [self._odd(weights), self._connecting(weights)]
        if flows is not None:
            nodes, near = np.arange(self._graph.size), self._starts(deadheads, known)
            starts = ints(near.indptr), ints(near.indices)
            found.append(self._annealed(weights, nodes, starts, effort))
            full = saturated_sets(self._relaxation, deadheads, flows, _SATURATED, self._random)
            found.append(self._annealed(weights, *full, effort))
        return self.violated(vstack(found, format="csr"), deadheads)

    def uneven(self, deadheads: Floats) -> Cuts:
        return self.violated(self._odd(ints(np.round(deadheads * ONE))), deadheads)

    def disconnected(self, deadheads: Floats) -> Cuts:
        return self.violated(self._connecting(ints(np.round(deadheads * ONE))), deadheads)

    def violated(self, sets: csr_array, deadheads: Floats) -> Cuts:
        cuts = self._relaxation.cuts(sets)
        rows = np.flatnonzero(cuts.edges @ deadheads < cuts.deadheads - (1 - NEARLY) / 2)
        return cuts[ints(rows[np.unique((cuts.edges @ self._keys)[rows], return_index=True)[1]])]

    def _shrunk(self, weights: Ints, joined: Bools) -> tuple[Graph, csr_array]:
        """The graph with the joined edges contracted, and the nodes within each of its nodes."""
        labels = self._graph[joined].components()
        assert labels[HUB] == HUB
        tails, heads = labels[self._graph.tails], labels[self._graph.heads]
        graph = Graph(int(labels.max()) + 1, tails, heads, weights)
        return graph[(weights > 0) & (tails != heads)], classes(labels)

    def _odd(self, weights: Ints) -> csr_array:
        limit = int(NEARLY * ONE)
        graph, within = self._shrunk(weights, weights >= limit)
        odd = ints(within @ ints(self._relaxation.is_odd) % 2)
        found = _core.odd_cuts(graph.size, graph.tails, graph.heads, graph.costs, odd, limit)
        return node_sets(graph.size, *found) @ within

    def _connecting(self, weights: Ints) -> csr_array:
        limit = int(2 * NEARLY * ONE)
        graph, within = self._shrunk(weights, (weights >= limit) | (self._relaxation.required > 0))
        terminals = ints(np.flatnonzero(within @ ints(self._relaxation.has_task)))
        found = _core.light_cuts(
            graph.size, graph.tails, graph.heads, graph.costs, terminals, limit
        )
        return node_sets(graph.size, *found) @ within

    def _starts(self, deadheads: Floats, known: Cuts) -> csr_array:
        """Violated cuts tend to lie near tight ones, or round what deadheads do not reach."""
        size, random = self._graph.size, self._random
        tight = np.flatnonzero(known.edges @ deadheads < known.deadheads + 1e-4)
        wide = tight[known.deadheads[tight] > 1]
        near = self._graph[deadheads > random.random() * 2].components() == HUB
        beyond = self._graph[~near[self._graph.tails] & ~near[self._graph.heads]].components()
        pieces = classes(np.where(near, HUB, beyond))[1:]
        singles = random.integers(1, size, min(size, _STARTS) // 4)
        return vstack(
            [
                *(known.members[random.permutation(rows)[:_STARTS]] for rows in (tight, wide)),
                pieces[np.diff(pieces.indptr) > 0],
                node_sets(size, np.arange(len(singles) + 1), singles),
                node_sets(size, np.arange(5) * (size - 1), np.tile(np.arange(1, size), 4)),
            ],
            format="csr",
        )

    def _annealed(
        self, weights: Ints, labels: Ints, starts: tuple[Ints, Ints], effort: int
    ) -> csr_array:
        """The nodes of one label move together, and the starts are sets of labels."""
        relaxation, size, within = self._relaxation, int(labels.max()) + 1, classes(labels)
        tails, heads = labels[self._graph.tails], labels[self._graph.heads]
        apart, demands = tails != heads, within @ relaxation.node_demands
        np.add.at(demands, tails[~apart], relaxation.edge_demands[~apart])
        found = _core.capacity_cuts(
            size,
            tails[apart],
            heads[apart],
            (weights + ONE * relaxation.required)[apart],
            relaxation.edge_demands[apart],
            demands,
            relaxation.capacity,
            2 * ONE,
            *starts,
            effort,
            int(self._random.integers(2**63)),
        )
        return node_sets(size, *found) @ within

    def most_violated(self, deadheads: Floats, budget: Budget) -> Cuts:
        """A capacity cut by integer programming (after Ahr), which is exact if time allows.

        The columns say which nodes are in the set and which edges cross its border, and the last
        counts the full loads that its demand exceeds.
        """
        relaxation, size = self._relaxation, self._graph.size
        passes, capacity = deadheads + relaxation.required, relaxation.capacity
        used = np.flatnonzero(passes > 1e-9)
        ends, same = relaxation.incidence.T.tocsr()[used], eye_array(len(used))
        upper = np.r_[0, np.ones(size - 1 + len(used)), relaxation.demands.sum() // capacity]
        model = new_model(np.r_[np.zeros(size), passes[used], -2], np.zeros_like(upper), upper)
        demand = np.r_[relaxation.doubled_demands, relaxation.edge_demands[used]] / (2 * capacity)
        # A crossing costs more than its demand can gain, so no edge is marked without need.
        rows = block_array([[ends, same, None], [-ends, same, csr_array((len(used), 1))]])
        add_rows(model, rows.tocsr(), np.zeros(2 * len(used)), np.full(2 * len(used), np.inf))
        least = max(1 / capacity, 1e-5)
        add_rows(model, csr_array(np.r_[demand, -1][None]), [least], [np.inf])
        model.setOptionValue("objective_bound", 2 * NEARLY)
        model.setOptionValue("mip_improving_solution_save", True)
        run_whole(model, budget)
        found = [np.array(s.col_value[:size]) > 0.5 for s in model.getSavedMipSolutions()]
        return self.violated(csr_array(ints(np.reshape(found, (-1, size)))), deadheads)

"""From approximate duals to a proof. Whatever they are, the result is valid."""

import numpy as np
from scipy.sparse import csr_array

from arcroute.model.arrays import Floats, Ints, ints
from arcroute.model.plan.certificate import Proof
from arcroute.solver.bounds.program import Duals
from arcroute.solver.bounds.relaxation import HUB, Relaxation


class Certifier:
    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        total = int(relaxation.weights.links.sum()) + int(relaxation.ends.costs.max(initial=0))
        self._fine = 10 ** int(np.clip(np.log10(2**52 / max(total, 1)), 0, 6))
        self._limit = total * self._fine

    def certify(self, duals: Duals | None) -> Proof:
        relaxation = self._relaxation
        heights, potentials = np.zeros((2, relaxation.graph.size), dtype=np.int64)
        multipliers, runs = ints([]), np.zeros((0, 3), dtype=np.int64)
        groups = relaxation.groups[relaxation.order]
        if duals is not None:
            heights, potentials, multipliers = self._feasible(duals)
            runs = _runs(duals.cuts.members[np.flatnonzero(multipliers)][:, groups])
            multipliers = multipliers[multipliers > 0]
        bridges = np.arange(len(relaxation.bridge_costs)) + len(multipliers)
        return Proof(
            unit=relaxation.weights.scale.unit / self._fine,
            nodes=relaxation.instance.problem.network.node_ids[relaxation.order],
            heights=heights[groups],
            potentials=potentials[groups],
            multipliers=np.r_[multipliers, relaxation.bridge_costs * self._fine],
            runs=np.r_[runs, np.column_stack([bridges, relaxation.bridge_runs])],
        )

    def _feasible(self, duals: Duals) -> tuple[Ints, Ints, Ints]:
        """Each kind of multiplier is cut back to the room that those before it leave.

        Only links limit them. What the ends of trips are charged, the checker sets against them.
        """
        relaxation, links = self._relaxation, np.arange(len(self._relaxation.links))
        graph, is_open = relaxation.graph[links], relaxation.is_open[links]
        ends, costs = (
            np.column_stack([graph.tails, graph.heads]),
            relaxation.costs[links] * self._fine,
        )
        potentials = self._whole(duals.potentials, -self._limit)
        potentials = _lowered(potentials, ends[is_open], ends[:, ::-1][is_open], costs[is_open])
        reduced = costs + potentials[ends] - potentials[ends[:, ::-1]]
        room = np.where(is_open, reduced, np.iinfo(np.int64).max).min(axis=1)

        heights = self._whole(duals.heights, 0)
        heights = _lowered(heights, ends.ravel(), ends[:, ::-1].ravel(), np.repeat(room, 2))
        room -= abs(heights[graph.tails] - heights[graph.heads])

        multipliers, edges = self._whole(duals.multipliers, 0), duals.cuts.edges[:, : len(links)]
        charges = multipliers.astype(float) @ edges
        if (over := charges > room).any():
            shares = np.where(over, 1 - room / np.maximum(charges, 1) + 1e-14, 0)
            excess = edges.multiply(shares).max(axis=1).toarray().ravel()
            multipliers = ints(multipliers * np.maximum(1 - excess, 0))
        return heights, potentials - potentials[HUB], multipliers

    def _whole(self, values: Floats, least: int) -> Ints:
        return ints(np.round(values * self._fine).clip(least, self._limit))


def _lowered(values: Ints, tails: Ints, heads: Ints, steps: Ints) -> Ints:
    """The greatest values below these that rise along no arc by more than its step."""
    while (steep := values[heads] > values[tails] + steps).any():
        np.minimum.at(values, heads[steep], values[tails[steep]] + steps[steep])
    return values


def _runs(members: csr_array) -> Ints:
    members.sort_indices()
    rows, columns = np.repeat(np.arange(members.shape[0]), np.diff(members.indptr)), members.indices
    firsts = np.flatnonzero((np.diff(columns, prepend=-2) != 1) | (np.diff(rows, prepend=-1) != 0))
    return ints(np.column_stack([rows[firsts], columns[firsts], np.diff(np.r_[firsts, len(rows)])]))

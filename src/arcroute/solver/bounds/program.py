"""The relaxation as a linear program in HiGHS, to which cuts are added and from which they go."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, hstack

from arcroute.model.arrays import Floats, ints
from arcroute.solver.bounds.models import add_rows, new_model, run_until
from arcroute.solver.bounds.relaxation import Cuts, Relaxation, node_sets
from arcroute.solver.timing import Budget

_PATIENCE = 4
"""A cut goes once it has been slack for so many rounds."""


class Duals(NamedTuple):
    """In the instance's integer costs."""

    heights: Floats
    potentials: Floats
    multipliers: Floats
    cuts: Cuts


class Program:
    """Its first columns count each edge's deadheads forwards, and then backwards.

    A flow carries the demand to the hub, in the room that the passes over each edge offer. It
    stands for all the capacity cuts without their rounding, of which large networks need thousands.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, graph = relaxation, relaxation.graph
        self._unit = float(np.median(graph.costs[graph.costs > 0])) if graph.cost else 1.0
        self._has_flow = relaxation.demands.sum() > relaxation.capacity
        self.model = self._model()
        self._fixed_rows = self.model.getNumRow()
        self.cuts = relaxation.cuts(node_sets(graph.size, ints([0]), ints([])))
        self._idle = ints([])

    def _model(self) -> Any:
        relaxation, count = self._relaxation, len(self._relaxation.graph)
        leaving, same = relaxation.incidence[1:], eye_array(count)
        nothing = np.zeros(count)
        costs = [relaxation.costs.T.ravel() / self._unit]
        lower, upper = [nothing, nothing], [np.where(relaxation.is_open.T.ravel(), np.inf, 0)]
        rows: list[tuple[dict[int, Any], Floats, Floats]] = []

        def column(cost: Floats, least: Floats, most: Floats) -> int:
            costs.append(cost)
            lower.append(least)
            upper.append(most)
            return len(costs) - 1

        both_ways = hstack([leaving, -leaving])
        if self._has_flow:
            room = relaxation.required - relaxation.edge_demands / relaxation.capacity
            room = np.maximum(room, 0)
            supply = relaxation.doubled_demands[1:] / relaxation.capacity
            carried = 0
            if relaxation.is_directed:  # The load may go against a one-way street.
                carried = column(
                    np.zeros(2 * count), np.zeros(2 * count), np.full(2 * count, np.inf)
                )
            blocks = {carried: both_ways, column(nothing, -room, room): leaving}
            rows.append((blocks, supply, np.full_like(supply, np.inf)))
        if relaxation.is_directed:
            free, extra, forwards = relaxation.turning()
            balance = -(leaving @ forwards).astype(float)
            rows.append(
                (
                    {0: both_ways, column(extra / self._unit, nothing, free): -2 * leaving},
                    balance,
                    balance,
                )
            )
            if self._has_flow:
                passes = hstack([same, same])
                rows.append(({0: passes, carried: -passes}, nothing, np.full(count, np.inf)))

        model = new_model(*map(np.concatenate, (costs, lower, upper)))
        for blocks, least, most in rows:
            parts = [
                blocks.get(index, csr_array((len(least), len(cost))))
                for index, cost in enumerate(costs)
            ]
            add_rows(model, block_array([parts], format="csr"), least, most)
        return model

    def add(self, cuts: Cuts) -> None:
        rows = hstack([cuts.edges, cuts.edges], format="csr")
        add_rows(self.model, rows, cuts.deadheads, np.full(len(cuts), np.inf))
        self.cuts, self._idle = self.cuts + cuts, np.r_[self._idle, np.zeros_like(cuts.deadheads)]

    def solve(self, budget: Budget) -> bool:
        """Whether it reached the optimum. If not, the duals still give a bound."""
        return bool(run_until(self.model, budget) == highspy.HighsModelStatus.kOptimal)

    @property
    def value(self) -> float:
        return float(self.model.getInfo().objective_function_value) * self._unit

    def deadheads(self) -> Floats:
        values = np.array(self.model.getSolution().col_value[: 2 * len(self._relaxation.graph)])
        both_ways: Floats = values.reshape(2, -1).sum(axis=0)
        return both_ways.clip(0)

    def duals(self) -> Duals:
        duals = np.nan_to_num(self.model.getSolution().row_dual, posinf=0, neginf=0) * self._unit
        duals = duals if len(duals) == self.model.getNumRow() else np.zeros(self.model.getNumRow())
        size = self._relaxation.graph.size - 1
        heights, potentials = np.zeros((2, size + 1))
        if self._has_flow:
            heights[1:] = duals[:size]
        if self._relaxation.is_directed:
            potentials[1:] = -duals[size * self._has_flow :][:size]
        return Duals(heights, potentials, duals[self._fixed_rows :], self.cuts)

    def drop_slack(self, deadheads: Floats) -> None:
        is_slack = self.cuts.edges @ deadheads > self.cuts.deadheads + 1e-4
        self._idle = np.where(is_slack, self._idle + 1, 0)
        if len(old := np.flatnonzero(self._idle >= _PATIENCE)):
            self.model.deleteRows(len(old), (old + self._fixed_rows).astype(np.int32))
            kept = ints(np.flatnonzero(self._idle < _PATIENCE))
            self.cuts, self._idle = self.cuts[kept], self._idle[kept]

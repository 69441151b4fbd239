"""The relaxation as a linear program in HiGHS, to which cuts are added and from which they go."""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, hstack

from arcroute.model.arrays import Floats, Ints, ints
from arcroute.solver.bounds.models import add_rows, new_model, run_until
from arcroute.solver.bounds.relaxation import Cuts, Relaxation, classes, node_sets
from arcroute.solver.timing import Budget

_PATIENCE = 2
"""A cut goes once it has been slack for so many rounds."""


class Duals(NamedTuple):
    """In the instance's integer costs."""

    heights: Floats
    potentials: Floats
    multipliers: Floats
    cuts: Cuts


class Program:
    """Its first columns count deadheads: one for each edge, direction and way that load goes.

    A flow carries the demand to the hub, in the room that the passes over each edge offer. It
    stands for all the capacity cuts without their rounding, of which large networks need thousands.
    A full pass carries one unit along with it, and an empty one a unit against it.
    """

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation, graph = relaxation, relaxation.graph
        self._unit = float(np.median(graph.costs[graph.costs > 0])) if graph.cost else 1.0
        self._has_flow = relaxation.demands.sum() > relaxation.capacity
        self._columns = self._deadhead_columns()
        self._passes = self._by_edge(np.ones_like(self._columns[0]))
        self.model = self._model()
        self._fixed_rows = self.model.getNumRow()
        self.cuts = relaxation.cuts(node_sets(graph.size, ints([0]), ints([])))
        self._idle = ints([])

    def _deadhead_columns(self) -> tuple[Ints, Ints, Ints]:
        """The edge of each, whether it is driven backwards, and the flow from tail to head."""
        relaxation = self._relaxation
        edges, backwards = np.nonzero(relaxation.is_open[:, : 1 + relaxation.is_directed])
        again = np.flatnonzero((edges < len(relaxation.links)) & self._has_flow)
        flows = np.r_[np.full(len(edges), -1), np.ones_like(again)]
        return np.r_[edges, edges[again]], np.r_[backwards, backwards[again]], flows

    def _by_edge(self, values: Ints) -> csr_array:
        cells = self._columns[0], np.arange(len(values))
        return csr_array((values, cells), (len(self._relaxation.graph), len(values)))

    def _model(self) -> Any:
        relaxation, (edges, backwards, flows) = self._relaxation, self._columns
        leaving, ends = relaxation.incidence[1:], relaxation.ends
        costs = [relaxation.costs[edges, backwards] / self._unit]
        lower, upper = [np.zeros(len(edges))], [np.full(len(edges), np.inf)]
        rows: list[tuple[dict[int, Any], Floats, Floats]] = []

        def column(cost: Floats, least: Floats, most: Floats) -> int:
            costs.append(cost)
            lower.append(least)
            upper.append(most)
            return len(costs) - 1

        if self._has_flow:
            room, some = relaxation.room, np.flatnonzero(relaxation.room)
            serving = column(np.zeros(len(some)), -room[some], room[some])
            supply = relaxation.doubled_demands[1:] / relaxation.capacity
            blocks = {0: leaving @ self._by_edge(flows), serving: leaving[:, some]}
            self._flows = hstack(
                [self._by_edge(flows), eye_array(len(room), format="csc")[:, some]]
            )
            rows.append((blocks, supply, np.full_like(supply, np.inf)))
        self._offset = 0.0
        if relaxation.is_directed:
            free, extra, forwards = relaxation.turning()
            some, self._offset = np.flatnonzero(free), -float(np.minimum(extra, 0) @ free)
            turned = column(extra[some] / self._unit, np.zeros(len(some)), free[some])
            balance = -(leaving @ forwards).astype(float)
            blocks = {0: leaving @ self._by_edge(1 - 2 * backwards), turned: -2 * leaving[:, some]}
            rows.append((blocks, balance, balance))
        if len(ends):
            of_ends = self._passes[len(relaxation.links) :]
            groups = classes(ends.groups).multiply(2 * ends.is_start - 1) @ of_ends
            rows.append(({0: groups}, np.zeros(groups.shape[0]), np.zeros(groups.shape[0])))
            routes = csr_array(ints(ends.opens_route)[None]) @ of_ends
            rows.append(({0: routes}, np.ones(1), np.full(1, np.inf)))

        model = new_model(*map(np.concatenate, (costs, lower, upper)))
        for blocks, least, most in rows:
            parts = [
                blocks.get(index, csr_array((len(least), len(cost))))
                for index, cost in enumerate(costs)
            ]
            add_rows(model, block_array([parts], format="csr"), least, most)
        return model

    def limit_routes(self, least: int, most: int) -> None:
        """It counts them only where trips have ends of their own."""
        if len(self._relaxation.ends):
            self.model.changeRowBounds(self._fixed_rows - 1, least, max(least, most))

    def add(self, cuts: Cuts) -> None:
        add_rows(self.model, cuts.edges @ self._passes, cuts.deadheads, np.full(len(cuts), np.inf))
        self.cuts, self._idle = self.cuts + cuts, np.r_[self._idle, np.zeros_like(cuts.deadheads)]

    def solve(self, budget: Budget) -> bool:
        """Whether it reached the optimum. If not, the duals still give a bound."""
        return bool(run_until(self.model, budget) == highspy.HighsModelStatus.kOptimal)

    @property
    def value(self) -> float:
        return float(self.model.getInfo().objective_function_value) * self._unit + self._offset

    def deadheads(self) -> Floats:
        values = np.array(self.model.getSolution().col_value[: self._passes.shape[1]])
        return np.asarray(self._passes @ values).clip(0)

    def flows(self) -> Floats | None:
        """Of each edge, from tail to head, in half loads."""
        if not self._has_flow:
            return None
        return np.asarray(self._flows @ self.model.getSolution().col_value[: self._flows.shape[1]])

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

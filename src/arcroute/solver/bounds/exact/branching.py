"""Branch and cut over a linear program in HiGHS, whose whole solutions have whole costs."""

import heapq
import itertools
import math
from collections.abc import Iterator
from typing import Any, Protocol

import highspy
import numpy as np
from scipy.sparse import csr_array

from arcroute.model.arrays import Floats, Ints, ints
from arcroute.solver.bounds.models import add_rows, rounded_up, run_until
from arcroute.solver.timing import Budget

_WHOLE = 1e-6
_CANDIDATES, _TRIAL_STEPS = 8, 40
"""So many columns are tried before each branching, for so many simplex steps a side."""
_ROOT_PATIENCE, _NODE_PATIENCE = 15, 3
"""Rounds of cuts are worth going on with while so many of them close a hundredth of the gap."""
_IDLE_ROUNDS = _ROUNDING_PERIOD = 10

Limits = dict[int, tuple[float, float]]


class Formulation(Protocol):
    model: Any
    branched: int
    """So many of the first columns must be whole."""

    def cuts(self, values: Floats) -> tuple[csr_array, Floats]:
        """Violated rows and their least values; some for any whole point that is no solution."""

    def rounded(self, values: Floats) -> Ints | None:
        """The branched columns of some solution near `values`."""


class BranchAndCut:
    """Best bound first, with strong branching. It looks only for costs below `cutoff`."""

    def __init__(self, formulation: Formulation, cutoff: int, budget: Budget) -> None:
        self._formulation, self._model, self._budget = formulation, formulation.model, budget
        self.cutoff, self.best = cutoff, ints([])
        program, count = self._model.getLp(), formulation.branched
        self._costs, self._offset = np.array(program.col_cost_[:count]), program.offset_
        self._limits = np.array([program.col_lower_[:count], program.col_upper_[:count]])
        self._fixed_rows = program.num_row_
        self._idle = np.zeros(0)
        self._gains = np.full((2, count), np.nan)
        """What rounding each column down, and up, added to the bound when last tried."""
        self._root: tuple[float, Floats] | None = None

    def run(self) -> Iterator[int]:
        """Yield a lower bound many times a second. The last is `cutoff`, if all was searched."""
        order = itertools.count()
        nodes: list[tuple[float, int, Limits]] = [(0.0, 0, {})]
        while nodes and self._is_open(nodes[0][0]):
            bound, _, limits = heapq.heappop(nodes)
            self._apply(limits)
            values = None
            rounds = self._cut(_NODE_PATIENCE if limits else _ROOT_PATIENCE)
            for done, (value, values) in enumerate(rounds, 1):
                bound = max(bound, value)
                if values is not None and done % _ROUNDING_PERIOD == 0:
                    self._offer(self._formulation.rounded(values))
                yield rounded_up(min(bound, nodes[0][0] if nodes else math.inf), self.cutoff)
            if self._budget.over():
                return
            if values is None or not self._is_open(bound):
                continue
            if not limits:
                self._root = self._value(), np.array(self._model.getSolution().col_dual)
            self._offer(self._formulation.rounded(values))
            for side in self._sides(values, limits):
                heapq.heappush(nodes, (bound, next(order), limits | side))
        yield self.cutoff

    def _is_open(self, value: float) -> bool:
        return rounded_up(value, self.cutoff) < self.cutoff

    def _value(self) -> float:
        return float(self._model.getInfo().objective_function_value)

    def _offer(self, solution: Ints | None) -> None:
        if solution is not None:
            cost = round(self._costs @ solution + self._offset)
            if cost < self.cutoff:
                self.cutoff, self.best = cost, solution

    def _apply(self, limits: Limits) -> None:
        lower, upper = self._limits.copy()
        if self._root is not None:  # A column whose reduced cost exceeds the gap stays at zero.
            value, reduced = self._root
            upper[(value + reduced[: len(upper)]) * (1 - 1e-7) > self.cutoff] = 0
        for column, (least, most) in limits.items():
            lower[column], upper[column] = least, most
        self._model.changeColsBounds(
            len(lower), np.arange(len(lower), dtype=np.int32), lower, upper
        )

    def _cut(self, patience: int) -> Iterator[tuple[float, Floats | None]]:
        """Each round's value, and its solution if there is still need to branch on it."""
        history = [-math.inf] * patience
        while not self._budget.over():
            status = run_until(self._model, self._budget)
            if status == highspy.HighsModelStatus.kInfeasible:
                yield math.inf, None
                return
            if status != highspy.HighsModelStatus.kOptimal:
                self._budget = self._budget.less(seconds=math.inf)
                return
            value, values = self._value(), np.array(self._model.getSolution().col_value)
            branched = values[: len(self._costs)]
            is_whole = abs(branched - branched.round()).max() < _WHOLE
            is_slow = value - history[-patience] < 0.01 * min(self.cutoff - value, 0.01 * value)
            if not self._is_open(value) or (is_slow and not is_whole):
                yield value, values
                return
            rows, least = self._formulation.cuts(values)
            if is_whole and not len(least):
                self._offer(ints(branched.round()))
            yield value, None if is_whole else values
            if not len(least):
                return
            history.append(value)
            self._exchange(rows, least)

    def _exchange(self, rows: csr_array, least: Floats) -> None:
        """Drop the cuts that have long been of no use, and add new ones."""
        statuses = self._model.getBasis().row_status[self._fixed_rows :]
        is_basic = [status == highspy.HighsBasisStatus.kBasic for status in statuses]
        idle = np.where(is_basic, self._idle + 1, 0)
        kept = idle < _IDLE_ROUNDS
        if len(old := np.flatnonzero(~kept)):
            self._model.deleteRows(len(old), (old + self._fixed_rows).astype(np.int32))
        add_rows(self._model, rows, least, np.full(len(least), np.inf))
        self._idle = np.r_[idle[kept], 0 * least]

    def _sides(self, values: Floats, limits: Limits) -> list[Limits]:
        """The two halves of the fractional column that raises both their bounds the most."""
        value, branched = self._value(), values[: len(self._costs)]
        fractions = np.array([branched % 1, -branched % 1])
        columns = np.flatnonzero(fractions.min(axis=0) >= _WHOLE / 2)
        gains = np.where(np.isnan(self._gains), (abs(self._costs) + 1) * fractions, self._gains)
        columns = columns[np.argsort(-gains.prod(axis=0)[columns], kind="stable")[:_CANDIDATES]]
        basis, sides = self._model.getBasis(), {}
        self._model.setOptionValue("simplex_iteration_limit", _TRIAL_STEPS)
        for column in columns.tolist():
            least, most = limits.get(column, self._limits[:, column])
            sides[column] = (least, math.floor(values[column])), (math.ceil(values[column]), most)
            for side, (low, high) in enumerate(sides[column]):
                self._model.changeColBounds(column, low, high)
                is_empty = (
                    run_until(self._model, self._budget) == highspy.HighsModelStatus.kInfeasible
                )
                reached = self.cutoff if is_empty else min(self._value(), self.cutoff)
                self._gains[side, column] = max(reached - value, 0) + 0.01
                self._model.setBasis(basis)
            self._model.changeColBounds(column, least, most)
        self._model.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        best = int(columns[self._gains[:, columns].prod(axis=0).argmax()])
        return [{best: side} for side in sides[best]]

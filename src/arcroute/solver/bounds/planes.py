"""The cutting-plane method (Belenguer and Benavent). It has a proven bound at every moment."""

import itertools
import math
import time
from collections.abc import Callable

import numpy as np

from arcroute.model.arrays import Floats, ints
from arcroute.model.plan.certificate import Proof
from arcroute.solver.bounds.certify import Certifier
from arcroute.solver.bounds.program import Duals, Program
from arcroute.solver.bounds.relaxation import HUB, Cuts, Relaxation
from arcroute.solver.bounds.separation import Separator
from arcroute.solver.timing import Budget

_EFFORTS = 30, 200, 1000
_EXACT_EDGES = 600
"""On larger graphs, an integer program takes too long over one cut."""
_STALL = 40
"""Rounds without a better value, after which the method ends."""
_RECENT, _WORTHWHILE = 12, 0.01
"""So many rounds must close this share of the gap to the target."""


class CuttingPlanes:
    def __init__(self, relaxation: Relaxation, seed: int, offer: Callable[[Proof], object]) -> None:
        """`offer` is given each proof. It is the checker that says what they prove."""
        self.relaxation, self._offer = relaxation, offer
        self.separator = Separator(relaxation, seed)
        self.program = Program(relaxation) if len(relaxation.graph) else None
        self._certifier = Certifier(relaxation)
        self._certified = self._certifying = 0.0
        self._pending: Cuts | None = None
        self._certify(None)

    def run(self, budget: Budget, thorough: bool = False, target: float | None = None) -> None:
        """The budget's steps are rounds. If `thorough`, it goes on to slower ways to find cuts.
        It ends once the program's value passes a `target`, or the gap to it hardly closes."""
        if (program := self.program) is None:
            return
        if self._pending is None:
            # Until the program has been solved once, distance from the hub gives the best bound.
            distances = self.relaxation.graph.distances(ints([HUB]))
            self._certify(Duals(distances, 0 * distances, np.zeros(0), program.cuts))
            self._pending = self.separator.first_cuts()
        duals, best, stalled, values = None, -math.inf, 0, [-math.inf] * _RECENT
        for done in itertools.count():
            left = budget.less(seconds=2 * self._certifying)
            if done >= budget.steps or left.over():
                break
            program.add(self._pending)
            self._pending = self._pending[ints([])]
            if not program.solve(left):
                if thorough or not budget.stop.is_set():  # An interrupted solve has no time.
                    if duals is not None:
                        self._certify(duals)
                    duals = program.duals()
                break
            duals, deadheads = program.duals(), program.deadheads()
            stalled = 0 if program.value > best + 1e-7 * abs(program.value) else stalled + 1
            values.append(best := max(best, program.value))
            gap = 0 if target is None else target - best
            is_slow = best - values[-_RECENT] < _WORTHWHILE * gap
            if gap < 0 or is_slow or stalled >= _STALL * (1 + 4 * thorough):
                break
            is_due = time.monotonic() - self._certified > 10 * self._certifying
            if is_due and math.isinf(budget.steps):
                self._certify(duals)
            self._pending = self._separate(program, deadheads, left, thorough)
            if not len(self._pending):
                break
            program.drop_slack(deadheads)
        if duals is not None:
            self._certify(duals)

    def _separate(
        self, program: Program, deadheads: Floats, budget: Budget, thorough: bool
    ) -> Cuts:
        for effort in _EFFORTS[: 2 + thorough]:
            cuts = self.separator.cuts(deadheads, program.flows(), program.cuts, effort)
            if len(cuts) or budget.over():
                return cuts
        is_small = len(self.relaxation.graph) <= _EXACT_EDGES
        if thorough and is_small and self.relaxation.demands.sum() > self.relaxation.capacity:
            return self.separator.most_violated(deadheads, budget)
        return cuts

    def _certify(self, duals: Duals | None) -> None:
        began = time.monotonic()
        self._offer(self._certifier.certify(duals))
        self._certified = time.monotonic()
        self._certifying = self._certified - began

"""The cutting-plane method (Belenguer and Benavent). It has a proven bound at every moment."""

import itertools
import math
import time
from collections.abc import Callable

import numpy as np

from arcroute.model.arrays import Floats, ints
from arcroute.solver.bounds.certify import Certifier
from arcroute.solver.bounds.program import Duals, Program
from arcroute.solver.bounds.relaxation import HUB, Cuts, Relaxation
from arcroute.solver.bounds.separation import Separator
from arcroute.solver.instance.instance import Instance
from arcroute.solver.timing import Budget

_EFFORTS = 30, 200, 1000
_EXACT_EDGES = 600
"""On larger graphs, an integer program takes too long over one cut."""
_STALL = 40
"""Rounds without a better value, after which the method ends."""
_RECENT, _WORTHWHILE = 12, 0.01
"""So many rounds must close this share of the gap to a plan."""


class CuttingPlanes:
    def __init__(self, instance: Instance, seed: int = 0) -> None:
        self.relaxation = relaxation = Relaxation(instance)
        self.separator = Separator(relaxation, seed)
        self.program = Program(relaxation) if len(relaxation.graph) else None
        began = time.monotonic()
        self._certifier = Certifier(relaxation)
        self._set_up = time.monotonic() - began
        self.certificate, self.bound = self._certifier.certify(None)
        self.settled_cost = int(self.bound // instance.costs.unit)
        """Of service, bridges and vehicles, which the program's objective leaves out."""
        self._certified = time.monotonic()
        self._certifying = time.monotonic() - began - self._set_up

    @property
    def seconds_to_check(self) -> float:
        return self._set_up + self._certifying

    def run(
        self,
        budget: Budget,
        report: Callable[[], object],
        thorough: bool = False,
        known: int | None = None,
    ) -> None:
        """The budget's steps are rounds. If `thorough`, it goes on to slower ways to find cuts.
        With the `known` cost of a plan, it ends once the gap to that hardly closes any more."""
        report()
        if (program := self.program) is None:
            return
        # Until the program has been solved once, distance from the hub gives the best bound.
        distances = self.relaxation.graph.distances(ints([HUB]))
        self._certify(Duals(distances, 0 * distances, np.zeros(0), program.cuts), report)
        cuts, duals, best, stalled = self.separator.first_cuts(), None, -math.inf, 0
        values = [best] * _RECENT
        for done in itertools.count():
            left = budget.less(seconds=2 * self._certifying)
            if done >= budget.steps or left.over():
                break
            program.add(cuts)
            if not program.solve(left):
                if thorough or not budget.stop.is_set():  # An interrupted solve has no time.
                    self._certify(duals, report)
                    duals = program.duals()
                break
            duals, deadheads = program.duals(), program.deadheads()
            stalled = 0 if program.value > best + 1e-7 * abs(program.value) else stalled + 1
            best = max(best, program.value)
            is_due = time.monotonic() - self._certified > 10 * self._certifying
            if is_due and math.isinf(budget.steps):
                self._certify(duals, report)
            values.append(best)
            gap = 0 if known is None else known - self.settled_cost - best
            if (
                stalled >= _STALL * (1 + 4 * thorough)
                or best - values[-_RECENT] < _WORTHWHILE * gap
            ):
                break
            if not len(cuts := self._separate(program, deadheads, left, thorough)):
                break
            program.drop_slack(deadheads)
        self._certify(duals, report)

    def _separate(
        self, program: Program, deadheads: Floats, budget: Budget, thorough: bool
    ) -> Cuts:
        for effort in _EFFORTS[: 2 + thorough]:
            cuts = self.separator.cuts(deadheads, program.cuts, effort)
            if len(cuts) or budget.over():
                return cuts
        is_small = len(self.relaxation.graph) <= _EXACT_EDGES
        if thorough and is_small and self.relaxation.demands.sum() > self.relaxation.capacity:
            return self.separator.most_violated(deadheads, budget)
        return cuts

    def _certify(self, duals: Duals | None, report: Callable[[], object]) -> None:
        if duals is None:
            return
        began = time.monotonic()
        certificate, bound = self._certifier.certify(duals)
        if bound > self.bound:
            self.certificate, self.bound = certificate, bound
        self._certified = time.monotonic()
        self._certifying = self._certified - began
        report()

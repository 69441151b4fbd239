"""The cutting planes that a problem's bounds need: for its routes, its makespan and its cost."""

import math
from collections.abc import Callable
from typing import NamedTuple

from arcroute.checker.proofs.certificate import Total
from arcroute.model.amounts import tidy
from arcroute.model.plan.certificate import Proof
from arcroute.solver.bounds.claims import Claims
from arcroute.solver.bounds.planes import CuttingPlanes
from arcroute.solver.bounds.relaxation import Relaxation
from arcroute.solver.bounds.trip_ends import are_apart
from arcroute.solver.instance.instance import Instance
from arcroute.solver.timing import GOAL_SHARE, LEMMA_SHARE, Budget

_NEXT_SHIFT = 1.15
"""Without a plan, the makespan is taken to lie within this ratio of its bound, until disproved."""


class Known(NamedTuple):
    """Of a plan that keeps the rules: no bound can pass these."""

    cost: int
    routes: int
    makespan: float


class Stages:
    """Each raises the `claims`, and then calls `report`."""

    def __init__(
        self, instance: Instance, claims: Claims, seed: int, report: Callable[[], object]
    ) -> None:
        self._instance, self.claims, self._seed, self._report = instance, claims, seed, report
        self.planes: CuttingPlanes | None = None
        """Those for the cost."""
        self.settled = 0
        """What the last program's objective leaves out, such as service and bridges."""

    def run(self, budget: Budget, thorough: bool = False, known: Known | None = None) -> None:
        fleet, goal = self._instance.problem.fleet, self._instance.problem.goal.minimize
        self._report()
        if not len(self._instance):
            return
        if goal == "vehicles" or are_apart(fleet) or min(v.fixed_cost for v in fleet.vehicles):
            most = known.routes if known else self.claims.prover.most_routes
            for measure in "time", "distance":
                share = GOAL_SHARE if goal == "vehicles" else LEMMA_SHARE
                self._raise_routes(measure, most, budget.share(share))
        if goal == "makespan":
            self._raise_makespan(known and known.makespan, budget.share(GOAL_SHARE))
        self.planes = self._planes("cost", self.claims.limits.routes)
        self.planes.run(budget, thorough, known and known.cost - self.settled)

    def _raise_routes(self, measure: str, most: int, budget: Budget) -> None:
        """One more is needed each time that the total is shown not to fit the routes."""
        claims, planes, routes = self.claims, None, 0
        while routes < claims.limits.routes < most and not budget.over():
            routes = claims.limits.routes
            if (room := claims.prover.room(measure, routes)) == math.inf:
                return
            planes = planes or self._planes(measure, routes)
            if planes.program is not None:
                planes.program.limit_routes(routes, claims.prover.most_routes)
            unit = planes.relaxation.weights.scale.unit
            planes.run(budget, target=float(room / unit) - self.settled)

    def _raise_makespan(self, known: float | None, budget: Budget) -> None:
        """With a shift taken for granted, time limits the routes as capacity does."""
        claims, routes, shift = self.claims, self.claims.prover.most_routes, 0.0
        while shift <= float(claims.limits.makespan) < (known or math.inf) and not budget.over():
            shift = known or tidy(float(f"{_NEXT_SHIFT * claims.limits.makespan:.6g}"))
            if not shift:
                return
            planes = self._planes("time", routes, shift)
            unit = float(planes.relaxation.weights.scale.unit)
            planes.run(budget, target=routes * shift / unit - self.settled)

    def _planes(self, measure: str, routes: int, shift: float | None = None) -> CuttingPlanes:
        """For plans with at least so many routes."""
        relaxation, first = Relaxation(self._instance, measure, shift), list[Total]()
        claims, report = self.claims, self._report  # Through `self`, the planes would form a cycle.

        def offer(proof: Proof) -> None:
            total = claims.offer(proof, measure, shift)
            first[:] = first or [total]
            report()

        planes, prover = CuttingPlanes(relaxation, self._seed, offer), claims.prover
        if planes.program is not None:
            planes.program.limit_routes(routes, prover.most_routes)
        steps = prover.at(first[0], 0 if len(relaxation.ends) else routes)
        self.settled = int(math.ceil(steps) * first[0].step // relaxation.weights.scale.unit)
        return planes

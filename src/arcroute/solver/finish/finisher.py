"""From a solution to a checked plan, with as much as is proven about it."""

import threading
import time
from dataclasses import dataclass, field, replace
from fractions import Fraction

from arcroute.checker import check
from arcroute.errors import PlanError
from arcroute.model.amounts import as_written
from arcroute.model.certificate import Certificate
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.solver.approx.algorithm import Approximation
from arcroute.solver.budget import Budget
from arcroute.solver.finish.expand import expand
from arcroute.solver.finish.polish import polish
from arcroute.solver.finish.walks import drive
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.solution import Solution

_LEAST_POLISH = 0.2


@dataclass
class Finisher:
    instance: Instance
    theory: Approximation
    budget: Budget
    lower_bound: int | None = field(init=False)
    """On the cost of serving every task that can be reached, where that is the objective."""
    certificate: Certificate | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)
    """Another thread may raise the bound."""

    def __post_init__(self) -> None:
        self.lower_bound = self._first_bound()

    @property
    def target(self) -> int | None:
        """The lower bound as the search counts costs."""
        surcharges = self.instance.services.total_surcharge
        return None if self.lower_bound is None else self.lower_bound - surcharges

    def raise_bound(self, bound: int, certificate: Certificate | None = None) -> None:
        """Of two equal bounds, one with a certificate is the better."""
        if self.lower_bound is not None and bound + (certificate is not None) > self.lower_bound:
            with self._lock:
                self.lower_bound, self.certificate = bound, certificate

    def _first_bound(self) -> int | None:
        instance, fleet = self.instance, self.instance.problem.fleet
        if instance.problem.goal.minimize in ("vehicles", "makespan"):
            return None
        driving = instance.required.cost if fleet.has_open_routes else self.theory.lower_bound
        fixed = instance.least_routes * min(
            vehicle_class.fixed_cost for vehicle_class in instance.services.vehicle_classes
        )
        visits = (
            instance.least_trips * int(instance.services.costs[-1])
            if fleet.dumps and fleet.ends_empty
            else 0
        )
        return driving + instance.surcharge + fixed + visits

    def plan(self, solution: Solution, polished: bool = True, hurried: bool = False) -> Plan:
        instance, costs = self.instance, self.instance.costs
        walks = drive(instance.services, solution.routes, solution.vehicle_classes)
        if polished:
            remaining = 0 if hurried or self.budget.stop.is_set() else self.budget.seconds
            walks = polish(instance, walks, time.monotonic() + max(remaining, _LEAST_POLISH))
        plan = expand(instance, walks)
        plan = replace(
            plan, details={name: costs.original(v) for name, v in self.theory.figures.items()}
        )
        with self._lock:
            lower_bound, certificate = self.lower_bound, self.certificate
        if lower_bound is not None and not solution.score.missed:
            bound = lower_bound * costs.unit
            cost = Fraction(plan.cost) if isinstance(plan.cost, int) else as_written(plan.cost)
            guaranteed = instance.is_plain and cost <= self.theory.ratio * bound
            plan = replace(
                plan,
                lower_bound=costs.original(lower_bound),
                optimal=cost <= bound,
                certificate=certificate,
                guarantee=float(self.theory.ratio) if guaranteed else None,
            )
        return verified(instance.problem, plan)


def verified(problem: Problem, plan: Plan) -> Plan:
    if faults := check(problem, plan).faults:
        raise PlanError(f"The plan failed its own check, which is a bug in arcroute: {faults[0]}")
    return plan

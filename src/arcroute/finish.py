"""From a solution to a checked plan, with as much as is proven about it."""

import time
from dataclasses import dataclass, replace
from fractions import Fraction

from arcroute.approx.algorithm import Approximation
from arcroute.checker import check
from arcroute.errors import PlanError
from arcroute.instance.expand import expand
from arcroute.instance.instance import Instance
from arcroute.instance.polish import polish
from arcroute.instance.walks import drive
from arcroute.model.amounts import as_written
from arcroute.model.fleet import ANYWHERE
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.search.budget import Budget
from arcroute.search.solution import Solution

_LEAST_POLISH = 0.2


@dataclass(frozen=True)
class Finisher:
    instance: Instance
    theory: Approximation
    budget: Budget

    @property
    def lower_bound(self) -> int | None:
        """On the cost of serving every task that can be reached, where that is the objective."""
        instance, fleet = self.instance, self.instance.problem.fleet
        if instance.problem.goal.minimize in ("vehicles", "makespan"):
            return None
        is_open = any(ANYWHERE in pair for pair in fleet.terminals)
        driving = instance.required.cost if is_open else self.theory.lower_bound
        fixed = instance.least_routes * min(
            course.fixed_cost for course in instance.roadmap.courses
        )
        visits = (
            instance.least_trips * int(instance.roadmap.costs[-1])
            if fleet.dumps and fleet.ends_empty
            else 0
        )
        return driving + instance.surcharge + fixed + visits

    def plan(self, solution: Solution, polished: bool = True) -> Plan:
        instance, costs = self.instance, self.instance.costs
        walks = drive(instance.roadmap, solution.routes, solution.courses)
        if polished:
            remaining = 0 if self.budget.stop.is_set() else self.budget.deadline - time.monotonic()
            walks = polish(instance, walks, time.monotonic() + max(remaining, _LEAST_POLISH))
        plan = expand(instance, walks)
        plan = replace(
            plan, details={name: costs.original(v) for name, v in self.theory.figures.items()}
        )
        if (lower_bound := self.lower_bound) is not None and not solution.score.missed:
            bound = lower_bound * costs.unit
            cost = Fraction(plan.cost) if isinstance(plan.cost, int) else as_written(plan.cost)
            guaranteed = instance.is_plain and cost <= self.theory.ratio * bound
            plan = replace(
                plan,
                lower_bound=costs.original(lower_bound),
                optimal=cost <= bound,
                guarantee=float(self.theory.ratio) if guaranteed else None,
            )
        return verified(instance.problem, plan)


def verified(problem: Problem, plan: Plan) -> Plan:
    if faults := check(problem, plan).faults:
        raise PlanError(f"The plan failed its own check, which is a bug in arcroute: {faults[0]}")
    return plan

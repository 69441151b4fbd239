"""From the incumbent to a checked plan, with as much as is proven about it."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from arcroute.checker import check
from arcroute.checker.roads import roads_of
from arcroute.errors import PlanError
from arcroute.model.amounts import as_written
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.solver.approx.algorithm import Approximation
from arcroute.solver.finish.comparisons import compactness, savings
from arcroute.solver.finish.expand import expand
from arcroute.solver.finish.polish import polish
from arcroute.solver.finish.shortfall import closest_miss
from arcroute.solver.finish.walks import drive
from arcroute.solver.incumbent import Bound, Incumbent
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.solution import Solution
from arcroute.solver.settings import Settings
from arcroute.solver.timing import Timing


class Finisher:
    def __init__(
        self,
        instance: Instance,
        approximation: Approximation,
        best: Incumbent,
        settings: Settings,
        timing: Timing,
    ) -> None:
        self._instance, self._approximation, self._best = instance, approximation, best
        self._settings, self._timing = settings, timing
        self._start = best.solution
        self.first: Plan | None = None
        """Of the routes that the search starts from, if they keep the rules."""
        # On a plain benchmark, the paper's methods give exactly what the paper describes.
        self._polishes_start = not instance.is_plain or instance.problem.network.turns is not None

    def rehearse(self) -> None:
        """Finishes the first routes, which shows how much time to keep for the last."""
        instance, seconds = self._instance, None
        if len(instance) < len(instance.problem.tasks):
            roads_of(instance.problem)  # The check needs this once, not for each finish.
        if not self._start.score.violation:
            began = self._timing.elapsed
            self.first = self._plan(self._start, self._polishes_start)
            seconds = self._timing.elapsed - began
        self._timing.reserve_for_finish(len(instance), seconds, self._polishes_start)

    def checkpoint(self) -> Plan:
        """Frequent ones do without the polish and the certificate, which take most of the time."""
        is_rare = self._settings.checkpoint_every is None
        return self._plan(self._best.solution, is_rare, hurried=True, certified=is_rare)

    def finish(self, steps: int, uncompacted: Solution | None) -> Plan:
        """Raises `PlanError` if the incumbent breaks a rule."""
        best, first, settings = self._best.solution, self.first, self._settings
        if best.score.violation:
            raise closest_miss(self._instance, best, settings.searches)
        plan = first if first and not settings.searches else self._plan(best)
        # The search compares integers, which may be rounded; users compare true costs.
        by_cost = self._instance.problem.goal.is_cost and not self._instance.services.has_fleet
        if first and by_cost and first.cost + first.penalty < plan.cost + plan.penalty:
            plan = self._plan(self._start, self._polishes_start)
        details = {**plan.details, "steps": steps}
        if settings.earlier is not None:
            details |= savings(settings.earlier, first, plan)
        if uncompacted is not None and not uncompacted.score.violation:
            details |= compactness(self._instance.problem, self._plan(uncompacted), plan)
        return replace(plan, details=details)

    def rearranged(self, plan: Plan, solution: Solution) -> Plan:
        """The finished `plan` with other routes for the same tasks. Raises `PlanError` if they
        break a rule."""
        other = self._plan(replace(solution, score=self._best.solution.score))
        details = {**plan.details}
        if (earlier := self._settings.earlier) is not None:
            details |= savings(earlier, self.first, other)
        return replace(other, details=details)

    def _plan(
        self,
        solution: Solution,
        polished: bool = True,
        hurried: bool = False,
        certified: bool = True,
    ) -> Plan:
        instance, figures = self._instance, self._approximation.figures
        if instance.problem.is_for_one_vehicle and instance.routes_join_freely and len(instance):
            solution = Solution([np.concatenate(solution.routes)], [0], solution.score)
        walks = drive(instance.services, solution.routes, solution.vehicle_classes)
        if polished:
            walks = polish(instance, walks, self._timing.polish_deadline(hurried))
        details = {name: instance.costs.original(value) for name, value in figures.items()}
        plan = replace(expand(instance, walks), details=details)
        if not solution.score.missed:
            plan = self._with_claims(plan, self._best.bound)
        return verified(instance.problem, plan if certified else replace(plan, certificate=None))

    def _with_claims(self, plan: Plan, bound: Bound) -> Plan:
        costs, ratio = self._instance.costs, self._approximation.ratio
        least = bound.value * costs.unit
        cost = Fraction(plan.cost) if isinstance(plan.cost, int) else as_written(plan.cost)
        plan = replace(
            plan,
            lower_bound=costs.original(bound.value),
            optimal=cost <= least,
            certificate=bound.certificate,
            guarantee=float(ratio) if self._instance.is_plain and cost <= ratio * least else None,
        )
        if (proof := bound.certificate) is None or self._instance.problem.goal.is_cost:
            return plan
        plan = replace(
            plan, makespan_bound=proof.makespan_bound, vehicles_bound=proof.vehicles_bound
        )
        return replace(plan, optimal=plan.gap is not None and plan.gap <= 0)


def verified(problem: Problem, plan: Plan) -> Plan:
    if faults := check(problem, plan).faults:
        raise PlanError(f"The plan failed its own check, which is a bug in arcroute: {faults[0]}")
    return plan

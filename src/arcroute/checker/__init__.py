"""Verifies a plan from the problem alone. It shares no cost or path code with the solver."""

import os

from arcroute.checker.audit import Audit, Verdict
from arcroute.checker.visits import check_visits
from arcroute.checker.walks import check_walks
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.model.visits import VisitPlan

__all__ = ["Verdict", "check"]


def check(problem: Problem, plan: Plan | VisitPlan | str | os.PathLike[str]) -> Verdict:
    """Verify a plan, or the `.json` or `.sol` file at a path, and name each fault."""
    if isinstance(plan, str | os.PathLike):
        from arcroute.readers import read_solution  # A convenience, as `Plan.write` is.

        plan = read_solution(plan)
    audit = Audit(problem)
    cost = check_walks(audit, plan) if isinstance(plan, Plan) else check_visits(audit, plan)
    return audit.verdict(cost, len(plan.routes))

"""Verifies a plan from the problem alone. It shares no cost or path code with the solver."""

import os
from dataclasses import replace

import numpy as np

from arcroute.checker.audit import Audit, Verdict
from arcroute.checker.certificate import find_flaw
from arcroute.checker.version_1 import newly_broken
from arcroute.checker.visits import check_visits
from arcroute.checker.walks import check_walks
from arcroute.errors import InputError
from arcroute.model.arrays import Bools
from arcroute.model.certificate import Certificate
from arcroute.model.plan import Plan
from arcroute.model.problem import Problem
from arcroute.model.visits import VisitPlan

__all__ = ["Verdict", "check"]


def check(
    problem: Problem, plan: Plan | VisitPlan | Certificate | str | os.PathLike[str]
) -> Verdict:
    """Verify a plan, a certificate, or their `.json` or `.sol` file, and name each fault."""
    if isinstance(plan, str | os.PathLike):
        from arcroute.inputs.saved.results import read_result  # A convenience, as `Plan.write` is.

        plan = read_result(plan)
    verdict = _check(problem, plan)
    if verdict or isinstance(plan, VisitPlan) or plan.version > 1 or not (then := _then(problem)):
        return verdict
    verdict = replace(_check(then, plan), as_in_version_1=True)
    if verdict and isinstance(plan, Plan):
        return replace(verdict, faults=newly_broken(problem, then, plan))
    return verdict


def _then(problem: Problem) -> Problem | None:
    """The problem's source as it was read for files of version 1."""
    origin, parts = problem.origin, (problem.network, problem.tasks, problem.fleet, problem.goal)
    try:
        return origin.as_in_version_1() if origin and origin.parts == parts else None
    except InputError:
        return None


def _check(problem: Problem, plan: Plan | VisitPlan | Certificate) -> Verdict:
    audit, tasks = Audit(problem), range(len(problem.tasks))
    if isinstance(plan, Certificate):
        served = np.fromiter(map(audit.can_be_served, tasks), dtype=bool)
        return _with_proof(Verdict((), None, 0, int((~served).sum())), problem, plan, served)
    cost = check_walks(audit, plan) if isinstance(plan, Plan) else check_visits(audit, plan)
    verdict = audit.verdict(cost, len(plan.routes))
    if not verdict or not isinstance(plan, Plan) or (proof := plan.certificate) is None:
        return verdict
    claimed = replace(proof, lower_bound=max(proof.lower_bound, plan.lower_bound or 0))
    return _with_proof(verdict, problem, claimed, np.isin(tasks, list(audit.served_by)))


def _with_proof(verdict: Verdict, problem: Problem, proof: Certificate, served: Bools) -> Verdict:
    if flaw := find_flaw(problem, proof, served):
        return replace(verdict, faults=(f"the certificate: {flaw}",))
    return replace(verdict, lower_bound=proof.lower_bound)

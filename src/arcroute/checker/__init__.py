"""Verifies a plan from the problem alone. It shares no cost or path code with the solver."""

import os
from dataclasses import replace
from typing import Any

import numpy as np

from arcroute.checker.audit import Audit, Verdict
from arcroute.checker.one_route import needs_one_route
from arcroute.checker.proofs.certificate import Scope, find_flaw
from arcroute.checker.version_1 import newly_broken
from arcroute.checker.visits import check_visits
from arcroute.checker.walks import check_walks
from arcroute.errors import InputError
from arcroute.model.plan import Plan
from arcroute.model.plan.certificate import Certificate
from arcroute.model.plan.visits import VisitPlan
from arcroute.model.problem import Origin, Problem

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
    origin, parts = problem.origin, Origin.parts_of(problem)
    try:
        return origin.as_in_version_1() if origin and origin.parts == parts else None
    except InputError:
        return None


def _check(problem: Problem, plan: Plan | VisitPlan | Certificate) -> Verdict:
    audit, tasks = Audit(problem), range(len(problem.tasks))
    if isinstance(plan, Certificate):
        scope = scope_of(problem)
        beyond = sum(not audit.can_be_served(task) for task in tasks)
        return _with_proof(Verdict((), None, 0, beyond), problem, plan, scope)
    cost = check_walks(audit, plan) if isinstance(plan, Plan) else check_visits(audit, plan)
    verdict = audit.verdict(cost, len(plan.routes))
    if not verdict or not isinstance(plan, Plan):
        return verdict
    return _with_claims(verdict, problem, plan)


def proves_its_claims(problem: Problem, plan: Plan) -> bool:
    """Whether the certificate does, if it has one, for a plan that is known to keep the rules."""
    return _with_claims(Verdict((), None, 0, 0), problem, plan).valid


def _with_claims(verdict: Verdict, problem: Problem, plan: Plan) -> Verdict:
    if (proof := plan.certificate) is None:
        return verdict
    claims: dict[str, Any] = {
        name: max(getattr(proof, name) or 0, claimed)
        for name in ("lower_bound", "makespan_bound", "vehicles_bound")
        if (claimed := getattr(plan, name)) is not None
    }
    # One vehicle makes as few routes as it can, so the best plan has no more than this one.
    most_routes = len(plan.routes) if problem.is_for_one_vehicle else None
    served = np.concatenate([np.zeros(0, dtype=int), *(route.tasks for route in plan.routes)])
    scope = Scope(np.isin(np.arange(len(problem.tasks)), served), None, most_routes)
    return _with_proof(verdict, problem, replace(proof, **claims), scope)


def scope_of(problem: Problem) -> Scope:
    """Of a certificate by itself. Where open routes are few, a plan may leave out dead ends."""
    audit, tasks = Audit(problem), range(len(problem.tasks))
    within_reach = served = np.fromiter(map(audit.can_be_served, tasks), dtype=bool)
    if problem.fleet.has_open_routes and problem.route_limit is not None:
        audit = Audit(problem)
        audit.has_spare_route = False
        served = within_reach & np.fromiter(map(audit.can_be_served, tasks), dtype=bool)
    is_one = needs_one_route(problem, np.flatnonzero(served).tolist())
    return Scope(served, within_reach & ~served, 1 if is_one else None)


def _with_proof(verdict: Verdict, problem: Problem, proof: Certificate, scope: Scope) -> Verdict:
    if flaw := find_flaw(problem, proof, scope):
        return replace(verdict, faults=(f"the certificate: {flaw}",))
    return replace(
        verdict,
        lower_bound=proof.lower_bound,
        makespan_bound=proof.makespan_bound,
        vehicles_bound=proof.vehicles_bound,
    )

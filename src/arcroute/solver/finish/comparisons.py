"""A plan against another, as entries of its `details`."""

from typing import Any

import numpy as np

from arcroute.model.amounts import tidy
from arcroute.model.arrays import ints
from arcroute.model.plan import Plan
from arcroute.model.plan.visits import VisitPlan
from arcroute.model.problem import Problem
from arcroute.solver.search.spread import spread


def savings(earlier: Plan | VisitPlan, repaired: Plan | None, plan: Plan) -> dict[str, Any]:
    """Against the earlier plan on today's network or, if that breaks a rule, as it was stated."""
    before = repaired.cost if repaired else earlier.cost
    saving = None if before is None else tidy(round(before - plan.cost, 9))
    return {
        "earlier_cost": earlier.cost,
        "start_cost": repaired and repaired.cost,
        "saving": saving,
    }


def compactness(problem: Problem, before: Plan, plan: Plan) -> dict[str, Any]:
    return {
        "spread": round(spread(problem, plan), 2),
        "spread_before": round(spread(problem, before), 2),
        "compactness_cost": tidy(round(plan.cost - before.cost, 9)),
    }


def districts(problem: Problem, cheapest: Plan, plan: Plan) -> dict[str, Any]:
    return compactness(problem, cheapest, plan) | {
        "shared_junctions": round(_shared_junctions(problem, plan), 4),
        "shared_junctions_before": round(_shared_junctions(problem, cheapest), 4),
    }


def _shared_junctions(problem: Problem, plan: Plan) -> float:
    """Of the nodes at which served tasks end, the share that two routes serve on one day."""
    (tails, heads), size = problem.task_ends(), problem.network.node_count
    nodes = (
        np.union1d(tails[route.tasks], heads[route.tasks]) + size * (route.day or 0)
        for route in plan.routes
    )
    routes = np.bincount(np.concatenate([ints([]), *nodes]))
    return int(np.sum(routes > 1)) / max(int(np.sum(routes > 0)), 1)

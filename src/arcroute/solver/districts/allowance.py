"""How much worse than the cheapest plan one with districts may be."""

import math
from dataclasses import dataclass

from arcroute.model.plan import Plan
from arcroute.model.problem import Problem

_ALLOWANCE = 0.01
_WITH_PENALTIES = 0.015
"""Routes turn round at their borders, which adds penalties though it saves distance."""


@dataclass(frozen=True)
class Allowance:
    """What may be added to each figure of a plan."""

    cost: float
    cost_with_penalties: float
    makespan: float

    @staticmethod
    def of(problem: Problem, cheapest: Plan, first: Plan | None) -> "Allowance":
        """A proven optimum stays one. And what the search gained on its `first` plan, which may
        be the user's own, may be spent, but no more."""
        goal = problem.goal.minimize
        proven = cheapest.optimal and goal != "vehicles"
        shares = [_ALLOWANCE, _WITH_PENALTIES, 0.0 if proven else _ALLOWANCE]
        if proven and goal != "makespan":
            shares[:2] = 0.0, 0.0
        figures = _figures(cheapest)
        more = [share * abs(figure) for share, figure in zip(shares, figures, strict=True)]
        if first is not None:
            gains = (before - now for before, now in zip(_figures(first), figures, strict=True))
            more = [
                min(own, gain) if gain >= 0 else own for own, gain in zip(more, gains, strict=True)
            ]
        return Allowance(more[0], more[1], more[2] if goal == "makespan" else math.inf)

    def covers(self, cheapest: Plan, plan: Plan) -> bool:
        allowed = self.cost, self.cost_with_penalties, self.makespan
        rows = zip(_figures(plan), _figures(cheapest), allowed, strict=True)
        return all(figure <= before + more for figure, before, more in rows)


def _figures(plan: Plan) -> tuple[float, float, float]:
    return plan.cost, plan.cost + plan.penalty, plan.makespan or 0

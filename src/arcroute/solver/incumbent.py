"""The best solution and the best lower bound so far."""

import threading
from typing import NamedTuple

from arcroute.model.plan.certificate import Certificate
from arcroute.solver.instance.instance import Instance
from arcroute.solver.instance.solution import UNSCORED, Score, Solution


class Bound(NamedTuple):
    value: int
    """On the cost of serving every task that can be reached."""
    certificate: Certificate | None = None
    """Where the makespan or the vehicles are the goal there always is one, with their bound."""


class Incumbent:
    """All that the search's thread and the bound's share. Its parts are immutable."""

    def __init__(self, instance: Instance, solution: Solution, lower_bound: Bound) -> None:
        self.instance, self._lock = instance, threading.Lock()
        self._solution = solution
        self._bound = lower_bound
        self.foreseen = UNSCORED
        """The score of a solution that the search has yet to hand over. It is only for show."""

    @property
    def solution(self) -> Solution:
        return self._solution

    @property
    def bound(self) -> Bound:
        return self._bound

    @property
    def least_vehicles(self) -> int:
        """On the busiest day."""
        proof, days = self._bound.certificate, self.instance.days
        least = -(-self.instance.least_routes // (days.count if days else 1))
        return max(least, (proof and proof.vehicles_bound) or 0)

    @property
    def cost(self) -> int | None:
        """Of the solution, with its penalties for turns; None while it breaks a rule."""
        return self.cost_of(self._solution.score)

    def cost_of(self, score: Score) -> int | None:
        return None if score.violation else score.cost + self.instance.services.total_surcharge

    @property
    def is_optimal(self) -> bool:
        return self.meets_bound(self._solution)

    def meets_bound(self, solution: Solution) -> bool:
        """Whether no other can be better: neither by the goal, nor then by cost."""
        instance = self.instance
        if (
            instance.problem.goal.minimize == "vehicles"
            and instance.vehicles(solution.vehicle_classes) > self.least_vehicles
        ):
            return False
        target = self._bound.value - self.instance.services.total_surcharge
        return solution.score <= Score(0, 0, 0, target)

    def offer(self, solution: Solution) -> None:
        with self._lock:
            if solution.score < self._solution.score:
                self._solution = solution

    def replace(self, solution: Solution) -> None:
        """For a solution that is better by more than its score says, as one with fewer routes."""
        with self._lock:
            self._solution = solution

    def raise_bound(self, value: int, certificate: Certificate | None = None) -> None:
        """Of two equal bounds, one with a certificate is the better."""
        with self._lock:
            if value + (certificate is not None) > self._bound.value:
                self._bound = Bound(value, certificate)

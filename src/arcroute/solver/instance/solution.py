"""Routes as the search passes them round."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from arcroute.solver.instance.service_graph import Routes


class Score(NamedTuple):
    """The lesser score is the better."""

    violation: int
    """Zero if every rule is kept."""
    missed: int
    """The worth of the tasks left out, where that is allowed."""
    makespan: int
    """Zero unless it is the objective."""
    cost: int

    def moved(self, before: Sequence[int], after: Sequence[int]) -> "Score":
        """This score, once a part of its plan has gone from `before` to `after`."""
        return Score(*(own + new - old for own, old, new in zip(self, before, after, strict=True)))


UNSCORED = Score(2**64, 0, 0, 0)


@dataclass(frozen=True)
class Solution:
    routes: Routes
    vehicle_classes: list[int]
    """The service graph's vehicle class for each route."""
    score: Score = UNSCORED

    def part(self, routes: Sequence[int]) -> "Solution":
        return Solution([self.routes[r] for r in routes], [self.vehicle_classes[r] for r in routes])

    def __add__(self, other: "Solution") -> "Solution":
        return Solution(self.routes + other.routes, self.vehicle_classes + other.vehicle_classes)
